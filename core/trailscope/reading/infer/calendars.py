"""A time that is spread over columns for the year, the month, the day and perhaps the hour, minute and second."""

import polars as pl

from trailscope.reading.column_names import keys
from trailscope.reading.infer.clocks import proposed_time
from trailscope.reading.infer.roles import RoleGuess
from trailscope.reading.parse import values

_PARTS = (
    ("year yr yyyy jahr annee ano 年", 1000, 9998),
    ("month mon mo monat mois mes 月", 1, 12),
    ("day dd dy tag jour dia 日", 1, 31),
    ("hour hours hr hh stunde 时 時", 0, 24),
    ("minute minutes min 分", 0, 59),
    ("second seconds sec ss sekunde 秒", 0, 60),
)
_DATE = 3


def guess_calendar(guess: RoleGuess) -> tuple[str, ...]:
    """The columns, from the year down, unless another holds the date. A time of day keeps its role beside them."""
    found: list[str] = []
    for spellings, least, most in _PARTS:
        named = [name for name in guess.sample.columns if keys(name)[1] in spellings.split()]
        numbers = values.numbers(guess[named[0]].some) if named else pl.Series(dtype=pl.Float64)
        if numbers.is_between(least, most).sum() <= 0.9 * len(numbers):
            break
        found.append(named[0])
    if len(found) < _DATE or "date" in guess.roles or "trail" in guess.roles or guess.is_export:
        return ()
    time = proposed_time(guess)
    if not time or time[0] in found:
        return tuple(found)
    dated, clocked = guess[time[0]].spelled
    if time[1:] or not dated < 0.5 < clocked:
        return ()
    guess.roles["time"] = time[0]
    return tuple(found[:_DATE])


def spelled(parts: list[pl.Series]) -> pl.Series:
    """ISO 8601 text, null where a part is missing."""
    cells = [values.text(values.numbers(part)).str.replace(r"^(\d)(\.|$)", "0${1}${2}") for part in parts]
    text = cells[0]
    for mark, cell in zip("-- ::", cells[1:], strict=False):
        text = text + mark + cell
    return text + ":00" if len(parts) == _DATE + 1 else text
