"""The ways to write a box, a moment, hours, weekdays and attribute filters. Each becomes one stored form.

Keywords, flags, links and recipes all come through here. A ValueError's text follows the parameter's name.
"""

import csv
import math
import re
import zoneinfo
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time
from functools import cache
from numbers import Real
from typing import Any

import numpy as np

from trailscope.model.paths import Box
from trailscope.model.timetable import DAYS, Hours

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
RANGE = ".."

_DASH = r"\s*(?:-|–|\.\.|\bto\b)\s*"
_DAY_GROUPS = {"weekend": "sat-sun", "weekends": "sat-sun", "weekdays": "mon-fri"}


def box_from(given: Any) -> Box:
    try:
        numbers = re.split(r"[\s,;]+", given.strip(" ()[]")) if isinstance(given, str) else given
        west, south, east, north = map(float, numbers)
    except (TypeError, ValueError):
        raise ValueError("should be four numbers: west, south, east, north") from None
    if not all(abs(edge) < 1e15 for edge in (west, south, east, north)):
        raise ValueError("should be four finite numbers")
    if south > north:
        raise ValueError("is inverted. Its order is west, south, east, north, so it should have south below north")
    if west == east or south == north:
        raise ValueError("is empty. It should have a width and a height")
    return west, south, east, north


def moment_from(given: Any, of_a_day: time) -> datetime | None:
    """A date alone stands for the time `of_a_day` on it."""
    if given is None or isinstance(given, datetime):
        return given
    text = str(given.astype("datetime64[us]") if isinstance(given, np.datetime64) and "T" in str(given) else given)
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text.strip()):
            return datetime.combine(date.fromisoformat(text.strip()), of_a_day)
        return datetime.fromisoformat(text.strip())
    except ValueError:
        raise ValueError("should be a date or a time such as 2024-05-01 or 2024-05-01T06:30") from None


@cache
def zones() -> tuple[str, ...]:
    return "UTC", *sorted(zoneinfo.available_timezones() - {"UTC", "localtime", "Factory"})


def hours_from(given: Any) -> Hours:
    """Two numbers are from and until. One number is that whole hour."""
    if given is None:
        return ()
    try:
        if isinstance(given, str):
            given = [re.split(_DASH, part.strip()) for part in given.split(",") if part.strip()]
        elif isinstance(given, Real):
            given = [[given]]
        elif isinstance(given, list | tuple) and len(given) == 2 and all(map(_is_hour, given)):
            given = [given]
        spans = [_span(each) for each in given]
    except (TypeError, ValueError):
        raise ValueError("should run between 0 and 24, such as 6-9, 22-6 or 7:30-9,16-19") from None
    if any(first == last or (first, last) == (24, 0) for first, last in spans):
        raise ValueError("is empty. It should end at another hour than it starts")
    return () if (0, 24) in spans else tuple(spans)


def _is_hour(given: Any) -> bool:
    return isinstance(given, Real | time) or (isinstance(given, str) and not re.search(_DASH, given))


def _span(given: Any) -> tuple[float, float]:
    ends = re.split(_DASH, given) if isinstance(given, str) else [given] if _is_hour(given) else given
    hours = [_hour(end) for end in ends]
    first, last = (hours[0], hours[0] + 1) if len(hours) == 1 else hours
    if not (0 <= first <= 24 and 0 <= last <= 24):
        raise ValueError(given)
    return first, last


def _hour(given: Any) -> float:
    if found := re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", str(given).strip()):
        return int(found[1]) + int(found[2]) / 60 + int(found[3] or 0) / 3600
    return float(given)


def hours_text(hours: Hours, between: str = "-", parted_by: str = ",") -> str:
    return parted_by.join(between.join(map(_clock, span)) for span in hours)


def _clock(hour: float) -> str:
    minutes, seconds = divmod(round(hour * 3600), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def weekdays_from(given: Any) -> tuple[str, ...]:
    """Names only: libraries disagree on the number of Monday."""
    if given is None:
        return ()
    text = ",".join(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else str(given)
    chosen: set[int] = set()
    for part in filter(None, map(str.strip, text.lower().split(","))):
        first, *others = map(_weekday, re.split(_DASH, _DAY_GROUPS.get(part, part), maxsplit=1))
        length = (others[0] - first) % 7 + 1 if others else 1
        chosen |= {(first + day) % 7 for day in range(length)}
    return tuple(DAYS[day] for day in sorted(chosen))


def _weekday(text: str) -> int:
    for number, name in enumerate(WEEKDAYS):
        if len(text) >= 2 and name.startswith(text):
            return number
    raise ValueError("should name days, such as mon-fri or sat,sun")


def where_from(given: Any) -> dict[str, list[str]]:
    """For each attribute, its terms: a value, or a range LOW..HIGH of which either end may be left out."""
    if given is None:
        return {}
    if isinstance(given, Mapping):
        where = {str(name): _terms(wanted) for name, wanted in given.items()}
    else:
        where = {}
        for text in given if isinstance(given, list | tuple) else [given]:
            name, equals, values = str(text).partition("=")
            if not equals or name.endswith(("<", ">", "!")):
                raise ValueError("should be NAME=VALUE,VALUE for values to keep, or NAME=LOW..HIGH for a range")
            terms = next(csv.reader([" ".join(values.splitlines())], skipinitialspace=True), [])
            where.setdefault(name.strip(), []).extend(term for term in terms if term)
    for name, terms in where.items():
        if not terms:
            raise ValueError(f"should give {name[:60]} a value or a range to keep")
        if any(ends[0] > ends[1] for ends in map(range_in, terms) if ends):
            raise ValueError(f"should have the lower end first in the range of {name[:60]}")
    return where


def _terms(wanted: Any) -> list[str]:
    """A tuple of two numbers is a range. Any other collection holds values."""
    if isinstance(wanted, list | tuple) and len(wanted) == 2:
        numeric = all(end is None or (isinstance(end, Real) and not isinstance(end, bool)) for end in wanted)
        if numeric and (isinstance(wanted, tuple) or None in wanted):
            return [range_text(*wanted)]
    if isinstance(wanted, Mapping) or callable(wanted) or wanted is None:
        raise ValueError("should give each attribute a value, a list of values, or a range such as (100, 200)")
    values = wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    terms = [str(value).lower() if isinstance(value, bool | np.bool_) else str(value) for value in values]
    return sorted(terms) if isinstance(wanted, set | frozenset) else terms


def range_text(low: float | None, high: float | None) -> str:
    return RANGE.join("" if end is None else str(end).removesuffix(".0") for end in (low, high))


def range_in(term: str) -> tuple[float, float] | None:
    """The ends of a term that is a range."""
    low, dots, high = term.partition(RANGE)
    try:
        return (float(low) if low else -math.inf, float(high) if high else math.inf) if dots else None
    except ValueError:
        return None
