"""The files of an archive, and when there are enough of them to leave the in-memory path."""

import os
from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from trailscope.errors import TrailscopeError
from trailscope.limits import Limit, lifted
from trailscope.methods.selection.params import Selection
from trailscope.reading import limits
from trailscope.reading.input.blobs import Blob
from trailscope.reading.input.sources import gather
from trailscope.reading.options import ReadOptions
from trailscope.samples.catalogue import node_file
from trailscope.samples.files import sample_named, with_files

IN_MEMORY = Limit("in_memory_bytes", 500_000_000, "bytes of input in memory", "Write CSV, Parquet or GeoTIFF.")
"""Past this, the commands work in parts."""

_PACKED = (".parquet", ".gz", ".gzip", ".zip", ".zst", ".zstd", ".bz2", ".xz", ".tgz")
_PACKING = 5  # what a packed byte counts for


class UnsuitedError(TrailscopeError):
    """Input that only the in-memory path can read."""

    @classmethod
    def of(cls, name: str, cause: str) -> "UnsuitedError":
        return cls(
            f"{name} {cause}, so it cannot be read in parts. That takes files with a fix or a trip in each row. "
            "Read it without a scheduler, client or scan."
        )


@dataclass(frozen=True)
class Scan:
    """What `scan` gives: files that are to be read in parts, and how.

    Attributes
    ----------
    paths : tuple of Path
        The files and folders.
    options : Params
        The options of `read` that were given.
    selections : tuple
        What `select` has asked for so far.

    Examples
    --------
    >>> import trailscope as ts
    >>> tankers = ts.select(ts.scan("sample:harbour-hour"), where={"type": "Tanker"})
    >>> ts.simplify(tankers, 50)
    <StoredTrails: 7 trails, ... points>
    """

    paths: tuple[Path, ...]
    options: ReadOptions
    selections: tuple[Selection, ...] = ()

    @classmethod
    def of(cls, source: Any, options: ReadOptions | None = None) -> "Scan":
        """Not part of the public interface."""
        if isinstance(source, Scan):
            return source
        several = isinstance(source, Sequence) or hasattr(source, "__next__")
        paths = list(source) if several and not isinstance(source, str | bytes) else [source]
        if not all(isinstance(path, str | os.PathLike) for path in paths):
            raise TrailscopeError("Working in parts or on a cluster takes the paths of files or folders. Give those.")
        for name in filter(None, map(sample_named, paths)):
            if node_file(name):
                raise UnsuitedError.of(f"The sample {name}", "comes with a node table")
        return cls(tuple(map(Path, with_files(paths))), options or ReadOptions())

    def selecting(self, selection: Selection) -> "Scan":
        """The same files, of which only this part will be used. Not part of the public interface."""
        return replace(self, selections=(*self.selections, selection)) if selection.narrows else self

    def blobs(self) -> list[Blob]:
        """The files, by paths that hold in any working folder. Not part of the public interface."""
        return _blobs([(path.expanduser() if str(path).startswith("~/") else path).absolute() for path in self.paths])

    def is_large(self) -> bool:
        """Not part of the public interface."""
        sizes = (blob.size * (_PACKING if blob.suffix in _PACKED else 1) for blob in _blobs(list(self.paths)))
        return sum(sizes) > IN_MEMORY.value


def _blobs(paths: list[Path]) -> list[Blob]:
    for path in paths:
        with suppress(OSError):  # the reader explains a path that cannot be opened
            if path.exists() and not (path.is_file() or path.is_dir()):
                raise UnsuitedError.of(path.name, "is not a plain file")
    with unlimited():
        return [blob for blob in gather(paths) if isinstance(blob, Blob)]


def unlimited() -> AbstractContextManager[None]:
    """Without the reader's limits on the total size, which only protect memory."""
    return lifted(limits.INPUT_BYTES, limits.UNPACKED_BYTES, limits.ROWS, limits.CELLS)
