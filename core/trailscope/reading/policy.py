"""The decisions of reading. `reader` applies them to rows in memory and `partitioned` to rows on disk."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import TypeVar

import polars as pl

from trailscope import log
from trailscope.errors import TrailscopeError
from trailscope.model.report import Report
from trailscope.model.trails import Trails
from trailscope.reading.assemble.cleaning import NO_POSITION, NO_TIME, OUT_OF_RANGE
from trailscope.reading.assemble.graphs import with_graph_of_ends
from trailscope.reading.infer import place_lists
from trailscope.reading.infer.county_codes import with_county_codes
from trailscope.reading.infer.groups import Group, grouped, linked, sort_out
from trailscope.reading.infer.matrices import with_matrices_unfolded
from trailscope.reading.infer.plan import ReadPlan, detect, given_roles
from trailscope.reading.infer.road_classes import class_column
from trailscope.reading.infer.speeds import measured_unit
from trailscope.reading.infer.table_plans import PlannedTable, planned_tables
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.options import ReadOptions
from trailscope.reading.preview import first_rows
from trailscope.reading.report_builder import ReportBuilder, listed

T = TypeVar("T")

_UNFORESEEN = (pl.exceptions.PolarsError, pl.exceptions.PanicException, RecursionError, MemoryError)
_REMEDIES = {
    OUT_OF_RANGE: "If they are not degrees, name their CRS or planar; if swapped, set the lon and lat columns.",
    NO_POSITION: "Check the coordinate columns, the separator and the decimal mark.",
    NO_TIME: "Set the time format, or choose another time column.",
}


@dataclass(frozen=True)
class PlannedInput:
    tables: list[PlannedTable]
    """Those that hold the data, in the order of the report's files."""
    lead: RawTable
    """The first of them, with a sample drawn from all that are like it."""
    nodes: Group | None
    options: ReadOptions

    @property
    def plan(self) -> ReadPlan:
        """The plan that all the others are like."""
        return self.tables[0][1].plan

    @property
    def holds_roads(self) -> bool:
        plan = self.plan
        if self.options.kind:
            return self.options.kind == "roads"
        timeless = plan.roles.keys().isdisjoint(["time", "trail", "weight"])
        return "road_class" in plan.roles or (plan.kind == "roads" and plan.layout == "lines" and timeless)

    @property
    def states_crs(self) -> bool:
        """Whether the user or the input names the CRS. GeoJSON in degrees is WGS 84 by its standard."""
        tables = [self.lead, *([self.nodes.lead] if self.nodes else [])]
        if self.options.for_nodes().crs or any(table.crs for table in tables):
            return True
        if self.plan.crs is None or "geometry" not in self.plan.roles:
            return False
        return str(self.lead.sample[self.plan.roles["geometry"]].drop_nulls().first()).startswith("{")


def plan_input(
    tables: list[RawTable], node_tables: list[RawTable], options: ReadOptions, report: ReportBuilder
) -> PlannedInput:
    """Which tables are data, which one holds the nodes, and how to clean each. Only their samples are looked at."""
    tables, options = with_matrices_unfolded(tables, node_tables, options, report)
    if not node_tables and options.kind != "table" and options.places in (None, "us-counties"):
        tables = list(map(with_county_codes, tables))
    groups, node_groups = grouped(tables), grouped(node_tables)
    if not node_groups:
        groups, node_groups = sort_out(groups, options, report)
    node_groups = node_groups or grouped([table.nodes for table in groups[0].tables if table.nodes])
    nodes = None
    if node_groups and options.kind != "table":
        groups, nodes = _with_nodes(groups, node_groups[0], options, report)
    edges_first = nodes is not None or options.layout is not None
    guesses, notes = len(report.guesses), len(report.notes)
    plans = [detect(group.lead, group.own(options, groups), report, edges_first=edges_first) for group in groups]
    is_unplaced = not edges_first and plans[0].layout in ("edges", "table") and options.kind not in ("table", "roads")
    ends = _place_columns(groups[0].lead, plans[0], options) if is_unplaced else {}
    roles = ends or _road_class(groups[0].lead, plans[0], options)
    if roles.items() - plans[0].roles.items():
        del report.guesses[guesses:], report.notes[notes:]
        groups = [_with_roles_that_it_has(group, roles) for group in groups]
        plans = [detect(group.lead, group.own(options, groups), report, edges_first=edges_first) for group in groups]
        if ends and not any("read as source and target" in guess.doubt for guess in report.guesses):
            doubt = f"{ends['source']} and {ends['target']} name places, so they were read as source and target."
            report.guess("columns", "by their values", f"{doubt} If not, set those columns, or read it as a table.")
    _check_alike(groups, plans)
    lead = groups[0].lead
    if plans[0].layout == "edges" and is_unplaced and not (ends or options.kind or plans[0].kind):
        report.guess("layout", "none", no_positions(lead.name))
        plans = [detect(group.lead, options.but(kind="table", columns=None), report) for group in groups]
    planned = planned_tables(groups, plans)
    report.files = [table.name for table, _ in planned]
    report.header = [name for group in groups for name in group.lead.sample.columns]
    report.columns = dict(plans[0].roles)
    report.head = first_rows(groups[0].tables[0])
    return PlannedInput(planned, lead, nodes, options)


def _place_columns(table: RawTable, plan: ReadPlan, options: ReadOptions) -> dict[str, str]:
    """The source and the target, if they name known places."""
    named = {role: plan.roles[role] for role in ("source", "target") if plan.layout == "edges"}
    if options.places == "none":
        return {}
    if named and place_lists.pair_fit(table, named["source"], named["target"], options.places):
        return named
    is_settled = not given_roles(table, options).keys().isdisjoint(["source", "target"])
    if not is_settled and (pair := place_lists.place_columns(table, options.places)):
        return {"source": pair[0], "target": pair[1]}
    if options.places:
        raise TrailscopeError(no_such_places(table.name, options))
    return {}


def _road_class(table: RawTable, plan: ReadPlan, options: ReadOptions) -> dict[str, str]:
    """The column of road classes, where only its values tell. Trips and tracks may name a class of road too."""
    is_timeless_line = plan.layout == "lines" and plan.roles.keys().isdisjoint(["time", "trail", "weight"])
    may_be_roads = options.kind == "roads" or (options.kind is None and is_timeless_line)
    if not may_be_roads or "road_class" in plan.roles or "road_class" in (options.columns or {}):
        return {}
    column = class_column(table.sample, [field.source for field in plan.fields.values()])
    return {"road_class": column} if column else {}


def _with_roles_that_it_has(group: Group, roles: dict[str, str]) -> Group:
    return group.with_roles(**roles) if set(roles.values()) <= set(group.lead.sample.columns) else group


def _with_nodes(
    groups: list[Group], nodes: Group, options: ReadOptions, report: ReportBuilder
) -> tuple[list[Group], Group | None]:
    pairs = [linked(group, nodes, options) for group in groups]
    if pairs[0] is None:
        report.notes.append("The rows have coordinates of their own, so the node table was not used.")
        return groups, None
    return [pair[0] if pair else group for pair, group in zip(pairs, groups, strict=True)], pairs[0][1]


def _check_alike(groups: list[Group], plans: list[ReadPlan]) -> None:
    first = plans[0]
    for group, plan in zip(groups, plans, strict=True):
        differences = {
            "kind of rows": plan.layout != first.layout,
            "CRS": plan.crs != first.crs,
            "time column": (plan.time_format is None) != (first.time_format is None) and plan.layout == "fixes",
            "speed unit": plan.expected_speed_unit != first.expected_speed_unit
            and "speed" in plan.roles.keys() & first.roles,
        }
        for what in filter(differences.get, differences):
            raise TrailscopeError(
                f"{groups[0].lead.name} and {group.lead.name} differ in their {what}. Read them apart."
            )


def with_roles(trails: Trails, planned: PlannedInput) -> Trails:
    roles = planned.plan.attribute_roles
    return replace(trails, roles={role: name for role, name in roles.items() if name in trails.attributes()})


def with_speed_unit(
    trails: Trails, planned: PlannedInput, report: ReportBuilder, steps: Callable[[], Trails]
) -> Trails:
    """`steps` gives the trails, or a sample of their steps, on which to measure a unit that only a name suggests."""
    if "speed" not in trails.roles:
        return trails
    if unit := planned.plan.speed_unit:
        report.guess("speed_unit", unit)
    else:
        unit = measured_unit(steps(), planned.plan.usual_speed_unit, report)
    return replace(trails, speed_unit=unit)


def as_kind(trails: Trails, planned: PlannedInput) -> Trails:
    """The trails as the kind that the user asked for, or else that the format declares."""
    asked = planned.options.kind
    kind = asked or planned.plan.kind
    if kind == "graph" and trails.graph is None:
        if {"source", "target"} <= set(trails.table.columns):
            return with_graph_of_ends(trails, planned.lead.directed is not False)
        if asked:
            raise TrailscopeError("The rows name no source and target nodes. Set those columns, or read them as trips.")
    if kind == "trips":
        return replace(trails.as_trips() if asked else trails, kind="trips", graph=None)
    return replace(trails, kind="tracks", graph=None) if kind == "tracks" else trails


def with_day_order_settled(
    read: Callable[[ReadOptions], T], options: ReadOptions, report_of: Callable[[T], Report]
) -> T:
    """Read, and once more with day and month exchanged if a date outside the sample fits only that order."""
    found = read(options)
    report = report_of(found)
    unsure = [guess.value for guess in report.guesses if guess.option == "day_first" and guess.doubt]
    if unsure and NO_TIME in report.dropped:
        with suppress(TrailscopeError):
            other = read(options.but(day_first=unsure[0] == "no"))
            if NO_TIME not in report_of(other).dropped:
                return other
    return found


@contextmanager
def explaining_faults(names: list[str]) -> Iterator[None]:
    """What columns of a type that nobody foresaw may raise becomes a message, and its traceback goes to the log."""
    try:
        yield
    except _UNFORESEEN as error:
        cause = str(error).partition("\n")[0][:120] or "out of memory"
        message = f"{listed(names, 3)} could not be read ({cause})."
        log.unexpected(message, error)
        raise TrailscopeError(f"{message} Check the columns chosen, or save the data as a plain CSV.") from error


def no_positions(name: str) -> str:
    return (
        f"The nodes of {name} have no coordinates. Add a node table, or set the graph layout to force or circle. "
        "If they are countries, airports, ports, US states or US counties, set places."
    )


def no_such_places(name: str, options: ReadOptions) -> str:
    title = place_lists.TITLES[str(options.places)]
    return f"No two columns of {name} name {title}. Set the source and target columns, or choose other places."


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
