"""Rows that have no coordinates. Star coordinates can show them."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import polars as pl

from trailscope.lazy import cached_property
from trailscope.model.digest import digest_of
from trailscope.model.report import Report

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Table:
    frame: pl.DataFrame
    report: Report = field(default_factory=Report)
    kind = "table"

    def __len__(self) -> int:
        return self.frame.height

    def _repr_html_(self) -> str:
        return self.frame._repr_html_()

    @cached_property
    def digest(self) -> str:
        return digest_of(self.frame)

    def to_polars(self) -> pl.DataFrame:
        return self.frame

    def to_pandas(self) -> "pd.DataFrame":
        return self.frame.to_pandas()
