"""What every result can do."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal

import polars as pl

from trailscope import progress_bar
from trailscope.draw.map.opening import notes_on
from trailscope.errors import TrailscopeError
from trailscope.model.report import Report
from trailscope.write.files import Formats, extension, save
from trailscope.write.picture_options import Picture, PictureOptions

if TYPE_CHECKING:
    import pandas as pd
    from geopandas import GeoDataFrame

    from trailscope.notebook.display import MimeTypes, Output, Shown
    from trailscope.write.marked_table import MarkedTable


class Result(ABC):
    """What every result can do. In a notebook, it shows itself.

    Attributes
    ----------
    notes : tuple of str
        Sentences about anything that you should know: from reading, from the method, and on the frame.

    Examples
    --------
    >>> import trailscope as ts
    >>> result = ts.simplify("sample:harbour-hour", 50)
    >>> result.notes[0]
    'Rows dropped (repeat of an earlier fix): 2.'
    >>> result.save("thin.png", theme="dark", size=400)
    """

    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self.notes = (*self.report.sentences, *self.method_notes, *self._frame_notes)

    @property
    @abstractmethod
    def report(self) -> Report:
        """What reading guessed, kept and dropped."""

    @property
    def method_notes(self) -> tuple[str, ...]:
        """`notes`, without those from reading and the one on the frame, which a map carries itself."""
        others = (*self.report.sentences, *self._frame_notes)
        return tuple(note for note in self.notes if note not in others)

    @property
    def _frame_notes(self) -> tuple[str, ...]:
        return ()

    @property
    def picture_notes(self) -> tuple[str, ...]:
        """What a saved picture leaves out, and whether it is only specks."""
        return notes_on(self.scene()) if hasattr(self, "scene") else ()

    @property
    @abstractmethod
    def metrics(self) -> dict[str, Any]:
        """The result's figures as plain numbers, computed on first use."""

    @abstractmethod
    def to_polars(self) -> pl.DataFrame:
        """The result's table, as a Polars frame."""

    @abstractmethod
    def formats(self) -> Formats:
        """For each extension that `save` takes, a function that gives the file's bytes."""

    def to_pandas(self) -> "pd.DataFrame":
        """`to_polars()` as a pandas frame."""
        return self.to_polars().to_pandas()

    def to_geopandas(self) -> "GeoDataFrame":
        """The result's shapes with their CRS. Star coordinates and sweeps have none, and raise a `TrailscopeError`."""
        raise TrailscopeError(f"A {type(self).__name__} result holds no shapes on a map. Use to_pandas.")

    def save(
        self,
        path: str | PathLike[str],
        *,
        colour: str | None = None,
        theme: Literal["light", "dark"] | None = None,
        size: int | str | Sequence[int] | None = None,
        frame: str | Sequence[float] | None = None,
    ) -> None:
        """Write a file, whole or not at all. The keywords are for PNG, SVG and HTML.

        Parameters
        ----------
        path : str or path
            Its extension names the format: one of `formats()`.
        colour : str, optional
            For trails a column, or "ember", "ocean", "fire", "ink", "direction", "direction-safe", "axis" or
            "displacement". For density a ramp, and for star coordinates a column.
        theme : {'light', 'dark'}, default 'light'
            The picture's ground.
        size : optional
            A width in pixels, or (width, height), or text with mm, cm or in: "90mm", "7x4in".
        frame : default 'auto'
            "auto" for the dense part of the data, "all", or (west, south, east, north). It changes no result.
        """
        with progress_bar.shown("Writing"):
            self._save(path, PictureOptions.of(path, colour, theme, size, frame))

    def _save(self, path: str | PathLike[str], options: PictureOptions) -> None:
        formats = self.formats()
        kind = extension(path, formats)
        make = formats[kind]
        if options != PictureOptions():
            if not isinstance(make, Picture):
                raise TrailscopeError(f"This result's .{kind} file takes no colour, theme, size or frame.")
            make = partial(make.draw, options)
        save(path, {kind: make})

    def _printed_figures(self) -> dict[str, Any]:
        """Those of `metrics` that a command prints a line each."""
        return self.metrics

    def _printed_table(self) -> "pl.DataFrame | MarkedTable | None":
        """What a command prints below them."""
        return None

    def _repr_png_(self) -> bytes | None:
        from trailscope.notebook.display import still

        return still(self._in_notebook())

    def _repr_mimebundle_(self, include: "MimeTypes" = None, exclude: "MimeTypes" = None) -> "Output":
        from trailscope.notebook.display import output

        return output(repr(self), self._in_notebook, include, exclude)

    def _in_notebook(self) -> "Shown":
        if hasattr(self, "scene"):
            return self.scene()
        figure = self.formats().get("png")
        return figure if isinstance(figure, Picture) else None
