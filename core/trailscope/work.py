"""How long work talks to whoever waits for it: progress, an early picture, and reuse of finished stages.

The library and the command line always compute, and `progress_bar` watches them. The dashboard has a `Watcher` of its
own. Call these functions from the thread that drives the work, not from the pool. `progress` may raise to abandon a
superseded job.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from trailscope.model.paths import Paths

T = TypeVar("T")


class Watcher:
    """The default: no display, no cache."""

    def progress(self, fraction: float, text: str) -> None:
        pass

    def preview(self, sketch: Callable[[], "Paths"]) -> None:
        pass

    def stage(self, name: str, key: tuple[object, ...], compute: Callable[[], T]) -> T:
        return compute()

    def spared(self) -> float:
        """The seconds that reusing stages has saved this thread so far."""
        return 0.0


_NOBODY = Watcher()
_current: ContextVar[Watcher] = ContextVar("watcher", default=_NOBODY)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    token = _current.set(watcher)
    try:
        yield
    finally:
        _current.reset(token)


def watcher() -> Watcher | None:
    """Who watches the work of this thread."""
    found = _current.get()
    return None if found is _NOBODY else found


def progress(fraction: float, text: str) -> None:
    """Report how far the current stage is, from 0 to 1."""
    _current.get().progress(fraction, text)


def preview(sketch: Callable[[], "Paths"]) -> None:
    """Offer the unfinished paths. `sketch` is called at once or never, so an unwatched run pays nothing."""
    _current.get().preview(sketch)


def stage(name: str, key: tuple[object, ...], compute: Callable[[], T]) -> T:
    """The result of `compute`, which depends on `key` alone and is never changed afterwards.

    A key holds objects with a `digest` (trails, roads, tables), parameters, arrays and plain values.
    """
    return _current.get().stage(name, key, compute)


def clock() -> float:
    """Seconds of work: reused stages count as if they had run, and time spent compiling does not count."""
    from trailscope import compiling

    return time.perf_counter() + _current.get().spared() - compiling.seconds()
