"""The distribution map: how long the movement spends at each pair of values of two attributes."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from trailscope import threads, work
from trailscope.methods.density.attributes import Attribute, TimeOrigin
from trailscope.methods.density.filters import relevant, staged_attribute
from trailscope.methods.density.movement import Movement
from trailscope.threads import kernel

_MOST_CATEGORIES = 24
_PIECES = 4  # fixed, so that sums do not depend on the number of threads
_SAMPLE = 200_000


@dataclass(frozen=True)
class Bins:
    """`bins` equal bins from `low` to `high`. Category `k` of `labels` spans k to k + 1."""

    name: str
    kind: Literal["number", "time", "category"]
    low: float
    high: float
    bins: int
    unit: str = ""
    cyclic: bool = False
    labels: tuple[str, ...] = ()
    omitted: int = 0
    """How many rare categories have no place on the axis."""


@dataclass(frozen=True, eq=False)
class Distribution:
    x: Bins
    y: Bins
    amounts: np.ndarray
    """(y bins, x bins): seconds, or length, with the lowest y first. Outliers count in the outermost bins."""
    unplaced: float
    """The share of the movement that lacks either value, or is of an omitted category."""


def distribution(
    movement: Movement, timed: bool, clock: TimeOrigin, x: str, y: str, bins: tuple[int, int] = (144, 80)
) -> Distribution:
    def compute() -> Distribution:
        amounts = movement.amounts(timed)
        (across, *xs), (up, *ys) = (
            _binned(name, staged_attribute(movement, name, clock), amounts, count)
            for name, count in zip((x, y), bins, strict=True)
        )
        placed = np.where(xs[2] & ys[2], amounts, 0.0)

        def tally(lo: int, hi: int) -> np.ndarray:
            out = np.zeros((up.bins, across.bins))
            _tally(placed, xs[0], xs[1], across.cyclic, ys[0], ys[1], up.cyclic, out, lo, hi)
            return out

        total = np.sum(threads.fan_out(tally, len(amounts), pieces=_PIECES), axis=0)
        return Distribution(across, up, total, float(1 - placed.sum() / (amounts.sum() or 1)))

    return work.stage("distribution map", (movement, timed, relevant(clock, [x, y]), x, y, bins), compute)


def _binned(
    name: str, found: Attribute, amounts: np.ndarray, bins: int
) -> tuple[Bins, np.ndarray, np.ndarray, np.ndarray]:
    """The axis, each segment's start and change in bins, and whether it has a place."""
    if found.kind == "category":
        codes = found.start.astype(np.int64)
        totals = np.bincount(codes, amounts, len(found.labels))
        kept = np.sort(np.argsort(-totals, kind="stable")[:_MOST_CATEGORIES])
        places = np.full(len(found.labels), -1.0)
        places[kept] = np.arange(len(kept)) + 0.5
        labels = tuple(found.labels[code] for code in kept)
        axis = Bins(name, "category", 0, len(kept), len(kept), labels=labels, omitted=len(found.labels) - len(kept))
        return axis, places[codes], found.change, places[codes] >= 0
    low, high = (0.0, found.cycle) if found.cycle else _range(found, amounts)
    axis = Bins(name, found.kind, low, high, bins, found.unit, bool(found.cycle))
    return axis, (found.start - low) * (bins / (high - low)), found.change * (bins / (high - low)), found.known


def _range(found: Attribute, amounts: np.ndarray) -> tuple[float, float]:
    """All values, unless a few far ones would squeeze the rest into a corner."""
    used = np.flatnonzero(found.known & (amounts > 0))
    if not len(used):
        return 0.0, 1.0
    values = np.concatenate([found.start[used], found.start[used] + found.change[used]])
    low, high = values.min(), values.max()
    near, far = np.quantile(values[:: len(values) // _SAMPLE + 1], [0.002, 0.998])
    if far > near:
        low, high = max(low, near - (far - near) / 4), min(high, far + (far - near) / 4)
    return float(low), float(high if high > low else low + max(1, abs(low)))


@kernel
def _tally(
    amounts: np.ndarray,
    x: np.ndarray,
    dx: np.ndarray,
    x_cyclic: bool,
    y: np.ndarray,
    dy: np.ndarray,
    y_cyclic: bool,
    out: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    rows, columns = out.shape
    for i in range(lo, hi):
        if amounts[i] > 0:
            steps = int(min(2 * max(abs(dx[i]), abs(dy[i])), 1000.0)) + 1
            for step in range(steps):
                column, row = x[i] + dx[i] * (step + 0.5) / steps, y[i] + dy[i] * (step + 0.5) / steps
                column, row = column % columns if x_cyclic else column, row % rows if y_cyclic else row
                out[int(min(max(row, 0.0), rows - 1.0)), int(min(max(column, 0.0), columns - 1.0))] += (
                    amounts[i] / steps
                )
