"""The columns that could tell the time: the one that names and spelling suggest, and its rivals."""

import time

import numpy as np
import polars as pl

from trailscope.reading.column_names import RANKS, has_word, keys, side_in
from trailscope.reading.infer.motion import Clock
from trailscope.reading.infer.roles import MOST_COLUMNS, RoleGuess
from trailscope.reading.infer.time_formats import detect_time_format
from trailscope.reading.parse.times import joined

TimeColumns = tuple[str, ...]
"""A time; or a time of day and then a date; or nothing."""

_DAY = r"^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d"
_COMPACT = _DAY + r"[0-2]\d([0-5]\d){0,2}$"
_BARE_CLOCK = r"^([0-2]?\d)?([0-5]?\d)?[0-5]?\d$"
_YEAR = 365.25 * 86_400
_FIRST_EPOCH = 6e8  # 1989; smaller numbers are more often ids
_MOST_RIVALS = 4


def proposed_time(guess: RoleGuess) -> TimeColumns:
    """One column, or a time of day beside a date. What is spelled as a date beats a bare number."""
    roles, named = guess.roles, guess.candidates("time")
    if roles.get("time") == "":
        return ()
    given = [roles["time"]] if "time" in roles else []
    order = list(dict.fromkeys([*given, *named, *guess.candidates("date"), *_others(guess)]))
    whole = [name for name in order if _is_whole_time(guess, name)]
    days = [name for name in order if guess[name].spelled[0] > 0.5 and name not in whole]
    days += [name for name in guess.candidates("date") if guess[name].matches(r"^(19|20)\d{6}$")]
    hours = [name for name in whole if guess[name].matches("^1899-12-3")]
    hours += [name for name in order if guess[name].spelled[0] < 0.5 < guess[name].spelled[1]]
    if hours and not days:
        days = [name for name in order if guess[name].matches(_DAY + "$")]
    days = days if "date" not in roles else [roles["date"]] if roles["date"] else []
    hours += [name for name in given + named if guess[name].matches(_BARE_CLOCK)]
    whole = [name for name in whole if name not in hours]
    counts = [name for name in named if guess[name].is_number]
    epochs = [name for name in counts if np.mean((guess[name].known >= 1e8) & (guess[name].known <= 1e19)) > 0.8]
    split = hours if days and (not guess.named or (hours[:1] != [] and hours[0] in named)) else []
    sure = [name for name in named if name in whole + epochs]
    unreadable = [name for name in named if RANKS["time"].get(keys(name)[1], 99) < RANKS["time"]["utc"]]
    choice = given or sure or split or whole or (hours if days else []) or days or hours or counts or unreadable
    if choice and choice[0] in hours and days and days[0] != choice[0]:
        return choice[0], days[0]
    return tuple(choice[:1])


def _others(guess: RoleGuess) -> list[str]:
    """The columns that could be a time without being named so. One that is mostly blank would lose the rows."""
    names = [name for name in guess.free[:MOST_COLUMNS] if not has_word(name, "other time")]
    return [name for name in names if not any(guess[name].spelled) or guess[name].blank_share <= 0.5]


def _is_whole_time(guess: RoleGuess, name: str) -> bool:
    facts = guess[name]
    if min(facts.spelled) > 0.5:
        return not facts.some.cast(pl.String).str.strip_chars().str.contains(r"[ T]00:00:00(\.0+)?$").all()
    return facts.matches(_COMPACT)


def _unused_times(guess: RoleGuess) -> list[str]:
    """An MMSI is as large as a count of seconds since 1970, and is no time for that."""
    ids = guess.candidates("id")
    return [name for name in _others(guess) if name not in ids and _looks_timed(guess, name)]


def epoch_columns(guess: RoleGuess) -> list[str]:
    """Columns of numbers that would be past times since 1970 in some unit, those named like a time first."""
    found = [name for name in _others(guess) if _is_epoch(guess, name)]
    return sorted(found, key=lambda name: not has_word(name, "time"))


def _is_epoch(guess: RoleGuess, name: str) -> bool:
    if not guess[name].is_number or has_word(name, "code"):
        return False
    low, high = np.quantile(guess[name].known, [0.1, 0.9])
    lowest = 1e8 if has_word(name, "time") else _FIRST_EPOCH
    units = [unit for unit in (1, 1e3, 1e6, 1e9) if lowest <= low / unit and high / unit < time.time() + _YEAR]
    return bool(units) and (has_word(name, "time") or (high - low) / units[0] < 10 * _YEAR)


def rival_times(guess: RoleGuess, proposed: TimeColumns) -> list[TimeColumns]:
    """What else could be the time, the likeliest first."""
    if "time" in guess.roles:
        return []
    others = _others(guess)
    found: list[TimeColumns] = [(name,) for name in others if _is_whole_time(guess, name)]
    found += [(name,) for name in epoch_columns(guess)]
    days = [
        name
        for name in others
        if (name,) not in found and (guess[name].spelled[0] > 0.5 or guess[name].matches(_DAY + "$"))
    ]
    for name in others:
        facts = guess[name]
        spelled = facts.spelled[0] < 0.5 < facts.spelled[1]
        if days and (spelled or (facts.matches(_BARE_CLOCK) and facts.known.max() >= 1e4 and not facts.counts_rows)):
            found.append((name, days[0]))
        elif spelled or (facts.is_number and has_word(name, "time") and not has_word(name, "code")):
            found.append((name,))
    found += [] if proposed else [(name,) for name in days]
    return [columns for columns in dict.fromkeys(found) if columns != proposed][:_MOST_RIVALS]


def clock_of(guess: RoleGuess, columns: TimeColumns, cells: pl.Series | None = None) -> Clock | None:
    """The times that the columns give, or None if they cannot be read. `cells` stands in for a time that is spread."""
    if cells is None and not columns:
        return None
    if cells is None:
        cells = joined(*(guess.sample[name] for name in columns[::-1])) if columns[1:] else guess.sample[columns[0]]
    if cells.dtype.is_nested():
        return None
    if columns not in guess.time_formats:
        guess.time_formats[columns] = detect_time_format(cells, guess.options)
    spelling = guess.time_formats[columns]
    times = spelling.parse(cells)
    if times.null_count() > len(times) / 2:
        return None
    return Clock(times.to_physical().to_numpy() / 1e6, is_real=not (spelling.unit == "s" and spelling.doubt))


def take_time(guess: RoleGuess, columns: TimeColumns) -> None:
    """Hand out the roles. Where there is no time, name the column that looks like one."""
    if columns:
        spelled = any(guess[columns[0]].spelled) or guess[columns[0]].matches(_COMPACT)
        if not (spelled or is_named_time(guess, columns[0])):
            day = guess[columns[0]].matches(_DAY + "$")
            reading = "the time of day" if columns[1:] else "a date" if day else "time since 1970"
            guess.doubts.append(f"{columns[0]} was read as {reading}. If it is not, set the time column.")
        if guess.roles.get("date") == columns[0]:
            del guess.roles["date"]
        guess.roles |= zip(("time", "date"), columns, strict=False)
    elif "time" not in guess.roles and (unused := _unused_times(guess)):
        guess.doubts.append(
            f"{unused[0]} looks like a time, but was not read as one. If it is, set the time column and its format."
        )


def is_named_time(guess: RoleGuess, name: str) -> bool:
    return name == guess.roles.get("time") or has_word(name, "time") or not RANKS["time"].keys().isdisjoint(keys(name))


def _looks_timed(guess: RoleGuess, name: str) -> bool:
    facts = guess[name]
    if facts.is_number:
        return facts.matches(_DAY) or _is_epoch(guess, name) or (has_word(name, "time") and facts.known.max() > 1e5)
    dated = r"\d{4}[-/.]\d\d?[-/.]\d|\d[-/.]\d\d?[-/.]\d{4}|\d:\d\d:\d\d|\d\d?\W+\w+\W+(19|20)\d\d\W+\d\d?[:h.]\d\d"
    return facts.matches(dated) or (has_word(name, "time") and facts.matches(r"\d.*\d"))


def guess_start_time(guess: RoleGuess, by_values: bool) -> None:
    """The time of a row that is a whole trail. Of several that no name tells apart, the earliest is the start."""
    proposed = proposed_time(guess)
    if "time" in guess.roles or (proposed and proposed[0] in guess.candidates("time")):
        return take_time(guess, proposed)
    others = _others(guess)
    times: list[TimeColumns] = [(name,) for name in others if _is_whole_time(guess, name)]
    times += [(name,) for name in epoch_columns(guess) if by_values or has_word(name, "time")]
    hours = [name for name in others if guess[name].spelled[0] < 0.5 < guess[name].spelled[1]]
    days = [name for name in others if guess[name].spelled[0] > 0.5 and (name,) not in times]
    times += [(name, day) for name in hours for day in proposed[1:] or days[:1]]
    starts = [columns for columns in times if side_in(columns[0]) == "start"]
    if len(times) > 1 and not starts:
        starts = _earliest_first(guess, times[:_MOST_RIVALS])
        if len(starts) > 1:
            guess.doubts.append(
                f"{starts[0][0]} was read as the start time, but {starts[1][0]} could be too. "
                "If so, set the time column."
            )
    return take_time(guess, (starts or times or [proposed])[0])


def _earliest_first(guess: RoleGuess, times: list[TimeColumns]) -> list[TimeColumns]:
    """A clock that never passes a few hours is more likely a duration, and comes last."""
    ranks = {}
    for columns in times:
        if clock := clock_of(guess, columns):
            lasts = len(columns) > 1 and np.nanquantile(clock.seconds % 86_400, 0.9) < 4 * 3600
            ranks[columns] = (lasts, np.nanmean(clock.seconds))
    return sorted(ranks, key=ranks.__getitem__)
