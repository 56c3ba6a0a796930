"""The nodes of an edge table: from a file of their own, another layer of the same file, or a list of known places."""

from contextlib import suppress
from dataclasses import replace

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.plane import LONLAT
from trailscope.model.trails import Trails
from trailscope.reading import policy
from trailscope.reading.assemble import graphs
from trailscope.reading.assemble.batches import clean_rows
from trailscope.reading.assemble.places import at_known_places
from trailscope.reading.fastcsv import accelerate
from trailscope.reading.formats.opening import open_tables
from trailscope.reading.infer.groups import Group, grouped
from trailscope.reading.infer.joins import join_columns, node_ids
from trailscope.reading.infer.plan import ReadPlan, detect
from trailscope.reading.infer.table_plans import planned_tables
from trailscope.reading.input.blobs import Blob, Store
from trailscope.reading.input.frames import NamedFrame
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.options import NODE_OPTIONS, ReadOptions
from trailscope.reading.parse import values
from trailscope.reading.policy import PlannedInput
from trailscope.reading.report_builder import ReportBuilder, listed

Inputs = list[Blob | NamedFrame]

_MOST_LAYERS = 12


class NoPositionsError(TrailscopeError):
    """A graph needs a node table with coordinates, or a layout."""


def open_nodes(
    inputs: Inputs, node_inputs: Inputs, edges: RawTable, options: ReadOptions, store: Store, report: ReportBuilder
) -> list[RawTable]:
    """The tables of the node file. Without one, a layer beside that of the edges, if there is such a layer."""
    own = options.for_nodes()
    if not node_inputs and own.layer is None:
        others = [layer for layer in report.layers if layer not in _chosen(report, "layer")]
        is_unplaced = bool(others) and options.kind != "table" and not options.layout and _names_nodes(edges, options)
        layer = _layer_of_nodes(inputs, others, edges, own, store) if is_unplaced else None
        if layer is None:
            return []
        own = own.but(layer=layer)
    elif own.layer is None and not report.layers:
        own = own.but(layer=options.layer)
    tables, aside = _opened(node_inputs or inputs, own, store)
    if own.layer is None and len(aside.layers) > 1:
        layer = _layer_of_nodes(node_inputs, aside.layers, edges, own, store)
        if layer is not None:
            tables, aside = _opened(node_inputs, own.but(layer=layer), store)
    if not node_inputs and not aside.layers:
        raise TrailscopeError(f"{edges.name} has no sheets or layers. Give the nodes in a file of their own.")
    _account_for(aside, report, same_file=not node_inputs)
    return tables


def _opened(inputs: Inputs, options: ReadOptions, store: Store) -> tuple[list[RawTable], ReportBuilder]:
    aside = ReportBuilder()
    return open_tables(inputs, options, store, aside), aside


def _chosen(report: ReportBuilder, option: str) -> list[str]:
    return [guess.value for guess in report.guesses if guess.option == option]


def _names_nodes(edges: RawTable, options: ReadOptions) -> bool:
    return "source" in grouped([edges])[0].place(options)


def _layer_of_nodes(inputs: Inputs, layers: list[str], edges: RawTable, own: ReadOptions, store: Store) -> str | None:
    """The first layer that has positions, and ids that the edges name, in their cells or as a matrix does."""
    for layer in layers[:_MOST_LAYERS]:
        with suppress(TrailscopeError):
            nodes = grouped(_opened(inputs, own.but(layer=layer), store)[0])[0]
            place = nodes.place(own.but(columns=None))
            heads_columns = any(ids.is_in(edges.sample.columns).sum() > 1 for ids in node_ids(nodes.lead))
            if place and "source" not in place and (heads_columns or join_columns(edges, nodes.lead, [], None)):
                return layer
    return None


def _account_for(aside: ReportBuilder, report: ReportBuilder, same_file: bool) -> None:
    """Add what opening the nodes found, each guess under the name of the option that overrides it for them."""
    report.notes += aside.notes
    for guess in aside.guesses:
        option = f"node_{guess.option}"
        if option in NODE_OPTIONS:
            report.guess(option, guess.value, guess.doubt and f"{guess.doubt} For the nodes, that is {option}.")
    if same_file:
        report.guesses[:] = [replace(guess, doubt="") if guess.option == "layer" else guess for guess in report.guesses]
    used = _chosen(report, "node_layer") + (_chosen(report, "layer") if same_file else [])
    if unused := [layer for layer in aside.layers if layer not in used]:
        report.notes.append(f"The nodes are those of {used[0]}. Sheets or layers passed over: {listed(unused)}.")


def graph_of(rows: pl.DataFrame, planned: PlannedInput, report: ReportBuilder) -> Trails:
    """`rows` are clean edges."""
    options = planned.options
    directed = planned.lead.directed is not False
    if report.columns.get("type") in rows.columns:  # as Gephi writes it
        directed &= set(values.text(rows[report.columns["type"]]).str.to_lowercase().unique()) != {"undirected"}
    plan = planned.nodes and detect(planned.nodes.lead, options.for_nodes(), report, nodes=True)
    nodes = _clean_nodes(planned.nodes, plan, options, report) if planned.nodes and plan else None
    if options.layout or (plan and plan.place):
        return graphs.assemble_graph(rows, nodes, plan.crs if plan else None, directed, options.layout, report)
    headers = [planned.plan.roles[role] for role in ("source", "target")]
    placed = None if planned.holds_roads else at_known_places(rows, nodes, headers, options.places, report)
    if placed is None and options.places not in (None, "none"):
        raise NoPositionsError(policy.no_such_places(report.files[0], options))
    if placed is None:
        raise NoPositionsError(policy.no_positions(report.files[0]))
    return graphs.assemble_graph(*placed, LONLAT, directed, None, report)


def _clean_nodes(nodes: Group, plan: ReadPlan, options: ReadOptions, report: ReportBuilder) -> pl.DataFrame:
    if "id" not in plan.roles:
        raise TrailscopeError(f"The nodes of {nodes.lead.name} have no ids. Add them, or set the node_id column.")
    aside = ReportBuilder()
    tables = planned_tables([nodes], [replace(plan, place=()) if options.layout else plan])
    rows = clean_rows(accelerate(tables, aside).tables, aside)
    report.columns |= {f"node_{role}": name for role, name in plan.roles.items()}
    report.node_header = nodes.lead.sample.columns
    for reason, count in aside.dropped.items():
        report.tally(f"Nodes left out ({reason})", count)
    return rows
