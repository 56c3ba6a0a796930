"""Serial Numba kernels, fanned out from one thread pool.

Numba's own `parallel=True` aborts the process when two threads enter it under the workqueue layer, as two browser
tabs do. A result must not depend on the number of threads: give each piece its own outputs, or add integers.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import Context, ContextVar, copy_context
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar, cast

import numpy as np

from trailscope.compiling import Kernel

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
R = TypeVar("R")

_PIECES_PER_THREAD = 4
_limit: ContextVar[int | None] = ContextVar("threads", default=None)
_worker = threading.local()


def kernel_with(**options: Any) -> Callable[[F], F]:
    """`kernel` with further Numba options, such as `fastmath` or `inline`."""

    def compiled(function: F) -> F:
        return cast(F, Kernel(function, {"nogil": True, "error_model": "numpy", **options}))

    return compiled


def kernel(function: F) -> F:
    """Compile on first use, cache on disk, release the GIL. The cache misses edits to a callee in another file."""
    return kernel_with()(function)


def _cores() -> int:
    asked = os.environ.get("TRAILSCOPE_THREADS", "")
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def count() -> int:
    """How many threads the caller may use."""
    return 1 if getattr(_worker, "inside", False) else _limit.get() or _cores()


@contextmanager
def using(threads: int) -> Iterator[None]:
    """Split work as for this many threads within the block."""
    token = _limit.set(threads)
    try:
        yield
    finally:
        _limit.reset(token)


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(_cores(), "trailscope", initializer=lambda: setattr(_worker, "inside", True))


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # a forked child inherits the pool without its threads


def each(function: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """`function` of every item, in order, on all cores.

    The caller works too, and the pool only helps. So a small job never queues behind another caller's large one.
    """
    items = list(items)
    if len(items) < 2 or count() == 1:
        return [function(item) for item in items]
    waiting, results = deque(enumerate(items)), dict[int, R]()
    failures: dict[int, Exception] = {}

    def work() -> None:
        while True:
            try:
                number, item = waiting.popleft()
            except IndexError:
                return
            try:
                results[number] = function(item)
            except Exception as error:
                failures[number] = error
                waiting.clear()

    helpers = [_pool().submit(work) for _ in range(min(len(items), _cores()) - 1)]
    _worker.inside = True
    try:
        Context().run(work)
    finally:
        _worker.inside = False
        waiting.clear()
        started = [helper for helper in helpers if not helper.cancel()]
    for helper in started:
        helper.result()
    if failures:
        raise failures[min(failures)]
    return [results.pop(number) for number in range(len(items))]


def spans(work: int | np.ndarray, pieces: int | None = None) -> list[tuple[int, int]]:
    """Cut items into runs `(lo, hi)` of like cost. `work` is their number, or their offsets (cumulative cost)."""
    pieces = pieces or (1 if count() == 1 else count() * _PIECES_PER_THREAD)
    if isinstance(work, np.ndarray):
        first, cost = work.item(0), work.item(-1) - work.item(0)
        inner = [first - cost * piece // -pieces for piece in range(1, pieces)]  # rounded up
        cuts = [0, *work.searchsorted(inner).tolist(), len(work) - 1] if inner else [0, len(work) - 1]
    else:
        cuts = [work * piece // pieces for piece in range(pieces + 1)]
    return [(lo, hi) for lo, hi in pairwise(cuts) if hi > lo]


def fan_out(function: Callable[..., R], work: int | np.ndarray, *args: Any, pieces: int | None = None) -> list[R]:
    """Call `function(*args, lo, hi)` for each of `spans(work, pieces)`, on all cores."""
    return each(lambda span: function(*args, *span), spans(work, pieces))


def each_outside_pool(function: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """Like `each`, for a few larger jobs that use `work.stage` or fan out themselves: those must not hold the pool."""
    items = list(items)
    if len(items) < 2 or count() == 1:
        return [function(item) for item in items]
    with ThreadPoolExecutor(min(len(items), count())) as apart:
        jobs = [apart.submit(copy_context().run, function, item) for item in items]
        return [job.result() for job in jobs]
