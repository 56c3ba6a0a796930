"""From files to runs of clean rows in the scratch folder, by one plan for all files that are alike."""

from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.partitioned.accounts import Accounts
from trailscope.partitioned.executors import Executor
from trailscope.partitioned.files import UnsuitedError, unlimited
from trailscope.partitioned.scratch import StoredFrame, save_frames
from trailscope.reading.assemble.batches import clean_rows, stacked
from trailscope.reading.formats.opening import open_tables
from trailscope.reading.infer.groups import Group, grouped, sort_out
from trailscope.reading.infer.plan import ReadPlan, detect
from trailscope.reading.input.blobs import Blob, Store
from trailscope.reading.input.raw_table import RawTable, Wanted
from trailscope.reading.input.sources import NamedFrame
from trailscope.reading.options import ReadOptions
from trailscope.reading.reader import check_alike, nothing_kept
from trailscope.reading.report_builder import FILE, LINE

PART_ROWS = 1_500_000
"""The most rows that a task holds, unless one id has more."""

_PART_CELLS = 25_000_000
_TRIP_COST = 8  # a trip becomes many samples when it is bundled
_SAMPLED_ROWS, _FEWEST_SAMPLED = 500_000, 100  # of all files together, and of each


@dataclass(frozen=True)
class Ingested:
    plan: ReadPlan
    runs: list[StoredFrame]
    """In the order of the files and their rows."""
    witness: pl.DataFrame
    """One row that has every column, in the type that suits all runs."""
    keys: pl.DataFrame | None
    """`key` and number of `rows` of each track, in the order of the result. None for trips."""
    part_rows: int


@dataclass(frozen=True)
class _Table:
    """What a task must know to clean one sheet of its file."""

    position: int
    """Among the sheets of the file."""
    number: int
    """Among all sheets."""
    label: str
    plan: ReadPlan


@dataclass(frozen=True)
class _Spill:
    runs: list[tuple[int, StoredFrame]]
    witness: pl.DataFrame | None
    keys: pl.DataFrame | None
    report: Accounts


def key_column(plan: ReadPlan) -> str:
    """The column whose equal values make a track."""
    return "trail" if "trail" in plan.roles else "id"


def is_timed(plan: ReadPlan) -> bool:
    """Whether tracks are put in order, and split, by time."""
    return plan.layout == "fixes" and plan.time_format is not None and "trail" not in plan.roles


def ingest(blobs: list[Blob], options: ReadOptions, executor: Executor, folder: Path, report: Accounts) -> Ingested:
    tables, first = _planned(blobs, options, executor, report)
    part_rows = min(PART_ROWS, _PART_CELLS // len(set(report.header)))
    part_rows = max(part_rows // (_TRIP_COST if first.layout == "trips" else 1), 1)
    task = partial(_spill, options, first, part_rows, folder)
    runs: list[tuple[int, StoredFrame]] = []
    witness = keys = None
    for spill in executor.map(task, [pair for pair in zip(blobs, tables, strict=True) if pair[1]], "Reading"):
        runs += spill.runs
        witness, keys = _witness(witness, spill.witness), _merged(keys, spill.keys)
        report.absorb(spill.report)
    if witness is None:
        raise nothing_kept(report)
    if keys is not None:
        keys = keys.sort("key" if is_timed(first) or "trail" in first.roles else "first").drop("first")
    return Ingested(first, [run for _, run in sorted(runs, key=lambda pair: pair[0])], witness, keys, part_rows)


def _planned(
    blobs: list[Blob], options: ReadOptions, executor: Executor, report: Accounts
) -> tuple[list[list[_Table]], ReadPlan]:
    """The sheets to read in each file, and the plan that the others are like."""
    for blob in blobs:
        if blob.suffix == ".shp":
            raise UnsuitedError.of(blob.name, "is a Shapefile")
    tables: list[RawTable] = []
    homes: dict[int, tuple[int, int]] = {}
    task = partial(_look, options, max(_SAMPLED_ROWS // len(blobs), _FEWEST_SAMPLED))
    for file, (found, noted) in enumerate(executor.map(task, blobs, "Opening")):
        homes |= {id(table): (file, position) for position, table in enumerate(found)}
        tables += found
        report.absorb(noted)
    if not tables:
        raise TrailscopeError(f"{blobs[0].name} holds no data files. Put CSV or other data files in it.")
    groups, nodes = sort_out(grouped(tables), options, report)
    plans = [detect(group.lead, group.own(options, groups), report) for group in groups]
    check_alike(groups, plans)
    first, name = plans[0], groups[0].lead.name
    if first.layout == "table":
        raise UnsuitedError.of(name, "has no coordinates that could be found")
    if nodes or first.layout not in ("fixes", "trips") or "road_class" in first.roles:
        raise UnsuitedError.of(name, "holds whole lines or a graph")
    if options.kind not in (None, "tracks", "trips") or options.layout:
        raise UnsuitedError.of(name, f"is to be read as {options.kind or 'a graph'}")
    report.header = [name for group in groups for name in group.lead.sample.columns]
    report.columns = dict(first.roles)
    used = [(table, plan) for group, plan in zip(groups, plans, strict=True) for table in group.tables]
    report.files = [table.name for table, _ in used]
    stems = Counter(PurePosixPath(name).stem for name in report.files)
    entries: list[list[_Table]] = [[] for _ in blobs]
    for number, (table, plan) in enumerate(used):
        (file, position), stem = homes[id(table)], PurePosixPath(table.name).stem
        entries[file].append(_Table(position, number, stem if stems[stem] == 1 else table.name, plan))
    return entries, first


@contextmanager
def _opened(blob: Blob, options: ReadOptions, report: Accounts) -> Iterator[list[RawTable]]:
    blob.read(0, 1)  # a file that this worker cannot see is not a damaged one
    with unlimited(), closing(Store()) as store:
        # Beside an empty frame, a stray file of a folder is passed over as it is beside the folder's other files.
        tables = open_tables([NamedFrame("", pl.DataFrame()), blob], options, store, report)[1:]
        if any(table.nodes for table in tables):
            raise UnsuitedError.of(blob.name, "holds a graph")
        yield tables


def _look(options: ReadOptions, most: int, blob: Blob) -> tuple[list[RawTable], Accounts]:
    """The file's sheets, with their samples and without their rows."""
    report = Accounts()
    with _opened(blob, options, report) as tables:
        most = max(most // max(len(tables), 1), _FEWEST_SAMPLED)
        return [
            _holding(table, [], table.sample.gather_every(table.sample.height // (most + 1) + 1)) for table in tables
        ], report


def _holding(table: RawTable, batches: list[pl.DataFrame], sample: pl.DataFrame) -> RawTable:
    return replace(table, sample=sample, batches=partial(_given, batches))


def _given(batches: list[pl.DataFrame], _: Wanted) -> Iterator[pl.DataFrame]:
    return iter(batches)


def _spill(
    options: ReadOptions, first: ReadPlan, part_rows: int, folder: Path, file: tuple[Blob, list[_Table]]
) -> _Spill:
    report = Accounts()
    runs: list[tuple[int, StoredFrame]] = []
    witness = keys = None
    with _opened(file[0], options, report) as tables:
        for table in file[1]:
            for rows in _clean_runs(tables[table.position], table, first, part_rows, report):
                [run] = save_frames(folder / f"run-{table.number}-{len(runs)}", [rows])
                runs.append((table.number, run))
                witness = _witness(witness, rows)
                if first.layout == "fixes":
                    keys = _merged(keys, _keys(rows, key_column(first)))
    return _Spill(runs, witness, keys, report)


def _clean_runs(table: RawTable, entry: _Table, first: ReadPlan, most: int, report: Accounts) -> Iterator[pl.DataFrame]:
    for batch in table.batches(entry.plan.wanted):
        for piece in batch.iter_slices(most):
            noted = Accounts(files=[""] * entry.number)  # the reader numbers a sheet by those before it
            groups = [Group([], table), Group([_holding(table, [piece], table.sample)], table)]
            rows = clean_rows(groups, [first, entry.plan], noted)
            report.absorb(noted)
            if first.layout == "fixes" and "id" not in entry.plan.roles:
                rows = rows.with_columns(id=pl.lit(entry.label, pl.Categorical))
            if rows.height:
                yield rows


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
