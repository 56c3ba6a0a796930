import contextlib
import resource
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import trailscope as ts
from tests.benchmarks.harness import Row, SkipError, best, span
from trailscope.model.along import in_step

TITLE = "Films, and times along bundles"
SIZE = (1280, 720)


def cpu():
    """With that of FFmpeg."""
    others = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + others.ru_utime + others.ru_stime


def costs(function):
    """Seconds on the clock, and of CPU."""
    before = np.array([time.perf_counter(), cpu()])
    function()
    return np.array([time.perf_counter(), cpu()]) - before


def against_a_still(job, result, show):
    with tempfile.TemporaryDirectory() as folder:
        still = np.min([costs(lambda: result.save(Path(folder, "still.png"), size=SIZE)) for _ in range(4)], axis=0)
        for kind in ("gif", "webp", "mp4"):
            if kind == "mp4" and not find_spec("imageio_ffmpeg"):
                continue
            path = Path(folder, f"film.{kind}")
            ts.animate(result, show=show, duration=0.1).save(path)
            film = costs(lambda path=path: ts.animate(result, show=show).save(path, size=SIZE))
            wall, work = film / still
            measured = f"{span(film[0])}, {path.stat().st_size / 1e6:.1f} MB; a still {span(still[0])}"
            measured += f" ({wall:.0f}×; of CPU {work:.0f}×)"
            yield Row(f"{job}, 10 s at 1280 × 720 as {kind}", measured, "≤ 30×", bool(max(wall, work) <= 30))


def case_playback():
    yield from against_a_still("The bundled harbour week playing", ts.bundle("sample:harbour-week"), "playback")


def case_morph():
    yield from against_a_still("Its morph", ts.bundle("sample:harbour-week"), "morph")


def case_density():
    yield from against_a_still("Its density through time", ts.density("sample:harbour-week"), "density")


def case_morph_of_a_graph():
    yield from against_a_still("The morph of the US flights", ts.bundle("sample:us-flights", "kdeeb"), "morph")


_PEAKS = """
import sys, trailscope as ts
from tests.benchmarks.harness import peak_gb
ts.animate("sample:harbour-week", duration=float(sys.argv[1])).save(sys.argv[2])
print(peak_gb())
"""


def case_memory():
    if not find_spec("imageio_ffmpeg"):
        raise SkipError("imageio-ffmpeg is not installed")
    import psutil

    def peak(seconds):
        """Of Python and FFmpeg together."""
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-c", _PEAKS, str(seconds), Path(folder, "film.mp4")]
            python, encoder = psutil.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[2]), 0
            while python.poll() is None:
                with contextlib.suppress(psutil.Error):
                    coding = (each for each in python.children() if "ffmpeg" in each.name())
                    encoder = max(encoder, sum(each.memory_info().rss for each in coding))
                time.sleep(0.1)
            return float(python.communicate()[0]) + encoder / 1e9

    short, long = peak(5), peak(40)
    yield Row("Memory for an MP4 of 40 s", f"{long:.2f} GB; of 5 s {short:.2f} GB", "≤ 1.1×", long <= 1.1 * short)


def heads(trails, moments):
    """Where each trail is at its own moments."""
    times, xy = np.split(trails.seconds(), trails.offsets[1:-1]), trails.paths
    pairs = enumerate(zip(moments, times, strict=True))
    return np.hstack([[np.interp(at, known, axis) for axis in xy[i].T] for i, (at, known) in pairs])


def case_drift():
    week = ts.sample("harbour-week")
    minutes = [np.arange(each[0], each[-1], 60) for each in np.split(week.seconds(), week.offsets[1:-1])]
    for method in ("fdeb", "kdeeb"):
        bundled = ts.bundle(week, method)
        apart = np.hypot(*(heads(week, minutes) - heads(in_step(bundled.trails), minutes)))
        median, most = np.percentile(apart, [50, 99])
        moved = np.median(bundled.displacements)
        measured = f"median {median:.0f} m, 99 % within {most:.0f} m; the trails moved {moved:.0f} m"
        yield Row(f"Raw and {method} heads apart, each minute of the harbour week", measured)
        seconds = best(lambda bundled=bundled: week.with_paths(bundled.trails.paths).pairing, 2)
        yield Row("Pairing them, on first use", span(seconds))
