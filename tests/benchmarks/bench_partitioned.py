"""Simulated AIS, in more daily files than one process would hold, through each command that works in parts.

TRAILSCOPE_BENCH_POINTS sets the size. At the full 50 million the scratch folder needs 10 GB.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import polars as pl
import psutil

from tests.benchmarks.harness import Row, span

TITLE = "Archives"
POINTS = int(os.environ.get("TRAILSCOPE_BENCH_POINTS", 50_000_000))
DAYS, LANES, STEP = 10, 40, 72
FIXES = 86_400 // STEP
JOBS = {
    "density": "out.tif",
    "simplify": "out.parquet",
    "bundle --method kdeeb": "out.parquet",
    "count --gate=-72,36,-72,42": "out.csv",
}


def day_of(day, vessels):
    """Vessels that ply bending lanes between ports, day and night, in time order. Each is silent for 2 hours in 30."""
    random = np.random.default_rng(0)
    ends, bends = random.uniform((-76, 36), (-68, 42), (LANES, 2, 2)), random.normal(0, 0.4, (LANES, 2))
    lane, aside = random.integers(0, LANES, vessels), random.normal(0, 0.04, (vessels, 2))
    phase, kind = random.uniform(0, 1, vessels), random.choice([30, 52, 60, 70, 80], vessels)
    random = np.random.default_rng(day + 1)
    vessel = np.tile(np.arange(vessels), FIXES)
    seconds = day * 86_400 + np.repeat(np.arange(FIXES) * STEP, vessels) + random.integers(0, 20, len(vessel))
    share = (1 - np.cos(2 * np.pi * (seconds / 400_000 + phase[vessel]))[:, None]) / 2
    a, b = ends[lane[vessel], 0], ends[lane[vessel], 1]
    xy = a + (b - a) * share + (bends[lane] + aside)[vessel] * np.sin(np.pi * share)
    xy += random.normal(0, 1e-4, xy.shape)
    return pl.DataFrame(
        {
            "MMSI": 366_000_000 + 61 * vessel,
            "BaseDateTime": pl.from_epoch(pl.Series(1_672_531_200 + seconds + 7200 * (seconds // 100_800))),
            "LAT": xy[:, 1].round(5),
            "LON": xy[:, 0].round(5),
            "SOG": random.uniform(4, 8, len(vessel)).round(1),
            "COG": random.uniform(0, 359, len(vessel)).round(1),
            "VesselType": kind[vessel],
        }
    )


def write_days(folder):
    """The files and their number of rows."""
    vessels = -(-POINTS // (DAYS * FIXES))
    paths = [folder / f"day-{day}.csv" for day in range(DAYS)]
    for day, path in enumerate(paths):
        day_of(day, vessels).write_csv(path, datetime_format="%Y-%m-%dT%H:%M:%S")
    return paths, vessels * DAYS * FIXES


def peak_of(process):
    """In GB: the kernel's own record of the peak where there is one, else the present size."""
    status = Path(f"/proc/{process.pid}/status")
    with suppress(OSError, IndexError):
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9
    return process.memory_info().rss / 1e9


def measured(arguments, folder):
    """The time taken, the figures printed, and the peaks in GB of the command, of a worker and of scratch."""
    scratch = folder / "scratch"
    scratch.mkdir(exist_ok=True)
    settings = {"TRAILSCOPE_SCRATCH": str(scratch), "TRAILSCOPE_THREADS": "2", "TRAILSCOPE_MAX_IN_MEMORY_BYTES": "0"}
    start, driver, worker, disk = time.perf_counter(), 0.0, 0.0, 0.0
    busy = sum(os.times()[2:4])
    command = [sys.executable, "-m", "trailscope", *map(str, arguments), "--json"]
    with psutil.Popen(command, cwd=folder, env=os.environ | settings, stdout=subprocess.PIPE) as process:
        while process.poll() is None:
            with suppress(psutil.Error, OSError):
                driver = max(driver, peak_of(process))
                worker = max([worker, *map(peak_of, process.children(recursive=True))])
                disk = max(disk, sum(file.stat().st_size for file in scratch.glob("*/*")) / 1e9)
            time.sleep(0.5)
        seconds, figures = time.perf_counter() - start, json.loads(process.stdout.read())
    assert not list(scratch.iterdir())
    return f"{span(seconds)} ({span(sum(os.times()[2:4]) - busy)} of processor time)", figures, driver, worker, disk


def case_daily_files():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths, rows = write_days(folder)
        size = f"{rows / 1e6:.0f} million fixes in {DAYS} CSV files"
        for job, output in JOBS.items():
            arguments = [*job.split(), *paths, "-o", output, "--scheduler", "local"]
            took, figures, driver, worker, disk = measured(arguments, folder)
            assert figures["rows_kept"] == rows
            assert figures.get("ink", 0) < 0.9
            shown = f"{took}, {worker:.2f} GB a worker, {driver:.2f} GB the command, {disk:.1f} GB of scratch"
            yield Row(f"`{job}`, {size}, two workers", shown, "< 2 GB a worker", 0 < worker < 2)
            if "length_kept" in figures:
                kept = figures["length_kept"]
                yield Row("its length kept, and its ink", f"{kept:.1%}, {figures['ink']:.2f}", "≥ 85 %", kept >= 0.85)

        with paths[0].open("ab") as joined:
            for path in paths[1:]:
                joined.write(path.read_bytes())
                path.unlink()
        took, figures, driver, _, _ = measured(["density", paths[0], "-o", "out.tif"], folder)
        assert figures["rows_kept"] == rows
        job = f"`density`, the same as one file of {paths[0].stat().st_size / 1e9:.1f} GB, without Dask"
        yield Row(job, f"{took}, {driver:.2f} GB", "< 2 GB", driver < 2)
