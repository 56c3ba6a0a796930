"""Work that the server does by itself after it starts, so that first views are quick."""

import gc
import threading
import time
from collections.abc import Callable
from importlib import import_module

import trailscope
from trailscope import work
from trailscope.internals.numba_parts import load_runtime

_LIBRARIES = (
    "trailscope.dashboard.app.layout",
    "trailscope.dashboard.app.progress",
    "pyproj",
    "pyarrow.parquet",
    "pydeck",
)
_QUIET = 0.5  # seconds without a running page before the next job starts


def start() -> None:
    gc.disable()  # importing makes no garbage, only pauses to look for it
    threading.Thread(target=_run, name="trailscope-warm-up", daemon=True).start()


def _run() -> None:
    try:
        for name in _LIBRARIES:
            import_module(name)
        load_runtime()
    finally:
        gc.enable()
    # Streamlit collects garbage after every run. Libraries hold none, and walking them takes a tenth of a second.
    gc.freeze()
    _prepare_samples()


def _prepare_samples() -> None:
    """Put the results that pages open on into the cache, while nobody is waiting for anything else."""
    from trailscope import compiling
    from trailscope.dashboard.app import progress
    from trailscope.dashboard.state.cache import CACHE
    from trailscope.draw.map.land import land
    from trailscope.samples.catalogue import load, roads

    jobs: list[Callable[[], object]] = [
        lambda: land(-74.4, 40.3, -73.6, 41),
        lambda: trailscope.bundle(load("harbour-week"), "fdeb"),
        lambda: trailscope.bundle(load("coquimbo"), "raeb", roads=roads("coquimbo")).deviation,
        lambda: trailscope.density(load("harbour-week"), preset="vessels"),
        lambda: trailscope.compare(load("us-flights"), ["edge-path", "hcp", "hcpp"]).metrics,
        lambda: trailscope.star(load("mine-trucks"), label="state", fit="pairs").metrics,
        lambda: trailscope.compare(load("us-flights"), ["fdeb", "kdeeb"]).metrics,
        lambda: trailscope.lanes(load("harbour-week")),
    ]
    for job in jobs:
        while progress.idle_seconds() < _QUIET:
            time.sleep(_QUIET / 2)
        if compiling.happened():  # compiling unasked would hold up whatever the visitor does next
            return
        with work.watched_by(CACHE):
            job()
