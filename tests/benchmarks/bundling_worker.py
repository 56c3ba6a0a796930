"""A script that bundles on request, with whichever `trailscope` is on its path: `SOURCE METHOD PARAMETERS [DRAWING]`.

For each line of input it bundles once, and prints the wall time, the CPU time and its peak memory. At the end it stores
the lines in `DRAWING`. Without that file it only compiles. It must run in release 0.1 too.
"""

import json
import runpy
import sys
import time
from pathlib import Path

import numpy as np

import trailscope as ts
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails

MILLION = "a million edges"
_WARM_UP_TRAILS = 20_000


def loaded(source):
    """A file, or simulated edges between 20,000 nodes in 60 clusters."""
    if source != MILLION:
        return ts.read(source)
    random = np.random.default_rng(0)
    nodes = random.random((60, 2))[random.integers(60, size=20_000)] + random.normal(0, 0.03, (20_000, 2))
    return Trails.of(Paths.straight(*nodes[random.integers(len(nodes), size=(2, 1_000_000))]), "trips")


def main(source, method, parameters, drawing=None):
    peak_gb = runpy.run_path(str(Path(__file__).with_name("harness.py")))["peak_gb"]
    data, parameters = loaded(source), json.loads(parameters)
    result = ts.bundle(data.take(np.arange(_WARM_UP_TRAILS)) if source == MILLION else data, method, **parameters)
    if drawing is None:
        return
    print("ready", flush=True)
    for _ in sys.stdin:
        del result
        wall, cpu = time.perf_counter(), time.process_time()
        result = ts.bundle(data, method, **parameters)
        print(json.dumps([time.perf_counter() - wall, time.process_time() - cpu, peak_gb()]), flush=True)
    np.savez(drawing, coords=result.trails.coords, offsets=result.trails.offsets)


if __name__ == "__main__":
    main(*sys.argv[1:])
