"""Dealing clean rows into piles that each fit in memory and hold whole tracks, however the files had cut them.

Each track has a rank: its place in the result. A pile is a range of ranks, and its rows stay in the order of the files.
"""

from dataclasses import dataclass
from functools import partial
from itertools import count, pairwise
from pathlib import Path

import numpy as np
import polars as pl

from trailscope.model.paths import offsets_of
from trailscope.partitioned.executors import Executor
from trailscope.partitioned.ingest import Intake, key_column
from trailscope.partitioned.scratch import Stored, discard, save_frames
from trailscope.reading.infer.groups import stacked

RANK = "\0rank"

_WAYS = 48  # a task deals into at most this many piles; more piles take another pass


@dataclass(frozen=True)
class Pile:
    cuts: np.ndarray
    """The ranks at which its parts start, and the one after its last."""
    pieces: list[Stored]

    @property
    def rows(self) -> int:
        return sum(piece.rows for piece in self.pieces)

    def load(self, columns: list[str] | None = None) -> pl.DataFrame:
        return pl.concat(piece.load(columns) for piece in self.pieces)


@dataclass(frozen=True)
class _Hand:
    """One task's rows, the ranks to cut them at, and the file to put them in."""

    pieces: list[Stored]
    rows_before: int
    cuts: np.ndarray
    path: Path


@dataclass(frozen=True)
class _Ranking:
    witness: pl.DataFrame
    column: str
    keys: Stored | None
    """In the order of their ranks. Without them each row is a trail, and its number is its rank."""

    def ranked(self, hand: _Hand) -> pl.DataFrame:
        rows = stacked([self.witness, *(piece.load() for piece in hand.pieces)]).slice(1)
        if self.keys is None:
            return rows.with_columns((pl.int_range(pl.len()) + hand.rows_before).alias(RANK))
        keys = self.keys.load().to_series()
        ranks = rows[self.column].cast(keys.dtype).replace_strict(keys, pl.int_range(len(keys), eager=True))
        return rows.with_columns(ranks.alias(RANK))


def deal(intake: Intake, executor: Executor, folder: Path) -> list[Pile]:
    """A pile for each part, in order."""
    keys, total = None, sum(run.rows for run in intake.runs)
    if intake.keys is None:
        cuts = np.append(np.arange(0, total, intake.part_rows), total)
    else:
        cuts = _cuts(intake.keys["rows"].to_numpy(), intake.part_rows)
        [keys] = save_frames(folder / "keys", [intake.keys.select("key")])
    ranking: _Ranking | None = _Ranking(intake.witness, key_column(intake.plan), keys)
    piles, names = [Pile(cuts, intake.runs)], (folder / f"pile-{number}" for number in count())
    while ranking or len(piles) < len(cuts) - 1:
        hands, dealt = [], []
        for pile in piles:
            parts = len(pile.cuts) - 1
            edges = np.linspace(0, parts, min(parts, _WAYS) + 1).round().astype(int)
            smaller = [Pile(pile.cuts[lo : hi + 1], []) for lo, hi in pairwise(edges)]
            dealt += smaller
            for before, pieces in _handfuls(pile.pieces, intake.part_rows):
                hands.append((_Hand(pieces, before, pile.cuts[edges], next(names)), smaller))
        results = executor.map(partial(_deal, ranking), [hand for hand, _ in hands], "Sorting")
        for (hand, smaller), pieces in zip(hands, results, strict=True):
            for pile, piece in zip(smaller, pieces, strict=True):
                pile.pieces.extend([piece] if piece.rows else [])
            discard(run.path for run in hand.pieces if ranking)  # a run has a file to itself
        discard(piece.path for pile in piles for piece in pile.pieces)
        piles, ranking = dealt, None
    return piles


def _cuts(sizes: np.ndarray, most: int) -> np.ndarray:
    """Where to cut a row of things into ranges of at most this size, or of one larger thing."""
    ends, cuts = offsets_of(sizes), [0]
    while cuts[-1] < len(sizes):
        cuts.append(max(int(np.searchsorted(ends, ends[cuts[-1]] + most, "right")) - 1, cuts[-1] + 1))
    return np.array(cuts)


def _handfuls(pieces: list[Stored], most: int) -> list[tuple[int, list[Stored]]]:
    sizes = np.array([piece.rows for piece in pieces])
    before = offsets_of(sizes)
    return [(int(before[lo]), pieces[lo:hi]) for lo, hi in pairwise(_cuts(sizes, most))]


def _deal(ranking: _Ranking | None, hand: _Hand) -> list[Stored]:
    rows = (ranking.ranked(hand) if ranking else Pile(hand.cuts, hand.pieces).load()).rechunk()
    piles = np.searchsorted(hand.cuts[1:], rows[RANK].to_numpy(), "right").astype(np.uint8)
    order, ends = np.argsort(piles, kind="stable"), offsets_of(np.bincount(piles, minlength=len(hand.cuts) - 1))
    return save_frames(hand.path, (rows[order[lo:hi]] if hi > lo else pl.DataFrame() for lo, hi in pairwise(ends)))
