"""Which lines a car may use, which way and how fast: one set of rules for every format, after OSRM's car profile.

A tag may be a column, or an entry in a column of tags such as GDAL's `other_tags`.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from trailscope.model.trails import METRES_A_SECOND
from trailscope.reading.column_names import keys, speed_unit_in
from trailscope.reading.formats.osm import WAY_TAGS
from trailscope.reading.infer.road_classes import FOR_CARS, NOT_BUILT, NOT_FOR_CARS
from trailscope.reading.infer.roles import ROAD_ROLES
from trailscope.reading.options import ReadOptions
from trailscope.reading.parse import values
from trailscope.reading.report_builder import ReportBuilder

DELETED = "deleted from the map"
NO_ROAD = "not a road for vehicles"
UNBUILT = "planned, being built or given up"
AREA = "an area, not a road"
CLOSED = "closed to cars"
REVERSIBLE = "one-way in a direction that changes"

_TAG_COLUMNS = ("othertags", "alltags", "tags", keys(WAY_TAGS)[0])
_VEHICLES = ("motorcar", "motor_vehicle", "vehicle")
"""The narrowest first: it overrules the others, and they all overrule `access`."""
_FORBIDDEN = ["no", "agricultural", "forestry", "emergency", "psv", "bus", "taxi", "military"]
_RESTRICTED = ["private", "delivery", "destination", "customers", "permit", "residents"]
_OTHER_WAYS = ["waterway", "railway", "aerialway", "aeroway", "route"]
_OTHER_THINGS = [*_OTHER_WAYS, "barrier", "man_made", "power", "building", "natural", "landuse", "boundary", "leisure"]
_YES = ["yes", "true", "1"]
_ALONG = [*_YES, "1.0", "f", "ft", "y", "forward"]
_AGAINST = ["-1", "-1.0", "reverse", "t", "tf", "backward"]

# The limit in km/h that a zone such as DE:rural implies: the usual one, and the countries that have another.
_ZONES = {"urban": 50.0, "rural": 90.0, "trunk": 110.0, "motorway": 130.0, "nsl_single": 96.56, "nsl_dual": 112.65}
_EXCEPTIONS = {
    "urban": {60: "by ru"},
    "rural": {80: "ch dk fr nl no", 100: "at de"},
    "trunk": {100: "at ch nl ro"},
    "motorway": {0: "de", 110: "by no ru", 113: "gb uk", 120: "be ch", 140: "bg pl"},
    "living_street": {7: "de", 20: "ru"},
}
_NATIONAL_ZONES = {
    f"{country}:{zone}": limit
    for zone, limits in _EXCEPTIONS.items()
    for limit, countries in limits.items()
    for country in countries.split()
}

_NOTHING = pl.lit(None, pl.String)


@dataclass(frozen=True)
class _Tags:
    rows: pl.DataFrame
    columns: dict[str, str]
    """By their names without case and punctuation."""
    packed: pl.Series | None

    @classmethod
    def of(cls, rows: pl.DataFrame) -> "_Tags":
        columns = {keys(name)[0]: name for name in rows.columns if name[0] != "\0"}
        packed = next((values.text(rows[columns[key]]) for key in _TAG_COLUMNS if key in columns), None)
        return cls(rows, columns, packed)

    def column(self, tag: str) -> pl.Series | None:
        """A Shapefile cuts names to ten letters."""
        name = self.columns.get(keys(tag)[0]) or (None if ":" in tag else self.columns.get(keys(tag[:10])[0]))
        return self.rows[name] if name else None

    def __call__(self, tag: str, role: str = "") -> pl.Expr:
        """The value in lower case; null where there is none."""
        return self.as_typed(tag, role).str.to_lowercase()

    def as_typed(self, tag: str, role: str = "") -> pl.Expr:
        column = self.rows.get_column(f"\0{role}", default=None) if role else self.column(tag)
        found = [_NOTHING]
        if column is not None:
            cells = values.text(column)
            found.append(pl.lit(cells.set(cells.is_in(["nan", "NaN", "None", "NULL", "NA"]).fill_null(False), None)))
        if self.packed is not None and self.packed.str.contains(tag, literal=True).any():
            entry = rf"""["']{re.escape(tag)}["']\s*(?:=>|:|, 'value':)\s*["']([^"']+)"""
            found.append(pl.lit(self.packed.str.extract(entry)))
        return pl.coalesce(found)


def with_road_rules(
    rows: pl.DataFrame, roles: dict[str, str], options: ReadOptions, report: ReportBuilder
) -> pl.DataFrame:
    """The clean rows that are roads, with what the input gives of `road_class`, `oneway` and `speed_limit`."""
    tags = _Tags.of(rows)
    for_cars = options.road_rules != "none"
    road_class = tags.as_typed("highway", "road_class")
    if for_cars and _is_without_car_roads(rows, road_class):
        for_cars = False
        report.notes.append("None of the lines is a road for cars, so footways and the like are kept.")
    report.guess("road_rules", "car" if for_cars else "none")
    along, against = _closed(tags, "forward"), _closed(tags, "backward")
    faults = {DELETED: (tags("action") == "delete") | (tags("visible") == "false")}
    direction = _stated_direction(tags)
    if for_cars:
        faults |= _car_faults(tags, road_class.str.to_lowercase(), along & against)
        is_implied = (_first(road_class) == "motorway") | _first(tags("junction")).is_in(["roundabout", "circular"])
        direction = pl.when(against).then(1).when(along).then(-1).otherwise(direction)
        direction = direction.fill_null(pl.when(is_implied).then(1))
    found = {"road_class": _first(road_class), "oneway": direction.cast(pl.Int8), "speed_limit": _limit(tags, roles)}
    unused = [role for role, name in (options.columns or {}).items() if not name]
    reasons = pl.coalesce(pl.when(fault).then(pl.lit(reason)) for reason, fault in faults.items())
    derived = rows.select(pl.first()).with_columns(**found, reason=reasons)
    kept = [derived[role] for role in ROAD_ROLES if role in roles or (role not in unused and derived[role].count())]
    rows = rows.drop(WAY_TAGS, *(f"\0{role}" for role in ROAD_ROLES), strict=False)
    rows = rows.with_columns(column.fill_null(0) if column.name == "oneway" else column for column in kept)
    for reason in faults:
        report.drop(rows.filter(derived["reason"] == reason), reason)
    return rows.filter(derived["reason"].is_null())


def _first(cell: pl.Expr) -> pl.Expr:
    """Where OSMnx has merged ways, a cell lists the value of each: the first serves."""
    return cell.str.replace(r"^\[\s*['\"]?([^'\",\]]*).*$", "$1")


def _all_in(cell: pl.Expr, known: list[str]) -> pl.Expr:
    """Whether the value, or each of a list such as `agricultural;forestry`, is one of these."""
    one = "(?:{})".format("|".join(known))
    return cell.str.contains(rf"^[\['\" ]*{one}(?:[;,'\" ]+{one})*[\]'\" ]*$").fill_null(False)


def _is_without_car_roads(rows: pl.DataFrame, road_class: pl.Expr) -> bool:
    """Whether the file is a network for walking or cycling."""
    classes = rows.select(road_class.str.to_lowercase().drop_nulls().unique().alias("class"))
    return classes.height > 0 and classes.select(_all_in(pl.col("class"), NOT_FOR_CARS + NOT_BUILT).all()).item()


def _access(tags: _Tags, suffix: str = "") -> pl.Expr:
    return pl.coalesce(tags(key + ending) for key in (*_VEHICLES, "access") for ending in dict.fromkeys([suffix, ""]))


def _closed(tags: _Tags, heading: str) -> pl.Expr:
    closed = _all_in(_access(tags, f":{heading}"), _FORBIDDEN)
    restrictions = tags.column("access_restrictions")
    if restrictions is None:
        return closed
    return closed | pl.Series([_is_denied(cell, heading) for cell in restrictions.to_list()], dtype=pl.Boolean)


def _car_faults(tags: _Tags, road_class: pl.Expr, is_closed: pl.Expr) -> dict[str, pl.Expr]:
    """By reason. A line is counted under the first that holds."""
    access = _access(tags)
    is_opened = access.is_not_null() & ~_all_in(access, _FORBIDDEN + _RESTRICTED) & (road_class != "steps")
    is_other = pl.any_horizontal(tags(key).is_not_null() for key in _OTHER_THINGS)
    is_other |= tags("subtype").is_in(["rail", "water"]).fill_null(False)
    is_road = _first(road_class).is_in(FOR_CARS).fill_null(False)
    is_unclassed = road_class.is_null() | (road_class == "unknown") | tags("subtype").is_not_null()
    is_building = ~tags("construction").is_in(["no", "widening", "minor"]) | tags("proposed").is_not_null()
    is_private = (road_class == "service") & (access == "private")
    is_impassable = tags("impassable").is_in(_YES) | (tags("status") == "impassable")
    is_impassable |= tags("smoothness") == "impassable"
    return {
        UNBUILT: _all_in(road_class, NOT_BUILT) | (is_road & is_building),
        NO_ROAD: (_all_in(road_class, NOT_FOR_CARS) & ~is_opened) | (is_other & is_unclassed & ~is_road),
        AREA: tags("area").is_in(["yes", "true"]),
        CLOSED: is_closed | is_private | is_impassable | (tags("service") == "emergency_access"),
        REVERSIBLE: tags("oneway", "oneway") == "reversible",
    }


def _stated_direction(tags: _Tags) -> pl.Expr:
    """1 along the line, -1 against it, 0 both ways; null where nothing is stated."""
    flag = _first(pl.coalesce(*(tags(f"oneway:{vehicle}") for vehicle in _VEHICLES), tags("oneway", "oneway")))
    return pl.when(flag.is_in(_ALONG)).then(1).when(flag.is_in(_AGAINST)).then(-1).when(flag.is_not_null()).then(0)


def _limit(tags: _Tags, roles: dict[str, str]) -> pl.Expr:
    """In m/s. Of limits that differ by direction, the higher."""
    name = roles.get("speed_limit", "")
    usual = speed_unit_in(name) or ("m/s" if name == "speed_limit" and "trail" in roles else "km/h")
    by_direction = pl.max_horizontal(_speed(tags(f"maxspeed:{way}"), "km/h") for way in ("forward", "backward"))
    overture = tags("speed_limits").str.replace(r"(?s)^.*?max_speed\W+value\W+(\d+)\W+unit\W+([\w/]+).*$", "$1 $2")
    return pl.coalesce(_speed(tags("maxspeed", "speed_limit"), usual), by_direction, _speed(overture, "km/h"))


def _speed(cell: pl.Expr, usual: str) -> pl.Expr:
    text = _first(cell).str.replace(r"[;|].*", "")
    unit = pl.when(text.str.contains("mph")).then(METRES_A_SECOND["mph"]).when(text.str.contains(r"knots?|kn\b|kts?\b"))
    factor = unit.then(METRES_A_SECOND["kn"]).otherwise(METRES_A_SECOND[usual])
    number = text.str.extract(r"^(\d+(?:\.\d+)?)").cast(pl.Float64, strict=False)
    zone = pl.coalesce(
        text.replace_strict(_NATIONAL_ZONES, default=None, return_dtype=pl.Float64),
        text.str.extract(r"^[a-z-]+:(\w+)$").replace_strict(_ZONES, default=None, return_dtype=pl.Float64),
        text.str.extract(r"^[a-z-]+:zone:?(\d+)$").cast(pl.Float64, strict=False),
    )
    speed = pl.coalesce(number * factor, zone * METRES_A_SECOND["km/h"])
    return pl.when(speed > 0).then(speed)


def _is_denied(cell: Any, heading: str) -> bool:
    """By Overture's list of rules. The last for both headings decides, and so does the last for this one."""
    verdicts = {}
    for rule in _rules_in(cell):
        when = rule.get("when")
        conditions = {key: value for key, value in when.items() if value} if isinstance(when, dict) else {}
        denies = rule.get("access_type") == "denied"
        if _holds_for_cars(conditions, denies):
            verdicts[str(conditions.get("heading", "both"))] = denies
    return verdicts.get("both", False) or verdicts.get(heading, False)


def _rules_in(cell: Any) -> Iterator[dict[str, Any]]:
    try:
        rules = json.loads(cell) if isinstance(cell, str) else cell
    except (ValueError, RecursionError):
        return
    yield from (rule for rule in rules if isinstance(rule, dict)) if isinstance(rules, list) else ()


def _holds_for_cars(conditions: dict[str, Any], denies: bool) -> bool:
    """A ban must hold for every car at all times. Leave for some, such as residents, keeps the road."""
    modes = conditions.get("mode", ["car"])
    is_for_cars = isinstance(modes, list) and any(mode in ("car", "motor_vehicle", "vehicle") for mode in modes)
    return is_for_cars and (not denies or conditions.keys() <= {"heading", "mode"})
