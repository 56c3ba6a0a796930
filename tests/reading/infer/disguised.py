"""Simulated tracks, trips and flows, with decoys among shuffled columns, under honest, misleading, foreign or no names.

`python -m tests.reading.infer.disguised FROM TO` reads those seeds, lists each misreading and prints the figures.
"""

import re
import sys
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import polars as pl

from tests.reading.samples import read
from trailscope import TrailscopeError

KINDS = ("tracks", "trips", "flows")
HEADERS = ("known", "misleading", "foreign", "none")
TOWNS = [(-74.0, 40.7), (-122.3, 47.6), (-0.1, 51.5), (2.3, 48.9), (10.7, 59.9), (13.4, 52.5), (-8.6, 41.2)]
TOWNS += [(116.4, 39.9), (139.7, 35.7), (151.2, -33.9), (-46.6, -23.6), (-70.7, -33.4), (36.8, -1.3), (18.4, -33.9)]
TOWNS += [(77.2, 28.6), (37.6, 55.8), (29.0, 41.0), (3.4, 6.5), (-99.1, 19.4), (103.8, 1.4), (24.9, 60.2), (31.2, 30.0)]
WILDS = [(3.0, 56.0), (-30.0, 45.0), (179.9, -17.0), (65.0, 15.0), (20.0, 70.0), (-60.0, -5.0), (-150.0, 58.0)]
MOVERS = {  # speed in m/s, seconds between fixes, turn in radians a step, error in metres
    "walker": (1.4, 10, 0.4, 3),
    "car": (12, 20, 0.5, 8),
    "ship": (7, 180, 0.08, 10),
    "aircraft": (220, 30, 0.03, 20),
    "animal": (0.4, 3600, 1.3, 30),
}
TIMES = ("%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%Y%m%d%H%M%S", "s", "ms", "two columns")
DEGREE = 111_195


@dataclass
class Column:
    cells: object
    name: str
    misleading: str = ""
    """Another name that such a column has in the wild."""
    role: str = ""


def labels(random, count):
    numbers = random.choice(90_000, count, replace=False) + 10_000
    return np.array(
        [
            [str(at + 1) for at in range(count)],
            [str(number) for number in numbers],
            [str(211_000_000 + 5_000 * number) for number in numbers],
            [f"{number * 97:06x}" for number in numbers],
            [f"KT-{number}" for number in numbers],
        ][random.integers(5)]
    )


def spelled(seconds, pattern):
    if pattern in ("s", "ms"):
        return seconds * (1000 if pattern == "ms" else 1)
    return [(datetime(1970, 1, 1) + timedelta(seconds=int(second))).strftime(pattern) for second in seconds]


def time_columns(random, seconds, name):
    pattern = random.choice(TIMES)
    if pattern == "two columns":
        return [
            Column(spelled(seconds, "%H:%M:%S"), "time", "clock", "time"),
            Column(spelled(seconds, "%Y-%m-%d"), "date", "service_day", "date"),
        ]
    return [Column(spelled(seconds, pattern), name, "logged", "time")]


def degrees(random, centre, metres):
    lat = centre[1] + metres[..., 1] / DEGREE
    lon = (centre[0] + metres[..., 0] / DEGREE / np.cos(np.radians(lat)) + 180) % 360 - 180
    decimals = random.integers(4, 8)
    return lon.round(decimals), lat.round(decimals)


def some(random, decoys):
    return [decoys[at] for at in random.permutation(len(decoys))[: random.integers(1, 6)]]


def tracks(random):
    mover = random.choice(list(MOVERS))
    speed, interval, turn, error = MOVERS[mover]
    centres = TOWNS if mover in ("walker", "car") else TOWNS + WILDS
    count = random.choice([1, 2, 3, 5, 10, 20])
    start = random.integers(1_300_000_000, 1_700_000_000)
    stagger = random.choice([1, 20, 2000]) * interval
    jitter = random.choice([0, 0.5])
    parts = []
    for number in range(count):
        size = random.integers(8, 70)
        took = np.rint(interval * (1 + jitter * random.uniform(-1, 1, size)))
        course = random.uniform(0, 2 * np.pi) + random.normal(0, turn, size).cumsum()
        pace = speed * random.lognormal(0, 0.15, size) * (random.random(size) > 0.15 * (mover in ("car", "animal")))
        steps = np.column_stack([np.sin(course), np.cos(course)]) * (pace * took)[:, None]
        metres = random.normal(0, 20 * speed * interval, 2) + steps.cumsum(0) + random.normal(0, error, (size, 2))
        seconds = start + random.integers(stagger) + took.cumsum()
        first = np.full(size, seconds[0])
        parts.append(np.column_stack([np.full(size, number), seconds, metres, course, pace, first, np.arange(size)]))
    rows = np.concatenate(parts)
    size = len(rows)
    rows = rows[
        [np.arange(size), rows[:, 1].argsort(), random.permutation(size)][random.choice(3, p=[0.45, 0.45, 0.1])]
    ]
    owner, seconds, first, step = rows[:, [0, 1, 6, 7]].astype(np.int64).T
    lon, lat = degrees(random, centres[random.integers(len(centres))], rows[:, 2:4])
    decoys = [
        Column(np.arange(size) + random.integers(2), "row", "id"),
        Column((np.degrees(rows[:, 4]) % 360).round(random.choice([0, 0, 1, 4])), "heading", "track"),
        Column(rows[:, 5].round(random.choice([1, 2, 6])), "speed", "v"),
        Column(spelled(first, "%H:%M:%S"), "departed", "t"),
        Column(seconds % 60, "second", "timestamp"),
        Column(random.integers(4, 13, size), "satellites", "count"),
        Column(random.integers(1e9, 2e9, size), "bytes", "uid"),
        Column((step // 9) % 2, "occupied", "trip"),
        Column(random.lognormal(1, 0.5, size).round(random.choice([1, 5])), "accuracy", "long_error"),
        Column((90 - 0.37 * step - owner).round(2), "battery", "level"),
        Column(np.array(["red", "blue", "green"])[owner % 3], "fleet", "user"),
    ]
    columns = [Column(lon, "longitude", "gps_lng", "lon"), Column(lat, "latitude", "gps_lat", "lat")]
    columns += [Column(labels(random, count)[owner], "vehicle_id", "unit", "id")] if count > 1 else []
    return [columns + time_columns(random, seconds, "timestamp") + some(random, decoys)]


def places(random, count, radius):
    """Metres from a centre, gathered in a few districts."""
    districts = random.normal(0, radius, (random.integers(3, 9), 2))
    return districts[random.integers(len(districts), size=count)] + random.normal(0, radius / 5, (count, 2))


def counts(random, size):
    return np.ceil(random.lognormal(random.uniform(1, 5), random.uniform(0.8, 1.6), size)).astype(int)


def journey_decoys(random, starts, ends):
    size = len(starts)
    east, north = (ends - starts).T
    return [
        Column(np.arange(size) + random.integers(2), "row", "id"),
        Column((np.degrees(np.arctan2(east, north)) % 360).round(random.choice([0, 1])), "bearing", "track"),
        Column(
            (np.hypot(east, north) / 1000 * random.uniform(1.1, 1.5, size)).round(random.choice([1, 4])), "km", "len"
        ),
        Column(random.integers(2015, 2020, size), "year", "period"),
        Column(random.integers(1, 5, size), "mode", "group"),
        Column(random.choice(["bus", "rail", "car"], size), "means", "user"),
    ]


def trips(random):
    """Single journeys with a time, or sums with a weight; from anywhere, or between stations."""
    size = random.integers(30, 400)
    spots = places(random, random.choice([25, 2 * size]), random.choice([3e3, 3e4]))
    ends = spots[random.integers(len(spots), size=(2, size))]
    lon, lat = degrees(random, TOWNS[random.integers(len(TOWNS))], ends)
    columns = [
        Column(lon[0], "start_lon", "pickup_site_lng", "start_lon"),
        Column(lat[0], "start_lat", "pickup_site_lat", "start_lat"),
        Column(lon[1], "end_lon", "dropoff_site_lng", "end_lon"),
        Column(lat[1], "end_lat", "dropoff_site_lat", "end_lat"),
    ]
    decoys = journey_decoys(random, *ends)
    if random.random() < 0.5:
        return [[*columns, Column(counts(random, size), "count", "persons", "weight"), *some(random, decoys)]]
    seconds = random.integers(1_300_000_000, 1_700_000_000) + random.integers(30 * 86_400, size=size)
    took = random.integers(120, 3600, size)
    decoys += [
        Column(spelled(seconds + took, "%Y-%m-%d %H:%M:%S"), "ended_at", "closed"),
        Column(spelled(took, "%H:%M:%S"), "duration", "elapsed"),
        Column(random.integers(1, 5, size), "seats", "party"),
    ]
    return [columns + time_columns(random, seconds, "started_at") + some(random, decoys)]


def flows(random):
    count = random.integers(8, 60)
    spots = places(random, count, random.choice([2e4, 2e5]))
    lon, lat = degrees(random, TOWNS[random.integers(len(TOWNS))], spots)
    names = labels(random, count)
    pairs = np.argwhere(~np.eye(count, dtype=bool))
    source, target = pairs[np.sort(random.choice(len(pairs), min(len(pairs), random.integers(30, 400)), False))].T
    people = counts(random, count) * 100
    edges = [
        Column(names[source], "origin", "zone_a", "source"),
        Column(names[target], "destination", "zone_b", "target"),
        Column(counts(random, len(source)), "count", "movers", "weight"),
    ]
    decoys = [*journey_decoys(random, spots[source], spots[target]), Column(people[source], "population", "size")]
    nodes = [
        Column(names, "id", "geoid", "node_id"),
        Column(lon, "lon", "intptlong", "node_lon"),
        Column(lat, "lat", "intptlat", "node_lat"),
    ]
    node_decoys = [
        Column(people, "population", "size"),
        Column(random.uniform(1, 80, count).round(2), "area", "sqkm"),
        Column([f"Place {name}" for name in names], "name", "title"),
    ]
    return [edges + some(random, decoys), nodes + some(random, node_decoys)[:2]]


def written(random, columns, header):
    """The text, and the name by which the reader knows each role's column."""
    columns = [columns[at] for at in random.permutation(len(columns))]
    syllables = random.choice(["ka", "zu", "mir", "pel", "osh", "vai", "gë", "ют"], (len(columns), 3))
    names = {
        "known": [column.name for column in columns],
        "misleading": [column.misleading for column in columns],
        "foreign": ["".join(word) + "bcfghjklmpqrvwz"[at] for at, word in enumerate(syllables)],
        "none": [f"column_{at + 1}" for at in range(len(columns))],
    }[header]
    frame = pl.DataFrame([pl.Series(name, column.cells) for name, column in zip(names, columns, strict=True)])
    separator = random.choice([",", ",", ";", "\t"])
    text = frame.write_csv(include_header=header != "none", separator=str(separator))
    return text, {column.role: name for name, column in zip(names, columns, strict=True) if column.role}


def reversed_roles(roles):
    other = {"source": "target", "start_lon": "end_lon", "start_lat": "end_lat"}
    other |= {end: start for start, end in other.items()}
    return {other.get(role, role): name for role, name in roles.items()}


def same_groups(text, header, first, second):
    """Whether two id columns put the same rows together."""
    frame = read(text, kind="table", header=header != "none").frame
    return frame.n_unique([first]) == frame.n_unique([second]) == frame.n_unique([first, second])


@dataclass
class Outcome:
    kind: str
    header: str
    faults: dict
    """Role to the right column and the one taken."""
    doubts: tuple

    @property
    def is_flagged(self):
        """Whether a doubt is about what went wrong: it names one of those columns, or the role to set."""
        text = " ".join(self.doubts)
        named = {name for pair in self.faults.values() for name in pair}
        if "refusal" in self.faults or not named.isdisjoint(re.findall(r"\w+", text)):
            return True
        return any(f"set the {role} " in text for role in self.faults)


def files(seed):
    random = np.random.default_rng(seed)
    kind, header = KINDS[seed % 3], HEADERS[seed // 3 % 4]
    tables = {"tracks": tracks, "trips": trips, "flows": flows}[kind](random)
    texts, roles = zip(*(written(random, columns, header) for columns in tables), strict=True)
    return kind, header, texts, {role: name for some in roles for role, name in some.items()}


def outcome(seed):
    """Right is every role in its column. Which end is the start does not count where no name says it: nothing can."""
    kind, header, texts, right = files(seed)
    try:
        report = read(*texts).report
    except TrailscopeError as error:
        return Outcome(kind, header, {"refusal": (str(error), None)}, (str(error),))
    judged = {*right, "time", "date", "weight", *(["id"] if kind == "tracks" else [])}
    taken = {role: name for role, name in report.columns.items() if role in judged}
    if "id" in taken and taken["id"] != right.get("id"):
        frame = read(texts[0], kind="table", header=header != "none").frame
        if frame.n_unique([taken["id"]]) == 1 and "id" not in right:
            del taken["id"]
        elif "id" in right and same_groups(texts[0], header, taken["id"], right["id"]):
            taken["id"] = right["id"]
    unnamed = header in ("foreign", "none") or (header, kind) == ("misleading", "flows")
    faults = [
        {role: (right.get(role), roles.get(role)) for role in judged if right.get(role) != roles.get(role)}
        for roles in ([taken, reversed_roles(taken)] if unnamed else [taken])
    ]
    return Outcome(kind, header, min(faults, key=len), report.doubts)


def main(first, last):
    tally = Counter()
    for seed in range(first, last):
        found = outcome(seed)
        verdict = "right" if not found.faults else "flagged" if found.is_flagged else "silent"
        for group in (found.kind, f"{found.header} names", "all"):
            tally.update([(group, verdict), (group, "files")])
            tally[group, "doubts"] += len(found.doubts)
        if found.faults:
            print(seed, found.kind, found.header, verdict, found.faults)
    print(f"{'':18}{'files':>6}{'right':>9}{'wrong, flagged':>16}{'wrong, silent':>15}{'doubts a file':>15}")
    for group in (*KINDS, *(f"{header} names" for header in HEADERS), "all"):
        count = max(tally[group, "files"], 1)
        print(
            f"{group:18}{count:6}{tally[group, 'right'] / count:9.1%}{tally[group, 'flagged']:16}"
            f"{tally[group, 'silent']:15}{tally[group, 'doubts'] / count:15.1f}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
