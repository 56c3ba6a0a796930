"""From whatever the caller hands over to bytes or frames. Only a `str` or a path object is ever opened as a path."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.reading import limits
from trailscope.reading.input.adapters import frames_in
from trailscope.reading.input.blobs import Blob, is_litter
from trailscope.reading.input.frames import NamedFrame
from trailscope.reading.input.records import from_pandas

Source = Any
"""A path, bytes, a binary file, a `(name, bytes)` pair, a frame, an object with an adapter, or a list of these."""


def gather(source: Source) -> list[Blob | NamedFrame]:
    """The inputs, not yet unpacked."""
    inputs = list(_inputs(source))
    if not inputs:
        raise TrailscopeError("There are no files to read. Give at least one.")
    limits.INPUT_BYTES.check(sum(each.size for each in inputs if isinstance(each, Blob)))
    return inputs


def _inputs(source: Source, name: str = "data") -> Iterator[Blob | NamedFrame]:
    if isinstance(source, str | os.PathLike):
        yield from _files(Path(source).expanduser() if str(source).startswith("~/") else Path(source))
    elif isinstance(source, bytes | bytearray | memoryview):
        yield Blob.of(name, bytes(source))
    elif (
        isinstance(source, tuple)
        and len(source) == 2
        and isinstance(source[0], str)
        and isinstance(source[1], bytes | bytearray | memoryview)
    ):
        yield from _inputs(source[1], source[0].encode(errors="replace").decode())
    elif isinstance(source, Iterator) and not hasattr(source, "read"):
        yield from _inputs(list(source), name)
    elif (frames := frames_in(source, name)) is not None:
        yield from frames
    elif isinstance(source, list | tuple):
        for number, each in enumerate(source, 1):
            yield from _inputs(each, f"data_{number}")
    elif isinstance(source, pl.DataFrame | pl.LazyFrame):
        yield NamedFrame(name, source.lazy().collect())
    elif hasattr(source, "iloc") and hasattr(source, "columns"):
        yield NamedFrame(name, from_pandas(source))
    elif hasattr(source, "read"):
        data = source.getvalue() if hasattr(source, "getvalue") else source.read()
        yield Blob.of(Path(str(getattr(source, "name", name))).name, data.encode() if isinstance(data, str) else data)
    else:
        raise TrailscopeError(
            f"A {type(source).__name__} cannot be read. Give a path, bytes, a frame of pandas, GeoPandas or Polars, "
            "a NetworkX graph, MovingPandas trajectories, or a list of arrays."
        )


def _files(path: Path) -> Iterator[Blob]:
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        for file in sorted(path.rglob("*")):
            name = file.relative_to(path).as_posix()
            if not is_litter(name) and (file.is_symlink() or not file.is_dir()):
                yield replace(Blob.at(file, name), packed=True) if file.is_file() else Blob.unfollowed(name)
        return
    yield Blob.at(path)
    if path.suffix.lower() == ".shp":
        for suffix in (".shx", ".dbf", ".prj", ".cpg"):
            beside = [path.with_suffix(each) for each in (suffix, suffix.upper())]
            yield from [Blob.at(part) for part in beside if part.is_file()][:1]
