"""The column that says how much each trip or edge counts."""

import re

import numpy as np

from trailscope.reading.column_names import axis_in, has_word, keys, side_in
from trailscope.reading.infer.clocks import clock_of
from trailscope.reading.infer.roles import MOST_COLUMNS, TRIP_PLACES, RoleGuess, guess_by_name
from trailscope.reading.parse import shapes

_ENOUGH = 12  # rows that show how a column is distributed
_LIKELY = 2.0
_CLOSE = 1.0


def guess_weight(guess: RoleGuess, unnamed_too: bool) -> None:
    """A name such as `count` settles it. Else a column that is like a count, unless each row is one journey."""
    if "weight" in guess.roles:
        return
    named = [name for name in guess.candidates("weight") if guess[name].is_number]
    if named:
        guess.roles["weight"] = named[0]
        if keys(named[0])[0] != "weight":
            _name_rival(guess, named[1:])
        return
    scores = {name: _score(guess, name) for name in guess.free[:MOST_COLUMNS] if _could_be_weight(guess, name)}
    ranked = sorted(scores, key=lambda name: -scores[name])
    if not ranked:
        return
    best = ranked[0]
    counted = has_word(best, "count")
    single = _are_single_journeys(guess)
    alone = all(name == best or not guess[name].is_number or guess[name].counts_rows for name in guess.free)
    if single or not (counted or (unnamed_too and (scores[best] >= _LIKELY or alone))):
        if counted or scores[best] >= (_LIKELY if single else 0):
            _name_unused(guess, best)
        return
    guess.roles["weight"] = best
    rivals = [
        name
        for name in ranked[1:]
        if scores[name] >= scores[best] - (_CLOSE if counted else _LIKELY) or _is_part(guess, name, best)
    ]
    if rivals:
        _name_rival(guess, rivals)
    elif not counted:
        guess.doubts.append(f"No column is named as a weight; {best} was read as one. If not, set the weight column.")


def guess_line_weight(guess: RoleGuess) -> None:
    """Straight lines from origin to destination may have a count under any of its names. Others need a plain one."""
    guess_by_name(guess, ("weight",))
    counted = any(has_word(name, "count") and _could_be_weight(guess, name) for name in guess.free[:MOST_COLUMNS])
    if "weight" not in guess.roles and counted and not (guess.roles.get("id") and guess[guess.roles["id"]].repeats):
        lines = shapes.shapes_in(guess.sample[guess.roles["geometry"]].head(200))
        if (lines.paths.counts == 2).all():
            guess_weight(guess, unnamed_too=False)


def guess_track_weight(guess: RoleGuess) -> None:
    """A track has one weight for all its fixes, and only under that very name."""
    track = guess.roles.get("trail") or guess.roles.get("id")
    if not track or "weight" in guess.roles:
        return
    counted = [name for name in guess.free[:MOST_COLUMNS] if has_word(name, "count") and _could_be_weight(guess, name)]
    for name in dict.fromkeys(guess.candidates("weight")[:1] + counted):
        if not guess[name].is_number or guess.sample.n_unique([track, name]) > guess.sample.n_unique([track]):
            continue
        if keys(name)[0] == "weight":
            guess.roles["weight"] = name
            return
        if guess[name].distinct > 1:
            _name_unused(guess, name)
            return


def _name_unused(guess: RoleGuess, name: str) -> None:
    guess.doubts.append(f"Each trail counts as 1, though {name} could be a weight. If so, set the weight column.")


def _name_rival(guess: RoleGuess, rivals: list[str]) -> None:
    if rivals:
        guess.doubts.append(
            f"{guess.roles['weight']} was read as the weight, but {' or '.join(rivals[:3])} could serve too. "
            "If so, set the weight column."
        )


def _could_be_weight(guess: RoleGuess, name: str) -> bool:
    facts = guess[name]
    if not facts.is_number or facts.known.min() < 0 or not facts.known.any() or axis_in(name):
        return False
    if has_word(name, "count") and not re.search(r"(?i)(id|code)$", name):
        return not (has_word(name, "measure") or has_word(name, "time") or "lane" in name.casefold())
    if any(has_word(name, kind) for kind in ("measure", "code", "time")) or side_in(name):
        return False
    if facts.distinct < 2 or facts.counts_rows or facts.matches(r"^(0\d+|\d{9,}|(19|20)\d\d(\d{4})?)$"):
        return False
    if len(facts.known) < _ENOUGH:
        return True
    return (facts.known > 0).mean() > 0.3 and not _is_label(guess, name) and not _follows_length(guess, name)


def _is_label(guess: RoleGuess, name: str) -> bool:
    """Whether it only restates another column, as a node's population does, or an airline's number its code."""
    ends = [guess.roles[role] for role in guess.place]
    labels = [other for other in guess.free[:MOST_COLUMNS] if guess[other].is_plain and not guess[other].is_number]
    own = guess[name].groups
    for other in ends + labels:
        if guess[other].is_plain and (repeats := len(own) - guess[other].distinct) >= _ENOUGH:
            pairs = len(np.unique(guess[other].groups * (own.max() + 1) + own))
            if pairs - guess[other].distinct <= 0.05 * repeats:
                return True
    return False


def _follows_length(guess: RoleGuess, name: str) -> bool:
    """Distances, durations and fares grow with the length of a trip. Flows do not."""
    if guess.place not in TRIP_PLACES:
        return False
    x, y, end_x, end_y = guess.coordinates()
    both = np.array([np.hypot(end_x - x, end_y - y), guess[name].numbers])
    ranks = both[:, np.isfinite(both).all(axis=0)].argsort().argsort()
    return ranks.shape[1] >= _ENOUGH and _correlation(*ranks) > 0.6


def _score(guess: RoleGuess, name: str) -> float:
    """Counts are whole, and a few of them are far larger than most. A total beats its parts."""
    known = guess[name].known
    low, middle, high = np.quantile(known, [0.05, 0.5, 0.95])
    lopsided = np.log((high - middle + 0.5) / (middle - low + 0.5))
    parts = sum(_is_part(guess, other, name) for other in guess.free[:MOST_COLUMNS] if other != name)
    return float(3 * has_word(name, "count") + guess[name].is_whole + np.clip(1.5 * lopsided, 0, 3) + min(parts, 2) / 2)


def _is_part(guess: RoleGuess, name: str, total: str) -> bool:
    """Whether a column is never above another, and rises with it."""
    if not guess[name].is_number or (guess[name].numbers > guess[total].numbers).any():
        return False
    return _correlation(np.nan_to_num(guess[name].numbers), np.nan_to_num(guess[total].numbers)) > 0.5


def _correlation(a: np.ndarray, b: np.ndarray) -> float:
    """NaN where either never changes."""
    return float(np.mean((a - a.mean()) * (b - b.mean())) / (a.std() * b.std()))


def _are_single_journeys(guess: RoleGuess) -> bool:
    """Sums are given by the day, the hour or the quarter of an hour; a journey starts at any moment."""
    columns = tuple(guess.roles[role] for role in ("time", "date") if guess.roles.get(role))
    clock = clock_of(guess, columns)
    return clock is not None and clock.is_real and (clock.seconds % 300 > 0).mean() > 0.5
