"""The digest of the inputs, worked out beside the reading."""

import hashlib
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import polars as pl

from trailscope import threads
from trailscope.reading.input.blobs import Blob
from trailscope.reading.input.frames import NamedFrame

_BLOCK = 1 << 19  # stays in the processor's cache
_FEW_CORES = 4


class Hasher:
    """SHA-256 of one input; of several, that of their digests, whatever their order."""

    def __init__(self, inputs: list[Blob | NamedFrame]) -> None:
        self._running, self._pool = threading.Event(), ThreadPoolExecutor(1)
        self._running.set()
        self._digest = self._pool.submit(self._work, inputs)

    def digest(self) -> str:
        return self._digest.result()

    def close(self) -> None:
        self._pool.shutdown()

    @contextmanager
    def giving_way(self) -> Iterator[None]:
        """Rest during a step that keeps every core busy, and so leave work for the steps that do not."""
        if threads.count() <= _FEW_CORES:
            self._running.clear()
        try:
            yield
        finally:
            self._running.set()

    def _work(self, inputs: list[Blob | NamedFrame]) -> str:
        digests = []
        for each in inputs:
            state = hashlib.sha256()
            for block in each.blocks(size=_BLOCK) if isinstance(each, Blob) else _as_bytes(each):
                self._running.wait()
                state.update(block)
            digests.append(state.hexdigest())
        return digests[0] if len(digests) == 1 else hashlib.sha256("".join(sorted(digests)).encode()).hexdigest()


def _as_bytes(frame: NamedFrame) -> Iterator[bytes]:
    if frame.nodes:
        yield from _as_bytes(frame.nodes)
    yield repr(frame.rows.schema).encode()
    for column in frame.rows:
        if column.dtype != pl.Object:
            yield (column.cast(pl.String) if column.dtype == pl.Categorical else column).hash().to_numpy().tobytes()
