"""Finished stages, shared by all visitors, keyed on a full digest of their input and bounded in bytes.

A key holds the digest of the data, so a visitor can only ever get back what their own data would give. What was
computed from a visitor's own data is dropped when the last visitor who asked for it has gone.
"""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, is_dataclass
from typing import Any, TypeVar, cast

import numpy as np
import polars as pl

from trailscope import work
from trailscope.limits import Limit
from trailscope.model.digest import digest_of

T = TypeVar("T")

SIZE = Limit("cache_bytes", 1_500_000_000, "bytes of cached results", "")

_ENTRIES_A_STAGE = 32  # for each visitor, so that one who tries many settings pushes out only their own
_ENTRIES_OF_ALL = 8 * _ENTRIES_A_STAGE
_DRAWING_SHARE = 0.15  # pictures are cheap to make again, and must not push bundles out
_SLACK = 0.05  # of the size, freed among the pictures so that the next few need no measuring


@dataclass
class _Entry:
    value: Any
    seconds: float
    visitors: set[str | None]
    """Who has asked for it. None stands for everybody: the data is a sample."""
    asker: str | None
    """The only visitor who has wanted it, sample or not. None once there are more."""


class StageCache(work.Watcher):
    def __init__(self) -> None:
        self._entries: OrderedDict[tuple[str, str], _Entry] = OrderedDict()
        self._thread = threading.local()
        self._running: weakref.WeakValueDictionary[tuple[str, str], Any] = weakref.WeakValueDictionary()
        self._inputs: weakref.WeakSet[Any] = weakref.WeakSet()
        self._present: set[str | None] = {None}
        self._lock = threading.Lock()
        self._room = _all_room()
        self.size = 0

    def stage(
        self,
        name: str,
        key: tuple[object, ...],
        compute: Callable[[], T],
        visitor: str | None = None,
        asker: str | None = None,
    ) -> T:
        address = name, digest_of(*key)
        with self._lock:
            turn = self._running.setdefault(address, threading.RLock())
        asked = work.clock()
        with turn:  # a second tab that wants the same result waits for the first
            self._spare(asked - work.clock())  # waiting is not work
            with self._lock:
                if entry := self._entries.get(address):
                    self._entries.move_to_end(address)
                    entry.visitors |= {visitor} & self._present
                    entry.asker = asker if asker == entry.asker else None
                    self._spare(entry.seconds)
                    return cast(T, entry.value)
            start = work.clock()
            value = compute()
            with self._lock:
                if visitor in self._present:
                    self._entries[address] = _Entry(value, work.clock() - start, {visitor}, asker)
                    self._admit(name, value, asker)
            return value

    def _spare(self, seconds: float) -> None:
        self._thread.spared = self.spared() + seconds

    def arrive(self, visitor: str) -> None:
        with self._lock:
            self._present.add(visitor)

    def leave(self, visitor: str) -> None:
        """Drop what only this visitor has asked for, and keep nothing more that their running work may finish."""
        with self._lock:
            self._present.discard(visitor)
            for address, entry in list(self._entries.items()):
                entry.visitors.discard(visitor)
                if not entry.visitors:
                    del self._entries[address]
            self._trim()

    def spared(self) -> float:
        return float(getattr(self._thread, "spared", 0.0))

    def exempt(self, holder: object) -> None:
        """Leave out of the count whatever `holder` keeps alive anyway, such as a visitor's upload, while it lives."""
        with self._lock:
            self._inputs.add(holder)

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self._room, self.size = _all_room(), 0

    def _admit(self, name: str, value: object, asker: str | None) -> None:
        """Measuring everything takes milliseconds, so it waits until an upper estimate says that room may be short."""
        same = [address for address in self._entries if address[0] == name]
        own = [address for address in same if self._entries[address].asker == asker]
        if len(own) > _ENTRIES_A_STAGE:
            del self._entries[own[0]]
        elif len(same) > _ENTRIES_OF_ALL:
            del self._entries[same[0]]
        size, drawing = size_of(value, set()), _is_picture(name)
        self._room[drawing] -= size
        self.size += size
        if self._room[drawing] < 0:
            self._trim()

    def _trim(self) -> None:
        """Measure from the newest entry back, counting shared arrays once, and drop what no longer fits."""
        seen: set[int] = set()
        size_of(list(self._inputs), seen)
        room = self._room = _all_room()
        self.size = 0
        newest_first = list(self._entries)[::-1]
        for entry in sorted(newest_first, key=lambda entry: _is_picture(entry[0])):
            drawing, counted = _is_picture(entry[0]), set(seen)
            size = size_of(self._entries[entry].value, counted)
            if size > room[drawing] - _SLACK * SIZE.value * drawing:
                del self._entries[entry]
            else:
                seen = counted
                room[drawing] -= size
                self.size += size


def _is_picture(stage: str) -> bool:
    return stage.startswith("draw")


def _all_room() -> dict[bool, float]:
    """Bytes for pictures (True) and for everything else."""
    return {True: SIZE.value * _DRAWING_SHARE, False: SIZE.value * (1 - _DRAWING_SHARE)}


def size_of(value: object, seen: set[int]) -> int:
    """About how many bytes `value` holds in arrays, frames and text, beyond the objects in `seen`."""
    if isinstance(value, np.ndarray) and isinstance(value.base, np.ndarray):
        value = value.base
    if value is None or isinstance(value, int | float) or id(value) in seen:
        return 0
    if isinstance(value, str):
        return 50 + len(value)
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, pl.DataFrame | pl.Series):
        return int(value.estimated_size())
    if isinstance(value, bytes):
        return len(value)
    parts: Iterable[object] = ()
    if isinstance(value, list | tuple):
        if len(value) > 64 and isinstance(value[0], str | int | float):
            return 120 * len(value)
        parts = value
    elif isinstance(value, dict):
        parts = list(value.values())
    elif is_dataclass(value) or type(value).__module__.startswith(("trailscope", "scipy")):
        parts = list(getattr(value, "__dict__", {}).values())
    return sum(size_of(part, seen) for part in parts)


CACHE = StageCache()


@dataclass(frozen=True)
class VisitorCache(work.Watcher):
    """The shared cache, on behalf of one visitor; with None, for a sample."""

    visitor: str | None
    asker: str | None = None
    """The visitor, also for a sample."""

    def stage(self, name: str, key: tuple[object, ...], compute: Callable[[], T]) -> T:
        return CACHE.stage(name, key, compute, self.visitor, self.asker)

    def spared(self) -> float:
        return CACHE.spared()

    def run(self, function: Callable[[], T]) -> T:
        """With nothing on screen: for downloads and fragments, which run apart from the page."""
        with work.watched_by(self):
            return function()
