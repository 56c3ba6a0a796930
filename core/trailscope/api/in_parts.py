"""`scan`, and `density`, `simplify` and `bundle` for more files than fit in memory."""

import io
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any, BinaryIO

import polars as pl

from trailscope.api.result import Result
from trailscope.errors import TrailscopeError
from trailscope.model.report import Report
from trailscope.partitioned.assembly import assembled
from trailscope.partitioned.clients import executor_for
from trailscope.partitioned.executors import Executor
from trailscope.partitioned.export import WRITERS, vertices
from trailscope.partitioned.files import Scan
from trailscope.partitioned.partitions import PartitionedTrails
from trailscope.write.files import Formats, atomic_write, extension
from trailscope.write.picture_options import PictureOptions

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

Job = Callable[[PartitionedTrails], Result]


@dataclass(eq=False, repr=False)
class StoredTrails(Result):
    """What `simplify` and `bundle` give after work in parts: trails in a scratch folder.

    `save` streams them to CSV or Parquet. The folder goes with this object, or on `close`.

    Attributes
    ----------
    params : Params
        As used: automatic values are filled in.

    Examples
    --------
    >>> import trailscope as ts
    >>> thin = ts.simplify(ts.scan("sample:harbour-hour"), 50)
    >>> thin.save("thin.parquet")
    >>> thin.close()
    """

    _stored: PartitionedTrails
    _figures: dict[str, Any]
    params: Any
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<StoredTrails: {len(self._stored):,} trails, {self._stored.size:,} points>"

    @property
    def metrics(self) -> dict[str, Any]:
        return self._figures

    @property
    def report(self) -> Report:
        """Every dropped row is counted, but `rejects` lists only the first few for each reason."""
        return self._stored.report

    def to_polars(self) -> pl.DataFrame:
        """All of it, in memory."""
        return pl.concat(map(vertices, self._open().parts))

    def to_geopandas(self) -> "GeoDataFrame":
        """All of it, in memory: a row a trail, as `Trails.to_geopandas` gives it."""
        from trailscope.write.features import geoframe
        from trailscope.write.geoframes import stacked

        frame = stacked([geoframe(part.load(), along=part.carried()) for part in self._open().parts])
        return frame.assign(trail=range(len(frame)))

    def formats(self) -> Formats:
        return {name: partial(self._bytes, write) for name, write in WRITERS.items()}

    def _save(self, path: str | PathLike[str], options: PictureOptions) -> None:
        write = WRITERS[extension(path, WRITERS)]
        with atomic_write(path) as scratch, scratch.open("wb") as out:
            write(self._open(), out)

    def close(self) -> None:
        """Delete the scratch folder now. The trails are then gone, and `metrics` stay."""
        self._stored.scratch.close()

    def _open(self) -> PartitionedTrails:
        if not self._stored.scratch.close.alive:
            raise TrailscopeError("This result has been closed. Compute it again.")
        return self._stored if self._stored.executor.is_open else replace(self._stored, executor=Executor())

    def _bytes(self, write: Callable[[PartitionedTrails, BinaryIO], None]) -> bytes:
        out = io.BytesIO()
        write(self._open(), out)
        return out.getvalue()


def is_for_parts(data: Any, client: Any) -> bool:
    return client is not None or isinstance(data, Scan)


def in_parts(job: Job, data: Any, client: Any) -> Any:
    files = Scan.of(data)
    with executor_for(client) as executor, assembled(files, executor) as stored:
        return job(stored)
