"""What bundling does to length: sums that add up over partitions."""

from dataclasses import dataclass

import numpy as np

from trailscope.model.paths import Paths

MOST_LOST = 0.2
"""A result that loses more of the length than this has erased movement, and its ink is no merit."""


@dataclass(frozen=True)
class Lengths:
    before: float = 0.0
    after: float = 0.0
    moving: float = 0.0
    """The part of `before` in trails that are not moored."""
    lost: float = 0.0
    """By the trails that became shorter. Detours of others do not make up for it."""
    on_land: float | None = None
    """The part of `after` on land; None unless the trails are ships'."""

    @classmethod
    def of(cls, before: Paths, after: Paths, moored: np.ndarray, on_land: np.ndarray | None = None) -> "Lengths":
        """`moored` and `on_land` hold a value a trail."""
        old, new = before.lengths(), after.lengths()
        return cls(
            before=float(old.sum()),
            after=float(new.sum()),
            moving=float(old[~moored].sum()),
            lost=float(np.maximum(old - new, 0).sum()),
            on_land=None if on_land is None else float(on_land.sum()),
        )

    def __add__(self, other: "Lengths") -> "Lengths":
        ashore = [each.on_land for each in (self, other) if each.on_land is not None]
        return Lengths(
            before=self.before + other.before,
            after=self.after + other.after,
            moving=self.moving + other.moving,
            lost=self.lost + other.lost,
            on_land=sum(ashore) if ashore else None,
        )

    @property
    def share_kept(self) -> float:
        return self.after / self.before if self.before else 1.0

    @property
    def share_lost(self) -> float:
        return self.lost / self.moving if self.moving else 0.0

    @property
    def share_on_land(self) -> float | None:
        if self.on_land is None:
            return None
        return self.on_land / self.after if self.after else 0.0

    @property
    def erases(self) -> bool:
        return self.share_lost > MOST_LOST

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.erases:
            return ()
        return (f"Loses {100 * self.share_lost:.0f} % of the length travelled, so its ink is not comparable.",)
