"""`scan`: files that are too large for memory."""

from typing import Any, Unpack

from trailscope.api.generated.keywords import ScanKeywords
from trailscope.api.public import public
from trailscope.api.read import Columns, Crs
from trailscope.partitioned.files import Scan
from trailscope.reading.options import ReadOptions


@public("Reading")
def scan(paths: Any, *, crs: Crs = None, columns: Columns = None, **options: Unpack[ScanKeywords]) -> Scan:
    """Name files that are too large for memory, to be worked through in parts.

    `simplify`, `density`, `count`, `select` and `bundle` with "kdeeb" take the result. Nothing is read yet. The files
    need a fix or a trip in each row. The options are those of `read`.

    Parameters
    ----------
    paths
        The path of a file or a folder, "sample:NAME", or a list of these.

    Returns
    -------
    Scan

    Examples
    --------
    >>> import trailscope as ts
    >>> ts.simplify(ts.scan("sample:harbour-hour"), 50)
    <StoredTrails: 295 trails, ... points>
    """
    return Scan.of(paths, ReadOptions.of(crs=None if crs is None else str(crs), columns=columns, **options))
