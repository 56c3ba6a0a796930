"""The folder through which tasks hand data to one another."""

import io
import os
import secrets
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError

VARIABLE = "TRAILSCOPE_SCRATCH"


class ScratchFolder:
    """A private folder. It goes on `close`, with the last reference to this object, or when the process ends."""

    def __init__(self) -> None:
        parent = os.environ.get(VARIABLE) or tempfile.gettempdir()
        try:
            self.folder = Path(tempfile.mkdtemp(prefix="trailscope-", dir=parent)).absolute()
        except OSError as error:
            raise TrailscopeError(
                f"Cannot make a scratch folder in {parent}: {error.strerror}. Set {VARIABLE} to a folder with room."
            ) from None
        self.close = weakref.finalize(self, _remove, self.folder, os.getpid())


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:
        with suppress(OSError):  # under another name, tasks that still run can add nothing to it
            folder = folder.rename(folder.with_name(f"{folder.name}-done"))
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """A file that gets its name only once it is complete."""
    unfinished = path.with_name(f"{path.name}.{secrets.token_hex(4)}")
    with unfinished.open("wb") as file:
        yield file
    unfinished.replace(path)


def save_arrays(path: Path, *arrays: np.ndarray) -> None:
    with writing(path) as file:
        for array in arrays:
            np.save(file, array)


def load_arrays(path: Path, count: int) -> list[np.ndarray]:
    """The first `count` of the arrays that were saved together."""
    with path.open("rb") as file:
        return [np.load(file) for _ in range(count)]


@dataclass(frozen=True, slots=True)
class StoredFrame:
    """Where a frame lies."""

    path: Path
    start: int
    size: int
    rows: int

    def load(self, columns: list[str] | None = None) -> pl.DataFrame:
        if not self.size:
            return pl.DataFrame()
        with self.path.open("rb") as file:
            file.seek(self.start)
            return pl.read_ipc(file.read(self.size), columns=columns)


def save_frames(path: Path, frames: Iterable[pl.DataFrame]) -> list[StoredFrame]:
    """One file, from which each frame can be loaded alone."""
    places = []
    with writing(path) as file:
        for frame in frames:
            packed = io.BytesIO()
            if frame.width:
                frame.write_ipc(packed, compression="lz4")
            places.append(StoredFrame(path, file.tell(), file.write(packed.getbuffer()), frame.height))
    return places


def discard(paths: Iterable[Path]) -> None:
    for path in set(paths):
        path.unlink(missing_ok=True)
