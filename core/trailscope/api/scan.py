"""`scan`: files that are too large for memory."""

from collections.abc import Mapping
from typing import Any

from trailscope.partitioned.files import Scan
from trailscope.reading.options import ReadOptions


def scan(paths: Any, *, crs: str | None = None, columns: Mapping[str, str] | None = None, **options: Any) -> Scan:
    """Name files for `density`, `simplify` or `bundle(method="kdeeb")` to work through in bounded memory.

    `paths` is a file or a folder, or a list of them; the options are those of `read`. Nothing is read yet.
    """
    crs = None if crs is None else str(crs)
    return Scan.of(paths, ReadOptions.of(crs=crs, columns=columns, **options))
