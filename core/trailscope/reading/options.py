"""Every guess that reading makes, as an option that overrides it."""

import re
from typing import Any, Literal, Self

from pydantic import field_validator

from trailscope.params import Params, param
from trailscope.reading.column_names import NODE_ROLES, ROLES

PLANAR = "planar"
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
FILE_OPTIONS = ("layer", "crs", "encoding", "separator", "decimal", "skip_rows", "header")
"""Those that a node file and a road file can have for themselves."""
NODE_OPTIONS = tuple(f"node_{name}" for name in FILE_OPTIONS)


class ReadOptions(Params):
    """None leaves the choice to the reader, which records its guess in the report."""

    kind: Literal["tracks", "trips", "graph", "roads", "table"] | None = param(
        None, "Read as", "What the rows are. A table is plain rows, with no geometry."
    )
    crs: str | None = param(
        None,
        "CRS",
        "The coordinates' reference system, such as EPSG:4326, EPSG:32618, GCJ-02 or BD-09, or 'planar' for none.",
    )
    columns: dict[str, str] | None = param(
        None, "Columns", "The column for a role such as id, time, lon or lat. An empty name leaves the role unused."
    )
    encoding: str | None = param(None, "Encoding", "The text encoding, such as utf-8, cp1252 or gbk.")
    separator: str | None = param(
        None, "Separator", "One character, or comma, semicolon, tab, pipe or space (any run of blanks)."
    )
    decimal: Literal[".", ","] | None = param(None, "Decimal mark", "The mark before a number's fraction.")
    skip_rows: int | None = param(None, "Lines to skip", "Lines above the header or the first row.", ge=0, le=10_000)
    header: bool | None = param(None, "Header", "Whether the first row names the columns.")
    layer: str | None = param(
        None,
        "Sheet or layer",
        "The sheet of a workbook, the layer of a GeoPackage, or the kind of feature in GPX or KML.",
    )
    day_first: bool | None = param(None, "Day first", "Whether 01/06/2018 is the first of June.")
    time_format: str | None = param(
        None,
        "Time format",
        "A pattern such as %d.%m.%Y %H:%M; for numbers, s, ms, us or ns since 1970, or excel for spreadsheet days.",
    )
    timezone: str | None = param(None, "Time zone", "The zone of times that state none, such as Europe/Oslo, or UTC.")
    speed_unit: Literal["kn", "m/s", "km/h", "mph"] | None = param(None, "Speed unit", "The speed column's unit.")
    max_gap: float | None = param(
        None, "Longest gap", "A track is split where fixes are further apart in time. 0 never splits.", unit="s", ge=0
    )
    max_speed: float | None = param(
        None, "Fastest step", "A track is split where it jumps faster than this. 0 never splits.", unit="m/s", ge=0
    )
    fix_interval: float | None = param(
        None,
        "Time between fixes",
        "The time between points, for rows that each hold a whole line and its start time.",
        unit="s",
        gt=0,
        le=1e8,
    )
    layout: Literal["force", "circle"] | None = param(
        None, "Graph layout", "How to place the nodes of a graph that has no coordinates."
    )
    places: Literal["countries", "airports", "ports", "us-states", "us-counties", "none"] | None = param(
        None, "Places", "The built-in list that gives the positions of nodes which have only codes or names."
    )
    matrix: bool | None = param(None, "Matrix", "Whether rows are origins, columns destinations and cells flows.")
    road_rules: Literal["car", "none"] | None = param(
        None, "Road rules", "car leaves out the lines that a car may not use. none keeps footways and closed roads."
    )
    node_layer: str | None = param(
        None,
        "Nodes' sheet or layer",
        "The sheet or layer that holds the nodes, in the node file or else in the edges' file.",
    )
    node_crs: str | None = param(None, "Nodes' CRS", "The node table's reference system, in place of crs.")
    node_encoding: str | None = param(None, "Nodes' encoding", "The node file's text encoding, in place of encoding.")
    node_separator: str | None = param(None, "Nodes' separator", "The node file's separator.")
    node_decimal: Literal[".", ","] | None = param(
        None, "Nodes' decimal mark", "The node file's decimal mark, in place of decimal."
    )
    node_skip_rows: int | None = param(
        None, "Nodes' lines to skip", "Lines above the node file's header or first row.", ge=0, le=10_000
    )
    node_header: bool | None = param(None, "Nodes' header", "Whether the node file's first row names the columns.")

    def for_nodes(self) -> Self:
        """The options by which the node table is read. It shares the CRS, encoding and decimal mark unless told."""
        own = {option.removeprefix("node_"): getattr(self, option) for option in NODE_OPTIONS}
        shared = {name: own[name] or getattr(self, name) for name in ("crs", "encoding", "decimal")}
        return self.but(**own | shared)

    @field_validator("columns", mode="before")
    @classmethod
    def _known_roles(cls, columns: Any) -> Any:
        if not isinstance(columns, dict):
            return columns
        roles = [*ROLES, *(f"node_{role}" for role in NODE_ROLES)]
        if any(role not in roles for role in columns):
            raise ValueError(f"should map roles ({', '.join(roles)}) to column names")
        return {role: "" if name is None else str(name) for role, name in columns.items()} or None

    @field_validator("separator", "node_separator")
    @classmethod
    def _one_character(cls, separator: str | None) -> str | None:
        if separator is None:
            return None
        separator = (SEPARATORS | {"\\t": "\t"}).get(separator.lower(), separator)
        if len(separator) != 1 or not separator.isascii() or separator in '"\r\n\0':
            raise ValueError(f"should be one character or one of {', '.join(SEPARATORS)}")
        return separator

    @field_validator("encoding", "node_encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        if encoding is None:
            return None
        try:
            if re.search("escape|puny|idna", encoding.lower()):
                raise LookupError
            b"abcd".decode(encoding, "replace")
        except (LookupError, ValueError):
            raise ValueError("should be a text encoding such as utf-8, cp1252 or gbk") from None
        return encoding

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, zone: str | None) -> str | None:
        import zoneinfo

        if zone not in (None, "UTC") and zone not in zoneinfo.available_timezones():
            raise ValueError("should be a zone such as UTC or Europe/Oslo")
        return zone
