"""When a trip ends. Its start is the trail's `time`; its end is an attribute, which is known by its name."""

import re

import polars as pl

_ENDS = "dropoff|end|ended|stop|stopped|finish|finished|arrival|arrive|arrived|arr|return|returned|destination"
_END = re.compile(rf"(^|_)({_ENDS}|drop_off)(time|date|datetime|timestamp)?(_|$)|下车|结束|到达|終了|到着")


def end_times(table: pl.DataFrame) -> pl.Series | None:
    """Each trail's end, as its `time` is typed; null where it is missing or lies before the start.

    None unless the trails have a start and an end. Only names and types decide, so all parts of an archive agree.
    """
    if not isinstance(table.schema.get("time"), pl.Datetime):
        return None
    name = next((name for name, dtype in table.schema.items() if dtype == pl.Datetime and _names_an_end(name)), None)
    if name is None:
        return None
    starts = table["time"]
    ends = table[name].dt.epoch("us").cast(pl.Datetime("us", "UTC")).cast(starts.dtype)
    return pl.select(pl.when(ends >= starts).then(ends).alias("time")).to_series()


def _names_an_end(name: str) -> bool:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|\W+", "_", name)
    return bool(_END.search(words.casefold()))
