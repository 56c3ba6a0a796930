"""Detection: from a sample of rows to a plan that says how to clean any batch of them."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.plane import LONLAT
from trailscope.model.trails import RESERVED
from trailscope.reading.column_names import keys, named_for, speed_unit_in, words
from trailscope.reading.infer import axes, calendars, clocks, weights
from trailscope.reading.infer import roles as role_rules
from trailscope.reading.infer.column_types import detect_column_type, with_ais_meaning
from trailscope.reading.infer.crs import crs_named, is_in_degrees
from trailscope.reading.infer.positions import guess_bare_lists, guess_place, settle_direction
from trailscope.reading.infer.roles import RoleGuess
from trailscope.reading.infer.time_formats import century_doubt, detect_time_format
from trailscope.reading.infer.tracking import Tracking, guess_tracks
from trailscope.reading.input.raw_table import ColumnDtypes, RawTable, free_name
from trailscope.reading.options import PLANAR, ReadOptions
from trailscope.reading.parse import ais, shapes, values
from trailscope.reading.parse.fields import ColumnType
from trailscope.reading.parse.times import TimeFormat, joined
from trailscope.reading.report_builder import ReportBuilder, listed

RowLayout = Literal["fixes", "trips", "lines", "edges", "nodes", "table"]
ATTRIBUTE_ROLES = (*role_rules.MEASURES, *role_rules.LABELS)


@dataclass(frozen=True)
class ReadPlan:
    """Plain data, so that it can travel to other processes."""

    layout: RowLayout
    roles: dict[str, str]
    """Role to the column's name in the input."""
    place: tuple[str, ...] = ()
    """The roles that say where a row is."""
    fields: dict[str, ColumnType] = field(default_factory=dict)
    """Attributes, by the name that they get. `weight` is among them where there is one."""
    time_format: TimeFormat | None = None
    calendar: tuple[str, ...] = ()
    """The columns of the year, month, day and so on, where the date is spread over them."""
    crs: str | None = None
    decimal: str = "."
    place_decimal: str = "."
    zero_is_missing: bool = False
    """Whether (0, 0) stands for no position."""
    east_to_360: bool = False
    hemispheres: dict[str, str] = field(default_factory=dict)
    """For a coordinate's column, the one beside it that holds N or S, or E or W."""
    mobile: str | None = None
    """The AIS column that tells vessels from base stations."""
    speed_unit: Any = None
    """None unless the user or the format states it."""
    typed: bool = True
    kind: str | None = None
    usual_speed_unit: Any = None
    """The unit that the header names, or that such sources tend to use. The distances covered can overrule it."""
    units_per_degree: float = 1.0
    places: bool = False
    """Whether each fix stands alone, under the number of its line."""
    mmsi: bool = False
    """Whether the ids are ships' MMSIs, which also tell stations and buoys from vessels."""

    @property
    def dtypes(self) -> ColumnDtypes:
        dtypes = {attribute.source: attribute.dtype for attribute in self.fields.values()}
        dtypes |= {name: pl.String for role, name in self.roles.items() if role not in (*ATTRIBUTE_ROLES, "weight")}
        if self.layout == "fixes" and "id" in self.roles:
            dtypes[self.roles["id"]] = pl.Categorical
        if self.place_decimal == "." and self.place not in (
            ("geometry",),
            role_rules.EDGE_ROLES,
            *role_rules.CELL_ROLES,
        ):
            dtypes |= {self.roles[role]: pl.Float64 for role in self.place}
        return dtypes

    @property
    def expected_speed_unit(self) -> Any:
        return self.speed_unit or self.usual_speed_unit

    @property
    def track_column(self) -> str:
        """The column of clean fixes whose equal values make a track."""
        return "trail" if "trail" in self.roles else "id"

    @property
    def is_timed(self) -> bool:
        """Whether tracks are put in order, and split, by time."""
        return self.layout == "fixes" and self.time_format is not None and "trail" not in self.roles

    @property
    def may_be_whole(self) -> list[str]:
        """The attributes that may turn out to be whole numbers."""
        if self.typed:
            return []
        measures = {self.attribute_roles.get(role) for role in role_rules.MEASURES}
        loose = [name for name, field in self.fields.items() if not (field.meaning or name in measures)]
        return [name for name in loose if name != "weight" or self.layout == "table"]

    @property
    def attribute_roles(self) -> dict[str, str]:
        names = {attribute.source: name for name, attribute in self.fields.items()}
        return {role: names[self.roles[role]] for role in ATTRIBUTE_ROLES if self.roles.get(role) in names}

    def times(self, rows: pl.DataFrame) -> pl.Series:
        """The column that `time_format` reads."""
        return _time_cells(rows, self.roles, self.calendar)


def _time_cells(rows: pl.DataFrame, roles: dict[str, str], calendar: tuple[str, ...]) -> pl.Series:
    if calendar:
        date = calendars.spelled([rows[name] for name in calendar])
        return joined(date, rows[roles["time"]]) if "time" in roles else date
    time = rows[roles["time"]]
    return joined(rows[roles["date"]], time) if "date" in roles else time


def given_roles(table: RawTable, options: ReadOptions, nodes: bool = False) -> dict[str, str]:
    """The roles that the format declares, overruled by those that the user gave."""
    asked = {
        r.removeprefix("node_"): name for r, name in (options.columns or {}).items() if r.startswith("node_") == nodes
    }
    given = role_rules.resolve(asked, table.sample.columns, table.name)
    placed = any(given.get(role) for group in role_rules.PLACES for role in group)
    overruled = {role for group in role_rules.PLACES for role in group if placed and not given.keys() & set(group)}
    declared = {role: name for role, name in table.roles.items() if name in ("", *table.sample.columns)}
    return {
        role: name for role, name in declared.items() if role not in overruled and name not in given.values()
    } | given


@np.errstate(all="ignore")
def detect(
    table: RawTable, options: ReadOptions, report: ReportBuilder, nodes: bool = False, edges_first: bool = False
) -> ReadPlan:
    """The plan for a table of data or of nodes. Every guess goes into the report."""
    guess = RoleGuess(table.sample, table.named, given_roles(table, options, nodes), options, table.sample_files)
    given = set(guess.roles)
    if options.kind != "table":
        guess_place(guess, edges_first, nodes)
    if not guess.place and options.kind != "table" and (nodes or options.layout):
        guess_bare_lists(guess, nodes)
    layout = _layout(guess, options, nodes)
    if layout == "edges" and "source" in table.roles and not table.kind and "source" not in (options.columns or {}):
        settle_direction(guess)
    calendar = calendars.guess_calendar(guess) if layout == "fixes" and given.isdisjoint(["time", "order"]) else ()
    tracking = _guess_other_roles(guess, layout, table.kind, calendar)
    if guess.axes_unnamed and layout != "table":
        axes.settle_axes(guess, tracking.motion)
    roles = {role: name for role, name in guess.roles.items() if name and layout != "table"}
    place = () if layout == "table" else guess.place
    plan = ReadPlan(layout, roles, place, typed=table.typed, kind=table.kind, decimal=_decimal(table, options, report))
    plan = replace(plan, places=tracking.places, mmsi=layout == "fixes" and _holds_mmsis(guess))
    if place and layout != "edges":
        plan = _with_coordinates(plan, table, options, given, report)
    if calendar:
        report.notes.append(f"Times were put together from the columns {listed(list(calendar))}.")
    if "time" in roles or calendar:
        plan = _with_time_format(replace(plan, calendar=calendar), table, guess, report)
    if "id" in roles and values.text(table.sample[roles["id"]]).str.contains(r"^\d[.,]\d+E\+\d\d$").any():
        guess.doubts.append(
            f"A spreadsheet has rounded the ids in {roles['id']}, so some may have merged. Use the original file."
        )
    for doubt in guess.doubts:
        report.guess("columns", "by their values", doubt)
    return _with_fields(plan, table, options, report)


def _layout(guess: RoleGuess, options: ReadOptions, nodes: bool) -> RowLayout:
    place = guess.place
    if nodes:
        return "nodes"
    if not place or options.kind == "table":
        return "table"
    if place == ("geometry",):
        exported = {"trail", "id"} <= set(guess.sample.columns)
        return "lines" if exported or shapes.has_lines(guess.sample[guess.roles["geometry"]]) else "fixes"
    return "edges" if place == role_rules.EDGE_ROLES else "trips" if place in role_rules.TRIP_PLACES else "fixes"


def _guess_other_roles(guess: RoleGuess, layout: RowLayout, kind: str | None, calendar: tuple[str, ...]) -> Tracking:
    """`kind` is what the format holds as a rule."""
    roles, options = guess.roles, guess.options
    if layout == "nodes":
        role_rules.guess_node_id(guess)
        role_rules.guess_by_name(guess, ("name",))
    if layout in ("nodes", "table"):
        return Tracking()
    if layout in ("fixes", "lines") and guess.is_export:
        role_rules.guess_by_name(guess, ("trail",))
        roles["id"] = "id"
    classed = roles.get("road_class") or guess.candidates("road_class")
    if layout != "fixes" and (options.kind == "roads" or (options.kind is None and classed)):
        role_rules.guess_by_name(guess, role_rules.ROAD_ROLES)
    tracking = Tracking()
    if layout == "fixes":
        role_rules.guess_by_name(guess, ("visible",))
        tracking = guess_tracks(guess, _time_cells(guess.sample, roles, calendar) if calendar else None)
        role_rules.guess_by_name(guess, () if roles.get("time") or calendar else ("order",))
        weights.guess_track_weight(guess)
    else:
        roads = options.kind == "roads" or bool(roles.get("road_class"))
        if not roads:
            clocks.guess_start_time(guess, by_values=layout != "lines" or not guess.named)
        role_rules.guess_by_name(guess, ("id",))
        if roads:
            role_rules.guess_by_name(guess, ("weight",))
        elif layout == "lines":
            weights.guess_line_weight(guess)
        else:
            weights.guess_weight(guess, unnamed_too=kind is None)
    role_rules.guess_by_name(guess, ATTRIBUTE_ROLES)
    return tracking


def _holds_mmsis(guess: RoleGuess) -> bool:
    """Not where the ships have been given other numbers, of any length, to hide who they are."""
    name = guess.roles.get("id")
    if not name or not {"mmsi", "ssvid"} & set(words(name)) or "trail" in guess.roles:
        return False
    return (ais.plain_mmsis(values.text(guess[name].some)).str.len_bytes() == 9).sum() > len(guess[name].some) / 5


def _decimal(table: RawTable, options: ReadOptions, report: ReportBuilder) -> str:
    """The decimal mark of the columns that do not prove their own."""
    head = table.sample.head(200)
    cells = pl.concat(
        [pl.Series(dtype=pl.String), *(column for column in head if column.dtype == pl.String)]
    ).drop_nulls()
    proven = options.decimal or values.decimal_mark(cells)
    unclear = cells.filter(cells.str.contains(r"^\s*-?[1-9]\d{0,2},\d{3}\s*$"))
    decimal, doubt = proven or ("," if len(unclear) and table.separator == ";" else "."), ""
    if not proven and len(unclear):
        reading = "decimals" if decimal == "," else "thousands"
        doubt = f"The comma in {unclear[0].strip()} was read as marking {reading}. If not, set the decimal mark."
    if decimal == "," and not options.decimal:
        texts = (column.drop_nulls() for column in head if column.dtype == pl.String)
        for column in texts:
            if len(column) and column.str.contains(r"^\s*-?[1-9]\d{0,2}\.\d{3}\s*$").all():
                doubt = f"The point in {column[0].strip()} was read as marking thousands. If not, set the decimal mark."
    if not table.typed:
        report.guess("decimal", decimal, doubt)
    return decimal


def positions(rows: pl.DataFrame, plan: ReadPlan) -> list[pl.Series]:
    """x and y of each place in a row, as floats or null."""
    columns = [rows[plan.roles[role]] for role in plan.place]
    if plan.place == ("geometry",):
        return [values.numbers(pl.Series(axis)) for axis in shapes.centres(columns[0]).T]
    if plan.place in role_rules.CELL_ROLES:
        return role_rules.cell_coordinates(columns, plan.place)
    if plan.units_per_degree != 1:
        return [(values.numbers(column, plan.place_decimal) / plan.units_per_degree).round(9) for column in columns]
    if is_in_degrees(plan.crs):
        angles = [values.degrees(column) for column in columns]
        for at, column in enumerate(columns):
            if beside := plan.hemispheres.get(column.name):
                negative = values.text(rows[beside]).is_in(["S", "W"]).fill_null(False)
                angles[at] = (-angles[at].abs()).zip_with(negative, angles[at])
        return angles
    return [values.numbers(column, plan.place_decimal) for column in columns]


def _with_coordinates(
    plan: ReadPlan, table: RawTable, options: ReadOptions, given: set[str], report: ReportBuilder
) -> ReadPlan:
    """Settle the CRS, the order of the axes, and what (0, 0) means."""
    stated = options.crs or table.crs
    crs = (
        crs_named(stated)
        if stated
        else PLANAR
        if plan.place in (role_rules.XY_ROLES, role_rules.END_XY_ROLES)
        else LONLAT
    )
    columns = [table.sample[plan.roles[role]].head(500) for role in plan.place]
    proven = (values.decimal_mark(column) for column in columns if column.dtype == pl.String)
    plan = replace(
        plan,
        crs=None if crs == PLANAR else crs,
        place_decimal=options.decimal or next(filter(None, proven), plan.decimal),
        hemispheres=role_rules.hemispheres(table.sample, [column.name for column in columns]),
    )
    if plan.layout == "lines":
        xy = shapes.shapes_in(table.sample[plan.roles["geometry"]].head(500)).paths.xy
    else:
        xy = np.column_stack([axis.to_numpy() for axis in positions(table.sample, plan)]).reshape(-1, 2)
    xy = xy[np.isfinite(xy).all(axis=1) & (xy != (181, 91)).any(axis=1)]
    fitting = (np.abs(xy) <= (360, 90)).all(axis=1).mean() if len(xy) else 1.0
    if plan.place == ("geometry",) and not stated and fitting < 0.9:
        plan = replace(plan, crs=None)
    if is_in_degrees(plan.crs):
        if plan.place in (role_rules.LONLAT_ROLES, role_rules.END_ROLES):
            units, doubt = axes.units_per_degree(plan.roles[plan.place[1]], xy)
            plan = replace(plan, units_per_degree=units)
            xy = xy / units
            if doubt:
                report.guess("columns", "scaled", doubt)
        if (
            len(plan.place) > 1
            and plan.place not in role_rules.CELL_ROLES
            and given.isdisjoint(plan.place)
            and axes.are_swapped(xy)
        ):
            names = [plan.roles[role] for role in plan.place]
            doubt = (
                f"{names[1]} holds values past 90, so it was read as longitude and {names[0]} as latitude. "
                "If that is wrong, set the columns."
            )
            report.guess("columns", "swapped", doubt)
            swapped = {role: names[at ^ 1] for at, role in enumerate(plan.place)}
            plan, xy = replace(plan, roles=plan.roles | swapped), xy[:, ::-1]
        plan = replace(plan, zero_is_missing=axes.zero_is_remote(xy), east_to_360=axes.runs_to_360(xy[:, 0]))
    if plan.crs is None and not stated:
        hint = ", although they would fit longitude and latitude (EPSG:4326)" if fitting > 0.99 else ""
        report.notes.append(f"The coordinates are read as planar{hint}. Name their CRS to see them on a map.")
    report.guess("crs", plan.crs or PLANAR)
    return plan


def _with_time_format(plan: ReadPlan, table: RawTable, guess: RoleGuess, report: ReportBuilder) -> ReadPlan:
    options = guess.options
    column = plan.times(table.sample)
    if column.dtype == pl.List and plan.layout == "lines":
        column = column.head(200).explode(empty_as_null=False)
    spelled_by = () if plan.calendar else tuple(plan.roles[role] for role in ("time", "date") if role in plan.roles)
    clock = guess.time_formats.get(spelled_by) or detect_time_format(column, options)
    cells = values.filled(column.drop_nulls().head(2000))
    if len(cells) and values.share(clock.parse(cells)) < 0.5 and plan.layout == "fixes":
        name = plan.roles.get("time") or plan.calendar[0]
        example = values.text(cells.filter(clock.parse(cells).is_null()))[0]
        raise TrailscopeError(
            f"The times in column {name} of {table.name}, such as {example[:40]!r}, cannot be read. "
            "Set the time format or day first, or choose another time column."
        )
    report.guess("time_format", options.time_format or clock.unit or "dates", clock.doubt if clock.unit else "")
    if clock.day_first is not None:
        report.guess("day_first", "yes" if clock.day_first else "no", "" if clock.unit else clock.doubt)
    if doubt := century_doubt(cells, clock):
        report.guess("time_format", options.time_format or "dates", doubt)
    report.guess("timezone", clock.zone)
    return replace(plan, time_format=clock)


def _with_fields(plan: ReadPlan, table: RawTable, options: ReadOptions, report: ReportBuilder) -> ReadPlan:
    sample, roles = table.sample, plan.roles
    role_of = {name: role for role, name in roles.items() if role in (*ATTRIBUTE_ROLES, "weight")}
    spent = set(roles.values()) - set(role_of)
    afloat = plan.layout in ("fixes", "lines", "table") and ais.is_ais(sample.columns)
    reserved = () if plan.layout == "table" else (*RESERVED, *(("name",) if plan.layout == "nodes" else ()))
    fields: dict[str, ColumnType] = {}
    for column in sample:
        name, role = column.name, role_of.get(column.name)
        if name in spent or (name.startswith("column_") and sample.height and column.null_count() == sample.height):
            continue
        number = role == "weight" or (role in role_rules.MEASURES and column.dtype != pl.List)
        found = detect_column_type(column, table.typed, plan.decimal, options, number)
        if role == "name" and found.kind not in ("text", "category") and column.dtype == pl.String:
            found = ColumnType(name, "category")
        if afloat:
            role = role or next(
                (each for each in ATTRIBUTE_ROLES if plan.layout == "table" and named_for(each, [name])), None
            )
            found = with_ais_meaning(found, column, role)
        if role == "weight" or (role == "name" and plan.layout == "nodes"):
            fields[role] = found if role == "weight" else ColumnType(name, "text")
        else:
            fields[free_name(name, {*reserved, *sample.columns, *fields}) if name in reserved else name] = found
    if "speed" in roles:
        metric = not {"icao24", "individuallocalidentifier"}.isdisjoint(keys(name)[0] for name in sample.columns)
        usual = speed_unit_in(roles["speed"]) or ("kn" if afloat else "m/s" if metric else None)
        plan = replace(plan, speed_unit=options.speed_unit or table.speed_unit, usual_speed_unit=usual)
    mobile = next((name for name in sample.columns if keys(name)[0] == "typeofmobile"), None)
    return replace(plan, fields=fields, mobile=mobile if afloat and plan.layout == "fixes" else None)
