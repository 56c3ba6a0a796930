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
from trailscope.partitioned.scratch import Stored, save_frames
from trailscope.reading.infer.groups import Group, clean_rows, grouped, sort_out, stacked
from trailscope.reading.infer.plan import Plan, detect
from trailscope.reading.input.blobs import Blob, Store
from trailscope.reading.input.raw_table import Sheet, Wanted
from trailscope.reading.input.sources import Frame, open_sheets
from trailscope.reading.options import ReadOptions
from trailscope.reading.reader import check_alike, nothing_kept
from trailscope.reading.report_builder import FILE, LINE

PART_ROWS = 1_500_000
"""The most rows that a task holds, unless one id has more."""

_PART_CELLS = 25_000_000
_TRIP_COST = 8  # a trip becomes many samples when it is bundled
_SAMPLED_ROWS, _FEWEST_SAMPLED = 500_000, 100  # of all files together, and of each


@dataclass(frozen=True)
class Intake:
    plan: Plan
    runs: list[Stored]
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
    plan: Plan


@dataclass(frozen=True)
class _Spill:
    runs: list[tuple[int, Stored]]
    witness: pl.DataFrame | None
    keys: pl.DataFrame | None
    accounts: Accounts


def key_column(plan: Plan) -> str:
    """The column whose equal values make a track."""
    return "trail" if "trail" in plan.roles else "id"


def is_timed(plan: Plan) -> bool:
    """Whether tracks are put in order, and split, by time."""
    return plan.layout == "fixes" and plan.clock is not None and "trail" not in plan.roles


def take_in(blobs: list[Blob], options: ReadOptions, executor: Executor, folder: Path, accounts: Accounts) -> Intake:
    tables, first = _planned(blobs, options, executor, accounts)
    part_rows = min(PART_ROWS, _PART_CELLS // len(set(accounts.header)))
    part_rows = max(part_rows // (_TRIP_COST if first.layout == "trips" else 1), 1)
    task = partial(_spill, options, first, part_rows, folder)
    runs: list[tuple[int, Stored]] = []
    witness = keys = None
    for spill in executor.map(task, [pair for pair in zip(blobs, tables, strict=True) if pair[1]], "Reading"):
        runs += spill.runs
        witness, keys = _witness(witness, spill.witness), _merged(keys, spill.keys)
        accounts.absorb(spill.accounts)
    if witness is None:
        raise nothing_kept(accounts)
    if keys is not None:
        keys = keys.sort("key" if is_timed(first) or "trail" in first.roles else "first").drop("first")
    return Intake(first, [run for _, run in sorted(runs, key=lambda pair: pair[0])], witness, keys, part_rows)


def _planned(
    blobs: list[Blob], options: ReadOptions, executor: Executor, accounts: Accounts
) -> tuple[list[list[_Table]], Plan]:
    """The sheets to read in each file, and the plan that the others are like."""
    for blob in blobs:
        if blob.suffix == ".shp":
            raise UnsuitedError.of(blob.name, "is a Shapefile")
    sheets: list[Sheet] = []
    homes: dict[int, tuple[int, int]] = {}
    task = partial(_look, options, max(_SAMPLED_ROWS // len(blobs), _FEWEST_SAMPLED))
    for file, (found, noted) in enumerate(executor.map(task, blobs, "Opening")):
        homes |= {id(sheet): (file, position) for position, sheet in enumerate(found)}
        sheets += found
        accounts.absorb(noted)
    if not sheets:
        raise TrailscopeError(f"{blobs[0].name} holds no data files. Put CSV or other data files in it.")
    groups, nodes = sort_out(grouped(sheets), options, accounts)
    plans = [detect(group.lead, group.own(options, groups), accounts) for group in groups]
    check_alike(groups, plans)
    first, name = plans[0], groups[0].lead.name
    if first.layout == "table":
        raise UnsuitedError.of(name, "has no coordinates that could be found")
    if nodes or first.layout not in ("fixes", "trips") or "road_class" in first.roles:
        raise UnsuitedError.of(name, "holds whole lines or a graph")
    if options.kind not in (None, "tracks", "trips") or options.layout:
        raise UnsuitedError.of(name, f"is to be read as {options.kind or 'a graph'}")
    accounts.header = [name for group in groups for name in group.lead.sample.columns]
    accounts.columns = dict(first.roles)
    used = [(sheet, plan) for group, plan in zip(groups, plans, strict=True) for sheet in group.sheets]
    accounts.files = [sheet.name for sheet, _ in used]
    stems = Counter(PurePosixPath(name).stem for name in accounts.files)
    tables: list[list[_Table]] = [[] for _ in blobs]
    for number, (sheet, plan) in enumerate(used):
        (file, position), stem = homes[id(sheet)], PurePosixPath(sheet.name).stem
        tables[file].append(_Table(position, number, stem if stems[stem] == 1 else sheet.name, plan))
    return tables, first


@contextmanager
def _opened(blob: Blob, options: ReadOptions, accounts: Accounts) -> Iterator[list[Sheet]]:
    blob.read(0, 1)  # a file that this worker cannot see is not a damaged one
    with unlimited(), closing(Store()) as store:
        # Beside an empty frame, a stray file of a folder is passed over as it is beside the folder's other files.
        sheets = open_sheets([Frame("", pl.DataFrame()), blob], options, store, accounts)[1:]
        if any(sheet.nodes for sheet in sheets):
            raise UnsuitedError.of(blob.name, "holds a graph")
        yield sheets


def _look(options: ReadOptions, most: int, blob: Blob) -> tuple[list[Sheet], Accounts]:
    """The file's sheets, with their samples and without their rows."""
    accounts = Accounts()
    with _opened(blob, options, accounts) as sheets:
        most = max(most // max(len(sheets), 1), _FEWEST_SAMPLED)
        return [
            _holding(sheet, [], sheet.sample.gather_every(sheet.sample.height // (most + 1) + 1)) for sheet in sheets
        ], accounts


def _holding(sheet: Sheet, batches: list[pl.DataFrame], sample: pl.DataFrame) -> Sheet:
    return replace(sheet, sample=sample, batches=partial(_given, batches))


def _given(batches: list[pl.DataFrame], _: Wanted) -> Iterator[pl.DataFrame]:
    return iter(batches)


def _spill(options: ReadOptions, first: Plan, part_rows: int, folder: Path, file: tuple[Blob, list[_Table]]) -> _Spill:
    accounts = Accounts()
    runs: list[tuple[int, Stored]] = []
    witness = keys = None
    with _opened(file[0], options, accounts) as sheets:
        for table in file[1]:
            for rows in _clean_runs(sheets[table.position], table, first, part_rows, accounts):
                [run] = save_frames(folder / f"run-{table.number}-{len(runs)}", [rows])
                runs.append((table.number, run))
                witness = _witness(witness, rows)
                if first.layout == "fixes":
                    keys = _merged(keys, _keys(rows, key_column(first)))
    return _Spill(runs, witness, keys, accounts)


def _clean_runs(sheet: Sheet, table: _Table, first: Plan, most: int, accounts: Accounts) -> Iterator[pl.DataFrame]:
    for batch in sheet.batches(table.plan.wanted):
        for piece in batch.iter_slices(most):
            noted = Accounts(files=[""] * table.number)  # the reader numbers a sheet by those before it
            groups = [Group([], sheet), Group([_holding(sheet, [piece], sheet.sample)], sheet)]
            rows = clean_rows(groups, [first, table.plan], noted)
            accounts.absorb(noted)
            if first.layout == "fixes" and "id" not in table.plan.roles:
                rows = rows.with_columns(id=pl.lit(table.label, pl.Categorical))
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
