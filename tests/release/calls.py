"""The calls whose results are pinned, made through the public interface alone."""

import gzip
import io
import json
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path

import trailscope as ts
from trailscope.cli import main

INPUTS = Path(__file__).parent / "inputs"
STORED = Path(__file__).parent / "stored"

SHIPS = INPUTS / "ships.csv"
PLANAR = INPUTS / "planar.csv"
TRIPS = INPUTS / "trips.csv"
EDGES = INPUTS / "edges.csv"
NODES = INPUTS / "nodes.csv"
ROADS = INPUTS / "roads.geojson"
TABLE = INPUTS / "table.csv"

GRID = {"radius": 1500, "cell": 700}
SUBSETS = [
    {"name": "Cargo", "where": [{"type": ["Cargo"]}], "weight": 2.0, "radius": 1200.0, "colour": "#3366cc"},
    {"name": "Others", "rest": True, "spread": 1.5, "taper": False},
]

CALLS = {
    "read tracks": lambda: ts.read(SHIPS),
    "read trips": lambda: ts.read(TRIPS),
    "read graph": lambda: ts.read(EDGES, nodes=NODES),
    "read roads": lambda: ts.read(ROADS),
    "read table": lambda: ts.read(TABLE),
    "report": lambda: made("read tracks").report,
    "guess": lambda: made("report").guesses[0],
    "nodes": lambda: made("read graph").graph,
    "tracks": lambda: ts.simplify(SHIPS, 100),
    "planar": lambda: ts.simplify(PLANAR, 100),
    "trips": lambda: ts.simplify(TRIPS, 0),
    "fdeb": lambda: ts.bundle(SHIPS),
    "affinity": lambda: ts.bundle(SHIPS, "affinity"),
    "kdeeb": lambda: ts.bundle(SHIPS, "kdeeb"),
    "raeb": lambda: ts.bundle(TRIPS, "raeb", roads=ROADS),
    "edge-path": lambda: ts.bundle(made("read graph"), "edge-path"),
    "hcp": lambda: ts.bundle(made("read graph"), "hcp"),
    "hcpp": lambda: ts.bundle(made("read graph"), "hcpp"),
    "match": lambda: ts.match(TRIPS, ROADS),
    "match traces": lambda: ts.match(made("match").to_polars().select("id", lon="x", lat="y"), ROADS),
    "density": lambda: ts.density(SHIPS, **GRID),
    "subsets": lambda: ts.density(SHIPS, **GRID, subsets=SUBSETS, ramp="magma"),
    "directions": lambda: ts.density(SHIPS, **GRID, composition="direction"),
    "planar-density": lambda: ts.density(PLANAR, **GRID),
    "star": lambda: ts.star(TABLE, "state", 2, "lda"),
    "star-3d": lambda: ts.star(TABLE, "state", 3, "lda", groups=[["tilt", "noise"]]),
    "star clusters": lambda: ts.star(TABLE, clusters=3, marked={"a": [0, 3, 6], "b": [1, 4, 7]}),
    "star tracks": lambda: ts.star(SHIPS, "type", per="track"),
    "compare": lambda: ts.compare(made("read graph"), ["edge-path", {"method": "hcp", "k": 3}, "density", "raeb"]),
    "compare roads": lambda: ts.compare(TRIPS, ["input", "kdeeb"], roads=ROADS),
    "scan": lambda: ts.scan(SHIPS),
    "scan simplify": lambda: ts.simplify(made("scan"), 100),
    "scan kdeeb": lambda: ts.bundle(made("scan"), "kdeeb"),
    "scan density": lambda: ts.density(made("scan"), **GRID),
    "scan report": lambda: made("scan simplify").report,
}


@cache
def made(name):
    return CALLS[name]()


@cache
def listing(name):
    return json.loads((STORED / f"{name}.json").read_bytes())


def stored_file(name, folder):
    """The path of a stored file. GeoPackages are kept packed, and are unpacked into `folder`."""
    if not name.endswith(".gpkg"):
        return STORED / name
    (folder / name).write_bytes(gzip.decompress((STORED / f"{name}.gz").read_bytes()))
    return folder / name


def command(*arguments, status=0):
    """What a command prints: to standard output, or to standard error if it is to fail."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        found = main([str(argument) for argument in arguments])
    assert found == status, err.getvalue()
    return (err if status else out).getvalue()


def flags_of(keywords):
    flags = []
    for name, value in keywords.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            flags.append(f"--{flag}" if value else f"--no-{flag}")
        elif name in ("axes", "off"):
            flags.append(f"--{flag}={','.join(value)}")
        elif name == "columns":
            flags += [f"--column={role}={column}" for role, column in value.items()]
        else:
            flags.append(f"--{flag}={json.dumps(value) if isinstance(value, list | dict) else value}")
    return flags


def assert_starts_with(now, before):
    assert list(now)[: len(before)] == list(before)


def assert_holds(now, before, where="value"):
    """`now` is `before`, but for keys that were added and for rounding."""
    if isinstance(before, dict):
        for key, value in before.items():
            assert key in now, f"{where} has lost {key}"
            assert_holds(now[key], value, f"{where}.{key}")
    elif isinstance(before, list | tuple):
        assert len(now) == len(before), where
        for place, (new, old) in enumerate(zip(now, before, strict=True)):
            assert_holds(new, old, f"{where}[{place}]")
    elif isinstance(before, float):
        assert abs(now - before) <= 1e-8 * max(1, abs(before)), f"{where} is {now}, and was {before}"
    else:
        assert now == before, f"{where} is {now!r}, and was {before!r}"
