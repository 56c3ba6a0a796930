"""Timing a call in this checkout and in release 0.1, each in a process of its own."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from tests.benchmarks.harness import Row, SkipError, span

RELEASE = "9582f1c"
_ROOT = Path(__file__).parents[2]
_SCRIPT = """
import sys, time
import trailscope as ts
data = ts.read(sys.argv[1])
for _ in sys.stdin:
    start = time.process_time()
    ts.bundle(data, sys.argv[2])
    print(time.process_time() - start, flush=True)
"""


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


def against_release(job, sample_file, method, at_most, repeat=7):
    """A row for the CPU time of `bundle` with defaults. The two take turns, so both meet the same load."""
    with _worker(_ROOT, sample_file, method) as ours, _worker(release_tree(), sample_file, method) as theirs:
        times = [(_time(ours), _time(theirs)) for _ in range(repeat + 1)]
    now, before = map(min, zip(*times, strict=True))
    measured = f"{span(now)}; release 0.1 {span(before)} ({now / before:.2f}×)"
    return Row(job, measured, f"≤ {at_most:g}×", now <= at_most * before)


def _worker(root, sample_file, method):
    command = [sys.executable, "-c", _SCRIPT, str(_ROOT / "data" / sample_file), method]
    return subprocess.Popen(command, env=environment_of(root), stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def _time(worker):
    print(file=worker.stdin, flush=True)
    return float(worker.stdout.readline())
