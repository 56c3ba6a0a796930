"""The id and the time of fixes, chosen together by how well the tracks that they give move."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from trailscope.reading.column_names import RANKS, has_word, keys, named_for, words
from trailscope.reading.infer import clocks
from trailscope.reading.infer.clocks import TimeColumns
from trailscope.reading.infer.motion import Clock, Fixes, Motion
from trailscope.reading.infer.roles import END_XY_ROLES, MEASURES, MOST_COLUMNS, XY_ROLES, RoleGuess
from trailscope.reading.options import PLANAR
from trailscope.reading.parse import shapes

COURSE_ERROR = 20.0
"""Degrees within which a heading agrees with the direction of travel."""
LONGEST_STEP = 20_000.0
"""Metres. Longer steps make a track only with a time, or on a steady course."""

_FEWEST = 4  # rows that can tell anything
_MANY = 12  # rows whose disorder is no accident
_MOST_IDS = 12
_MARGIN = 3.0  # costs that differ by less are a tie
_CLEARLY = 0.7  # what each step must cost less, to overrule a named id whose tracks are possible
_NO_ID = ""


@dataclass(frozen=True)
class Reading:
    id: str
    time: TimeColumns
    motion: Motion


@dataclass(frozen=True)
class Tracking:
    motion: Motion | None = None
    """None where names or too few rows left nothing to judge."""
    places: bool = False
    """Whether each row stands alone."""


def guess_tracks(guess: RoleGuess, calendar: pl.Series | None) -> Tracking:
    """Hand out `id`, `time` and `date`. `calendar` is the time where that is spread over columns."""
    time = clocks.proposed_time(guess) if calendar is None else ()
    named = _named_id(guess)
    sure_time = calendar is not None or "time" in guess.roles or _is_sure(guess, time)
    fixed = "id" in guess.roles or keys(named)[0] == "mmsi"
    if "trail" in guess.roles or (fixed and sure_time) or len((fixes := _fixes(guess)).rows) < _FEWEST:
        return _by_names(guess, named, time, calendar)
    clock = clocks.clock_of(guess, time, calendar) if time or calendar is not None else _order(guess)
    proposed = Reading(named, time, fixes.read(groups_of(guess, named), clock))
    if time and clock is None:  # the plan explains what is wrong with these times
        return _by_names(guess, named, time, calendar)
    trusted = fixed or (bool(named) and _holds(guess, proposed))
    times = {time: clock}
    if calendar is None and not (sure_time and proposed.motion.is_possible and not proposed.motion.is_lone):
        rivals = {columns: clocks.clock_of(guess, columns) for columns in clocks.rival_times(guess, time)}
        times |= {columns: clock for columns, clock in rivals.items() if clock}
    ids = [named] if trusted else list(dict.fromkeys([named, _NO_ID, *id_candidates(guess)]))
    readings = [proposed] + [
        Reading(name, columns, fixes.read(groups_of(guess, name), clock))
        for name in ids
        for columns, clock in times.items()
        if name not in columns and (name, columns) != (named, time)
    ]
    best = _best(guess, readings, proposed)
    _doubt_time(guess, best, proposed, readings)
    if calendar is None:
        clocks.take_time(guess, best.time)
    if not fixed and not _is_labelled(guess, best.id) and _are_places(guess, best.motion):
        guess.doubts.append(
            "The rows do not follow one another like the fixes of a track, so each is a place of its own. "
            "If they are tracks, set the id column."
        )
        return Tracking(places=True)
    if not fixed:
        _doubt_id(guess, best, proposed, readings)
    if best.id:
        guess.roles["id"] = best.id
    if not best.motion.clock and "time" not in guess.roles:
        _doubt_rising(guess, best.motion)
    return Tracking(best.motion)


def _by_names(guess: RoleGuess, named: str, time: TimeColumns, calendar: pl.Series | None) -> Tracking:
    if calendar is None:
        unnamed = not time and not guess.named and "time" not in guess.roles
        clocks.take_time(guess, tuple(clocks.epoch_columns(guess)[:1]) if unnamed else time)
    first = guess.sample.columns[0]
    if named or (not guess.named and "id" not in guess.roles and first in guess.free):
        guess.roles["id"] = named or first
    return Tracking(places="id" not in guess.roles and not time and _are_areas(guess))


def _named_id(guess: RoleGuess) -> str:
    """The id that was given, or else the best name, where one that repeats beats one that does not."""
    if "id" in guess.roles:
        return guess.roles["id"]
    named = guess.candidates("id")
    if named and keys(named[0])[0] == "mmsi":
        return named[0]
    ranked = sorted(named, key=lambda name: 0 if guess[name].repeats else 1 if keys(name)[0] != "id" else 2)
    return ranked[0] if ranked else _NO_ID


def _is_sure(guess: RoleGuess, time: TimeColumns) -> bool:
    """Whether the time is named as one and is more than a small count or a time of day."""
    if not time or time[0] not in guess.candidates("time"):
        return False
    facts = guess[time[0]]
    return len(time) > 1 or (np.median(facts.known) >= 1e8 if facts.is_number else facts.spelled[0] > 0.5)


def _fixes(guess: RoleGuess) -> Fixes:
    x, y = guess.coordinates()
    planar = guess.place in (XY_ROLES, END_XY_ROLES) or guess.options.crs == PLANAR
    fitting = ((np.abs(x) <= 360) & (np.abs(y) <= 90)).sum() > np.isfinite(x).sum() / 2
    return Fixes([x, y], geographic=fitting and not planar)


def _order(guess: RoleGuess) -> Clock | None:
    """A column that numbers the points, in place of a time."""
    named = [guess.roles["order"]] if guess.roles.get("order") else guess.candidates("order")
    return next((Clock(guess[name].numbers, is_real=False) for name in named if guess[name].is_number), None)


def groups_of(guess: RoleGuess, name: str) -> np.ndarray:
    """Which rows share a track. Without an id, each file is one."""
    return guess[name].groups if name else guess.files


def id_candidates(guess: RoleGuess) -> list[str]:
    """The columns whose values are labels that repeat, those named like an id first."""

    def could_be(name: str) -> bool:
        facts = guess[name]
        if not facts.is_plain or facts.blank_share > (0.5 if named_for("id", [name]) else 0.2):
            return False
        if not 1 < facts.distinct <= 0.9 * len(facts.cells):
            return facts.distinct == 1 and _is_first(guess, name)
        spoken_for = any(named_for(role, [name]) for role in (*MEASURES, "status", "weight", "order"))
        return not (spoken_for or max(facts.spelled) > 0.5 or (facts.is_number and not facts.is_whole))

    found = filter(could_be, dict.fromkeys([*guess.candidates("id"), *guess.free[:MOST_COLUMNS]]))
    return sorted(found, key=lambda name: not _is_labelled(guess, name))[:_MOST_IDS]


def _is_first(guess: RoleGuess, name: str) -> bool:
    return not guess.named and name == guess.sample.columns[0]


def _is_labelled(guess: RoleGuess, name: str) -> bool:
    """Whether its name, or its place in a file without names, suggests an id."""
    if not name:
        return False
    named = named_for("id", [name]) or named_for("name", [name]) or words(name)[-1:] in (["id"], ["name"])
    return bool(named) or _is_first(guess, name)


def _holds(guess: RoleGuess, reading: Reading) -> bool:
    """Whether the tracks of a named id give no cause to look for another."""
    motion = reading.motion
    if motion.is_lone or _is_heading(guess, reading.id, motion):
        return False
    return motion.is_possible and (len(motion.order) < _MANY or (motion.is_steady and not _is_vague(reading.id)))


def _is_vague(name: str) -> bool:
    """A bare word such as `user` or `trip`, which need not mean the thing that moves."""
    return RANKS["id"].get(keys(name)[1], 0) > RANKS["id"]["id"]


def _is_heading(guess: RoleGuess, name: str, motion: Motion) -> bool:
    """In aviation, `track` is the direction of travel."""
    if keys(name)[1] != "track" or not guess[name].is_number or guess[name].known.max() <= COURSE_ERROR:
        return False
    return motion.course_error(guess[name].numbers) < COURSE_ERROR


def _best(guess: RoleGuess, readings: list[Reading], proposed: Reading) -> Reading:
    """The cheapest reading that may stand. What names proposed gives way only to tracks that are continuous."""
    cheapest = min(readings, key=lambda reading: reading.motion.cost).motion
    heading = _is_heading(guess, proposed.id, cheapest) or _is_heading(guess, proposed.id, proposed.motion)
    rivals = [reading for reading in readings if not (heading and reading.id == proposed.id)] or readings
    for reading in sorted(rivals, key=lambda reading: _cost_with_priors(guess, reading, proposed)):
        if reading is proposed or _may_replace(guess, reading, proposed, heading):
            return reading
    return rivals[0]


def _cost_with_priors(guess: RoleGuess, reading: Reading, proposed: Reading) -> float:
    motion = reading.motion
    cost = motion.cost
    if reading.id and not _is_labelled(guess, reading.id):
        cost += 0.1 * guess[reading.id].is_number + 0.1  # of equals, no id beats words, and words beat numbers
    elif reading.id and not motion.is_lone:
        cost -= _MARGIN + (reading.id == proposed.id) * 0.05 * len(motion.order)
        if _come_in_turn(motion):
            cost -= motion.fixes.start_cost * (motion.tracks - 1)
    if reading.time and motion.clock:
        named = clocks.is_named_time(guess, reading.time[0])
        margin = _MARGIN + 0.02 * len(motion.order)
        cost -= margin * (1 + motion.clock.is_real + 0.5 * named + 0.25 * (reading.time == proposed.time))
    return cost


def _may_replace(guess: RoleGuess, reading: Reading, proposed: Reading, heading: bool) -> bool:
    motion = reading.motion
    if reading.time != proposed.time and not (motion.is_continuous and motion.clashes.sum() < motion.joins.sum() / 2):
        return False
    if reading.id == proposed.id:
        return True
    if not proposed.id:
        return motion.leap_share < 0.3 and (motion.is_continuous or _is_labelled(guess, reading.id))
    if proposed.motion.is_lone and len(motion.order) < _MANY:
        coded = guess[proposed.id].matches(r"^0\d")  # row numbers are not padded
        if coded or (reading.id and not motion.is_steady):
            return False
    if not reading.id and proposed.motion.is_lone:
        numbered = guess[proposed.id].counts_rows
        in_turn = motion.clock is not None and motion.is_possible
        if _are_areas(guess) or not (in_turn or numbered or keys(proposed.id)[0] == "id"):
            return False
        return (in_turn and numbered) or (motion.is_continuous and _is_long(motion))
    if proposed.motion.is_lone and not (motion.clock or _is_labelled(guess, reading.id) or len(motion.order) >= _MANY):
        return False  # among a few rows without times, any column that repeats may join near ones by chance
    sound = proposed.motion.is_possible and not (heading or proposed.motion.is_lone)
    if sound and motion.step_cost > proposed.motion.step_cost - _CLEARLY:
        return False
    return motion.is_continuous and (bool(reading.id) or motion.is_possible) and motion.leap_share < 0.1


def _is_long(motion: Motion) -> bool:
    """A few numbered places may lie in a row by chance."""
    near = motion.clock is not None or not motion.fixes.geographic or motion.usual_step < LONGEST_STEP
    return near and (motion.is_steady or len(motion.order) >= _MANY)


def _are_areas(guess: RoleGuess) -> bool:
    return guess.place == ("geometry",) and shapes.has_areas(guess.sample[guess.roles["geometry"]])


def _are_places(guess: RoleGuess, motion: Motion) -> bool:
    if guess.options.kind == "tracks":
        return False
    if motion.clock:
        return len(motion.order) >= _MANY and motion.leap_share > 0.3 and not motion.is_continuous
    coded = [name for name in guess.free if keys(name)[0].endswith("id") and not guess[name].counts_rows]
    each_named = any(not guess[name].repeats for name in (*guess.candidates("name"), *coded))
    far_apart = motion.fixes.geographic and motion.usual_step > LONGEST_STEP and not motion.is_steady
    scattered = far_apart or not motion.is_continuous
    return _are_areas(guess) or (scattered and (len(motion.order) >= _MANY or each_named))


def _doubt_id(guess: RoleGuess, best: Reading, proposed: Reading, readings: list[Reading]) -> None:
    motion = best.motion
    taken = f"{best.id} tells the tracks apart" if best.id else "each file is one track"
    close = [
        other.id or "no id at all"
        for other in sorted(readings, key=lambda reading: reading.motion.cost)
        if other.time == best.time
        and other.id not in (best.id, proposed.id)
        and other.motion.cost < motion.cost + _MARGIN + _cuts_between(best, other)
        and not other.motion.is_lone
        and not other.motion.has_tracks_of(motion)
    ]
    rival = f" ({close[0]} fits about as well)" if close and best.id != proposed.id else ""
    if proposed.id and best.id != proposed.id:
        fault = "does not give tracks that move steadily"
        if proposed.motion.is_lone:
            fault = "only counts the rows" if guess[proposed.id].counts_rows else "would leave each track one fix"
        doubt = f"{proposed.id} {fault}, so {taken}{rival}."
    elif best.id != proposed.id and (rival or not _is_first(guess, best.id)):
        doubt = f"No column is named as an id; {taken}{rival}."
    elif not best.id and motion.clock and len(motion.order) > 9 and motion.clashes.sum() > motion.joins.sum() / 2:
        doubt = f"Many rows share a time but no id was found, so {taken}."
    elif motion.leap_share > 0.1 and motion.joins.sum() >= _MANY:
        doubt = f"It was taken that {taken}, but many steps are leaps that nothing could make."
    elif _is_vague(best.id) and (other := _other_id(best, readings)):
        doubt = f"It was taken that {taken}, but {other} fits as well or better."
    elif not best.id and close:
        doubt = f"No column is named as an id, so {taken}; {close[0]} could tell tracks apart."
    else:
        return
    guess.doubts.append(f"{doubt} If not, set the id column.")


def _other_id(best: Reading, readings: list[Reading]) -> str:
    """What fits as well as a vague name. Tracks that come in turn are doubted only if they run on without a break."""
    motion = best.motion
    for other in sorted(readings, key=lambda reading: reading.motion.cost):
        if other.time != best.time or other.motion.cost > motion.cost + 1 or other.motion.has_tracks_of(motion):
            continue
        cuts = motion.tracks - other.motion.tracks
        unbroken = motion.cost - other.motion.cost > cuts * (motion.fixes.start_cost - motion.step_cost) * 0.75
        if cuts < 0 or unbroken or not _come_in_turn(motion):
            return other.id or "no id at all"
    return ""


def _come_in_turn(motion: Motion) -> bool:
    """Whether the file, or else the clock, finishes each track before it starts the next."""
    orders = [np.sort(motion.order)]
    if motion.clock:
        orders.append(orders[0][np.argsort(motion.clock.seconds[orders[0]], kind="stable")])
    return any(np.count_nonzero(np.diff(motion.groups[order])) < motion.tracks for order in orders)


def _cuts_between(best: Reading, other: Reading) -> float:
    """The cost that a second id may differ by and still be right, as a taxi's is beside that of its trips."""
    if not (best.id and other.id and other.motion.is_possible):
        return 0.0
    return abs(best.motion.tracks - other.motion.tracks) * best.motion.fixes.start_cost / 2


def _doubt_time(guess: RoleGuess, best: Reading, proposed: Reading, readings: list[Reading]) -> None:
    clock = best.motion.clock
    if not best.time or clock is None:
        return
    if proposed.time and proposed.time[0] not in best.time:
        guess.doubts.append(
            f"{best.time[0]} gives steadier tracks than {proposed.time[0]}, and was read as the time. "
            "If it is not, set the time column."
        )
        return
    if best.time[0] in guess.candidates("time"):
        return
    margin = _MARGIN + 0.1 * len(best.motion.order)
    for other in readings:
        rival = other.motion.clock
        if other.id != best.id or not (other.time and rival and rival.is_real) or other.time[0] in best.time:
            continue
        if other.motion.cost < best.motion.cost + margin and (np.abs(rival.seconds - clock.seconds) > 1).mean() > 0.5:
            guess.doubts.append(
                f"{best.time[0]} was read as the time, but {other.time[0]} fits about as well. "
                "If that is the time, set the time column."
            )
            return


def _doubt_rising(guess: RoleGuess, motion: Motion) -> None:
    """Seconds from the start have no mark but that they rise along every track."""
    for name in guess.free[:MOST_COLUMNS] if motion.joins.sum() > _FEWEST else ():
        facts = guess[name]
        if not facts.is_number or any(has_word(name, kind) for kind in ("measure", "code")) or facts.counts_rows:
            continue
        rises = np.diff(facts.numbers[motion.order])[motion.joins]
        if (rises > 0).all() and (rises != 1).any():
            guess.doubts.append(f"{name} rises along every track as a time would. If it is one, set the time column.")
            return
