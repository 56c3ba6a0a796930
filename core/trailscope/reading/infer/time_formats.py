"""How a column spells its times, from a sample of it."""

from dataclasses import replace

import polars as pl

from trailscope.reading.options import ReadOptions
from trailscope.reading.parse import values
from trailscope.reading.parse.times import MICROSECONDS, TimeFormat, spelled_parts

_QUICK_DATES = ("%Y-%m-%dT", "%Y-%m-%d ", "%d/%m/%Y ", "%m/%d/%Y ", "%d.%m.%Y ", "%Y/%m/%d ", "%Y%m%d ")
_QUICK_CLOCKS = (
    "%H:%M:%S",
    "%H:%M:%S%.f",
    "%H:%M:%SZ",
    "%H:%M:%S%.fZ",
    "%H:%M:%S UTC",
    "%H:%M:%S%.f%:z",
    "%H:%M",
    "%H%M%S",
)
_WORTH_QUICK = 500


def spelled_share(column: pl.Series) -> tuple[float, float]:
    """The shares of the first values that spell a date and that spell a time of day. Bare numbers spell neither."""
    if column.dtype.is_temporal():
        return float(column.dtype not in (pl.Time, pl.Duration)), float(column.dtype != pl.Date)
    if column.dtype not in (pl.String, pl.Categorical):
        return 0.0, 0.0
    cells = values.text(values.filled(column.head(2000)).head(60))
    if not cells.str.contains(r"\d[-/:.年 ].*[-/:.月 ]\d|\d:\d\d|\dT\d|\d{8} \d").any():
        return 0.0, 0.0
    parts = spelled_parts(cells).filter(~pl.col("cell").str.contains(r"^\d*[.,]?\d*$"))
    dated = parts.select(pl.coalesce("y1", "y2", "y3", "y4", "y5").count()).item()
    return dated / len(cells), parts["h"].count() / len(cells)


def detect_time_format(column: pl.Series, options: ReadOptions) -> TimeFormat:
    """The spelling of a sample of times."""
    time_format = TimeFormat(zone=options.timezone or "UTC", day_first=options.day_first)
    if options.time_format:
        given = options.time_format
        return replace(time_format, unit=given) if given in MICROSECONDS else replace(time_format, pattern=given)
    if column.dtype.is_temporal() and column.dtype != pl.Time:
        return time_format
    cells = values.text(values.filled(column)).unique(maintain_order=True)
    counts = values.numbers(cells.head(500))
    if values.share(counts) > 0.5:
        compact = cells.str.contains(r"^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d([0-2]\d|\d{4}|\d{6})?$")
        return time_format if compact.sum() > 0.9 * len(cells) else _numeric_format(time_format, counts.drop_nulls())
    time_format = _with_day_order(time_format, cells)
    if len(column) < _WORTH_QUICK:
        return time_format
    some = cells.gather_every(len(cells) // 50 + 1)
    truth = time_format.parse(some)
    wrong_order = "%d" if time_format.day_first is False else "%m"
    for pattern in (date + hour for hour in _QUICK_CLOCKS for date in _QUICK_DATES if not date.startswith(wrong_order)):
        quick = replace(time_format, pattern=pattern).by_pattern(some)
        if values.share(quick) > 0.5 and (quick == truth).all():
            return replace(time_format, pattern=pattern)
    return time_format


def century_doubt(cells: pl.Series, time_format: TimeFormat) -> str:
    """Years of two digits never lie in the future. Where that sets them far apart, some may be a century out."""
    if cells.dtype != pl.String or not cells.head(20).str.contains(r"^\s*\d\d?[-/. ]\w+[-/. ]\d\d(\s|$)").any():
        return ""
    years = time_format.parse(cells).dt.year().drop_nulls().to_numpy()
    if not len(years) or years.max() - years.min() < 80:
        return ""
    return (
        f"Years of two digits were read as {years.min()} to {years.max()}, and some may be a century out. "
        "If so, write them in full."
    )


def _numeric_format(time_format: TimeFormat, counts: pl.Series) -> TimeFormat:
    middle = abs(float(counts.median()))  # type: ignore[arg-type]
    for unit, least in ("ns", 1e17), ("us", 1e14), ("ms", 1e11), ("s", 1e8):
        if middle >= least:
            return replace(time_format, unit=unit)
    if counts.is_between(30_000, 60_000).all() and ((counts * 10).round(6) % 1 != 0).any():
        doubt = (
            f"Times such as {counts[0]} were read as spreadsheet days. If they are seconds, set the time format to s."
        )
        return replace(time_format, unit="excel", doubt=doubt)
    doubt = f"Times such as {counts[0]:g} were read as seconds from the start of 1970. If not, set the time format."
    return replace(time_format, unit="s", doubt=doubt)


def _with_day_order(time_format: TimeFormat, cells: pl.Series) -> TimeFormat:
    cells = cells.filter(cells.str.contains(r"^\D*\d\d?[-/.] ?\d\d?[-/.]"))
    if time_format.day_first is not None or cells.is_empty():
        return time_format
    parts = spelled_parts(cells).drop_nulls("a")
    if parts.is_empty():
        return time_format
    a, b = (parts[name].cast(pl.Int32, strict=False) for name in "ab")
    days, months = ((a > 12) & (b <= 12)).sum(), ((b > 12) & (a <= 12)).sum()
    if days and months:
        doubt = "Some dates have the day first and others the month. Set day first, or correct the file."
        return replace(time_format, day_first=days >= months, doubt=doubt)
    if days or months or (a == b).all():
        return replace(time_format, day_first=not months)
    spans = [replace(time_format, day_first=order).parse(cells).dt.epoch("d") for order in (True, False)]
    by_day, by_month = (int(span.max() or 0) - int(span.min() or 0) for span in spans)  # type: ignore[arg-type]
    day_first = by_day < by_month or (by_day == by_month and not parts["half"].count())
    example = parts.filter(a != b)["cell"][0]
    order, other, answer = ("day", "month", "no") if day_first else ("month", "day", "yes")
    doubt = (
        f"Dates such as {example} fit either order and were read {order} first. "
        f"If the {other} comes first, set day first to {answer}."
    )
    return replace(time_format, day_first=day_first, doubt=doubt)
