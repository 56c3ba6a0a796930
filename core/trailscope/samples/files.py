"""`sample:NAME` in the place of a file. A file or folder that really has such a name goes first."""

import atexit
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.data import Data
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.reading import reader
from trailscope.reading.options import ReadOptions
from trailscope.samples import catalogue

PREFIX = "sample:"


def sample_named(source: Any) -> str | None:
    """The sample that `source`, or a list of it alone, stands for. A name that no sample has is an error."""
    if isinstance(source, list | tuple) and len(source) == 1:
        source = source[0]
    if not isinstance(source, str | os.PathLike) or not str(source).startswith(PREFIX) or os.path.lexists(source):
        return None
    return catalogue.checked(str(source).removeprefix(PREFIX))


def load(source: Any, nodes: Any = None, options: ReadOptions | None = None) -> Data:
    """As the reader's `load`. A sample is read like any file where options or further files ask for that."""
    options, name = options or ReadOptions(), sample_named(source)
    if name is not None and options.kind == "roads":
        source = PREFIX + (name := catalogue.roads_name(name))
    if name is not None and nodes is None:
        whole = catalogue.named(name)
        if options in (ReadOptions(), ReadOptions.of(kind=whole.kind)):
            return whole
        if options.kind != "table":
            nodes = catalogue.node_file(name)
    elif (owner := sample_named(nodes)) is not None:
        nodes = catalogue.node_file(owner)
        if nodes is None:
            raise TrailscopeError(f"The sample {owner} is no graph, so it has no node table.")
    return reader.load(with_files(source), nodes, options)


def with_files(source: Any) -> Any:
    """`source`, with the path of a file in the place of each sample."""
    if isinstance(source, list | tuple):
        return type(source)(map(with_files, source)) if any(map(sample_named, source)) else source
    name = sample_named(source)
    return source if name is None else catalogue.data_file(name) or _written(name)


@cache
def _written(name: str) -> Path:
    """A simulated sample has no file until one is needed."""
    folder = tempfile.mkdtemp(prefix="trailscope-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    path, data = Path(folder, f"{name}.parquet"), catalogue.named(name)
    (_road_rows(data) if isinstance(data, Roads) else _rows(data)).write_parquet(path)
    return path


def _rows(trails: Trails) -> pl.DataFrame:
    x, y = ("lon", "lat") if trails.plane.geographic else ("x", "y")
    if trails.kind == "tracks":
        return trails.to_polars().drop("trail").rename({"x": x, "y": y})
    names = [f"{end}_{axis}" for end in ("start", "end") for axis in (x, y)]
    return trails.table.hstack(pl.DataFrame(trails.end_coords.reshape(-1, 4), names))


def _road_rows(roads: Roads) -> pl.DataFrame:
    import shapely

    lines = shapely.linestrings(roads.lines.coords, indices=roads.lines.geometry.owners)
    return roads.lines.table.with_columns(geometry=pl.Series(shapely.to_wkb(lines).tolist()))
