"""What every result can do."""

from abc import ABC, abstractmethod
from os import PathLike
from typing import TYPE_CHECKING, Any

import polars as pl

from trailscope.model.report import Report
from trailscope.write.files import Formats, save

if TYPE_CHECKING:
    import pandas as pd


class Result(ABC):
    notes: tuple[str, ...] = ()
    """Plain sentences about anything the caller should know: first from reading, then from the method."""

    def __post_init__(self) -> None:
        self.notes = (*self.report.sentences, *self.method_notes)

    @property
    @abstractmethod
    def report(self) -> Report:
        """What reading guessed, kept and dropped."""

    @property
    def method_notes(self) -> tuple[str, ...]:
        """`notes`, without those from reading."""
        from_reading = self.report.sentences
        return tuple(note for note in self.notes if note not in from_reading)

    @property
    def picture_notes(self) -> tuple[str, ...]:
        """What a saved picture leaves out."""
        return ()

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
