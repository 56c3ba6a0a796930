"""`read`: files and frames as tracks, trips, a graph, roads or a table."""

import contextlib
import inspect
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, Unpack, overload

from trailscope import progress_bar
from trailscope.api.generated.keywords import ReadKeywords, ReadKind
from trailscope.api.public import public
from trailscope.model.data import Data
from trailscope.model.roads import Roads
from trailscope.model.table import Table
from trailscope.model.trails import Trails
from trailscope.reading.input.sources import Source
from trailscope.reading.options import ReadOptions
from trailscope.samples.files import load

if TYPE_CHECKING:
    import pyproj

Crs: TypeAlias = "str | int | pyproj.CRS | None"
Columns = Mapping[str, str] | None


class GuessWarning(UserWarning):
    """The input allows more than one reading. The message names the option of `read` that settles it.

    Examples
    --------
    >>> import trailscope as ts
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", ts.GuessWarning)  # stop at a doubt
    ...     ships = ts.read("sample:harbour-hour")
    """


@overload
def read(
    source: Source,
    *,
    nodes: Source | None = None,
    crs: Crs = None,
    columns: Columns = None,
    kind: Literal["tracks", "trips", "graph"],
    **options: Unpack[ReadKeywords],
) -> Trails: ...
@overload
def read(
    source: Source,
    *,
    nodes: Source | None = None,
    crs: Crs = None,
    columns: Columns = None,
    kind: Literal["roads"],
    **options: Unpack[ReadKeywords],
) -> Roads: ...
@overload
def read(
    source: Source,
    *,
    nodes: Source | None = None,
    crs: Crs = None,
    columns: Columns = None,
    kind: Literal["table"],
    **options: Unpack[ReadKeywords],
) -> Table: ...
@overload
def read(
    source: Source,
    *,
    nodes: Source | None = None,
    crs: Crs = None,
    columns: Columns = None,
    kind: ReadKind | None = None,
    **options: Unpack[ReadKeywords],
) -> Data: ...
@public("Reading")
def read(
    source: Source,
    *,
    nodes: Source | None = None,
    crs: Crs = None,
    columns: Columns = None,
    kind: ReadKind | None = None,
    **options: Unpack[ReadKeywords],
) -> Data:
    """Read tracks, trips, a graph, roads or plain rows.

    The format, the columns, the units and the coordinate reference system (CRS) are guessed, and each option below
    overrides one guess. Where the input allows more than one reading, a `GuessWarning` names the option to set.

    Parameters
    ----------
    source
        The path of a file, an archive or a folder; "sample:NAME"; bytes, a binary file or a `(name, bytes)` pair; a
        frame of pandas, GeoPandas or Polars; a NetworkX or OSMnx graph; MovingPandas trajectories; or a list of these.
        Or a list of shapely lines, or of arrays with rows of x, y and perhaps seconds since 1970.
    nodes : optional
        The node table of an edge table, in any form that `source` may have.

    Returns
    -------
    Trails, Roads or Table
        `Trails` for tracks, trips and graphs. The `report` of each says what was guessed and which rows were dropped.

    Examples
    --------
    >>> import trailscope as ts
    >>> ships = ts.read("sample:harbour-hour")
    >>> ships.report.dropped
    {'repeat of an earlier fix': 2}
    >>> ts.read([[(10.0, 50.0), (10.1, 50.1), (10.3, 50.1)]], crs="EPSG:4326").size
    3
    """
    given = ReadOptions.of(crs=None if crs is None else str(crs), columns=columns, kind=kind, **options)
    data = load(source, nodes, given)
    for doubt in data.report.doubts:
        with progress_bar.hidden():
            warnings.warn(doubt, GuessWarning, stacklevel=_callers_level())
    return data


def _callers_level() -> int:
    """How far up the user's own line is, whichever of our functions it called."""
    ours = str(Path(__file__).parent), contextlib.__file__
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_code.co_filename.startswith(ours):
        frame, level = frame.f_back, level + 1
    return level
