"""Whether Numba is compiling, and how long it has spent compiling or loading kernels in this process."""

import threading
import time
from typing import Any

from numba.core import event

from trailscope.internals.numba_parts import COMPILER_LOCK_EVENT


class _Stopwatch(event.Listener):
    """Runs while any thread is inside one of Numba's events."""

    def __init__(self, kind: str) -> None:
        self.depth, self.since, self.total = 0, -float("inf"), 0.0
        self._lock = threading.Lock()
        event.register(kind, self)

    def on_start(self, _: Any) -> None:
        self._step(1)

    def on_end(self, _: Any) -> None:
        self._step(-1)

    def _step(self, change: int) -> None:
        with self._lock:
            now = time.perf_counter()
            self.total += now - self.since if self.depth else 0
            self.depth, self.since = max(0, self.depth + change), now


_COMPILING = _Stopwatch("numba:compile")
_PREPARING = _Stopwatch(COMPILER_LOCK_EVENT)


def busy() -> bool:
    """True also in the short pauses between one kernel and the next."""
    return _COMPILING.depth > 0 or time.perf_counter() - _COMPILING.since < 1


def seconds() -> float:
    return _PREPARING.total


def happened() -> bool:
    return _COMPILING.depth > 0 or _COMPILING.total > 0
