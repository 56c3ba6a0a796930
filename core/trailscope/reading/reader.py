"""The one reading path: inputs to sheets, a plan for each, clean rows, and then trails, roads or a table."""

from contextlib import closing, suppress
from dataclasses import replace

import polars as pl

from trailscope import work
from trailscope.errors import TrailscopeError
from trailscope.model.data import Data
from trailscope.model.roads import Roads
from trailscope.model.table import Table
from trailscope.model.trails import Trails
from trailscope.reading.assemble import graphs, lines
from trailscope.reading.assemble.batches import clean_fixes, clean_rows
from trailscope.reading.assemble.cleaning import NO_POSITION, NO_TIME, OUT_OF_RANGE
from trailscope.reading.assemble.roads import as_roads
from trailscope.reading.assemble.tracks import assemble_tracks
from trailscope.reading.formats.opening import open_tables
from trailscope.reading.infer.groups import Group, grouped, linked, sort_out
from trailscope.reading.infer.plan import ReadPlan, detect
from trailscope.reading.infer.speeds import measured_unit
from trailscope.reading.input.blobs import Blob, Store
from trailscope.reading.input.hashing import Hasher
from trailscope.reading.input.sources import NamedFrame, Source, gather
from trailscope.reading.options import ReadOptions
from trailscope.reading.parse import values
from trailscope.reading.report_builder import FILE, LINE, ReportBuilder, listed

LIBRARY_FAULTS = (pl.exceptions.PolarsError, pl.exceptions.PanicException, RecursionError, MemoryError)
"""What columns of a type that nobody foresaw may raise."""

_REMEDIES = {
    OUT_OF_RANGE: "If they are not degrees, name their CRS or planar; if swapped, set the lon and lat columns.",
    NO_POSITION: "Check the coordinate columns, the separator and the decimal mark.",
    NO_TIME: "Set the time format, or choose another time column.",
}


class NoPositionsError(TrailscopeError):
    """A graph needs a node table with coordinates, or a layout."""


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


def _load(inputs: list[Blob | NamedFrame], node_inputs: list[Blob | NamedFrame], options: ReadOptions) -> Data:
    report = ReportBuilder()
    with closing(Hasher(inputs + node_inputs)) as hasher, closing(Store()) as store:
        groups, node_groups = grouped(open_tables(inputs, options, store, report)), []
        if node_inputs:
            node_options = options.but(skip_rows=None, layer=None, header=None, separator=None)
            aside = ReportBuilder(notes=report.notes)
            node_groups = grouped(open_tables(node_inputs, node_options, store, aside))
            report.guesses += [guess for guess in aside.guesses if guess.doubt]
        else:
            groups, node_groups = sort_out(groups, options, report)
        node_groups = node_groups or grouped([table.nodes for table in groups[0].tables if table.nodes])
        data = _build(groups, node_groups, options, report, hasher)
        built = report.build(hasher.digest())
    if isinstance(data, Roads):
        return Roads(replace(data.lines, report=built))
    return replace(data, report=built)


def _build(
    groups: list[Group], node_groups: list[Group], options: ReadOptions, report: ReportBuilder, hasher: Hasher
) -> Data:
    nodes = None
    if node_groups and options.kind != "table":
        pairs = [linked(group, node_groups[0], options) for group in groups]
        if pairs[0] is None:
            report.notes.append("The rows have coordinates of their own, so the node table was not used.")
        else:
            groups, nodes = [pair[0] if pair else group for pair, group in zip(pairs, groups, strict=True)], pairs[0][1]
    edges_first = nodes is not None or options.layout is not None
    plans = [detect(group.lead, group.own(options, groups), report, edges_first=edges_first) for group in groups]
    plan, lead = plans[0], groups[0].lead
    check_alike(groups, plans)
    if plan.layout == "edges" and nodes is None and not (options.layout or options.kind or plan.kind):
        report.guess("layout", "none", _no_positions(lead.name))
        plans = [detect(group.lead, options.but(kind="table", columns=None), report) for group in groups]
        plan = plans[0]
    report.header = [name for group in groups for name in group.lead.sample.columns]
    report.columns = dict(plan.roles)
    if plan.layout == "fixes":
        with hasher.giving_way():
            rows, profiles = clean_fixes(groups, plans, report)
    else:
        rows, profiles = clean_rows(groups, plans, report), None
    if not rows.height:
        raise nothing_kept(report)
    work.progress(1, "Putting the rows in order")
    if plan.layout == "table":
        if options.kind not in (None, "table"):
            raise TrailscopeError(
                f"No coordinates were found in {lead.name} among the columns {listed(report.header, 12)}. "
                "Name the longitude and latitude columns."
            )
        report.guess("kind", "table")
        return Table(rows.drop(FILE, LINE))
    timeless = (
        plan.kind == "roads" and plan.layout == "lines" and plan.roles.keys().isdisjoint(["time", "trail", "weight"])
    )
    roads = options.kind == "roads" or (options.kind is None and (timeless or "road_class" in plan.roles))
    if plan.layout == "fixes":
        trails = assemble_tracks(rows, plan.crs, options, report, profiles=profiles)
    elif plan.layout == "lines":
        trails = lines.assemble_lines(rows, plan, options, report, roads)
    elif plan.layout == "trips":
        trails = lines.assemble_trips(rows, plan)
    else:
        trails = _graph(rows, lead.directed is not False, nodes, options, report)
    if not len(trails):
        raise nothing_kept(report)
    roles = {role: name for role, name in plan.attribute_roles.items() if name in trails.attributes()}
    trails = replace(trails, roles=roles)
    if "speed" in roles and not roads:
        if plan.speed_unit:
            report.guess("speed_unit", plan.speed_unit)
        trails = replace(trails, speed_unit=plan.speed_unit or measured_unit(trails, report))  # type: ignore[arg-type]
    data = (
        as_roads(trails, plan.roles) if roads else _as_kind(trails, options.kind or plan.kind, lead.directed, options)
    )
    report.guess("kind", data.kind)
    return data


def check_alike(groups: list[Group], plans: list[ReadPlan]) -> None:
    first = plans[0]
    for group, plan in zip(groups, plans, strict=True):
        differences = {
            "kind of rows": plan.layout != first.layout,
            "CRS": plan.crs != first.crs,
            "time column": (plan.time_format is None) != (first.time_format is None) and plan.layout == "fixes",
            "speed unit": plan.speed_unit != first.speed_unit and "speed" in plan.roles and "speed" in first.roles,
        }
        for what in filter(differences.get, differences):
            raise TrailscopeError(
                f"{groups[0].lead.name} and {group.lead.name} differ in their {what}. Read them apart."
            )


def _no_positions(name: str) -> str:
    return f"The nodes of {name} have no coordinates. Add a node table, or set the graph layout to force or circle."


def _graph(
    rows: pl.DataFrame, directed: bool, nodes: Group | None, options: ReadOptions, report: ReportBuilder
) -> Trails:
    if report.columns.get("type") in rows.columns:  # as Gephi writes it
        directed &= set(values.text(rows[report.columns["type"]]).str.to_lowercase().unique()) != {"undirected"}
    plan = nodes and detect(nodes.lead, options, report, nodes=True)
    if not options.layout and (plan is None or not plan.place):
        raise NoPositionsError(_no_positions(report.files[0]))
    table = None
    if nodes and plan:
        if "id" not in plan.roles:
            raise TrailscopeError(f"The nodes of {nodes.lead.name} have no ids. Add them, or set the node_id column.")
        aside = ReportBuilder()
        table = clean_rows([nodes], [replace(plan, place=()) if options.layout else plan], aside)
        report.columns |= {f"node_{role}": name for role, name in plan.roles.items()}
        report.node_header = nodes.lead.sample.columns
        for reason, count in aside.build().dropped.items():
            report.tally(f"Nodes left out ({reason})", count)
    return graphs.assemble_graph(rows, table, plan.crs if plan else None, directed, options.layout, report)


def _as_kind(trails: Trails, kind: str | None, directed: bool | None, options: ReadOptions) -> Trails:
    if kind == "graph" and trails.graph is None:
        if {"source", "target"} <= set(trails.table.columns):
            return graphs.with_graph_of_ends(trails, directed is not False)
        if options.kind:
            raise TrailscopeError("The rows name no source and target nodes. Set those columns, or read them as trips.")
    if kind == "trips":
        return replace(trails.as_trips() if options.kind else trails, kind="trips", graph=None)
    return replace(trails, kind="tracks", graph=None) if kind == "tracks" else trails


def nothing_kept(report: ReportBuilder) -> TrailscopeError:
    built = report.build()
    name = listed(report.files, 3)
    if not built.dropped:
        return TrailscopeError(
            f"{name} has no rows below its header ({listed(report.header)}). Choose a file with rows."
        )
    counts = "; ".join(f"{reason}: {count:,}" for reason, count in built.dropped.items())
    remedy = _REMEDIES.get(next(iter(built.dropped)), "Check the file and the columns chosen.")
    return TrailscopeError(
        f"No row of {name} can be used ({counts}; the first is on line {built.rejects['line'][0]}). {remedy}"
    )
