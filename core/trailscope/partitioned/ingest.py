"""From files to runs of clean rows in the scratch folder, by one plan for all files that are alike."""

import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import polars as pl

from trailscope.partitioned.executors import Executor
from trailscope.partitioned.files import UnsuitedError, unlimited
from trailscope.partitioned.scratch import StoredFrame, save_frames
from trailscope.reading import policy
from trailscope.reading.assemble.batches import clean_batches, stacked
from trailscope.reading.fastcsv import accelerate
from trailscope.reading.formats.opening import no_data_files, tables_among
from trailscope.reading.infer.plan import ReadPlan
from trailscope.reading.infer.table_plans import TablePlan
from trailscope.reading.input.blobs import Blob, Store
from trailscope.reading.input.raw_table import ColumnDtypes, RawTable
from trailscope.reading.options import ReadOptions
from trailscope.reading.parse.fields import with_whole_numbers
from trailscope.reading.policy import PlannedInput
from trailscope.reading.report_builder import FILE, LINE, ReportBuilder

PART_ROWS = 1_500_000
"""The most rows that a task holds, unless one id has more."""

_PART_CELLS = 25_000_000
_TRIP_COST = 8  # a trip becomes many samples when it is bundled
_SAMPLED_ROWS, _FEWEST_SAMPLED = 500_000, 100  # of all files together, and of each


@dataclass(frozen=True)
class Ingested:
    planned: PlannedInput
    report: ReportBuilder
    runs: list[StoredFrame]
    """In the order of the files and their rows."""
    witness: pl.DataFrame
    """One row that has every column, in the type that suits all runs."""
    keys: pl.DataFrame | None
    """`key` and number of `rows` of each track, in the order of the result. None for trips."""
    part_rows: int


@dataclass(frozen=True)
class _Spill:
    runs: list[tuple[int, StoredFrame]]
    witness: pl.DataFrame | None
    keys: pl.DataFrame | None
    report: ReportBuilder


def ingest(blobs: list[Blob], executor: Executor, scratch: Path, options: ReadOptions) -> Ingested:
    report = ReportBuilder(lists_all=False)
    planned, entries = _planned(blobs, options, executor, report)
    plan = planned.plan
    part_rows = min(PART_ROWS, _PART_CELLS // len(set(report.header)))
    part_rows = max(part_rows // (_TRIP_COST if plan.layout == "trips" else 1), 1)
    folder = Path(tempfile.mkdtemp(dir=scratch))  # the input may be read twice
    files = [(blob, own) for blob, own in zip(blobs, entries, strict=True) if own]
    runs: list[tuple[int, StoredFrame]] = []
    witness = keys = None
    for spill in executor.map(partial(_spill, options, plan, part_rows, folder), files, "Reading"):
        runs += spill.runs
        witness = _witness(witness, spill.witness)
        keys = _merged(keys, spill.keys)
        report.absorb(spill.report)
    if witness is None:
        raise policy.nothing_kept(report)
    if keys is not None:
        keys = keys.sort("key" if plan.is_timed or "trail" in plan.roles else "first").drop("first")
    runs.sort(key=lambda pair: pair[0])
    return Ingested(planned, report, [run for _, run in runs], witness, keys, part_rows)


def _planned(
    blobs: list[Blob], options: ReadOptions, executor: Executor, report: ReportBuilder
) -> tuple[PlannedInput, list[dict[int, TablePlan]]]:
    """The plan, and for each file the tables to read, by their place in it."""
    for blob in blobs:
        if blob.suffix == ".shp":
            raise UnsuitedError.of(blob.name, "is a Shapefile")
    tables: list[RawTable] = []
    places: dict[int, tuple[int, int]] = {}
    task = partial(_look, options, max(_SAMPLED_ROWS // len(blobs), _FEWEST_SAMPLED))
    for file, (found, noted) in enumerate(executor.map(task, blobs, "Opening")):
        places |= {id(table): (file, position) for position, table in enumerate(found)}
        tables += found
        report.absorb(noted)
    if not tables:
        raise no_data_files(blobs[0].name, report)
    planned = policy.plan_input(tables, [], options, report)
    _check_suited(planned, report)
    entries: list[dict[int, TablePlan]] = [{} for _ in blobs]
    for table, entry in planned.tables:
        file, position = places[id(table)]
        entries[file][position] = entry
    return planned, entries


def _check_suited(planned: PlannedInput, report: ReportBuilder) -> None:
    name, layout, options = planned.lead.name, planned.plan.layout, planned.options
    if layout == "table" and all(guess.option != "layout" for guess in report.guesses):
        raise UnsuitedError.of(name, "has no coordinates that could be found")
    if options.kind not in (None, "tracks", "trips") or options.layout:
        raise UnsuitedError.of(name, f"is to be read as {options.kind or 'a graph'}")
    if planned.nodes or layout not in ("fixes", "trips") or planned.holds_roads:
        raise UnsuitedError.of(name, "holds whole lines or a graph")


@contextmanager
def _opened(blob: Blob, options: ReadOptions, report: ReportBuilder) -> Iterator[list[RawTable]]:
    blob.read(0, 1)  # a file that this worker cannot see is not a damaged one
    with unlimited(), closing(Store()) as store, policy.explaining_faults([blob.name]):
        tables = tables_among([blob], options, store, report)
        if any(table.nodes for table in tables):
            raise UnsuitedError.of(blob.name, "holds a graph")
        yield tables


def _look(options: ReadOptions, most: int, blob: Blob) -> tuple[list[RawTable], ReportBuilder]:
    """The file's tables, with their samples and without their rows."""
    report = ReportBuilder(lists_all=False)
    found = []
    with _opened(blob, options, report) as tables:
        most = max(most // max(len(tables), 1), _FEWEST_SAMPLED)
        for table in tables:
            sample = table.sample.gather_every(table.sample.height // (most + 1) + 1)
            found.append(replace(table, sample=sample, batches=_no_batches))
    return found, report


def _no_batches(_: ColumnDtypes) -> Iterator[pl.DataFrame]:
    return iter(())


def _spill(
    options: ReadOptions, plan: ReadPlan, part_rows: int, folder: Path, file: tuple[Blob, dict[int, TablePlan]]
) -> _Spill:
    blob, entries = file
    report = ReportBuilder(lists_all=False)
    runs: list[tuple[int, StoredFrame]] = []
    witness = keys = None
    with _opened(blob, options, report) as tables:
        planned = [(tables[position], entry) for position, entry in entries.items()]
        for table, entry in accelerate(planned, report).tables:
            for batch in clean_batches(table, entry, report):
                for rows in with_whole_numbers(batch, plan.may_be_whole).iter_slices(part_rows):
                    [run] = save_frames(folder / f"run-{entry.number}-{len(runs)}", [rows])
                    runs.append((entry.number, run))
                    witness = _witness(witness, rows)
                    if plan.layout == "fixes":
                        keys = _merged(keys, _keys(rows, plan.track_column))
    return _Spill(runs, witness, keys, report)


def _witness(known: pl.DataFrame | None, rows: pl.DataFrame | None) -> pl.DataFrame | None:
    if rows is None:
        return known
    some = [frame.select(pl.all().drop_nulls().first()) for frame in (known, rows) if frame is not None]
    return stacked(some).select(pl.all().drop_nulls().first())


def _keys(rows: pl.DataFrame, column: str) -> pl.DataFrame:
    place = pl.col(FILE).cast(pl.Int64) * 2**32 + pl.col(LINE)
    keys = rows.select(key=column, first=place).group_by("key").agg(pl.min("first"), rows=pl.len().cast(pl.Int64))
    return keys.cast({"key": pl.String if column == "id" else pl.Float64})


def _merged(a: pl.DataFrame | None, b: pl.DataFrame | None) -> pl.DataFrame | None:
    if a is None or b is None:
        return b if a is None else a
    return pl.concat([a, b]).group_by("key").agg(pl.min("first"), pl.sum("rows"))
