"""The columns that say where a row is: by their names, by what their names share, or by their values alone."""

from itertools import combinations

import numpy as np

from trailscope.errors import TrailscopeError
from trailscope.reading.column_names import RANKS, axis_in, has_word, keys, named_for, side_in, words
from trailscope.reading.infer.coordinates import best_motion, place_by_values
from trailscope.reading.infer.facts import decimals_of
from trailscope.reading.infer.motion import Fixes
from trailscope.reading.infer.roles import (
    CELL_ROLES,
    EDGE_ROLES,
    END_ROLES,
    END_XY_ROLES,
    LONLAT_ROLES,
    MOST_COLUMNS,
    PLACES,
    XY_ROLES,
    RoleGuess,
)
from trailscope.reading.parse import shapes, values
from trailscope.reading.report_builder import listed

Found = dict[tuple[str, ...], list[str]]
"""For a set of roles, its columns."""


@np.errstate(all="ignore")
def guess_place(guess: RoleGuess, edges_first: bool = False, nodes: bool = False) -> None:
    """Find the columns that say where each row is."""
    asked = [group for group in PLACES if any(guess.roles.get(role) for role in group)]
    groups = asked or ([EDGE_ROLES, *PLACES] if edges_first else list(PLACES))
    found: dict[tuple[str, ...], list[str]] = {
        group: names for group in groups if (names := _named_group(guess, group))
    }
    if not asked:
        _settle_rivals(guess, found)
    unnamed = not asked and guess.roles.keys().isdisjoint(LONLAT_ROLES)
    if unnamed and found.keys() <= {EDGE_ROLES} and not (found and edges_first):
        found |= _by_stems(guess, nodes) or _in_one_cell(guess)
    if found:
        group = next(group for group in groups if group in found)
        guess.roles |= zip(group, found[group], strict=True)
    elif asked:
        missing = [role for role in asked[0] if not guess.roles.get(role)]
        raise TrailscopeError(f"No column was found for {listed(missing)}. Name it among {listed(guess.free, 30)}.")
    elif unnamed:
        place_by_values(guess, nodes)


def _named_group(guess: RoleGuess, group: tuple[str, ...]) -> list[str] | None:
    names: list[str] = []
    for role in group:
        if role in guess.roles:
            options = [guess.roles[role]]
        else:
            options = guess.candidates(role) + named_for(role, guess.free) + _loosely_named(guess, role)
        if role == "geometry" and role not in guess.roles:
            options = [name for name in options + guess.free if shapes.is_geometry(guess.sample[name], name)]
        name = next((name for name in options if name not in names), "")
        if not name:
            return None
        names.append(name)
    if group == EDGE_ROLES and not guess.roles.get("source") and not _could_be_nodes(guess, names):
        return None
    return names


def _could_be_nodes(guess: RoleGuess, names: list[str]) -> bool:
    """`start` and `end` may be times, and `u` and `v` a wind."""
    if keys(names[0])[0] not in ("start", "from", "u"):
        return True
    cells = guess[names[0]].some
    return not any(guess[names[0]].spelled) and not (values.numbers(cells) % 1 != 0).any()


def _loosely_named(guess: RoleGuess, role: str) -> list[str]:
    """Names such as "GPS Latitude", where only one column has that word."""
    if role not in LONLAT_ROLES or role in guess.roles:
        return []
    found = [name for name in guess.free if any(word in RANKS[role] for word in words(name))]
    return found if len(found) == 1 and values.share(values.degrees(guess[found[0]].some)) > 0.5 else []


def _settle_rivals(guess: RoleGuess, found: dict[tuple[str, ...], list[str]]) -> None:
    """Where a row gives its place in several ways, strike out the ones that only describe it."""
    tracked = any(guess[name].repeats for name in guess.candidates("id")[:1])
    if ("geometry",) in found and shapes.has_lines(guess.sample[found["geometry",][0]]):
        found.pop(LONLAT_ROLES, None)
        found.pop(END_ROLES, None)
    if LONLAT_ROLES in found and tracked:
        found.pop(END_ROLES, None)
    elif LONLAT_ROLES in found and END_ROLES not in found:
        ends = _named_group(guess, END_ROLES[2:])
        if ends and set(ends).isdisjoint(found[LONLAT_ROLES]):
            found[END_ROLES] = found.pop(LONLAT_ROLES) + ends


def _by_stems(guess: RoleGuess, nodes: bool) -> Found:
    """Names that differ only in their axis, such as INTPTLAT and INTPTLONG. Two such pairs may be a trip's ends."""
    stems: dict[str, dict[str, str]] = {}
    for name in guess.free:
        if (part := axis_in(name)) and not has_word(name, "measure"):
            stems.setdefault(part[1], {}).setdefault(part[0], name)
    for point, trip in (LONLAT_ROLES, END_ROLES), (XY_ROLES, END_XY_ROLES):
        pairs = [[axes[role] for role in point] for axes in stems.values() if axes.keys() >= set(point)]
        pairs = [pair for pair in pairs if all(np.isfinite(guess[name].angles).any() for name in pair)]
        sides = [side_in(pair[0]) for pair in pairs]
        if not nodes and "start" in sides and "end" in sides:
            return {trip: pairs[sides.index("start")] + pairs[sides.index("end")]}
        if point == XY_ROLES and not nodes:
            pairs = [pair for pair in pairs[:4] if _moves(guess, pair)]
        elif len(pairs) == 2 and not nodes and _are_trip_ends(guess, *pairs):
            start, end = pairs[::-1] if sides[0] == "end" or sides[1] == "start" else pairs
            if not any(sides):
                guess.doubts.append(
                    f"Trips were read as going from {start[1]} to {end[1]}. If not, set the start and end columns."
                )
            return {trip: start + end}
        if len(pairs) > 1:
            guess.doubts.append(
                f"{listed(pairs[0])} were read as the position, but {listed(pairs[1])} could be too. "
                f"If they are, set the {' and '.join(point)} columns."
            )
        if pairs:
            return {point: pairs[0]}
    return {}


def _moves(guess: RoleGuess, pair: list[str]) -> bool:
    """Many things have an x and a y. A position changes little from one fix to the next."""
    return best_motion(guess, Fixes([guess[name].numbers for name in pair])).is_continuous


def _are_trip_ends(guess: RoleGuess, first: list[str], second: list[str]) -> bool:
    """Not if the first pair draws steady tracks, as beside a filtered position or a destination."""
    motion = best_motion(guess, Fixes([guess[name].angles for name in first], geographic=True))
    return not (motion.clock and motion.is_continuous and motion.is_steady and motion.is_possible)


def _in_one_cell(guess: RoleGuess) -> Found:
    """Cells such as "53.1, 5.2". Latitude is taken to come first, unless the name or a JSON list says otherwise."""
    found = []
    for name in guess.free[:MOST_COLUMNS]:
        if not guess[name].matches(values.PAIR):
            continue
        pair = np.abs([axis.to_numpy() for axis in values.pairs(guess[name].some)])
        placed = has_word(name, "place") or side_in(name) or (decimals_of(pair.ravel()) > 2 and np.nanmax(pair) > 1)
        if placed and ((pair.max(axis=0) <= 360) & (pair.min(axis=0) <= 90)).mean() > 0.8:
            found.append(name)
    if not found:
        return {}
    found = sorted(found, key=lambda name: {"start": 0, None: 1, "end": 2}[side_in(name)])[:2]
    key = keys(found[0])[0]
    lon_at = max(key.find("lon"), key.find("lng"))
    guess.axes_unnamed = lon_at < 0 or "lat" not in key
    lon_first = guess[found[0]].matches(r"^\[") if guess.axes_unnamed else lon_at < key.find("lat")
    if len(found) == 2 and not any(map(side_in, found)):
        guess.doubts.append(
            f"Trips were read as going from {found[0]} to {found[1]}. If not, set the start and end columns."
        )
    return {CELL_ROLES[2 * (len(found) == 1) + lon_first]: found}


def guess_bare_lists(guess: RoleGuess, nodes: bool) -> None:
    """The ends of edges are the two columns that share most values. A bare node list starts with id, x and y."""
    names = guess.sample.columns
    if nodes and not guess.named and len(names) > 2 and all(guess[name].is_number for name in names[1:3]):
        guess.roles |= zip(XY_ROLES, names[1:], strict=False)
    if nodes or len(names) < 2:
        return
    labels = [name for name in names[:20] if guess[name].is_plain and not guess[name].counts_rows]
    seen = {name: set(values.text(guess.sample[name]).drop_nulls()) for name in labels}
    shared = {
        (a, b): len(seen[a] & seen[b]) / max(len(seen[a] | seen[b]), 1)
        for a, b in combinations(labels, 2)
        if (guess.sample[a].cast(str) != guess.sample[b].cast(str)).any()
    }
    first = (names[0], names[1])
    ends = max(shared, key=shared.__getitem__, default=first)
    if shared.get(ends, 0) < shared.get(first, 0) + 0.3:
        ends = first
    guess.roles |= zip(EDGE_ROLES, ends, strict=True)
    if guess.named or ends != first:
        guess.doubts.append(f"{ends[0]} and {ends[1]} were read as source and target. If not, set those columns.")


def settle_direction(guess: RoleGuess) -> None:
    """For ends that were found by joining the nodes, which only their names can put in order."""
    source, target = (guess.roles[role] for role in EDGE_ROLES)
    if side_in(source) == "end" and side_in(target) == "start":
        guess.roles |= {"source": target, "target": source}
    elif not (side_in(source) or side_in(target) or named_for("source", [source])):
        at = guess.sample.columns.index
        if guess.sample.width > 2 and {at(source), at(target)} != {0, 1}:
            guess.doubts.append(f"{source} and {target} were read as source and target. If not, set those columns.")
