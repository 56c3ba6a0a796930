"""Subsets of the movement. A segment is cut where an attribute crosses the edge of a rectangle."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trailscope import threads, work
from trailscope.errors import TrailscopeError
from trailscope.methods.density.attributes import Attribute, TimeOrigin, attribute
from trailscope.methods.density.movement import Movement
from trailscope.methods.density.params import Rectangle, seconds_of
from trailscope.model.paths import offsets_of
from trailscope.threads import kernel

_OPEN = 1e300


@dataclass(frozen=True, eq=False)
class Pieces:
    """Piece `k` is the segment from `vertex[k]`, between the shares `start[k]` and `end[k]` of its duration."""

    vertex: np.ndarray
    start: np.ndarray
    end: np.ndarray
    amount: np.ndarray
    """Weighted seconds, or weighted length."""

    @classmethod
    def uncut(cls, amounts: np.ndarray) -> "Pieces":
        return cls(np.arange(len(amounts)), np.zeros(len(amounts)), np.ones(len(amounts)), amounts)

    def split(self, parts: np.ndarray) -> "Pieces":
        """Each piece cut into its number of equal `parts`."""
        owner = np.repeat(np.arange(len(parts)), parts)
        step = ((self.end - self.start) / parts)[owner]
        start = self.start[owner] + (np.arange(len(owner)) - offsets_of(parts)[owner]) * step
        return Pieces(self.vertex[owner], start, start + step, (self.amount / parts)[owner])


def relevant(clock: TimeOrigin, attributes: Sequence[str]) -> TimeOrigin:
    """The part of the clock that these attributes depend on, for cache keys."""
    return TimeOrigin(
        clock.utc_offset if "time of day" in attributes else 0.0, clock.present if "age" in attributes else 0.0
    )


def staged_attribute(movement: Movement, name: str, clock: TimeOrigin) -> Attribute:
    key = movement, name, relevant(clock, [name])
    return work.stage("density attribute", key, lambda: attribute(movement, name, clock))


def select(
    movement: Movement, amounts: np.ndarray, rectangles: Sequence[Rectangle], clock: TimeOrigin, outside: bool = False
) -> Pieces:
    """The movement inside any of the rectangles, or `outside` all of them. A missing value is inside no range."""
    names = list(dict.fromkeys(name for rectangle in rectangles for name in rectangle))
    found = {name: staged_attribute(movement, name, clock) for name in names}
    able = np.ones((len(rectangles), len(amounts)), bool)
    varying = [name for name in names if found[name].kind != "category"]
    ranges, firsts = [], [0]
    for row, rectangle in zip(able, rectangles, strict=True):
        for name, wanted in rectangle.items():
            if name in varying:
                row &= found[name].known
                ranges.append((varying.index(name), *interval(name, found[name], wanted), found[name].cycle))
            else:
                row &= np.isin(found[name].labels, labels_in(wanted))[found[name].start.astype(np.int64)]
        firsts.append(len(ranges))
    starts = np.array([found[name].start for name in varying]).reshape(len(varying), len(amounts))
    changes = np.array([found[name].change for name in varying]).reshape(len(varying), len(amounts))
    table = np.array(ranges, np.float64).reshape(-1, 4)

    def cut(lo: int, hi: int) -> tuple[np.ndarray, np.ndarray]:
        room = hi - lo
        while True:
            vertex, shares = np.empty(room, np.int64), np.empty((2, room))
            count = _cut(amounts, able, starts, changes, table, np.array(firsts), outside, vertex, shares, lo, hi)
            if count <= room:
                return vertex[:count], shares[:, :count]
            room = count

    parts = threads.fan_out(cut, len(amounts))
    vertex = np.concatenate([part[0] for part in parts])
    start, end = np.concatenate([part[1] for part in parts], axis=1)
    return Pieces(vertex, start, end, amounts[vertex] * (end - start))


def labels_in(wanted: Sequence[float | str | None]) -> list[str]:
    """Categories as text; a code may be given as a number."""
    return [f"{value:.15g}" if isinstance(value, float) else str(value) for value in wanted]


def interval(name: str, found: Attribute, wanted: Sequence[float | str | None]) -> tuple[float, float]:
    """A range as two numbers. On a cycle, one that ends before it starts runs through zero: 22 to 6 is the night."""
    try:
        low, high = (seconds_of(end) if isinstance(end, str) and found.kind == "time" else end for end in wanted)
        low = (0.0 if found.cycle else -_OPEN) if low is None else float(low)
        high = (found.cycle or _OPEN) if high is None else float(high)
    except ValueError:
        ends = "ISO 8601 times" if found.kind == "time" else "numbers"
        raise TrailscopeError(
            f"The range of {name} is {repr(list(wanted))[:80]}. Give two {ends}, low and high; either may be left open."
        ) from None
    if found.cycle and high < low:
        high += found.cycle
    if not low <= high:
        raise TrailscopeError(f"The range of {name} ends before it starts: {list(wanted)}. Put the lower end first.")
    return low, high


@kernel
def _cut(
    amounts: np.ndarray,
    able: np.ndarray,
    starts: np.ndarray,
    changes: np.ndarray,
    ranges: np.ndarray,
    firsts: np.ndarray,
    outside: bool,
    vertex: np.ndarray,
    shares: np.ndarray,
    lo: int,
    hi: int,
) -> int:
    """Count the pieces, and write those that fit. A row of `ranges` is attribute, low, high and cycle."""
    count = 0
    for i in range(lo, hi):
        now = 0.0 if amounts[i] > 0 else 1.0
        while now < 1:
            until = 1.0
            for k in range(len(ranges)):
                start, change, cycle = starts[int(ranges[k, 0]), i], changes[int(ranges[k, 0]), i], ranges[k, 3]
                if change != 0:
                    for side in range(1, 3):
                        crossing = (ranges[k, side] - start) / change
                        if cycle:
                            lap = cycle / abs(change)
                            crossing += lap * (np.floor((now + 1e-12 - crossing) / lap) + 1)
                        if now + 1e-13 < crossing < until:
                            until = crossing
            passes = False
            for box in range(len(able)):
                inside = able[box, i]
                for k in range(firsts[box], firsts[box + 1]):
                    value = starts[int(ranges[k, 0]), i] + changes[int(ranges[k, 0]), i] * (now + until) / 2
                    if ranges[k, 3]:
                        value -= ranges[k, 3] * np.floor((value - ranges[k, 1]) / ranges[k, 3])
                    inside = inside and ranges[k, 1] <= value < ranges[k, 2]
                passes = passes or inside
            if passes != outside:
                if count < len(vertex):
                    vertex[count], shares[0, count], shares[1, count] = i, now, until
                count += 1
            now = until
    return count
