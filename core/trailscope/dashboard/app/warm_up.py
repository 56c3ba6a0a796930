"""Work that the server does by itself after it starts, so that first views are quick: imports, kernels, results."""

import gc
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

import trailscope
from trailscope import log, threads, work
from trailscope.errors import TrailscopeError
from trailscope.internals.numba_parts import load_runtime

if TYPE_CHECKING:
    from trailscope.preparing.preparation import Preparation

_LIBRARIES = (
    "trailscope.dashboard.app.layout",
    "trailscope.dashboard.app.progress",
    "pyproj",
    "pyarrow.parquet",
    "pydeck",
)
_MOST_COMPILERS = 2
_QUIET = 0.5  # seconds without a running page before the next job starts


@dataclass
class _Server:
    page: str = "home"
    preparation: "Preparation | None" = None


_SERVER = _Server()


@contextmanager
def running() -> Iterator[None]:
    gc.disable()  # importing makes no garbage, only pauses to look for it
    threading.Thread(target=_run, name="trailscope-warm-up", daemon=True).start()
    try:
        yield
    finally:
        if _SERVER.preparation:
            _SERVER.preparation.stop()


def follow(page: str) -> None:
    """A visitor is on this page, so its kernels are the next to be compiled."""
    _SERVER.page = page


def _run() -> None:
    try:
        for name in _LIBRARIES:
            import_module(name)
        load_runtime()
    finally:
        gc.enable()
    # Streamlit collects garbage after every run. Libraries hold none, and walking them takes a tenth of a second.
    gc.freeze()
    _prepare_samples(compiled=os.environ.get("TRAILSCOPE_PREPARE") != "0" and _compile_ahead())


def _compile_ahead() -> bool:
    """Whether every kernel is compiled by the end."""
    from trailscope.preparing import records
    from trailscope.preparing.preparation import Preparation

    preparation = _SERVER.preparation = Preparation(lambda: _SERVER.page)
    try:
        if preparation.total:
            records.check_writable()
        preparation.start(min(threads.count(), _MOST_COMPILERS), idle=True)
    except (TrailscopeError, OSError) as error:
        log.note(f"Kernels are compiled on first use, and not ahead. {error}")
        return False
    preparation.wait()
    for name, fault in preparation.faults.items():
        log.unexpected(f"Compiling ahead failed at {name}.", RuntimeError(fault))
    return not (preparation.left or preparation.faults)


def _prepare_samples(compiled: bool) -> None:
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
        if compiling.happened() and not compiled:  # compiling unasked would hold up whatever the visitor does next
            return
        with work.watched_by(CACHE):
            job()
