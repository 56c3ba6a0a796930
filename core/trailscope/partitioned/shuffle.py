"""Shuffling clean rows into partitions that fit in memory and hold whole tracks, however the files had cut them.

Each track has a rank: its place in the result. A partition is a range of ranks; its rows keep the files' order.
"""

from dataclasses import dataclass
from functools import partial
from itertools import count, pairwise
from pathlib import Path

import numpy as np
import polars as pl

from trailscope.model.paths import offsets_of
from trailscope.partitioned.executors import Executor
from trailscope.partitioned.ingest import Ingested
from trailscope.partitioned.scratch import StoredFrame, discard, save_frames
from trailscope.reading.assemble.batches import stacked

RANK = "\0rank"

_WAYS = 48  # a task writes at most this many partitions; more take another pass


@dataclass(frozen=True)
class RowPartition:
    cuts: np.ndarray
    """Its first rank and the one after its last; between passes, also the ranks at which it is yet to be cut."""
    pieces: list[StoredFrame]

    @property
    def rows(self) -> int:
        return sum(piece.rows for piece in self.pieces)

    def load(self, columns: list[str] | None = None) -> pl.DataFrame:
        return pl.concat(piece.load(columns) for piece in self.pieces)


@dataclass(frozen=True)
class _ShuffleTask:
    """One task's rows, the ranks to cut them at, and the file to put them in."""

    pieces: list[StoredFrame]
    rows_before: int
    cuts: np.ndarray
    path: Path


@dataclass(frozen=True)
class _Ranking:
    witness: pl.DataFrame
    column: str
    keys: StoredFrame | None
    """In the order of their ranks. Without them each row is a trail, and its number is its rank."""

    def ranked(self, task: _ShuffleTask) -> pl.DataFrame:
        rows = stacked([self.witness, *(piece.load() for piece in task.pieces)]).slice(1)
        if self.keys is None:
            return rows.with_columns((pl.int_range(pl.len()) + task.rows_before).alias(RANK))
        keys = self.keys.load().to_series()
        ranks = rows[self.column].cast(keys.dtype).replace_strict(keys, pl.int_range(len(keys), eager=True))
        return rows.with_columns(ranks.alias(RANK))


def shuffle(ingested: Ingested, executor: Executor, folder: Path) -> list[RowPartition]:
    """The partitions, in order."""
    keys, total = None, sum(run.rows for run in ingested.runs)
    if ingested.keys is None:
        cuts = np.append(np.arange(0, total, ingested.part_rows), total)
    else:
        cuts = _cuts(ingested.keys["rows"].to_numpy(), ingested.part_rows)
        [keys] = save_frames(folder / "keys", [ingested.keys.select("key")])
    ranking: _Ranking | None = _Ranking(ingested.witness, ingested.planned.plan.track_column, keys)
    partitions, names = [RowPartition(cuts, ingested.runs)], (folder / f"shuffled-{number}" for number in count())
    while ranking or len(partitions) < len(cuts) - 1:
        tasks, shuffled = [], []
        for partition in partitions:
            parts = len(partition.cuts) - 1
            edges = np.linspace(0, parts, min(parts, _WAYS) + 1).round().astype(int)
            smaller = [RowPartition(partition.cuts[lo : hi + 1], []) for lo, hi in pairwise(edges)]
            shuffled += smaller
            for before, pieces in _task_inputs(partition.pieces, ingested.part_rows):
                tasks.append((_ShuffleTask(pieces, before, partition.cuts[edges], next(names)), smaller))
        results = executor.map(partial(_shuffle, ranking), [task for task, _ in tasks], "Sorting")
        for (task, smaller), pieces in zip(tasks, results, strict=True):
            for partition, piece in zip(smaller, pieces, strict=True):
                partition.pieces.extend([piece] if piece.rows else [])
            discard(run.path for run in task.pieces if ranking)  # a run has a file to itself
        discard(piece.path for partition in partitions for piece in partition.pieces)
        partitions, ranking = shuffled, None
    return partitions


def _cuts(sizes: np.ndarray, most: int) -> np.ndarray:
    """Where to cut a row of things into ranges of at most this size, or of one larger thing."""
    ends, cuts = offsets_of(sizes), [0]
    while cuts[-1] < len(sizes):
        cuts.append(max(int(np.searchsorted(ends, ends[cuts[-1]] + most, "right")) - 1, cuts[-1] + 1))
    return np.array(cuts)


def _task_inputs(pieces: list[StoredFrame], most: int) -> list[tuple[int, list[StoredFrame]]]:
    sizes = np.array([piece.rows for piece in pieces])
    before = offsets_of(sizes)
    return [(int(before[lo]), pieces[lo:hi]) for lo, hi in pairwise(_cuts(sizes, most))]


def _shuffle(ranking: _Ranking | None, task: _ShuffleTask) -> list[StoredFrame]:
    rows = (ranking.ranked(task) if ranking else RowPartition(task.cuts, task.pieces).load()).rechunk()
    partitions = np.searchsorted(task.cuts[1:], rows[RANK].to_numpy(), "right").astype(np.uint8)
    order, ends = (
        np.argsort(partitions, kind="stable"),
        offsets_of(np.bincount(partitions, minlength=len(task.cuts) - 1)),
    )
    return save_frames(task.path, (rows[order[lo:hi]] if hi > lo else pl.DataFrame() for lo, hi in pairwise(ends)))
