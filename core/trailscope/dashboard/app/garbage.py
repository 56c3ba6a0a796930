"""Collecting the garbage that runs leave, in a pause. Streamlit would after each run, and hold up every visitor."""

import gc
import threading
import time
from collections.abc import Callable

_PAUSE = 5.0  # seconds without a running page
_LATEST = 20.0  # seconds after a run, when visitors leave no such pause

_due = threading.Lock()


def collect_later(idle_seconds: Callable[[], float]) -> None:
    if _due.acquire(blocking=False):
        threading.Thread(target=_collect, args=(idle_seconds,), name="trailscope-garbage", daemon=True).start()


def _collect(idle_seconds: Callable[[], float]) -> None:
    deadline = time.monotonic() + _LATEST
    while idle_seconds() < _PAUSE and time.monotonic() < deadline:
        time.sleep(_PAUSE / 4)
    _due.release()
    gc.collect()
