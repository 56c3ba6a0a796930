"""What a count is asked."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from trailscope.methods.periods import Subset
from trailscope.params import METRES, Params, param

Coordinate = Annotated[float, Field(ge=-1e15, le=1e15)]


class Gate(Params):
    """A line of two or more points. Looking from its first point to its last, forward is from right to left."""

    name: str
    points: tuple[tuple[Coordinate, Coordinate], ...]
    """Longitude and latitude, or the data's own coordinates when it is planar."""

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if all(a == b for a, b in pairwise(self.points)):
            raise ValueError(f"The gate {self.name[:60]} has no length. Give two different points")
        return self


class CountParams(Params):
    gates: tuple[Gate, ...] = param((), "Gates", "The lines to count at, each with its name and its points.")
    swing: float | None = param(
        None,
        "Swing",
        "A mover that stays this close to a gate between crossings is counted at most once. With 0 every crossing "
        "counts. Automatic: 100 m, or a hundredth of the extent of planar data.",
        unit=METRES,
        ge=0,
    )
    category: str | None = param(None, "Category", "The attribute to count by. By default the type, if there is one.")
    by: Literal["gate", "hour", "category", "pass"] = param(
        "gate", "Rows", "The table has a row for each gate, each hour or category of a gate, or each pass."
    )
    zone: str | None = param(
        None, "Time zone", "The time zone for hours of the day. Automatic: the one in which the data was read."
    )
    before: Subset | None = param(None, "Before", "The first of two periods or subsets to compare.")
    after: Subset | None = param(None, "After", "The second of two periods or subsets to compare.")
