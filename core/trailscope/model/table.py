"""Rows that have no coordinates. Star coordinates can show them."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NoReturn

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.model.digest import digest_of
from trailscope.model.report import Report

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Table:
    """Rows that have no coordinates, as `read` gives them. `star` can show them.

    Attributes
    ----------
    frame : polars.DataFrame
        The rows.
    report : Report
        What reading guessed, kept and dropped.
    kind : 'table'

    Examples
    --------
    >>> import trailscope as ts
    >>> len(ts.read("sample:us-flights", kind="table"))
    5366
    """

    frame: pl.DataFrame
    report: Report = field(default_factory=Report)
    kind = "table"

    def __len__(self) -> int:
        return self.frame.height

    def _repr_html_(self) -> str:
        return self.frame._repr_html_()

    @cached_property
    def digest(self) -> str:
        """A hash of the content, by which the dashboard knows data that it has worked on."""
        return digest_of(self.frame)

    def to_polars(self) -> pl.DataFrame:
        """The rows, in the input's order."""
        return self.frame

    def to_pandas(self) -> "pd.DataFrame":
        """`to_polars()` as a pandas frame."""
        return self.frame.to_pandas()

    def to_geopandas(self) -> NoReturn:
        """Raise a `TrailscopeError`, since a table has no geometry."""
        raise TrailscopeError("A table has no geometry. Use to_pandas, or name its longitude and latitude columns.")
