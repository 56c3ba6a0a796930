"""`scan`, and `density`, `simplify` and `bundle` for more files than fit in memory."""

import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from typing import Any, BinaryIO

import numpy as np
import polars as pl

from trailscope import work
from trailscope.api.result import Result
from trailscope.errors import TrailscopeError
from trailscope.model.report import Report
from trailscope.params import Params
from trailscope.partitioned.assembly import assembled
from trailscope.partitioned.executors import Executor, executor_for
from trailscope.partitioned.export import WRITERS, vertices
from trailscope.partitioned.files import Scan
from trailscope.partitioned.partitions import Archive
from trailscope.reading.options import ReadOptions
from trailscope.write.files import Formats, extension, whole

Job = Callable[[Archive], Result]


def scan(paths: Any, *, crs: str | None = None, columns: Mapping[str, str] | None = None, **options: Any) -> Scan:
    """Name files for `density`, `simplify` or `bundle(method="kdeeb")` to work through in bounded memory.

    `paths` is a file or a folder, or a list of them; the options are those of `read`. Nothing is read yet.
    """
    crs = None if crs is None else str(crs)
    return Scan.of(paths, ReadOptions.of(crs=crs, columns=columns and dict(columns), **options))


@dataclass(eq=False, repr=False)
class StoredTrails(Result):
    """Trails in a scratch folder, which goes with this object or on `close`. `save` streams them to CSV or Parquet."""

    _archive: Archive
    _figures: dict[str, Any]
    params: Params
    """As used: automatic values are filled in."""
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<StoredTrails: {len(self._archive):,} trails, {self._archive.size:,} points>"

    @property
    def metrics(self) -> dict[str, Any]:
        return self._figures

    @property
    def report(self) -> Report:
        """Every dropped row is counted, but `rejects` lists only the first few for each reason."""
        return self._archive.report

    def to_polars(self) -> pl.DataFrame:
        """All of it, in memory."""
        return pl.concat(map(vertices, self._open().parts))

    def formats(self) -> Formats:
        return {name: partial(self._bytes, write) for name, write in WRITERS.items()}

    def save(self, path: str | PathLike[str]) -> None:
        write = WRITERS[extension(path, WRITERS)]
        with whole(path) as scratch, scratch.open("wb") as out:
            write(self._open(), out)

    def close(self) -> None:
        self._archive.scratch.close()

    def _open(self) -> Archive:
        if not self._archive.scratch.close.alive:
            raise TrailscopeError("This result has been closed. Compute it again.")
        return self._archive if self._archive.executor.is_open else replace(self._archive, executor=Executor())

    def _bytes(self, write: Callable[[Archive, BinaryIO], None]) -> bytes:
        out = io.BytesIO()
        write(self._open(), out)
        return out.getvalue()


def is_for_parts(data: Any, client: Any) -> bool:
    return client is not None or isinstance(data, Scan)


def in_parts(job: Job, data: Any, client: Any) -> Any:
    """The job's result, with what reading doubted, dropped and noted among its notes."""
    files = Scan.of(data)
    with executor_for(client) as executor, assembled(files, executor) as archive:
        result, report = job(archive), archive.report
    dropped = [f"Rows dropped ({reason}): {count:,}." for reason, count in report.dropped.items()]
    result.notes = (*report.doubts, *dropped, *report.notes, *result.notes)
    return result


def density_job(params: Any, archive: Archive) -> Result:
    from trailscope.api.density import density_of
    from trailscope.partitioned.density import fields_in_parts

    fields, survey = fields_in_parts(archive, params)
    archive.scratch.close()
    return density_of(fields, survey, str(archive.scratch.folder))


def simplify_job(params: Any, archive: Archive) -> Result:
    from trailscope.partitioned.simplify import simplify_in_parts

    found = simplify_in_parts(archive, params.epsilon)
    figures = {
        "epsilon": found.epsilon,
        "points_before": archive.size,
        "points_after": found.archive.size,
        "compression": 1 - found.archive.size / archive.size,
        "largest_error": found.largest_error,
    }
    return StoredTrails(found.archive, figures, params.but(epsilon=found.epsilon), found.notes)


def bundle_job(params: Any, archive: Archive) -> Result:
    from trailscope.partitioned.kdeeb import bundle_in_parts

    start = work.clock()
    found = bundle_in_parts(archive, params)
    figures: dict[str, Any] = {"trails": len(archive), "ink": found.ink}
    if len(known := found.distortions[np.isfinite(found.distortions)]):
        figures |= {"distortion": float(known.mean()), "median_distortion": float(np.median(known))}
    figures |= {"displacement": float(found.displacements.mean()), "seconds": max(work.clock() - start, 0.0)}
    return StoredTrails(found.archive, figures, found.params, found.notes)


def check_bundler(method: str, roads: bool) -> None:
    if method != "kdeeb":
        raise TrailscopeError(f"Only kdeeb can bundle in parts or on a cluster, and {method} cannot. Choose kdeeb.")
    if roads:
        raise TrailscopeError("Deviation from roads cannot be measured in parts or on a cluster. Leave the roads out.")
