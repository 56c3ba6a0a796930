"""Seeded mutations of every format give sound data or our own error, quickly.

`python -m tests.reading.formats.mutations FROM TO [FORMAT...]` tries those seeds and prints the counts.
"""

import gzip
import io
import json
import random
import re
import sqlite3
import sys
import tarfile
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pytest
import zstandard

from tests.reading import samples
from tests.reading.formats import inputs
from tests.reading.formats.inputs import PATHS
from tests.reading.samples import TRACKS, read, zipped
from trailscope import TrailscopeError
from trailscope.reading import policy
from trailscope.reading.summary import summary

SLOWEST = 5.0
"""Seconds of processor time that the long run allows one file."""

PATCHES = [
    b"",
    b'"',
    b"'",
    b"\n",
    b",",
    b"9e999",
    b"[",
    b"{",
    b"<",
    b"\\",
    b"-",
    b"\0",
    b"7",
    b"\xff\xff\xff\x7f",
    b" ",
]
WORDS = ["", " ", "-1", "0", "nan", "inf", "1e400", "1e300", "9" * 30, "x", "é", "true", "time", "id", "lon", "weight"]
WORDS += ["source", "geometry", "track", "*", "2024-13-45T99:00:00Z", "0001-01-01T00:00:00Z", "1,5", "1 2 3"]
VALUES = [
    None,
    True,
    0,
    -1,
    0.5,
    1e308,
    float("nan"),
    10**30,
    2**63,
    "\ud800",
    "\0",
    [],
    {},
    [[]],
    [None],
    [{}],
    *WORDS,
]
VALUES += [[1, "a"], [[1, 2], [3]], [[[[[[1]]]]]], {"a": {"b": 1}}, {"type": []}, {"coordinates": 1}, [True], [1.5, 2]]


def tarred(files):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        for name, text in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text.encode())
            archive.addfile(entry, io.BytesIO(text.encode()))
    return out.getvalue()[:3072]


def originals(folder):
    """By the name of its format, a sound file or a dictionary of them."""
    lines = list(PATHS.values())
    frame = samples.tracks_frame()
    points = [inputs.feature("Point", [row.pop("lon"), row.pop("lat"), 0, 1], **row) for row in inputs.records()]
    segments = inputs.gpx_track(*map(inputs.gpx_points, lines))
    shapefile = dict(samples.gis_files(folder, "s.shp", lines, highway=["primary", "Straße"]))
    geoarrow_lines = inputs.geoarrow("linestring", map(inputs.timed, lines), axes="xyzm", id=list(PATHS))
    workbook = samples.workbook({"A": [frame.columns, *frame.rows()]})
    parts = zipfile.ZipFile(io.BytesIO(workbook))
    return {
        "CSV": TRACKS,
        "CSV without header": "7,01/02/2008 15:36,116.5,39.9\n" * 3,
        "CSV in UTF-16": TRACKS.encode("utf-16"),
        "CSV of lines": 'TRIP_ID,TIMESTAMP,POLYLINE\n1,1372636858,"[[-8.6,41.1],[-8.7,41.2]]"\n',
        "WKT": 'id,wkt\na,"LINESTRING M (7 54 1715000400, 7.1 54 1715000460)"\nb,"MULTIPOINT (7 54, 8 55)"\n',
        "GTFS": {"shapes.txt": inputs.gtfs_shapes()} | inputs.GTFS_REST,
        "ARFF": inputs.ARFF,
        "raw AIS": inputs.ais_log(),
        "GeoJSON roads": samples.GEOJSON,
        "GeoJSON points": inputs.collection(points),
        "GeoJSON trips": inputs.kepler_trips(),
        "Moving Features": inputs.moving_features(),
        "JSON records": json.dumps({"fixes": inputs.records()}),
        "JSON paths": json.dumps([{"path": path, "timestamps": inputs.SECONDS} for path in lines]),
        "JSON tracks": json.dumps([{"id": 1, "fixes": [{"coordinates": place, "t": 1} for place in lines[0]]}] * 2),
        "JSON in a fence": f"```json\n// fixes\n{json.dumps(inputs.records())}\n```\n",
        "node-link JSON": samples.NODE_LINK,
        "GPX": inputs.gpx(inputs.gpx_points(lines[0], None, "wpt"), segments),
        "KML track": inputs.kml(inputs.kml_track(lines[0]), inputs.kml_line(lines[1])),
        "KML lines": inputs.kml(*map(inputs.kml_line, lines)),
        "KML points": inputs.kml(*(inputs.kml_points(path, name) for name, path in PATHS.items())),
        "GraphML": samples.GRAPHML,
        "GEXF": samples.GEXF,
        "GML": inputs.GML,
        "OSM XML": samples.OSM,
        "OSM PBF": samples.pbf(samples.OSM_NODES, samples.OSM_WAYS),
        "Shapefile": shapefile,
        "GeoPackage": dict(samples.gis_files(folder, "s.gpkg", lines, highway=["primary", "service"]))["s.gpkg"],
        "Parquet": samples.parquet(frame),
        "GeoParquet": inputs.geoparquet(inputs.geoarrow_fixes(), "point"),
        "Arrow": inputs.arrow_file(geoarrow_lines),
        "NetCDF": inputs.netcdf("contiguous"),
        "workbook": workbook,
        "parts of a workbook": {name: parts.read(name).decode() for name in parts.namelist() if "theme" not in name},
        "zip": zipped({"a.csv": TRACKS, "b.gpx": samples.GPX}),
        "tar": tarred({"a.csv": TRACKS, "b.csv": TRACKS}),
        "gzip": gzip.compress(TRACKS.encode(), mtime=0),
        "zstd": zstandard.compress(TRACKS.encode()),
    }


def with_bytes_changed(content, chance):
    data = bytearray(content)
    filled = np.flatnonzero(np.frombuffer(content, np.uint8))  # most of a database is padding
    shifts = chance.random() < (0.2 if b"\0" in content else 0.8)  # which hardly any binary format survives
    for _ in range(chance.choice([1, 1, 2, 8])):
        at = chance.choice(filled)
        patch = chance.choice([*PATCHES, chance.randbytes(1), chance.randbytes(1), chance.randbytes(4)])
        data[at : at + (chance.choice([0, 1, 20]) if shifts else len(patch))] = patch
    return bytes(data[: chance.choice([*[None] * 7, chance.randrange(len(data) + 1)])])


def with_values_changed(text, chance):
    """Valid JSON still, with values of other types, or missing, repeated or renamed."""
    root = [json.loads(text)]
    for _ in range(chance.choice([1, 1, 2, 4])):
        places = list(_places(root))
        holder, key = chance.choice(places)
        other, other_key = chance.choice(places)
        way = chance.randrange(5)
        if way == 0 and holder is not root:
            del holder[key]
        elif way == 1 and isinstance(holder, dict):
            holder[chance.choice(WORDS)] = holder.pop(key)
        else:
            holder[key] = json.loads(json.dumps(other[other_key] if way == 2 else chance.choice(VALUES)))
    return json.dumps(root[0])


def _places(holder):
    for key in holder if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from _places(holder[key])


def with_words_changed(text, chance):
    """A value, a name, an element or a line is replaced, left out or repeated. XML mostly stays well formed."""
    patterns = [
        r'(?<==")[^"]*',
        r"(?<=>)[^<]+",
        r' [\w.]+="[^"]*"',
        r"<([\w:]+)[^<>]*(/>|>.*?</\1>)",
        r"<(\w+)>[^<]*</\1>",
    ]
    for _ in range(chance.choice([1, 1, 2, 4])):
        pattern = chance.choice(patterns if text.startswith("<") else [r"[\w.:-]+", r"[\w.:-]+", r".*\n"])
        if found := list(re.finditer(pattern, text)):
            at = chance.choice(found)
            whole = at[0].startswith(("<", " ")) or at[0].endswith("\n")
            patch = chance.choice(["", at[0] * 2, chance.choice(found)[0]] if whole else WORDS)
            text = text[: at.start()] + patch + text[at.end() :]
    return text


def with_payloads_changed(text, chance):
    """Other bits under a right checksum, so that they reach the decoder."""

    def changed(found):
        cells = found[1].split(",")
        payload = list(cells[5])
        for _ in range(chance.choice([0, 1, 5])):
            payload[chance.choice([0, chance.randrange(len(payload))])] = chr(chance.choice([*range(48, 88), 96, 119]))
        cells[5] = "".join(payload)[: chance.choice([None, None, None, chance.randrange(60)])]
        return f"!{','.join(cells)}*{inputs.checksum(','.join(cells))}"

    return re.sub(r"!([^*]*)\*..", changed, text)


def with_cells_changed(content, chance):
    """A sound SQLite database still, with other values in the tables that are read."""
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as database:
        database.deserialize(content)
        for (trigger,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            database.execute(f'DROP TRIGGER "{trigger}"')
        for _ in range(chance.choice([1, 2, 4])):
            table = chance.choice(["s", "s", "gpkg_geometry_columns", "gpkg_spatial_ref_sys", "gpkg_contents"])
            cursor = database.execute(f"SELECT * FROM {table}")
            column, cell = chance.choice(list(zip(cursor.description, cursor.fetchall()[0], strict=True)))
            value = chance.choice([None, -1, 0.5, b"GP", *WORDS])
            if isinstance(cell, bytes) and chance.random() < 0.8:
                value = with_bytes_changed(cell, chance)
            with suppress(sqlite3.IntegrityError):
                database.execute(f'UPDATE {table} SET "{column[0]}" = ? WHERE rowid != 2', [value])
        return database.serialize()


def mutated(original, chance):
    if isinstance(original, dict):
        name = chance.choice(list(original))
        return zipped(original | {name: mutated(original[name], chance)})
    if original[:6] == b"SQLite" and chance.random() < 0.6:
        return with_cells_changed(original, chance)
    if isinstance(original, bytes):
        return with_bytes_changed(original, chance)
    if chance.random() < 0.3:
        return with_bytes_changed(original.encode(), chance)
    if original.startswith(("{", "[")):
        return with_values_changed(original, chance).encode()
    if "!AIVDM" in original and chance.random() < 0.7:
        return with_payloads_changed(original, chance).encode()
    return with_words_changed(original, chance).encode()


def outcome(content):
    """Either "data" or "refused". Any other end raises, also one that the reader's catch-all would have explained."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(policy, "_UNFORESEEN", ())
        try:
            data = read(content)
        except TrailscopeError:
            return "refused"
    report = data.report
    json.dumps(summary(data), allow_nan=False)
    assert report.rows_kept == report.rows_read - sum(report.dropped.values()) > 0
    assert data.kind == "table" or np.isfinite(getattr(data, "lines", data).coords).all()
    return "data"


def mutation(name, original, seed):
    return mutated(original, random.Random(f"{name} {seed}"))


def main(first, last, names):
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as folder:
        files = originals(Path(folder))
    total = Counter()
    for name, original in files.items():
        if names and name not in names:
            continue
        outcome(zipped(original) if isinstance(original, dict) else original)  # what it imports is not timed
        counts, slowest = Counter(), 0.0
        for seed in range(first, last):
            start = time.process_time()
            try:
                counts[outcome(mutation(name, original, seed))] += 1
            except KeyboardInterrupt:
                raise
            except BaseException:  # a panic in Polars is no Exception
                counts["faults"] += 1
                print(f"{name}, seed {seed}: {traceback.format_exc(-4)}")
            slowest = max(slowest, time.process_time() - start)
        counts["faults"] += slowest > SLOWEST
        total += counts
        print(f"{name}: {dict(+counts)}, the slowest in {slowest:.2f} s", flush=True)
    print(f"In all: {dict(total)}")
    return total["faults"] > 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3:]))
