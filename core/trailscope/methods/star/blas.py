"""Linear algebra on one thread.

A search makes thousands of tiny BLAS calls. On a busy machine BLAS's own threads make them a hundred times slower, and
their number would change the rounding and so the result.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from typing import Any

_lock = threading.Lock()
_limit = ExitStack()
_users = 0


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    import_module("scipy.linalg")  # brings a BLAS of its own, which must be loaded to be found
    return ThreadpoolController()


@contextmanager
def one_thread() -> Iterator[None]:
    """The limit holds for the whole process, so the last of several callers lifts it."""
    global _users
    libraries = _libraries()
    with _lock:
        if not _users:
            _limit.enter_context(libraries.limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()
