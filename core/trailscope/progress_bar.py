"""The progress of long work, in a terminal or a notebook. Quick work and pipes get none.

TRAILSCOPE_PROGRESS=0 in the environment switches it off.
"""

import html
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Protocol

from trailscope import compiling, work

DELAY = 1.0
"""The seconds of work before a bar appears."""

_TICK = 0.1
_COMPILING = "Compiling, on first use only"


class _Display(Protocol):
    def show(self, fraction: float, text: str, seconds: float) -> None: ...

    def clear(self) -> None: ...


class _Terminal:
    def __init__(self) -> None:
        from tqdm import tqdm

        self._bar = tqdm(total=1, file=sys.stderr, leave=False, dynamic_ncols=True, bar_format="{desc}")

    def show(self, fraction: float, text: str, seconds: float) -> None:
        share = " {percentage:3.0f}% |{bar:24}|" if fraction else ""
        self._bar.bar_format = f"{{desc}}{share} {_clock(seconds)}"
        self._bar.n = fraction
        self._bar.set_description_str(text)

    def clear(self) -> None:
        self._bar.close()


class _Notebook:
    """Plain HTML, which needs no widgets. Text on standard error would leave a red box behind."""

    def __init__(self) -> None:
        self._output = sys.modules["IPython.display"].display({"text/plain": ""}, raw=True, display_id=True)

    def show(self, fraction: float, text: str, seconds: float) -> None:
        said = f"{text} {fraction:.0%} {_clock(seconds)}" if fraction else f"{text} {_clock(seconds)}"
        value = f' value="{fraction:.3f}"' if fraction else ""
        bar = f'<progress{value} style="vertical-align: middle; margin-right: 1em"></progress>{html.escape(said)}'
        self._output.update({"text/html": bar, "text/plain": said}, raw=True)

    def clear(self) -> None:
        self._output.update({"text/html": "", "text/plain": ""}, raw=True)


def _clock(seconds: float) -> str:
    return f"{seconds // 60:.0f}:{int(seconds % 60):02}"


class _Bar(work.Watcher):
    """A thread of its own draws it, so that its clock runs while the work is inside a kernel or the compiler."""

    def __init__(self, display: Callable[[], _Display], text: str) -> None:
        self.state = 0.0, text
        self.drawing = threading.RLock()
        self._make, self._start = display, time.perf_counter()
        self._display: _Display | None = None
        self._done = threading.Event()
        threading.Thread(target=self._run, name="trailscope-progress", daemon=True).start()

    def progress(self, fraction: float, text: str) -> None:
        self.state = min(max(fraction, 0.0), 1.0), text

    def clear(self) -> None:
        with self.drawing, suppress(OSError, ValueError):
            display, self._display = self._display, None
            if display:
                display.clear()

    def close(self) -> None:
        self._done.set()
        self.clear()

    def _run(self) -> None:
        pause = DELAY
        with suppress(OSError, ValueError):  # a terminal that has gone does not stop the work
            while not self._done.wait(pause):
                pause = _TICK
                self._draw()

    def _draw(self) -> None:
        fraction, text = (0.0, _COMPILING) if compiling.busy() else self.state
        text = "".join(each if each.isprintable() else " " for each in text)  # a file's name must not steer a terminal
        with self.drawing:
            if not self._done.is_set():
                self._display = self._display or self._make()
                self._display.show(fraction, text, time.perf_counter() - self._start)


def _display_here() -> Callable[[], _Display] | None:
    """None in other threads and worker processes: the dashboard's, or a pool's, would all draw on one line."""
    if os.environ.get("TRAILSCOPE_PROGRESS", "").lower() in ("0", "false", "no", "off"):
        return None
    processes, ipython = sys.modules.get("multiprocessing"), sys.modules.get("IPython")
    if threading.current_thread() is not threading.main_thread() or (processes and processes.parent_process()):
        return None
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return _Notebook
    with suppress(AttributeError, ValueError):  # standard error may be missing or closed
        if sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
            return _Terminal
    return None


@contextmanager
def shown(text: str) -> Iterator[None]:
    """Show the progress of the block, or of the function that this decorates. `text` stands until it reports any."""
    watcher = work.watcher()
    if isinstance(watcher, _Bar):
        outer, watcher.state = watcher.state, (0.0, text)
        try:
            yield
        finally:
            watcher.state = outer
    elif watcher is None and (display := _display_here()):
        bar = _Bar(display, text)
        try:
            with work.watched_by(bar):
                yield
        finally:
            bar.close()
    else:
        yield


@contextmanager
def hidden() -> Iterator[None]:
    """Take the bar away while the block prints."""
    watcher = work.watcher()
    if not isinstance(watcher, _Bar):
        yield
        return
    with watcher.drawing:
        watcher.clear()
        yield
