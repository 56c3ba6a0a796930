"""The one reading path: inputs to sheets, a plan for each, clean rows, and then trails, roads or a table."""

import warnings
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

import polars as pl

from trailscope import work
from trailscope.errors import TrailscopeError
from trailscope.model.data import Data
from trailscope.model.roads import Roads
from trailscope.model.table import Table
from trailscope.model.trails import Trails
from trailscope.reading.assemble import graphs, lines
from trailscope.reading.assemble.cleaning import NO_POSITION, NO_TIME, OUT_OF_RANGE
from trailscope.reading.assemble.roads import as_roads
from trailscope.reading.assemble.tracks import assemble_tracks
from trailscope.reading.infer.groups import Group, clean_fixes, clean_rows, grouped, linked, sort_out
from trailscope.reading.infer.plan import Plan, detect
from trailscope.reading.infer.speeds import measured_unit
from trailscope.reading.input.blobs import Blob, Store
from trailscope.reading.input.hashing import Hasher
from trailscope.reading.input.sources import Frame, Source, gather, open_sheets
from trailscope.reading.options import ReadOptions
from trailscope.reading.parse import values
from trailscope.reading.report_builder import FILE, LINE, Ledger, listed

LIBRARY_FAULTS = (pl.exceptions.PolarsError, pl.exceptions.PanicException, RecursionError, MemoryError)
"""What columns of a type that nobody foresaw may raise."""

_REMEDIES = {
    OUT_OF_RANGE: "If they are not degrees, name their CRS or planar; if swapped, set the lon and lat columns.",
    NO_POSITION: "Check the coordinate columns, the separator and the decimal mark.",
    NO_TIME: "Set the time format, or choose another time column.",
}


class GuessWarning(UserWarning):
    """The input allows more than one reading."""


class NoPositionsError(TrailscopeError):
    """A graph needs a node table with coordinates, or a layout."""


def read(
    source: Source,
    *,
    nodes: Source | None = None,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    kind: str | None = None,
    **options: Any,
) -> Data:
    """Read tracks, trips, a graph, roads or plain rows. The result's `report` says what was guessed and dropped.

    `source` is a path (of a file, an archive or a folder), bytes, a pandas or Polars frame, a `(name, bytes)` pair, or
    a list of these. `nodes` is the node table of an edge table. `crs` names the coordinates' reference system, or is
    "planar". `columns` maps roles such as id, time, lon and lat to column names. `kind` is tracks, trips, graph, roads
    or table. The other options are those of `trailscope inspect --help`, such as `day_first` and `max_gap`.

    Where the input allows more than one reading, a warning names the option that settles it.
    """
    given = ReadOptions.of(
        crs=None if crs is None else str(crs), columns=columns and dict(columns), kind=kind, **options
    )
    data = load(source, nodes, given)
    for doubt in data.report.doubts:
        warnings.warn(doubt, GuessWarning, stacklevel=2)
    return data


def load(source: Source, nodes: Source | None = None, options: ReadOptions | None = None) -> Data:
    """`read` without the warnings, for callers that show `report.doubts` themselves."""
    options = options or ReadOptions()
    inputs, node_inputs = (
        gather(source),
        [] if nodes is None or (isinstance(nodes, list) and not nodes) else gather(nodes),
    )
    try:
        data = _load(inputs, node_inputs, options)
    except LIBRARY_FAULTS as error:
        cause = str(error).partition("\n")[0][:120] or "out of memory"
        raise TrailscopeError(
            f"{listed([each.name for each in inputs], 3)} could not be read ({cause}). "
            "Check the columns chosen, or save the data as a plain CSV."
        ) from error
    unsure = [guess.value for guess in data.report.guesses if guess.option == "day_first" and guess.doubt]
    if unsure and NO_TIME in data.report.dropped:  # a date outside the sample may settle the order
        with suppress(TrailscopeError):
            other = _load(inputs, node_inputs, options.but(day_first=unsure[0] == "no"))
            return other if NO_TIME not in other.report.dropped else data
    return data


def _load(inputs: list[Blob | Frame], node_inputs: list[Blob | Frame], options: ReadOptions) -> Data:
    ledger = Ledger()
    with closing(Hasher(inputs + node_inputs)) as hasher, closing(Store()) as store:
        groups, node_groups = grouped(open_sheets(inputs, options, store, ledger)), []
        if node_inputs:
            node_options = options.but(skip_rows=None, layer=None, header=None, separator=None)
            aside = Ledger(notes=ledger.notes)
            node_groups = grouped(open_sheets(node_inputs, node_options, store, aside))
            ledger.guesses += [guess for guess in aside.guesses if guess.doubt]
        else:
            groups, node_groups = sort_out(groups, options, ledger)
        node_groups = node_groups or grouped([sheet.nodes for sheet in groups[0].sheets if sheet.nodes])
        data = _build(groups, node_groups, options, ledger, hasher)
        report = ledger.report(hasher.digest())
    if isinstance(data, Roads):
        return Roads(replace(data.lines, report=report))
    return replace(data, report=report)


def _build(groups: list[Group], node_groups: list[Group], options: ReadOptions, ledger: Ledger, hasher: Hasher) -> Data:
    nodes = None
    if node_groups and options.kind != "table":
        pairs = [linked(group, node_groups[0], options) for group in groups]
        if pairs[0] is None:
            ledger.notes.append("The rows have coordinates of their own, so the node table was not used.")
        else:
            groups, nodes = [pair[0] if pair else group for pair, group in zip(pairs, groups, strict=True)], pairs[0][1]
    edges_first = nodes is not None or options.layout is not None
    plans = [detect(group.lead, group.own(options, groups), ledger, edges_first=edges_first) for group in groups]
    plan, lead = plans[0], groups[0].lead
    check_alike(groups, plans)
    if plan.layout == "edges" and nodes is None and not (options.layout or options.kind or plan.kind):
        ledger.guess("layout", "none", _no_positions(lead.name))
        plans = [detect(group.lead, options.but(kind="table", columns=None), ledger) for group in groups]
        plan = plans[0]
    ledger.header = [name for group in groups for name in group.lead.sample.columns]
    ledger.columns = dict(plan.roles)
    if plan.layout == "fixes":
        with hasher.giving_way():
            rows, profiles = clean_fixes(groups, plans, ledger)
    else:
        rows, profiles = clean_rows(groups, plans, ledger), None
    if not rows.height:
        raise nothing_kept(ledger)
    work.progress(1, "Putting the rows in order")
    if plan.layout == "table":
        if options.kind not in (None, "table"):
            raise TrailscopeError(
                f"No coordinates were found in {lead.name} among the columns {listed(ledger.header, 12)}. "
                "Name the longitude and latitude columns."
            )
        ledger.guess("kind", "table")
        return Table(rows.drop(FILE, LINE))
    timeless = (
        plan.kind == "roads" and plan.layout == "lines" and plan.roles.keys().isdisjoint(["time", "trail", "weight"])
    )
    roads = options.kind == "roads" or (options.kind is None and (timeless or "road_class" in plan.roles))
    if plan.layout == "fixes":
        trails = assemble_tracks(rows, plan.crs, options, ledger, profiles=profiles)
    elif plan.layout == "lines":
        trails = lines.assemble_lines(rows, plan, options, ledger, roads)
    elif plan.layout == "trips":
        trails = lines.assemble_trips(rows, plan)
    else:
        trails = _graph(rows, lead.directed is not False, nodes, options, ledger)
    if not len(trails):
        raise nothing_kept(ledger)
    roles = {role: name for role, name in plan.attribute_roles.items() if name in trails.attributes()}
    trails = replace(trails, roles=roles)
    if "speed" in roles and not roads:
        if plan.speed_unit:
            ledger.guess("speed_unit", plan.speed_unit)
        trails = replace(trails, speed_unit=plan.speed_unit or measured_unit(trails, ledger))  # type: ignore[arg-type]
    data = (
        as_roads(trails, plan.roles) if roads else _as_kind(trails, options.kind or plan.kind, lead.directed, options)
    )
    ledger.guess("kind", data.kind)
    return data


def check_alike(groups: list[Group], plans: list[Plan]) -> None:
    first = plans[0]
    for group, plan in zip(groups, plans, strict=True):
        differences = {
            "kind of rows": plan.layout != first.layout,
            "CRS": plan.crs != first.crs,
            "time column": (plan.clock is None) != (first.clock is None) and plan.layout == "fixes",
            "speed unit": plan.speed_unit != first.speed_unit and "speed" in plan.roles and "speed" in first.roles,
        }
        for what in filter(differences.get, differences):
            raise TrailscopeError(
                f"{groups[0].lead.name} and {group.lead.name} differ in their {what}. Read them apart."
            )


def _no_positions(name: str) -> str:
    return f"The nodes of {name} have no coordinates. Add a node table, or set the graph layout to force or circle."


def _graph(rows: pl.DataFrame, directed: bool, nodes: Group | None, options: ReadOptions, ledger: Ledger) -> Trails:
    if ledger.columns.get("type") in rows.columns:  # as Gephi writes it
        directed &= set(values.text(rows[ledger.columns["type"]]).str.to_lowercase().unique()) != {"undirected"}
    plan = nodes and detect(nodes.lead, options, ledger, nodes=True)
    if not options.layout and (plan is None or not plan.place):
        raise NoPositionsError(_no_positions(ledger.files[0]))
    table = None
    if nodes and plan:
        if "id" not in plan.roles:
            raise TrailscopeError(f"The nodes of {nodes.lead.name} have no ids. Add them, or set the node_id column.")
        aside = Ledger()
        table = clean_rows([nodes], [replace(plan, place=()) if options.layout else plan], aside)
        ledger.columns |= {f"node_{role}": name for role, name in plan.roles.items()}
        ledger.node_header = nodes.lead.sample.columns
        for reason, count in aside.report().dropped.items():
            ledger.tally(f"Nodes left out ({reason})", count)
    return graphs.assemble_graph(rows, table, plan.crs if plan else None, directed, options.layout, ledger)


def _as_kind(trails: Trails, kind: str | None, directed: bool | None, options: ReadOptions) -> Trails:
    if kind == "graph" and trails.graph is None:
        if {"source", "target"} <= set(trails.table.columns):
            return graphs.with_graph_of_ends(trails, directed is not False)
        if options.kind:
            raise TrailscopeError("The rows name no source and target nodes. Set those columns, or read them as trips.")
    if kind == "trips":
        return replace(trails.as_trips() if options.kind else trails, kind="trips", graph=None)
    return replace(trails, kind="tracks", graph=None) if kind == "tracks" else trails


def nothing_kept(ledger: Ledger) -> TrailscopeError:
    report, name = ledger.report(), listed(ledger.files, 3)
    if not report.dropped:
        return TrailscopeError(
            f"{name} has no rows below its header ({listed(ledger.header)}). Choose a file with rows."
        )
    counts = "; ".join(f"{reason}: {count:,}" for reason, count in report.dropped.items())
    remedy = _REMEDIES.get(next(iter(report.dropped)), "Check the file and the columns chosen.")
    return TrailscopeError(
        f"No row of {name} can be used ({counts}; the first is on line {report.rejects['line'][0]}). {remedy}"
    )
