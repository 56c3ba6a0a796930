"""A sparse grid: only the cells in use, so that its size follows the trails and not the extent."""

from dataclasses import dataclass, field

import numpy as np

from trailscope.lazy import cached_property
from trailscope.threads import kernel

BITS = 24
"""A cell's key holds its layer, its row and its column, the last two in this many bits each."""
ROW = 1 << BITS
"""What a step to the next row adds to a key."""
LAYER = ROW << BITS


def _none() -> np.ndarray:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Cells:
    """Masses are integers, so the grids of batches add up to the same sum in any order."""

    keys: np.ndarray = field(default_factory=_none)
    """In rising order."""
    masses: np.ndarray = field(default_factory=_none)

    @classmethod
    def of(cls, keys: np.ndarray, masses: np.ndarray) -> "Cells":
        """From keys in any order. The masses of equal keys are added."""
        order = np.argsort(keys, kind="stable")
        return cls(*_merged(keys[order], masses[order], _none(), _none(), 0))

    def __len__(self) -> int:
        return len(self.keys)

    def __add__(self, other: "Cells") -> "Cells":
        return Cells(*_merged(self.keys, self.masses, other.keys, other.masses, 0))

    @property
    def rows(self) -> np.ndarray:
        return self.keys >> BITS & ROW - 1

    @property
    def columns(self) -> np.ndarray:
        return self.keys & ROW - 1

    @cached_property
    def lines(self) -> tuple[np.ndarray, np.ndarray]:
        """A line is a row of one layer. The keys of those in use, and the offsets of their cells."""
        lines = self.keys >> BITS
        starts = np.flatnonzero(np.append(len(lines) > 0, lines[1:] != lines[:-1]))
        return lines[starts], np.append(starts, len(self))

    def pixels(self, size: int) -> np.ndarray:
        """The key of each cell's pixel, on a grid of one layer that is `size` times as coarse."""
        return self.rows // size * ROW + self.columns // size

    def coarse(self, size: int) -> "Cells":
        """The sum of all layers, in pixels of `size` cells a side."""
        if size == 1 and not (self.keys[-1:] >= LAYER).any():
            return self
        return Cells.of(self.pixels(size), self.masses)

    def blurred(self) -> "Cells":
        """With the weights 1, 2, 1 each way: sixteen times the mass, one row and one column further on."""
        keys, masses = self.keys, self.masses
        for step in 1, 1, ROW, ROW:
            keys, masses = _merged(keys, masses, keys, masses, step)
        return Cells(keys, masses)

    def at(self, keys: np.ndarray) -> np.ndarray:
        """The masses of these cells; 0 for one that is not in use."""
        places = np.searchsorted(self.keys, keys).clip(max=len(self) - 1)
        return np.where(self.keys[places] == keys, self.masses[places], 0)


def _merged(
    keys: np.ndarray, masses: np.ndarray, others: np.ndarray, other_masses: np.ndarray, step: int
) -> tuple[np.ndarray, np.ndarray]:
    """The sum of two grids, the second moved by `step` keys."""
    out = np.empty((2, len(keys) + len(others)), np.int64)
    count = _merge(keys, masses, others, other_masses, step, out[0], out[1])
    return out[0, :count], out[1, :count]


@kernel
def _merge(
    keys: np.ndarray,
    masses: np.ndarray,
    others: np.ndarray,
    other_masses: np.ndarray,
    step: int,
    out_keys: np.ndarray,
    out_masses: np.ndarray,
) -> int:
    """Choices are made by arithmetic, since branches on scattered cells cannot be predicted."""
    i = j = total = 0
    slot = last = -1
    while i < len(keys) or j < len(others):
        ours = keys[np.uint64(i)] if i < len(keys) else 1 << 62
        theirs = others[np.uint64(j)] + step if j < len(others) else 1 << 62
        key = min(ours, theirs)
        total *= key == last
        slot += key != last
        if i < len(keys):
            total += masses[np.uint64(i)] * (ours == key)
        if j < len(others):
            total += other_masses[np.uint64(j)] * (theirs == key)
        out_keys[np.uint64(slot)] = last = key
        out_masses[np.uint64(slot)] = total
        i += ours == key
        j += theirs == key
    return slot + 1
