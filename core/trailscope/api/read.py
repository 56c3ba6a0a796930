"""`read`: files and frames as tracks, trips, a graph, roads or a table."""

import warnings
from collections.abc import Mapping
from typing import Any

from trailscope.model.data import Data
from trailscope.reading.input.sources import Source
from trailscope.reading.options import ReadOptions
from trailscope.samples.files import load


class GuessWarning(UserWarning):
    """The input allows more than one reading."""


def read(
    source: Source,
    *,
    nodes: Source | None = None,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    kind: str | None = None,
    **options: Any,
) -> Data:
    """Read tracks, trips, a graph, roads or plain rows. The result's `report` says what was guessed and dropped.

    `source` is a path (of a file, an archive or a folder), bytes, a pandas or Polars frame, a `(name, bytes)` pair, or
    a list of these. `nodes` is the node table of an edge table. `crs` names the coordinates' reference system, or is
    "planar". `columns` maps roles such as id, time, lon and lat to column names. `kind` is tracks, trips, graph, roads
    or table. The other options are those of `trailscope inspect --help`, such as `day_first` and `max_gap`.

    Where the input allows more than one reading, a warning names the option that settles it.
    """
    given = ReadOptions.of(crs=None if crs is None else str(crs), columns=columns, kind=kind, **options)
    data = load(source, nodes, given)
    for doubt in data.report.doubts:
        warnings.warn(doubt, GuessWarning, stacklevel=2)
    return data
