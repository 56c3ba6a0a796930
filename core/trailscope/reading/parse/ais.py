"""The codes of the Automatic Identification System (ITU-R M.1371): missing values, ship types and statuses."""

import polars as pl

from trailscope.reading.column_names import keys

NOT_VESSELS = ["Base Station", "Base station", "base station", "BASE STATION", "AtoN", "aton", "ATON"]

_TYPES = {30: "Fishing", 31: "Towing", 32: "Towing", 33: "Dredging", 34: "Diving", 35: "Military", 36: "Sailing"}
_TYPES |= {37: "Pleasure", 50: "Pilot", 51: "Search and rescue", 52: "Tug", 53: "Port tender", 54: "Anti-pollution"}
_TYPES |= {55: "Law enforcement", 58: "Medical"}
_DECADES = {2: "Wing in ground", 4: "High-speed craft", 6: "Passenger", 7: "Cargo", 8: "Tanker"}
_TYPES |= {10 * decade + unit: name for decade, name in _DECADES.items() for unit in range(10)}
# The United States' own vessel groups, which NOAA's files of 2015 to 2017 hold.
_TYPES |= {1001: "Fishing", 1002: "Fishing", 1003: "Cargo", 1004: "Cargo", 1016: "Cargo", 1017: "Tanker"}
_TYPES |= {1012: "Passenger", 1013: "Passenger", 1014: "Passenger", 1015: "Passenger", 1019: "Pleasure"}
_TYPES |= {1021: "Military", 1023: "Towing", 1024: "Tanker", 1025: "Towing"}
_STATUSES = {
    0: "Under way using engine",
    1: "At anchor",
    2: "Not under command",
    3: "Restricted manoeuvrability",
    4: "Constrained by her draught",
    5: "Moored",
    6: "Aground",
    7: "Engaged in fishing",
    8: "Under way sailing",
    11: "Towing astern",
    12: "Pushing or towing alongside",
    14: "Distress beacon",
}
_UNKNOWN_TYPE, _UNKNOWN_STATUS = 0, 15
_WRAPS = {"speed": 102.4, "heading": 409.6}
_SIZES = ("draft", "draught", "length", "width")


def is_ais(names: list[str]) -> bool:
    found = {keys(name)[1] for name in names}
    return "mmsi" in found or {"sog", "cog"} <= found


def meaning_of(name: str, role: str | None) -> str | None:
    """Which of the repairs below a column of numbers needs."""
    if role in ("speed", "heading", "type", "status"):
        return role
    if keys(name)[1] in ("heading", "trueheading", "cog", "船首向"):
        return "heading"
    return "size" if role in _SIZES or keys(name)[1] in _SIZES else None


def repaired(numbers: pl.Series, meaning: str) -> pl.Series:
    """Codes for "not available" become null. Some archives read the unsigned speed and course as signed."""
    if meaning in _WRAPS and (negative := numbers < 0).any():
        numbers = (numbers + _WRAPS[meaning]).round(6).zip_with(negative, numbers)
    return numbers.to_frame().select(_available(pl.first(), meaning)).to_series()


def _available(number: pl.Expr, meaning: str) -> pl.Expr:
    if meaning == "speed":
        return pl.when((number >= 0) & ~number.is_between(102.29, 102.31)).then(number)
    if meaning == "heading":
        return pl.when((number >= 0) & (number < 360)).then(number)
    if meaning == "size":
        return pl.when(number > 0).then(number)
    names, unknown = (_TYPES, _UNKNOWN_TYPE) if meaning == "type" else (_STATUSES, _UNKNOWN_STATUS)
    labels = sorted({*names.values(), "Other"})
    code = number.cast(pl.Int32, strict=False)
    at = code.replace_strict({key: labels.index(name) for key, name in names.items()}, default=labels.index("Other"))
    return pl.lit(pl.Series(labels, dtype=pl.Categorical)).gather(pl.when(code != unknown).then(at))
