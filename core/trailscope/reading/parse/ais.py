"""The codes of the Automatic Identification System (ITU-R M.1371): missing values, ship types and statuses."""

import polars as pl

from trailscope.reading.column_names import keys

NOT_VESSELS = ["Base Station", "Base station", "base station", "BASE STATION", "AtoN", "aton", "ATON"]
STATION = "base station or aid to navigation"

_STATION_MMSI = r"^(00|99)[2-7]\d{6}$"
"""After ITU-R M.585: 00 for a coast station or 99 for an aid, and then a country's digits."""
_LOST_ZEROS = r"^[2-7]\d{6}$"
_NO_TURN = 128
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


def plain_mmsis(ids: pl.Series) -> pl.Series:
    """Without the marks that a spreadsheet puts into a number, as in 366,939,790 or 366939790.0."""
    plain = ids.str.replace(r"^(\d+|\d{1,3}([,. '’\u00a0\u202f]\d{3}){2})[.,]0{1,2}$", "${1}")
    return plain.str.replace(r"^(\d{1,3})[,. '’\u00a0\u202f](\d{3})[,. '’\u00a0\u202f](\d{3})$", "${1}${2}${3}")


def vessels(ids: pl.Series, moving: bool) -> tuple[pl.Series, pl.Series | None]:
    """Categorical MMSIs in plain digits, and which rows come from a station or a buoy if any do.

    Seven digits are a station's without its zeros, but in reports of `moving` things they are a ship's faulty one.
    """
    spelled = ids.unique().drop_nulls().cast(pl.String)
    plain = spelled
    if spelled.str.contains(r"\D").any():
        plain = plain_mmsis(spelled)
        ids = ids.cast(pl.String).replace(spelled, plain).cast(pl.Categorical)
    stations = plain.filter(plain.str.contains(_STATION_MMSI if moving else f"{_STATION_MMSI}|{_LOST_ZEROS}"))
    return ids, ids.is_in(stations.cast(pl.Categorical).implode()) if len(stations) else None


def meaning_of(name: str, role: str | None) -> str | None:
    """Which of the repairs below a column of numbers needs."""
    if role in ("speed", "heading", "type", "status"):
        return role
    if keys(name)[1] in ("heading", "trueheading", "cog", "船首向"):
        return "heading"
    if keys(name)[1] in ("rot", "rateofturn", "turn"):
        return "turn"
    return "size" if role in _SIZES or keys(name)[1] in _SIZES else None


def repaired(numbers: pl.Series, meaning: str) -> pl.Series:
    """Codes for "not available" become null. Some archives read the unsigned speed and course as signed."""
    if meaning in _WRAPS and (negative := numbers < 0).any():
        numbers = (numbers + _WRAPS[meaning]).round(6).zip_with(negative, numbers)
    return numbers.to_frame().select(_available(pl.first(), meaning)).to_series()


def _available(number: pl.Expr, meaning: str) -> pl.Expr:
    if meaning == "speed":
        return pl.when((number >= 0) & ~number.is_between(102.29, 102.31) & (number != 1023)).then(number)
    if meaning == "heading":
        return pl.when((number >= 0) & (number < 360)).then(number)
    if meaning == "turn":
        return pl.when(number.abs() != _NO_TURN).then(number)
    if meaning == "size":
        return pl.when(number > 0).then(number)
    names, unknown = (_TYPES, _UNKNOWN_TYPE) if meaning == "type" else (_STATUSES, _UNKNOWN_STATUS)
    labels = sorted({*names.values(), "Other"})
    code = number.cast(pl.Int32, strict=False)
    at = code.replace_strict({key: labels.index(name) for key, name in names.items()}, default=labels.index("Other"))
    return pl.lit(pl.Series(labels, dtype=pl.Categorical)).gather(pl.when(code != unknown).then(at))
