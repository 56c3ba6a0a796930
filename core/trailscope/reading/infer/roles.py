"""Which column plays which role, from names and values together."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.reading.column_names import NODE_IDS, RANKS, keys, named_for, words
from trailscope.reading.infer.time_formats import spelled_share
from trailscope.reading.parse import shapes, values
from trailscope.reading.report_builder import listed

LONLAT_ROLES = ("lon", "lat")
END_ROLES = ("start_lon", "start_lat", "end_lon", "end_lat")
XY_ROLES = ("x", "y")
END_XY_ROLES = ("start_x", "start_y", "end_x", "end_y")
EDGE_ROLES = ("source", "target")
PLACES = (END_ROLES, LONLAT_ROLES, ("geometry",), END_XY_ROLES, XY_ROLES, EDGE_ROLES)
"""The sets of roles that each say where a row is, the most telling first."""

MEASURES = ("speed", "heading", "length", "width")
LABELS = ("type", "status", "name")
ROAD_ROLES = ("road_class", "oneway", "speed_limit")
_NOT_THE_FIX_TIME = {"eta", "etd", "birth", "created", "updated", "modified", "uploaded"}


@dataclass
class RoleGuess:
    """Roles as they are being handed out. A role that maps to "" has been switched off."""

    sample: pl.DataFrame
    named: bool
    roles: dict[str, str]
    doubts: list[str] = field(default_factory=list)

    @property
    def free(self) -> list[str]:
        return [name for name in self.sample.columns if name not in self.roles.values()]

    @property
    def place(self) -> tuple[str, ...]:
        return next((group for group in PLACES if all(self.roles.get(role) for role in group)), ())

    def candidates(self, role: str) -> list[str]:
        """The free columns that are named for a role and hold something."""
        if role in self.roles:
            return []
        return [name for name in named_for(role, self.free) if not self.is_empty(name)]

    def is_empty(self, name: str) -> bool:
        return self.sample.height > 0 and self.sample[name].null_count() == self.sample.height

    def some(self, name: str) -> pl.Series:
        return values.filled(self.sample[name].drop_nulls().head(300))

    def is_number(self, name: str) -> bool:
        return values.share(values.numbers(self.some(name))) > 0.5

    def repeats(self, name: str) -> bool:
        cells = self.sample[name].drop_nulls()
        return cells.n_unique() < len(cells)


def resolve(columns: dict[str, str], names: list[str], file: str) -> dict[str, str]:
    """Roles that the user gave, with each name matched to a column whatever its letter case."""
    loose = {name.casefold(): name for name in reversed(names)} | {"": ""}
    found = {}
    for role, name in columns.items():
        match = name if name in names else loose.get(name.strip().casefold())
        if match is None:
            raise TrailscopeError(f"{file} has no column {name[:60]!r} for {role}; choose from {listed(names, 30)}.")
        found[role] = match
    return found


def guess_place(guess: RoleGuess, edges_first: bool = False) -> None:
    """Find the columns that say where each row is."""
    asked = [group for group in PLACES if any(guess.roles.get(role) for role in group)]
    groups = asked or ([EDGE_ROLES, *PLACES] if edges_first else list(PLACES))
    found: dict[tuple[str, ...], list[str]] = {
        group: names for group in groups if (names := _named_group(guess, group))
    }
    if not asked:
        _settle_rivals(guess, found)
    if found:
        group = next(group for group in groups if group in found)
        guess.roles |= zip(group, found[group], strict=True)
    elif asked:
        missing = [role for role in asked[0] if not guess.roles.get(role)]
        raise TrailscopeError(f"No column was found for {listed(missing)}. Name it among {listed(guess.free, 30)}.")
    elif guess.roles.keys().isdisjoint(LONLAT_ROLES):
        _place_by_values(guess)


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
    cells = guess.some(names[0])
    return not any(spelled_share(cells)) and not (values.numbers(cells) % 1 != 0).any()


def _loosely_named(guess: RoleGuess, role: str) -> list[str]:
    """Names such as "GPS Latitude", where only one column has that word."""
    if role not in LONLAT_ROLES or role in guess.roles:
        return []
    found = [name for name in guess.free if any(word in RANKS[role] for word in words(name))]
    return found if len(found) == 1 and values.share(values.degrees(guess.some(found[0]))) > 0.5 else []


def _settle_rivals(guess: RoleGuess, found: dict[tuple[str, ...], list[str]]) -> None:
    """Where a row gives its place in several ways, strike out the ones that only describe it."""
    tracked = any(guess.repeats(name) for name in guess.candidates("id")[:1])
    if ("geometry",) in found and shapes.has_lines(guess.sample[found["geometry",][0]]):
        found.pop(LONLAT_ROLES, None)
        found.pop(END_ROLES, None)
    if LONLAT_ROLES in found and tracked:
        found.pop(END_ROLES, None)
    elif LONLAT_ROLES in found and END_ROLES not in found:
        ends = _named_group(guess, END_ROLES[2:])
        if ends and set(ends).isdisjoint(found[LONLAT_ROLES]):
            found[END_ROLES] = found.pop(LONLAT_ROLES) + ends


def _place_by_values(guess: RoleGuess) -> None:
    """Two neighbouring columns of fractional degrees, where no name says so."""
    timed = any(spelled_share(guess.sample[name])[0] > 0.5 for name in guess.free[:30])
    if guess.named and not timed:
        return
    digits = 4 if guess.named else 1 if timed or guess.sample.width <= 3 else 3
    reach = {}
    for name in guess.free[:30]:
        angles = values.degrees(values.filled(guess.sample[name]))
        fine = ((angles * 10 ** (digits - 1)).round(6) % 1 != 0).sum()
        if values.share(angles) > 0.8 and fine > 0.3 * len(angles) and (angles.abs() <= 360).sum() > 0.9 * len(angles):
            reach[name] = float((angles.abs() > 90).sum()) / len(angles)
    names = guess.sample.columns
    run = [
        name
        for name in reach
        if set(names[max(names.index(name) - 1, 0) : names.index(name) + 2]) & set(reach) - {name}
    ]
    if len(run) < 2 or len(reach) > 6 or min(reach[run[0]], reach[run[1]]) > 0.1:
        return
    first, second = run[:2]
    sure = abs(reach[first] - reach[second]) > 0.02
    lon_first = reach[first] > reach[second] if sure else first != names[0] and timed
    lon, lat = (first, second) if lon_first else (second, first)
    pairs = [np.nanmedian(values.degrees(guess.sample[name]).to_numpy()) for name in run[:4]]
    if len(run) >= 4 and abs(pairs[0] - pairs[2]) + abs(pairs[1] - pairs[3]) < abs(pairs[0] - pairs[1]) / 4:
        guess.roles |= zip(END_ROLES, [lon, lat, *(run[2:4] if lon_first else run[3:1:-1])], strict=True)
    else:
        guess.roles |= {"lon": lon, "lat": lat}
    if guess.named or not sure:
        guess.doubts.append(
            f"No name says which column is latitude: {lon} was read as longitude and {lat} as latitude. "
            "If the map looks wrong, set the lon and lat columns."
        )


def guess_by_position(guess: RoleGuess, nodes: bool) -> None:
    """A bare edge list starts with source and target, and a bare node list with id, x and y."""
    names = guess.sample.columns
    if not nodes and len(names) > 1:
        guess.roles |= zip(EDGE_ROLES, names, strict=False)
        guess.doubts += [
            f"{names[0]} and {names[1]} were read as source and target. If not, set those columns."
        ] * guess.named
    elif nodes and not guess.named and len(names) > 2 and all(map(guess.is_number, names[1:3])):
        guess.roles |= zip(XY_ROLES, names[1:], strict=False)


def hemispheres(sample: pl.DataFrame, coordinates: list[str]) -> dict[str, str]:
    """GPS loggers write 74.01 and W in two columns."""
    found = {}
    for name, beside in pairwise(sample.columns):
        if name in coordinates and sample[beside].dtype == pl.String:
            letters = set(values.text(sample[beside]).drop_nulls().unique())
            named = re.search(r"^(ns|ew|we|column\d+)$|hemi|lat|lon|[ns]{2}ind|ewind", keys(beside)[0])
            if named and letters and (letters <= {"N", "S"} or letters <= {"E", "W"}):
                found[name] = beside
    return found


def guess_time(guess: RoleGuess) -> None:
    """Find the time: one column, or a date beside a time of day. What is spelled as a date beats a bare number."""
    roles, named = guess.roles, guess.candidates("time")
    if roles.get("time") == "":
        return
    others = [name for name in guess.free[:60] if _NOT_THE_FIX_TIME.isdisjoint(words(name))]
    order = list(dict.fromkeys([*filter(None, [roles.get("time")]), *named, *guess.candidates("date"), *others]))
    shares = {name: spelled_share(guess.sample[name]) for name in order}
    whole = [name for name in order if min(shares[name]) > 0.5 and not _is_midnight(guess.some(name))]
    days = [name for name in order if shares[name][0] > 0.5 and name not in whole]
    days += [name for name in guess.candidates("date") if _matches(guess.some(name), r"^(19|20)\d{6}$")]
    days = days if "date" not in roles else [roles["date"]] if roles["date"] else []
    hours = [name for name in order if shares[name][0] < 0.5 < shares[name][1]]
    hours = [name for name in whole if _matches(guess.some(name), "^1899-12-3")] + hours
    clocks = [*filter(None, [roles.get("time")]), *named]
    hours += [name for name in clocks if _matches(guess.some(name), r"^([0-2]?\d)?([0-5]?\d)?[0-5]?\d$")]
    whole = [name for name in whole if name not in hours]
    counts = [name for name in named if guess.is_number(name)]
    epochs = [name for name in counts if _is_epoch(guess.some(name), 1e8, 1e19)]
    if "time" in roles:
        choice = [roles["time"]]
    else:
        split = hours if days and (not guess.named or (hours[:1] != [] and hours[0] in named)) else []
        sure = [name for name in named if name in whole + epochs]
        unreadable = [name for name in named if RANKS["time"].get(keys(name)[1], 99) < RANKS["time"]["utc"]]
        choice = sure or split or whole or (hours if days else []) or days or hours or counts or unreadable
    if not choice and not guess.named:
        choice = [name for name in others if _is_epoch(guess.some(name), 6e8, 2.5e9)]
        choice = choice or [name for name in others if _is_epoch(guess.some(name), 6e11, 2.5e12)]
        guess.doubts += [
            f"{name} was read as time since 1970. If it is not, set the time column." for name in choice[:1]
        ]
    if choice:
        roles["time"] = choice[0]
        if roles.get("date") == choice[0]:
            del roles["date"]
        elif choice[0] in hours and days:
            roles["date"] = days[0]


def _matches(cells: pl.Series, pattern: str) -> bool:
    return len(cells) > 0 and values.text(cells).str.contains(pattern).sum() > 0.9 * len(cells)


def _is_midnight(cells: pl.Series) -> bool:
    return bool(values.text(cells).str.contains(r"[ T]00:00:00(\.0+)?$").all())


def _is_epoch(cells: pl.Series, low: float, high: float) -> bool:
    return len(cells) > 0 and values.numbers(cells).is_between(low, high).sum() > 0.8 * len(cells)


def guess_track_id(guess: RoleGuess) -> None:
    """Find the column that tells one moving thing from another."""
    roles, named = guess.roles, guess.candidates("id")
    if "id" in roles:
        return
    repeating = [name for name in named if guess.repeats(name)]
    certain = [name for name in named if keys(name)[0] != "id"]
    if repeating or certain:
        roles["id"] = certain[0] if certain and keys(certain[0])[0] == "mmsi" else (repeating or certain)[0]
    elif not guess.named and guess.free[:1] == guess.sample.columns[:1] and not _counts_rows(guess, guess.free[0]):
        roles["id"] = guess.free[0]
    elif separating := _separating_column(guess):
        roles["id"] = separating
        guess.doubts.append(
            f"No column is named as an id; {separating} tells the tracks apart. If not, set the id column."
        )
    elif named and _one_at_a_time(guess) and _counts_rows(guess, named[0]):
        guess.doubts.append(f"{named[0]} only counts the rows, so each file is one track. If not, set the id column.")
    elif named:
        roles["id"] = named[0]
    elif roles.get("time") and guess.sample.height > 9 and not _one_at_a_time(guess):
        guess.doubts.append(
            "Many rows share a time but no id was found, so each file is one track. If not, set the id column."
        )


def _one_at_a_time(guess: RoleGuess) -> bool:
    time = guess.roles.get("time")
    return bool(time) and guess.sample[str(time)].n_unique() > guess.sample.height / 2


def _counts_rows(guess: RoleGuess, name: str) -> bool:
    counts = values.numbers(guess.sample[name].head(500))
    return len(counts) > 3 and not counts.has_nulls() and bool((counts.sort().diff().drop_nulls() == 1).mean() > 0.9)  # type: ignore[operator]


def _separating_column(guess: RoleGuess) -> str | None:
    """The column whose groups make much shorter paths than all rows as one track, or that is plainly a label."""
    sample, place = guess.sample, guess.place
    if len(place) != 2 or sample.height < 4:
        return None
    parse = values.degrees if place == LONLAT_ROLES else values.numbers
    xy = np.column_stack([parse(sample[guess.roles[role]]).to_numpy() for role in place])
    order = np.arange(sample.height)
    if time := guess.roles.get("time"):
        order = sample[time].arg_sort().to_numpy()

    def length(rows: np.ndarray, groups: np.ndarray) -> float:
        steps = np.hypot(*np.diff(xy[rows], axis=0).T)
        return float(np.nansum(steps[groups[rows][1:] == groups[rows][:-1]]))

    with np.errstate(all="ignore"):
        together, scores = length(order, np.zeros(sample.height)), {}
        for name in guess.free[:40]:
            cells = values.text(sample[name])
            spoken_for = any(named_for(role, [name]) for role in (*MEASURES, "status", "weight", "order"))
            if spoken_for or not 1 < cells.n_unique() <= sample.height / 2 or (values.numbers(cells) % 1 != 0).any():
                continue
            groups = cells.rank("dense").fill_null(0).to_numpy()
            score = length(order[np.argsort(groups[order], kind="stable")], groups) / (together or 1)
            labelled = words(name)[-1:] == ["id"] or bool(named_for("name", [name]))
            if together and (labelled or (score < 0.5 and (time or not guess.is_number(name)))):
                scores[name] = (not labelled, score * cells.n_unique() ** 0.5)
    return min(scores, key=scores.__getitem__, default=None)


def guess_node_id(guess: RoleGuess) -> None:
    if "id" not in guess.roles:
        named = [name for word in NODE_IDS for name in guess.free if keys(name)[0] == word]
        guess.roles |= zip(["id"], named + guess.free, strict=False)


def guess_by_name(guess: RoleGuess, roles: tuple[str, ...]) -> None:
    """Hand out roles that go by name. Those that stand for a quantity need numbers."""
    for role in roles:
        numeric = role in (*MEASURES, "weight", "order", "trail")
        found = [name for name in guess.candidates(role) if not numeric or guess.is_number(name)]
        guess.roles |= zip([role], found, strict=False)
