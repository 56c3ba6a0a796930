"""Times, however they are spelled, to UTC."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.reading.parse import values

TIME = pl.Datetime("us", "UTC")
MICROSECONDS = {"s": 1e6, "ms": 1e3, "us": 1.0, "ns": 1e-3, "excel": 86_400e6}
_EXCEL_1970 = 25_569
_EARLIEST, _LATEST = datetime(1000, 1, 1, tzinfo=UTC), datetime(9999, 1, 1, tzinfo=UTC)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9, "est": -5, "edt": -4}
_ZONES |= {"cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_SPELLED = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?(?:"
    r"(?<y1>\d{4})[-/.年] ?(?<m1>\d\d?)[-/.月] ?(?<d1>\d\d?)日?"
    r"|(?<a>\d\d?)[-/.] ?(?<b>\d\d?)[-/.] ?(?<y2>\d{4}|\d\d)"
    r"|(?<y3>(?:19|20)\d\d)(?<m3>[01]\d)(?<d3>[0-3]\d)"
    r"|(?<d4>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<n4>[a-z]{3})[a-z]*\.?[-/ ,]*(?<y4>\d{4}|\d\d)"
    r"|(?<n5>[a-z]{3})[a-z]*\.? (?<d5>\d\d?)(?:st|nd|rd|th)?,? (?<y5>\d{4})"
    r")?(?:(?:[t_:,\s-]*|\sat\s)(?<h>\d\d?)[:.h-]?(?<mi>\d\d)(?:[:.-]?(?<s>\d\d)(?:[.,](?<f>\d+))?)?\s*(?<half>[ap])?(?:\.?m\.?)?"
    r"\s*(?<zone>[a-z]{1,4})?\s*(?:(?<sign>[-+])(?<oh>\d\d?):?(?<om>\d\d)?)?)?$"
)
_REGION = r" ?\[?([a-z]{2,}/[a-z][a-z_/-]+)\]?$"
_IN_UTC = ("Z", "UTC")


@dataclass(frozen=True)
class TimeFormat:
    """How one column spells its times."""

    unit: str | None = None
    """For numbers: s, ms, us, ns or excel."""
    pattern: str | None = None
    """A pattern for most values. The others are read part by part."""
    day_first: bool | None = None
    """None where no value starts with a day or a month."""
    zone: str = "UTC"
    doubt: str = ""

    @property
    def pattern_is_utc(self) -> bool:
        """Whether the pattern itself says so, whatever the zone."""
        return self.pattern is not None and self.pattern.endswith(_IN_UTC)

    def parse(self, column: pl.Series) -> pl.Series:
        """UTC times, null where a value cannot be read."""
        if isinstance(column.dtype, pl.Datetime) or column.dtype == pl.Date:
            return self._in_utc(column.cast(pl.Datetime("us")) if column.dtype == pl.Date else column)
        if column.dtype == pl.Duration:
            return column.dt.total_microseconds().cast(TIME)
        if self.unit:
            count = values.numbers(column) - (_EXCEL_1970 if self.unit == "excel" else 0)
            ticks = (count * MICROSECONDS[self.unit]).round_sig_figs(16).round()
            if self.unit == "excel":
                ticks = (ticks / 1e3).round() * 1e3
            times = _plausible(ticks.cast(pl.Int64, strict=False).cast(TIME))
            return self._in_utc(times.dt.replace_time_zone(None)) if self.unit == "excel" else times
        cells = column if column.dtype == pl.String else values.text(column)
        times = self.by_pattern(cells)
        if times.null_count() > cells.null_count():
            left = cells.filter(times.is_null()).drop_nulls().unique()
            times = times.fill_null(cells.replace_strict(left, self._by_parts(left), default=None, return_dtype=TIME))
        return times

    def _in_utc(self, times: pl.Series) -> pl.Series:
        if getattr(times.dtype, "time_zone", None) is None:
            times = times.dt.replace_time_zone(self.zone, ambiguous="earliest", non_existent="null")
        return _plausible(times.dt.convert_time_zone("UTC").dt.cast_time_unit("us"))

    def by_pattern(self, cells: pl.Series) -> pl.Series:
        if self.pattern is None:
            return pl.repeat(None, len(cells), dtype=TIME, eager=True).alias(cells.name)
        try:
            times = cells.str.to_datetime(self.pattern, time_unit="us", strict=False, cache=False)
        except pl.exceptions.PolarsError:
            raise TrailscopeError(f"{self.pattern!r} is not a time format. Write one like %d.%m.%Y %H:%M.") from None
        if "%y" in self.pattern:
            years = pl.when(pl.first().dt.year() > datetime.now(UTC).year).then(pl.lit("-100y")).otherwise(pl.lit("0y"))
            times = times.to_frame().select(pl.first().dt.offset_by(years)).to_series()
        return (replace(self, zone="UTC") if self.pattern_is_utc else self)._in_utc(times)

    def _by_parts(self, cells: pl.Series) -> pl.Series:
        def number(*names: str) -> pl.Expr:
            return pl.coalesce(*names).cast(pl.Int64, strict=False)

        day, month = ("b", "a") if self.day_first is False else ("a", "b")
        year = number("y1", "y2", "y3", "y4", "y5")
        named = pl.coalesce("n4", "n5").replace_strict(_MONTHS, range(1, 13), default=None, return_dtype=pl.Int64)
        this_year = datetime.now(UTC).year
        full_year = pl.when(year < 100).then(this_year - (this_year - year) % 100).otherwise(year)
        date = pl.format(
            "{}-{}-{}", full_year, number("m1", month, "m3").fill_null(named), number("d1", day, "d3", "d4", "d5")
        )
        only_clock = year.is_null() & pl.col("h").is_not_null() & pl.col("cell").str.contains(r"^\d\d?:\d\d")
        date = pl.when(only_clock).then(pl.lit("1970-1-1")).otherwise(date).str.to_date("%Y-%m-%d", strict=False)
        hour, minute, second = (number(name).fill_null(0) for name in ("h", "mi", "s"))
        hour = pl.when(pl.col("half").is_null()).then(hour).otherwise(hour % 12 + 12 * (pl.col("half") == "p"))
        fraction = pl.col("f").str.slice(0, 6).str.pad_end(6, "0").cast(pl.Int64, strict=False).fill_null(0)
        ticks = date.cast(pl.Int64) * 86_400_000_000 + (hour * 3600 + minute * 60 + second) * 1_000_000 + fraction
        stated = (number("oh") * 60 + number("om").fill_null(0)) * pl.when(pl.col("sign") == "-").then(-1).otherwise(1)
        offset = stated.fill_null(pl.col("zone").replace_strict(_ZONES, default=None, return_dtype=pl.Int64) * 60)
        valid = (hour <= 24) & (minute < 60) & (second <= 60) & (pl.col("zone").is_null() | offset.is_not_null())
        found = spelled_parts(cells).select("region", ticks=pl.when(valid).then(ticks), offset=offset)
        times = _plausible((found["ticks"] - found["offset"] * 60_000_000).cast(TIME))
        local = found.select(pl.col("ticks").cast(pl.Datetime("us")), "region")
        for region in local["region"].unique():
            if zone := self.zone if region is None else _regions().get(region):
                own = local.select(pl.when(pl.col("region").eq_missing(region)).then("ticks")).to_series()
                times = times.fill_null(replace(self, zone=zone)._in_utc(own))
        return times


@cache
def _regions() -> dict[str, str]:
    """The names of time zones, such as Europe/Amsterdam, by their lower case."""
    import zoneinfo

    return {zone.lower(): zone for zone in zoneinfo.available_timezones()}


def spelled_parts(cells: pl.Series) -> pl.DataFrame:
    tidy = values.text(cells).str.to_lowercase().str.strip_chars("'=\"").str.replace_all(r"\s+", " ")
    bare = tidy.str.replace(_REGION, "").str.replace(r"z(\.\d+)$", "${1}z")  # some loggers add the fraction last
    bare = bare.str.replace(r"^\d{10}$", "${0}00")  # a date and an hour
    return bare.str.extract_groups(_SPELLED).struct.unnest().with_columns(cell=tidy, region=tidy.str.extract(_REGION))


def _plausible(times: pl.Series) -> pl.Series:
    ticks = times.to_physical()
    wild = (ticks < int(_EARLIEST.timestamp() * 1e6)) | (ticks > int(_LATEST.timestamp() * 1e6))
    return ticks.set(wild.fill_null(False), None).cast(TIME) if wild.any() else times


def joined(date: pl.Series, time_format: pl.Series) -> pl.Series:
    """A date column and a time-of-day column as one text. A spreadsheet strips the zeros from 000512."""
    day = values.text(date).str.replace(r"[ T]00:00:00(\.0+)?$", "")
    hour = values.text(time_format).str.replace(r"^1899-12-3\d ", "")
    padded = pl.when(pl.first().str.contains(r"^\d{1,5}$")).then(pl.first().str.zfill(6)).otherwise(pl.first())
    return day + " " + hour.to_frame().select(padded).to_series()
