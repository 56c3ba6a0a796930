"""`star`: the rows of any table in star coordinates."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import polars as pl

from trailscope import progress_bar
from trailscope.api.generated.keywords import StarDims, StarFit, StarKeywords
from trailscope.api.inputs import as_data
from trailscope.api.public import public
from trailscope.api.result import Result
from trailscope.api.star_roles import track_column, with_label
from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.methods.star import stored
from trailscope.methods.star.idle import on_settings
from trailscope.methods.star.params import StarParams
from trailscope.methods.star.projection import StarProjection
from trailscope.methods.star.remarks import remarks
from trailscope.model.data import Data
from trailscope.model.report import Report
from trailscope.model.table import Table
from trailscope.write.files import Formats
from trailscope.write.picture_options import Picture, PictureOptions

if TYPE_CHECKING:
    import plotly.graph_objects as go

CITATION = (
    "He, Chen, Li and Zou, “Interactive Trajectory Star Coordinates i-tStar and Its Extension i-tStar (3D)”, 2023."
)


class Star(Result):
    """What `star` gives: a point for every row of the table, in its order.

    Attributes
    ----------
    source : Trails, Roads or Table
        The input.
    params : Params
        As used: `label`, `fit` and `track` are filled in.

    Examples
    --------
    >>> import trailscope as ts
    >>> ts.star("sample:mine-trucks", dims=3, fit="none").points.shape
    (10800, 3)
    """

    @progress_bar.shown("Projecting")
    def __init__(self, source: Data, params: StarParams) -> None:
        self.source, self._asked = source, params
        table, used = with_label(source, params)
        usual_track = track_column(source, table)
        if used.track is None:
            used = used.but(track=usual_track)
        self.projection = StarProjection.of(table, used)
        self.params = self.projection.params.but(label=used.label or params.label)
        self.notes = (*source.report.sentences, *remarks(self.projection))
        self.notes += tuple(on_settings(self.projection, usual_track))
        self._guessed = used.label is not None and params.label is None
        if self._guessed:
            self.notes += (f"The classes are those of {used.label}. Set label to another column, or to '' for none.",)

    def __repr__(self) -> str:
        rows, axes = self.projection.table.rows.frame.height, len(self.projection.names)
        return f"<Star: {rows:,} rows, {axes} axes in {self.params.dims}D, fit {self.params.fit}>"

    @property
    def report(self) -> Report:
        return self.source.report

    @cached_property
    def points(self) -> np.ndarray:
        """(rows, dims); NaN for a row without a position."""
        points, unplaced = self.projection.points, self.projection.table.unplaced
        if len(unplaced):
            points = points.copy()
            points[unplaced] = np.nan
        return points

    @cached_property
    def axes(self) -> pl.DataFrame:
        """A row an axis: `axis`, its `columns`, `alpha`, and `theta` (and `phi`) in degrees."""
        tips = dict(zip(("alpha", "theta", "phi"), self.projection.axes.tips.T, strict=False))
        return pl.DataFrame({"axis": self.projection.names, "columns": self.projection.members, **tips})

    @property
    def similarity(self) -> np.ndarray:
        """(axes, axes), in the order of `axes`."""
        return self.projection.similarity

    @cached_property
    def metrics(self) -> dict[str, Any]:
        """Counts, and the approximate silhouette: of all rows, of those the fit did not see, and by class."""
        star, table = self.projection, self.projection.table
        scores = zip(table.classes.names, star.score.by_class.tolist() if star.score else [], strict=False)
        return {
            "rows": table.rows.frame.height,
            "rows_with_missing_values": len(table.columns.gaps),
            "rows_without_position": len(table.unplaced),
            "rows_seen_by_fit": len(star.training.rows),
            "axes": len(star.names),
            "classes": table.classes.count,
            "silhouette": star.score.index if star.score else None,
            "silhouette_unseen": star.unseen,
            "silhouette_by_class": {name: value for name, value in scores if np.isfinite(value)},
        }

    def to_polars(self) -> pl.DataFrame:
        """`x, y[, z]` and the label. Derived or summarised tracks, which reading sorts, also get their id and time."""
        table, params = self.projection.table, self.projection.params
        keys = table.rows.keys if params.needs_tracks else ()
        names = (*keys, params.label) if self._guessed else (params.label, *keys)
        more = [table.rows.frame[name] for name in dict.fromkeys(names) if name is not None]
        if params.marked:
            more.append(table.marks.to_series("marked"))
        if table.clusters:
            more.append(table.clusters.to_series("cluster"))
        frame = pl.DataFrame(dict(zip("xyz", self.points.T, strict=False)), nan_to_null=True)
        for series in more:
            name = series.name
            while name in frame.columns:
                name += "_label"
            frame = frame.with_columns(series.alias(name))
        return frame

    def figure(self, dark: bool = False) -> "go.Figure":
        """An interactive Plotly figure of a sample of the rows; with `dark`, for a dark page."""
        from trailscope.draw.star.interactive import star_figure

        return star_figure(self.projection, dark)

    def formats(self) -> Formats:
        """The points as `csv` and `parquet`, the axes as `json`, the figure as `png`, `svg` and `html`."""
        from trailscope.draw.star.printed import printed_figure
        from trailscope.write.pictures import figure_formats
        from trailscope.write.tables import csv_bytes, parquet_bytes

        return {
            "csv": lambda: csv_bytes(self.to_polars()),
            "parquet": lambda: parquet_bytes(self.to_polars()),
            "json": lambda: stored.axes_bytes(self.projection),
            **figure_formats(lambda options: printed_figure([self._shown(options).projection], options.dark)),
            "html": Picture(self._report),
        }

    def _shown(self, options: PictureOptions) -> "Star":
        if options.frame != "auto":
            raise TrailscopeError("A star plot is no map, and has no frame. Leave the frame out.")
        if options.colour in (None, self.params.colour):
            return self
        return Star(self.source, self._asked.but(colour=options.colour))

    def _report(self, options: PictureOptions) -> bytes:
        from trailscope.write.report import Contents, report

        figure, sheet = self._shown(options).figure(options.dark), options.sheet
        if sheet:
            height = sheet.height and round(sheet.height * sheet.svg_ratio)
            figure.update_layout(width=round(sheet.width * sheet.svg_ratio), height=height or figure.layout.height)
        shown: dict[str, Any] = {"figures": [figure], "tables": [self.axes.drop("columns")], "notes": self.notes}
        return report(Contents("Star coordinates", citations=[CITATION], dark=options.dark, **shown))


@public("Projecting")
def star(
    table: Any,
    label: str | None = None,
    dims: StarDims | None = None,
    fit: StarFit | None = None,
    axes: Sequence[str] | None = None,
    *,
    apply: str | PathLike[str] | bytes | None = None,
    **parameters: Unpack[StarKeywords],
) -> Star:
    """Project the rows of a table along a star of axes, one for each column.

    With classes, the axes are fitted so that the classes part. A default of None follows from the data.

    Parameters
    ----------
    table
        Anything that `read` takes or gives. A file or a frame keeps the order of its rows.
    apply : path or bytes, optional
        An axes file, saved from another result as .json, to use in place of a fit.

    Returns
    -------
    Star

    References
    ----------
    He, Chen, Li and Zou, Interactive Trajectory Star Coordinates i-tStar and Its Extension i-tStar (3D), 2023.

    Examples
    --------
    >>> import trailscope as ts
    >>> ts.star("sample:mine-trucks", label="state", fit="fisher")
    <Star: 10,800 rows, 8 axes in 2D, fit fisher>
    """
    given = {name: value for name, value in {"dims": dims, "fit": fit, "axes": axes}.items() if value is not None}
    params = parameters_of({"label": label, **given, **parameters}, apply)
    return Star(_data(table, params), params)


def parameters_of(values: dict[str, Any], file: str | PathLike[str] | bytes | None) -> StarParams:
    """The given values, with those of an axes file if there is one."""
    params = StarParams.of(**values)
    if file is None:
        return params
    if not isinstance(file, bytes):
        try:
            stored.SIZE.check(Path(file).stat().st_size)
            file = Path(file).read_bytes()
        except OSError as error:
            raise TrailscopeError(f"Cannot read {file!s}: {error.strerror}. Check the axes file's path.") from None
    applied = params.but(**stored.parameters_in(file))
    for name in params.model_fields_set:
        if getattr(params, name) != getattr(applied, name):
            raise TrailscopeError(f"The axes file already decides {name}. Leave that out, or fit new axes.")
    return applied


def _data(table: Any, params: StarParams) -> Data:
    """A file or frame stays a plain table, in its own row order, unless its tracks are needed."""
    from trailscope.samples.files import sample_named

    if isinstance(table, Data):
        return table
    if isinstance(table, pl.DataFrame) and not params.needs_tracks:
        return Table(table)
    if params.needs_tracks or isinstance(table, Result) or sample_named(table):
        return as_data(table)
    from trailscope.api.read import read

    return read(table, kind="table")
