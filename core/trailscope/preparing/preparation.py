"""The exercises that are left, shared among worker processes. Numba compiles one kernel at a time in each."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from trailscope.preparing import records
from trailscope.preparing.exercises import EXERCISES


class Preparation:
    def __init__(self, open_page: Callable[[], str] = lambda: "") -> None:
        self._open_page = open_page
        self._waiting = [name for name in EXERCISES if not records.is_done(name)]
        self.total = len(self._waiting)
        self.running: list[str] = []
        self.faults: dict[str, str] = {}
        """Why an exercise failed, by its name."""
        self._lock = threading.Lock()
        self._workers: list[subprocess.Popen[str]] = []
        self._threads: list[threading.Thread] = []
        self._stopped = False

    @property
    def left(self) -> int:
        return len(self._waiting) + len(self.running)

    def start(self, processes: int, idle: bool = False) -> None:
        """With `idle`, they get only the processor time that nobody else wants."""
        with self._lock:
            for _ in range(0 if self._stopped else min(processes, len(self._waiting))):
                self._workers.append(_worker(idle))
                self._threads.append(threading.Thread(target=self._feed, args=self._workers[-1:], daemon=True))
                self._threads[-1].start()

    def wait(self, seconds: float | None = None) -> bool:
        """Whether all workers have ended, after waiting at most so long for each."""
        for thread in self._threads:
            thread.join(seconds)
        return not any(thread.is_alive() for thread in self._threads)

    def stop(self) -> None:
        """What has been compiled so far is kept."""
        with self._lock:
            self._stopped = True
        for worker in self._workers:
            worker.kill()
        for worker in self._workers:
            worker.wait()

    def _next(self) -> str | None:
        """The open page's first, from its last step backwards: the server itself is compiling from the first on."""
        page = self._open_page()
        with self._lock:
            self._waiting = [name for name in self._waiting if not records.is_done(name)]
            if self._stopped or not self._waiting:
                return None
            wanted = [name for name in reversed(self._waiting) if page in EXERCISES[name].pages]
            name = min([*wanted, *self._waiting], key=records.is_begun)
            self._waiting.remove(name)
            self.running.append(name)
            return name

    def _feed(self, worker: "subprocess.Popen[str]") -> None:
        with suppress(OSError), worker:  # closes its input, which ends it
            while worker.poll() is None and (name := self._next()):
                records.begin(name)
                fault = _asked(worker, name)
                with self._lock:
                    self.running.remove(name)
                    if fault and not self._stopped:
                        self.faults[name] = fault


def _worker(idle: bool) -> "subprocess.Popen[str]":
    """In a process group of its own, so that Ctrl-C reaches only us."""
    apart: dict[str, Any] = {"process_group": 0}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | (subprocess.IDLE_PRIORITY_CLASS if idle else 0)}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "trailscope.preparing.worker", *(["--idle"] if idle else [])],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        encoding="utf-8",
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        **apart,
    )


def _asked(worker: "subprocess.Popen[str]", name: str) -> str | None:
    """None, or why the exercise failed."""
    assert worker.stdout
    try:
        print(name, file=worker.stdin, flush=True)
        fault: str | None = json.loads(worker.stdout.readline())
    except (OSError, ValueError):
        return f"The compiling process ended with status {worker.wait()}."
    return fault
