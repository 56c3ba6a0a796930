"""Coordinates that no name gives away, found by how their values lie and move."""

from itertools import combinations

import numpy as np

from trailscope.model.sphere import METRES_PER_DEGREE
from trailscope.reading.column_names import extent_in, has_word
from trailscope.reading.infer import clocks
from trailscope.reading.infer.motion import Clock, Fixes, Motion
from trailscope.reading.infer.roles import END_ROLES, MOST_COLUMNS, RoleGuess
from trailscope.reading.infer.tracking import LONGEST_STEP, groups_of, id_candidates

_FINE = 4  # decimals that few measurements have, and most positions
_FEW_ROWS = 8  # too few to show how they move
_MOST_CANDIDATES = 8


def place_by_values(guess: RoleGuess, nodes: bool) -> None:
    names = [name for name in guess.free[:MOST_COLUMNS] if not has_word(name, "measure")]
    angles = [name for name in names if _could_be_degrees(guess, name)]
    fine = [name for name in angles if guess[name].decimals >= _FINE - 1]
    if len(fine) > _MOST_CANDIDATES:
        return
    angles = sorted(angles, key=lambda name: -min(guess[name].decimals, _FINE))[:_MOST_CANDIDATES]
    angles.sort(key=names.index)
    if not nodes and (ends := _trip_ends(guess, angles)):
        guess.roles |= zip(END_ROLES, ends, strict=True)
        guess.axes_unnamed = True
        guess.doubts.append(
            f"No name says where trips start: they were read as going from {ends[0]} and {ends[1]} to {ends[2]} and "
            f"{ends[3]}. If not, set the start and end columns."
        )
    elif pair := _lon_lat(guess, angles, len(fine), nodes):
        guess.roles |= zip(("lon", "lat"), pair, strict=True)
        guess.axes_unnamed = [extent_in(name) for name in pair] != ["lon", "lat"]
    elif not nodes and (pair := _planar(guess, names)):
        guess.roles |= zip(("x", "y"), pair, strict=True)
        guess.doubts.append(
            f"No name says where the fixes are: {pair[0]} was read as x and {pair[1]} as y. If not, set those columns."
        )


def _could_be_degrees(guess: RoleGuess, name: str) -> bool:
    facts = guess[name]
    known = np.abs(facts.angles[np.isfinite(facts.angles)])
    filled = len(facts.cells) - facts.cells.null_count()
    return len(known) > 0.7 * filled and (known <= 360).mean() > 0.9 and facts.decimals > 0


def past_90(angles: np.ndarray) -> float:
    """The share of values that no latitude has, but for AIS's code for none."""
    return float(((np.abs(angles) > 90) & (angles != 91)).sum() / max(np.isfinite(angles).sum(), 1))


def _orders(guess: RoleGuess) -> list[tuple[np.ndarray, Clock | None]]:
    """Every likely way to put the rows into tracks."""
    proposed = clocks.proposed_time(guess)
    times = [clocks.clock_of(guess, columns) for columns in [proposed, *clocks.rival_times(guess, proposed)]]
    ids = [guess.roles["id"]] if "id" in guess.roles else ["", *id_candidates(guess)]
    return [(groups_of(guess, name), clock) for clock in [*filter(None, times), None] for name in ids]


def best_motion(guess: RoleGuess, fixes: Fixes) -> Motion:
    """The cheapest reading of these positions. A time is used unless it makes matters clearly worse."""
    motions = (fixes.read(groups, clock) for groups, clock in _orders(guess))
    return min(motions, key=lambda motion: motion.cost - (0.5 * len(motion.order) if motion.clock else 0))


def _ranked_pairs(guess: RoleGuess, columns: dict[str, np.ndarray]) -> list[tuple[float, str, str]]:
    """Pairs of columns, the likeliest position first: both continuous, finely and alike written, moving alike."""
    orders = _orders(guess)
    gains, steps = {}, {}
    for name, numbers in columns.items():
        fixes = Fixes([numbers])
        motion = min((fixes.read(*order) for order in orders), key=lambda motion: motion.cost)
        gains[name] = min(motion.gain(within_tracks=False), 2.5)
        steps[name] = np.mean(np.log(motion.lengths[motion.joins] + fixes.floor)) if motion.joins.any() else 0.0

    def score(a: str, b: str) -> float:
        decimals = [min(guess[name].decimals, 5) for name in (a, b)]
        beside = abs(guess.sample.columns.index(a) - guess.sample.columns.index(b)) == 1
        unlike = np.clip(abs(steps[a] - steps[b]) - 1.5, 0, 4) + 0.5 * (guess[a].decimals != guess[b].decimals)
        named = {extent_in(a), extent_in(b)} == {"lon", "lat"}
        return float(gains[a] + gains[b] + 1.2 * min(decimals) + 0.5 * beside + 3 * named - unlike)

    return sorted(((score(a, b), a, b) for a, b in combinations(columns, 2)), key=lambda ranked: -ranked[0])


def _lon_lat(guess: RoleGuess, angles: list[str], fine: int, nodes: bool) -> list[str]:
    timed = bool(clocks.proposed_time(guess) or clocks.epoch_columns(guess))
    if guess.named and not timed:
        angles = [name for name in angles if guess[name].decimals >= (2 if nodes else _FINE) or extent_in(name)]
    if len(angles) < 2:
        return []
    ranked = [(0.0, angles[0], angles[1])]
    if len(angles) > 2:
        ranked = _ranked_pairs(guess, {name: guess[name].angles for name in angles})
    pairs = [(score, _lon_first(guess, a, b, timed)) for score, a, b in ranked]
    pairs = [(score, pair) for score, pair in pairs if past_90(guess[pair[1]].angles) <= 0.1]
    for score, pair in pairs[:3]:
        if _is_position(guess, pair, fine, timed, nodes):
            rivals = [other for near, other in pairs if other != pair and near > score - 1]
            if rivals:
                guess.doubts.append(
                    f"{pair[0]} and {pair[1]} were read as the position, but {rivals[0][0]} and {rivals[0][1]} fit "
                    "about as well. If they are it, set the lon and lat columns."
                )
            return pair
    if pairs and _could_be_places(guess, pairs[0][1], fine):
        guess.doubts.append(
            f"The rows were read as a plain table, though {' and '.join(pairs[0][1])} could be longitude and latitude. "
            "If they are, set the lon and lat columns."
        )
    return []


def _could_be_places(guess: RoleGuess, pair: list[str], fine: int) -> bool:
    """Whether these are the only finely written columns, and neither small nor two readings of one thing."""
    if fine != 2 or min(guess[name].decimals for name in pair) < _FINE:
        return False
    first, second = (np.nanmedian(guess[name].angles) for name in pair)
    return bool(max(abs(first), abs(second)) > 5 and abs(first - second) > 2)


def _lon_first(guess: RoleGuess, a: str, b: str, timed: bool) -> list[str]:
    """A first order, from range, name or habit: logs of fixes tend to have longitude first, other lists latitude."""
    beyond = past_90(guess[a].angles) - past_90(guess[b].angles)
    if abs(beyond) > 0.02:
        return [a, b] if beyond > 0 else [b, a]
    if extent_in(a) and extent_in(b):
        return [a, b] if extent_in(a) == "lon" else [b, a]
    return [a, b] if timed and a != guess.sample.columns[0] else [b, a]


def _is_position(guess: RoleGuess, pair: list[str], fine: int, timed: bool, nodes: bool) -> bool:
    """The less that the names and the decimals say, the more the movement must."""
    decimals = min(guess[name].decimals for name in pair)
    named = [extent_in(name) for name in pair] == ["lon", "lat"]
    if not guess.named and (guess.sample.width <= 3 and not timed):
        return True
    if nodes:
        return named or decimals >= 2
    if guess.sample.height < _FEW_ROWS and (named or not guess.named or decimals >= _FINE) and timed:
        return True
    fixes = Fixes([guess[name].angles for name in pair], geographic=True)
    motion = best_motion(guess, fixes)
    if motion.is_continuous and motion.leap_share < 0.3:
        if motion.clock and (named or decimals >= _FINE - (not guess.named)):
            return motion.is_steady or not _are_one_quantity(fixes, motion.usual_step)
        if (
            motion.is_steady
            and motion.usual_step < LONGEST_STEP
            and (named or decimals >= _FINE or _tells_hours(motion.clock))
        ):
            return decimals > 1 or not guess.named
    if guess.named:
        clock = clocks.clock_of(guess, clocks.proposed_time(guess))
        snapshot = _could_be_places(guess, pair, fine) and _tells_hours(clock)
        return timed and decimals >= _FINE and (snapshot or _lie_together(fixes))
    return decimals >= _FINE - 1 and fine <= 3 and (not timed or decimals >= _FINE)


def _tells_hours(clock: Clock | None) -> bool:
    """Business figures come by the day; fixes seldom do."""
    return clock is not None and bool((clock.seconds % 86_400 > 0).any())


def _are_one_quantity(fixes: Fixes, usual_step: float) -> bool:
    """Like a day's highest and lowest price, which are never more than a few steps apart."""
    apart = np.median(np.abs(np.diff(fixes.axes[:, fixes.rows], axis=0)))
    return bool(apart * METRES_PER_DEGREE < 5 * usual_step)


def _lie_together(fixes: Fixes) -> bool:
    """Whether the values vary as little, for their size, as the positions in one region do."""
    if not len(fixes.rows):
        return False
    low, middle, high = np.quantile(fixes.axes[:, fixes.rows], [0.1, 0.5, 0.9], axis=1)
    return bool((high - low).max() < 0.05 * np.abs(middle).max())


def _planar(guess: RoleGuess, names: list[str]) -> list[str]:
    """Two columns that move steadily with a time. Under a header, they must also be large like a map grid's."""
    proposed = clocks.proposed_time(guess)
    times = {*proposed, *clocks.epoch_columns(guess)}
    if not times or guess.sample.height < _FEW_ROWS / 2:
        return []
    columns = {
        name: facts.numbers
        for name in names
        if name not in times and (facts := guess[name]).is_number and not facts.counts_rows
        if facts.distinct > guess.sample.height / 10 and (not guess.named or np.median(np.abs(facts.known)) > 1e4)
    }
    if not 2 <= len(columns) <= _MOST_CANDIDATES:
        return []
    _, x, y = _ranked_pairs(guess, columns)[0]
    fixes = Fixes([columns[x], columns[y]])
    motion = best_motion(guess, fixes)
    if not (motion.clock and motion.is_continuous and motion.is_steady and motion.is_possible):
        return []
    if not _tells_hours(motion.clock) or (guess.named and not _lie_together(fixes)):
        return []
    northing_first = 1e5 < np.nanmedian(columns[y]) < 9e5 and np.nanmedian(columns[x]) > 1e6
    return [y, x] if northing_first else [x, y]


def _trip_ends(guess: RoleGuess, angles: list[str]) -> list[str]:
    """Two columns that are distributed alike, and two more that are alike but unlike those: x, y, x, y."""
    angles = [name for name in angles if guess[name].decimals > 1]
    if len(angles) < 4:
        return []
    levels = np.linspace(0.1, 0.9, 9)
    quantiles = {name: np.nanquantile(guess[name].angles, levels) for name in angles}

    def apart(a: str, b: str) -> float:
        return float(np.abs(quantiles[a] - quantiles[b]).mean())

    found = {}
    for (a, a2), (b, b2) in combinations(combinations(angles, 2), 2):
        four = (a, a2, b, b2)
        narrow, spread = sorted(max(np.ptp(quantiles[name]) for name in axis) for axis in ((a, a2), (b, b2)))
        between = min(apart(a, b), apart(a2, b2))
        within = apart(a, a2) + apart(b, b2)
        fine = min(guess[name].decimals for name in four) >= _FINE
        if len(set(four)) < 4 or spread > 8 * narrow or within > 2 * spread + 1:
            continue
        if min(past_90(guess[name].angles) for name in (a, b)) > 0.1:
            continue
        if between > max(1, spread / 5 if fine else 5 * spread) and within < between / (2 if fine else 4):
            found[four] = within / between
    if not found:
        return []
    a, a2, b, b2 = min(found, key=found.__getitem__)
    if _scatter(guess, a, b2) + _scatter(guess, a2, b) < _scatter(guess, a, b) + _scatter(guess, a2, b2) - 0.2:
        b, b2 = b2, b
    timed = bool(clocks.proposed_time(guess))
    return [a, b, a2, b2] if _lon_first(guess, a, b, timed)[0] == a else [b, a, b2, a2]


def _scatter(guess: RoleGuess, x: str, y: str) -> float:
    """The mean log distance to the nearest other point. Coordinates that belong together gather in places."""
    points = np.column_stack([guess[x].angles, guess[y].angles])
    points = points[np.isfinite(points).all(axis=1)][:600]
    if len(points) < 2:
        return 0.0
    apart = np.hypot(*(axis[:, None] - axis for axis in points.T))
    np.fill_diagonal(apart, np.inf)
    return float(np.log(apart.min(axis=1) + 1e-5).mean())
