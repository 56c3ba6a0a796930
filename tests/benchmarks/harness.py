"""What a benchmark file needs. Each `bench_*.py` has a `TITLE` and functions named `case_*` that yield `Row`s.

Every case runs in a fresh process, so `peak_gb` is its own.
"""

import os
import resource
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

_TURNS = 8


@dataclass
class Row:
    job: str
    measured: str
    """Our figure, and the peer's from the same run: "41 ms; shapely 310 ms (7.6×)"."""
    target: str = ""
    met: bool | None = None


class SkipError(Exception):
    """The case cannot run here; the message says why."""


def real_data():
    folder = os.environ.get("TRAILSCOPE_REAL_DATA")
    if not folder:
        raise SkipError("TRAILSCOPE_REAL_DATA is not set")
    return Path(folder).resolve()


def best(function, repeat=3, warm=True):
    """The least wall time of `repeat` calls, in seconds, after one call that is not timed."""
    if warm:
        function()
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_gb():
    """The most memory that this process has held."""
    status = Path("/proc/self/status")
    if status.exists():  # ru_maxrss would carry over the parent's peak
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def span(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def versus(job, ours, peer, theirs, at_least):
    """A row for a speed ratio. "Level with" a peer is `at_least=1`."""
    ratio = theirs / ours
    shown = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
    return Row(job, f"{span(ours)}; {peer} {span(theirs)} ({shown}×)", f"≥ {at_least:g}×", bool(ratio >= at_least))


@contextmanager
def one_core():
    """Our kernels, OpenMP and BLAS get one thread. On Linux every other pool, such as Polars's, must share its core."""
    from threadpoolctl import threadpool_limits

    from trailscope import threads

    def pin(cores):
        for thread in Path("/proc/self/task").glob("*"):
            with suppress(ProcessLookupError):
                os.sched_setaffinity(int(thread.name), cores)

    allowed = os.sched_getaffinity(0) if sys.platform == "linux" else {0}
    with threads.using(1), threadpool_limits(1):
        pin({max(allowed)})
        try:
            yield
        finally:
            pin(allowed)


def timed(function):
    """What one call gives, and its wall time."""
    start = time.perf_counter()
    return function(), time.perf_counter() - start


def like_for_like(job, ours, peer, theirs, at_least=None, repeat=3, on_all_cores=False):
    """A row for the same work on one thread a side, with our time on all cores beside it.

    `ours` does the work. `theirs` is the peer's time, taken under `one_core`, or else does the peer's work: then the
    sides take turns, so that both meet the same load. The target holds for one thread, unless it is `on_all_cores`.
    """
    from trailscope import threads

    times = []
    for _ in range(_TURNS if callable(theirs) else 1):
        together = best(ours, repeat)  # first, or a pool that starts in it would keep to one thread
        with one_core():
            times.append((together, best(ours, repeat, False), best(theirs, repeat) if callable(theirs) else theirs))
    together, alone, theirs = map(min, zip(*times, strict=True))
    row = versus(job, alone, peer, theirs, at_least or 0)
    measured = f"One thread each: {row.measured}. Ours on {threads.count()} threads: {span(together)}"
    if on_all_cores:
        target = f"{row.target} on all cores"
        return Row(job, f"{measured} ({theirs / together:.3g}×)", target, bool(theirs >= at_least * together))
    return Row(job, measured, row.target, row.met) if at_least else Row(job, measured)


def drawn_alike(graph, ours, peer, theirs):
    """A row with the ink and distortion of two drawings of a graph, each as `Paths` in its plane, by one ruler."""
    mine, others = (ink_and_distortion(graph, paths) for paths in (ours, theirs))
    return Row("their ink and distortion", "{:.3f}, {:.3f}; {} {:.3f}, {:.3f}".format(*mine, peer, *others))


def ink_and_distortion(graph, paths):
    from trailscope.api.bundle import Bundled
    from trailscope.params import Params

    scored = Bundled(graph, graph.with_paths(paths), Params(), method="drawing")
    return scored.ink, scored.distortion


def within(job, seconds, limit, gb=None):
    """A row for a time limit, and for a limit on this process's peak memory if `gb` is given."""
    if gb is None:
        return Row(job, span(seconds), f"< {limit:g} s", bool(seconds < limit))
    peak = peak_gb()
    return Row(job, f"{span(seconds)}, {peak:.2f} GB", f"< {limit:g} s, {gb:g} GB", bool(seconds < limit and peak < gb))
