"""Reading in memory: inputs to raw tables, a plan for each, clean rows, and then trails, roads or a table."""

from contextlib import closing, nullcontext
from dataclasses import replace
from functools import partial

import polars as pl

from trailscope import work
from trailscope.errors import TrailscopeError
from trailscope.model.data import Data
from trailscope.model.roads import Roads
from trailscope.model.table import Table
from trailscope.reading import policy
from trailscope.reading.assemble import lines
from trailscope.reading.assemble.batches import clean_rows
from trailscope.reading.assemble.road_rules import with_road_rules
from trailscope.reading.assemble.roads import as_roads
from trailscope.reading.assemble.tracks import assemble_tracks
from trailscope.reading.fastcsv import accelerate
from trailscope.reading.formats.opening import open_tables
from trailscope.reading.input.blobs import Blob, Store
from trailscope.reading.input.frames import NamedFrame
from trailscope.reading.input.hashing import Hasher
from trailscope.reading.input.sources import Source, gather
from trailscope.reading.nodes import NoPositionsError, graph_of, open_nodes
from trailscope.reading.options import ReadOptions
from trailscope.reading.policy import PlannedInput
from trailscope.reading.report_builder import FILE, LINE, ReportBuilder, listed

__all__ = ["NoPositionsError", "load"]


def load(source: Source, nodes: Source | None = None, options: ReadOptions | None = None) -> Data:
    """`read` without the warnings, for callers that show `report.doubts` themselves."""
    inputs = gather(source)
    node_inputs = [] if nodes is None or (isinstance(nodes, list) and not nodes) else gather(nodes)

    def read(options: ReadOptions) -> Data:
        with policy.explaining_faults([each.name for each in inputs]):
            return _load(inputs, node_inputs, options)

    return policy.with_day_order_settled(read, options or ReadOptions(), lambda data: data.report)


def _load(inputs: list[Blob | NamedFrame], node_inputs: list[Blob | NamedFrame], options: ReadOptions) -> Data:
    report = ReportBuilder()
    with closing(Hasher(inputs + node_inputs)) as hasher, closing(Store()) as store:
        tables = open_tables(inputs, options, store, report)
        node_tables = open_nodes(inputs, node_inputs, tables[0], options, store, report)
        data = _assemble(policy.plan_input(tables, node_tables, options, report), report, hasher)
        report.guess("kind", data.kind)
        built = report.build(hasher.digest())
    if isinstance(data, Roads):
        return replace(data, lines=replace(data.lines, report=built))
    return replace(data, report=built)


def _assemble(planned: PlannedInput, report: ReportBuilder, hasher: Hasher) -> Data:
    plan, options = planned.plan, planned.options
    fast = accelerate(planned.tables, report, profiles=True)
    with hasher.giving_way() if plan.layout == "fixes" else nullcontext():
        rows = clean_rows(fast.tables, report)
    if planned.holds_roads and plan.layout != "table" and rows.height:
        rows = with_road_rules(rows, plan.roles, options, report)
    if not rows.height:
        raise policy.nothing_kept(report)
    work.progress(1, "Putting the rows in order")
    if plan.layout == "table":
        return _table(rows, planned, report)
    if plan.layout == "fixes":
        trails = fast.tracks(rows, partial(assemble_tracks, crs=plan.crs, options=options, report=report))
    elif plan.layout == "lines":
        trails = lines.assemble_lines(rows, plan, options, report, planned.holds_roads)
    elif plan.layout == "trips":
        trails = lines.assemble_trips(rows, plan)
    else:
        trails = graph_of(rows, planned, report)
    if not len(trails):
        raise policy.nothing_kept(report)
    trails = policy.with_roles(trails, planned)
    if planned.holds_roads:
        return as_roads(trails, planned.states_crs)
    return policy.as_kind(policy.with_speed_unit(trails, planned, report, lambda: trails), planned)


def _table(rows: pl.DataFrame, planned: PlannedInput, report: ReportBuilder) -> Table:
    if planned.options.kind not in (None, "table"):
        raise TrailscopeError(
            f"No coordinates were found in {planned.lead.name} among the columns {listed(report.header, 12)}. "
            "Name the longitude and latitude columns."
        )
    if planned.options.timezone:
        report.guess("timezone", planned.options.timezone)
    return Table(rows.drop(FILE, LINE))
