"""Kernels that wait for their first call to import Numba, and the time that goes into compiling or loading them."""

import threading
import time
from collections.abc import Callable
from functools import cache, lru_cache, update_wrapper
from hashlib import sha256
from pathlib import Path
from typing import Any

from trailscope.internals import numba_parts


class _Stopwatch:
    """Runs while any thread has stepped in and not yet out."""

    def __init__(self) -> None:
        self.depth, self.since, self.total = 0, -float("inf"), 0.0
        self._lock = threading.Lock()

    def step(self, change: int) -> None:
        with self._lock:
            now = time.perf_counter()
            self.total += now - self.since if self.depth else 0
            self.depth, self.since = max(0, self.depth + change), now


_COMPILING = _Stopwatch()
_PREPARING = _Stopwatch()
_MAKING = threading.Lock()


def busy() -> bool:
    """Whether Numba is compiling. True also in the short pauses between one kernel and the next."""
    return _COMPILING.depth > 0 or time.perf_counter() - _COMPILING.since < 1


def seconds() -> float:
    return _PREPARING.total


def happened() -> bool:
    return _COMPILING.depth > 0 or _COMPILING.total > 0


class Kernel:
    """Stands for Numba's dispatcher, to Python and to other kernels alike, and makes it when it is first needed."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        self.py_func = function
        self._options = options
        self._source = _digest_of(Path(function.__code__.co_filename))  # now, since the file may change while we run
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return (self._dispatcher or self._made())(*arguments, **keywords)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") and name != "__numba__":
            raise AttributeError(name)
        return getattr(self._made(), name)

    def __reduce__(self) -> str:
        return self.py_func.__qualname__

    def _made(self) -> Any:
        _PREPARING.step(1)
        try:
            with _MAKING:
                if self._dispatcher is None:
                    _watch_numba()
                    self._dispatcher = numba_parts.dispatcher(self.py_func, self._source, self._options)
                return self._dispatcher
        finally:
            _PREPARING.step(-1)


def _digest_of(file: Path) -> str:
    """Empty for code that has no file."""
    try:
        return _digest_at(file, file.stat().st_mtime_ns)
    except OSError:
        return ""


@lru_cache(maxsize=1)
def _digest_at(file: Path, _changed: int) -> str:
    return sha256(file.read_bytes()).hexdigest()


@cache
def _watch_numba() -> None:
    from numba.core import event

    class Listener(event.Listener):
        def __init__(self, stopwatch: _Stopwatch) -> None:
            self._stopwatch = stopwatch

        def on_start(self, _: Any) -> None:
            self._stopwatch.step(1)

        def on_end(self, _: Any) -> None:
            self._stopwatch.step(-1)

    event.register("numba:compile", Listener(_COMPILING))
    event.register(numba_parts.COMPILER_LOCK_EVENT, Listener(_PREPARING))
