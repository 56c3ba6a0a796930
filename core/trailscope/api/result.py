"""What every result can do."""

from abc import ABC, abstractmethod
from os import PathLike
from typing import TYPE_CHECKING, Any

import polars as pl

from trailscope.write.files import Formats, save

if TYPE_CHECKING:
    import pandas as pd


class Result(ABC):
    notes: tuple[str, ...] = ()
    """Plain sentences about anything the caller should know."""

    @property
    @abstractmethod
    def metrics(self) -> dict[str, Any]:
        """The result's figures as plain numbers, computed on first use."""

    @abstractmethod
    def to_polars(self) -> pl.DataFrame: ...

    @abstractmethod
    def formats(self) -> Formats:
        """The files that this result can become."""

    def to_pandas(self) -> "pd.DataFrame":
        return self.to_polars().to_pandas()

    def save(self, path: str | PathLike[str]) -> None:
        """Write the format that the extension names, whole or not at all."""
        save(path, self.formats())

    def _repr_png_(self) -> bytes | None:
        make = self.formats().get("png")
        return make() if make else None
