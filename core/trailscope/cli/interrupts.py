"""Ctrl-C, at whatever moment it comes.

It raises KeyboardInterrupt as usual, so that scratch files and other processes are cleared away. But an import may
turn that into another error or print it, a finalizer swallows it, and Python then waits for every busy thread.
"""

import _thread
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any, NoReturn

from trailscope.internals.numba_parts import called_by_llvm

STATUS = 130

_pressed = False


@contextmanager
def ending_quietly() -> Iterator[None]:
    """After Ctrl-C the process ends with the block. Past the block, Ctrl-C ends it at once."""
    ours = threading.current_thread() is threading.main_thread()
    if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:  # ignored, in a background job
        yield
        return
    signal.signal(signal.SIGINT, _interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, _leave)
        if _pressed:
            _leave()


def _interrupt(_: int, frame: FrameType | None) -> None:
    global _pressed
    _pressed = True
    sys.excepthook = lambda *_: None
    threading.excepthook = lambda _: None
    sys.unraisablehook = _swallowed
    if called_by_llvm(frame):
        _again()
    else:
        raise KeyboardInterrupt


def _swallowed(unraisable: Any) -> None:
    if isinstance(unraisable.exc_value, KeyboardInterrupt):
        _again()


def _again() -> None:
    threading.Timer(0.02, _thread.interrupt_main).start()


def _leave(*_: object) -> NoReturn:
    for stream in sys.stdout, sys.stderr:
        with suppress(Exception):
            stream.flush()
    os._exit(STATUS)
