"""`bundle` in this checkout and in release 0.1, each in a process of its own, and both measured by today's ruler."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tests.benchmarks import bundling_worker
from tests.benchmarks.harness import Row, SkipError, span
from trailscope import threads
from trailscope.metrics.canvas import canvas_for
from trailscope.metrics.distortion import distortion
from trailscope.metrics.ink import ink
from trailscope.model.paths import Paths

RELEASE = "9582f1c"
_ROOT = Path(__file__).parents[2]


def release_tree():
    """The folder of the release's whole tree. It is kept between runs, and so is the Numba cache that grows in it."""
    tree = _ROOT / ".benchmarks" / RELEASE
    if tree.exists():
        return tree
    archive = subprocess.run(["git", "archive", RELEASE], cwd=_ROOT, capture_output=True, check=False)
    if archive.returncode:
        raise SkipError(f"commit {RELEASE} is not in this checkout")
    tree.parent.mkdir(exist_ok=True)
    partial = Path(tempfile.mkdtemp(dir=tree.parent))
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(partial, filter="data")
    return partial.rename(tree)


def environment_of(tree):
    """The variables with which a new process imports `trailscope` from that tree."""
    return os.environ | {"PYTHONPATH": str(tree / "core")}


@dataclass
class _Side:
    wall: float
    cpu: float
    gb: float
    ink: float
    distortion: float

    def __str__(self):
        cost = f"{span(self.wall)} ({span(self.cpu)} of CPU), {self.gb:.2f} GB"
        return f"{cost}, ink {self.ink:.2f}, distortion {self.distortion:.2f}"


def against_release(job, source, method, at_least=None, *, lighter=False, repeat=7, **parameters):
    """A row for the whole `bundle` call, with the same `parameters` on both sides.

    `source` is a file in `data/`, any other path, or "a million edges". The target is to be `at_least` so many times
    as fast by the clock and, if `lighter`, to peak in no more memory. The sides take turns, so both meet the same load.
    """
    source = source if source == bundling_worker.MILLION else str(_ROOT / "data" / source)
    trees, task = (_ROOT, release_tree()), [source, method, json.dumps(parameters)]
    for tree in trees:  # compiling would count in the peak
        subprocess.run([sys.executable, bundling_worker.__file__, *task], env=environment_of(tree), check=True)
    with tempfile.TemporaryDirectory() as folder:
        drawings = [Path(folder, name) for name in ("ours.npz", "theirs.npz")]
        with _worker(trees[0], task, drawings[0]) as ours, _worker(trees[1], task, drawings[1]) as theirs:
            for worker in ours, theirs:
                worker.stdout.readline()
            runs = np.array([[_run(ours), _run(theirs)] for _ in range(repeat)])
        times, peaks, data = runs[..., :2].min(axis=0), runs[-1, :, 2], bundling_worker.loaded(source)
        now, before = (_Side(*times[side], peaks[side], *_figures(data, drawings[side])) for side in (0, 1))
    ratio = before.wall / now.wall
    job, measured = f"{job}, threads: {threads.count()}", f"{now}; release 0.1 {before} ({ratio:.2f}×)"
    if at_least is None:
        return Row(job, measured)
    target = f"≥ {at_least:g}×" + (", no more memory" if lighter else "")
    return Row(job, measured, target, bool(ratio >= at_least and (not lighter or now.gb <= before.gb)))


def _worker(tree, task, drawing):
    command = [sys.executable, bundling_worker.__file__, *task, drawing]
    return subprocess.Popen(command, env=environment_of(tree), stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def _run(worker):
    print(file=worker.stdin, flush=True)
    return json.loads(worker.stdout.readline())


def _figures(data, drawing):
    """Its ink and its mean distortion."""
    with np.load(drawing) as stored:
        drawn = Paths(data.plane.ground(stored["coords"]), stored["offsets"])
    assert len(drawn) == len(data)
    return ink(data.ground, drawn, canvas_for(data.plane, data.frame)), np.nanmean(distortion(data.ground, drawn))
