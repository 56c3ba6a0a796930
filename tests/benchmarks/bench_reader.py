"""Reading simulated AIS days in NOAA's layout."""

import io
import multiprocessing
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import zlib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from tests.benchmarks.harness import Row, SkipError, best, peak_gb, span, timed, versus, within
from trailscope import threads

TITLE = "Reading"
VESSELS = 15_000
ORDER = ["MMSI", "BaseDateTime"]
ROOT = Path(__file__).parents[2]
RELEASE = "9582f1c"
TIMED = """
import sys, timeit, warnings
import trailscope as ts
warnings.simplefilter("ignore")
print(min(timeit.repeat(lambda: ts.read(sys.argv[1]), number=1, repeat=4)))
"""


def write_day(path, rows):
    """Vessels on straight courses, their fixes mixed and only roughly in time order, as NOAA publishes them."""
    random = np.random.default_rng(0)
    number = pl.int_range(VESSELS)
    fleet = pl.select(
        MMSI=366_000_000 + 61 * number,
        lat=random.uniform(25, 48, VESSELS),
        lon=random.uniform(-125, -67, VESSELS),
        course=random.uniform(0, 6.28, VESSELS),
        VesselName=pl.format("VESSEL {}", number),
        IMO=pl.when(number % 2 == 0).then(pl.format("IMO{}", 9_000_000 + number)),
        CallSign=pl.format("WD{}", number),
        VesselType=random.choice([30, 31, 37, 52, 60, 70, 80], VESSELS),
        Status=random.choice([0, 1, 5, 15], VESSELS),
        Length=random.integers(0, 300, VESSELS),
        Width=random.integers(0, 40, VESSELS),
        Draft=pl.when(number % 3 == 0).then(pl.Series(random.uniform(2, 14, VESSELS).round(1))),
        Cargo=pl.when(number % 3 == 0).then(70),
        TransceiverClass=random.choice(["A", "B"], VESSELS),
    )
    with path.open("wb") as file:
        for start in range(0, rows, 500_000):
            count = min(500_000, rows - start)
            second = pl.Series((start + random.permutation(count)) * 86_400 // rows)
            fixes = fleet[random.integers(0, VESSELS, count)].with_columns(second=second)
            way = pl.col("second") / 86_400
            fixes.select(
                "MMSI",
                pl.from_epoch(pl.col("second") + 1_672_531_200).alias("BaseDateTime"),
                (pl.col("lat") + way * pl.col("course").cos()).round(5).alias("LAT"),
                (pl.col("lon") + way * pl.col("course").sin()).round(5).alias("LON"),
                pl.Series("SOG", random.uniform(0, 20, count).round(1)),
                pl.Series("COG", random.uniform(0, 360, count).round(1)),
                pl.Series("Heading", random.choice([*range(360), *[511] * 300], count).astype(float)),
                *fleet.columns[4:],
            ).write_csv(file, include_header=start == 0, datetime_format="%Y-%m-%dT%H:%M:%S")


def apart(function, *arguments):
    """The result of a call in a process of its own, whose memory does not count towards ours."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def by_pandas(path):
    """Arrow's parser takes all cores, and converts the times as it goes."""
    import pandas as pd

    frame = pd.read_csv(path, engine="pyarrow")
    assert frame["BaseDateTime"].dtype.kind == "M"
    return frame.sort_values(ORDER)


def by_polars(path):
    """Its quickest way: a lazy scan is slower, and so is leaving the times' format to the parser."""
    return pl.read_csv(path).with_columns(pl.col("BaseDateTime").str.to_datetime("%Y-%m-%dT%H:%M:%S")).sort(ORDER)


def seconds_and_peak(read, path):
    """The best of two readings, and the peak in GB of the first."""
    first = timed(lambda: len(read(path)))[1]
    peak = peak_gb()
    return min(first, best(lambda: read(path), 1, warm=False)), peak


def read_day(folder, rows, repeat):
    """The file, the seconds that reading takes with libraries and kernels loaded, and one reading's peak in GB."""
    from trailscope.reading.reader import load

    path = Path(folder, "day.csv")
    apart(write_day, path, rows)
    tracks = load(path)
    peak = peak_gb()
    assert tracks.report.rows_read == rows
    assert tracks.size > 0.99 * rows
    assert tracks.table["id"].n_unique() == VESSELS
    del tracks
    return path, best(lambda: load(path), repeat, warm=False), peak


def case_five_million():
    """Every side parses all columns, converts the times and sorts by vessel and time, in a process of its own.

    The peers are told which columns those are. We also find that out, hash the file, clean it and split the tracks.
    """
    with tempfile.TemporaryDirectory() as folder:
        path, seconds, peak = read_day(folder, 5_000_000, repeat=3)
        size, peaks = path.stat().st_size / 1e9, []
        job = "5 million simulated AIS rows: parse, convert times, sort"
        for peer, read in ("pandas", by_pandas), ("Polars", by_polars):
            theirs, their_peak = apart(seconds_and_peak, read, path)
            peaks.append(f"{peer} {their_peak:.2f} GB")
            row = versus(job, seconds, peer, theirs, 1)
            yield replace(row, measured=f"{threads.count()} threads each: {row.measured}")
    measured = "; ".join([f"{peak:.2f} GB for a file of {size:.2f} GB ({peak / size:.1f}×)", *peaks])
    yield Row("The same, peak memory", measured, "< 3×", peak < 3 * size)


def seconds_with(core, path):
    """The best of four readings, in a process that imports Trailscope from the folder `core`."""
    environment = os.environ | {"PYTHONPATH": str(core)}
    return float(subprocess.check_output([sys.executable, "-c", TIMED, path], env=environment))


def case_against_release():
    """Judging the columns by their values must cost little beside reading them. The two sides take turns."""
    archive = subprocess.run(["git", "archive", RELEASE, "core"], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        raise SkipError(f"the history does not hold {RELEASE}")
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        path = Path(folder, "day.csv")
        apart(write_day, path, 5_000_000)
        turns = [[seconds_with(root / "core", path) for root in (ROOT, Path(folder))] for _ in range(2)]
    ours, theirs = np.min(turns, axis=0)
    measured = f"{span(ours)}; release 0.1 {span(theirs)} ({ours / theirs:.2f}× as long)"
    yield Row("The same rows, against release 0.1", measured, "≤ 1.15× as long", bool(ours <= 1.15 * theirs))


def case_full_day():
    with tempfile.TemporaryDirectory() as folder:
        path, seconds, peak = read_day(folder, 10_000_000, repeat=1)
        size = path.stat().st_size / 1e9
    yield Row(f"A full day: 10 million simulated rows, {size:.2f} GB", f"{span(seconds)}, {peak:.2f} GB", "loads", True)


def case_one_million():
    with tempfile.TemporaryDirectory() as folder:
        path, seconds, peak = read_day(folder, 1_000_000, repeat=2)
        size = path.stat().st_size / 1e6
    yield Row(f"1 million simulated rows, {size:.0f} MB", f"{span(seconds)}, {peak:.2f} GB")


def case_bomb():
    from trailscope import TrailscopeError
    from trailscope.reading.reader import load

    packed = zlib.compress(b"0,0\n" * (1 << 22), wbits=31) * 400
    start = time.perf_counter()
    try:
        load(packed)
    except TrailscopeError:
        job = f"Refusing a {len(packed) / 1e6:.0f} MB archive that unpacks to 6.7 GB"
        yield within(job, time.perf_counter() - start, 5, gb=2)
    else:
        raise AssertionError("the archive was read")
