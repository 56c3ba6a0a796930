"""A road network as it was read: lines, not yet joined into a graph."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from trailscope import work
from trailscope.model.digest import digest_of
from trailscope.model.plane import Plane
from trailscope.model.report import Report
from trailscope.model.shown import ShownAsMap
from trailscope.model.trails import Trails

if TYPE_CHECKING:
    import pandas as pd
    from geopandas import GeoDataFrame

_READ_AS_PLANAR = "The coordinates are read as planar"


@dataclass(frozen=True, eq=False, repr=False)
class Roads(ShownAsMap):
    """A road network as `read` gives it, for `match` and for the `roads` of other functions.

    Attributes
    ----------
    lines : Trails
        Their table holds, where the input gives them, `road_class` (text, such as OpenStreetMap's `highway`), `oneway`
        (1 along the line, -1 against it, 0 both ways) and `speed_limit` (m/s).
    is_crs_stated : bool
        False where neither the file nor the user named the CRS, so that reading guessed it.
    kind : 'roads'

    Examples
    --------
    >>> import trailscope as ts
    >>> ts.sample("grid-city-roads").lines.table.columns
    ['id', 'weight', 'road_class']
    """

    lines: Trails
    is_crs_stated: bool = True
    kind = "roads"

    def __len__(self) -> int:
        return len(self.lines)

    def __repr__(self) -> str:
        return f"<Roads: {len(self):,} lines, {self.lines.size:,} points>"

    @property
    def report(self) -> Report:
        """What reading guessed, kept and dropped."""
        return self.lines.report

    @property
    def notes(self) -> tuple[str, ...]:
        """What reading had to say, for a result that rests on these roads."""
        return tuple(f"Roads: {sentence}" for sentence in self.report.sentences)

    @property
    def digest(self) -> str:
        """A hash of the content, by which the dashboard knows data that it has worked on."""
        return digest_of(self.lines.digest, self.is_crs_stated)

    def to_polars(self) -> pl.DataFrame:
        """A row a vertex: `trail`, `id`, `x`, `y`, then the attributes of its line."""
        return self.lines.to_polars()

    def to_pandas(self) -> "pd.DataFrame":
        """`to_polars()` as a pandas frame."""
        return self.lines.to_pandas()

    def to_geopandas(self) -> "GeoDataFrame":
        """A row a line, in the input's CRS. It needs the package geopandas."""
        frame = self.lines.to_geopandas()
        frame.attrs.clear()  # they would declare the lines to be tracks
        return frame

    def beside(self, trails: Trails) -> "Roads":
        """Roads that state no CRS take that of the trails, if their coordinates then lie near those of the trails.

        Not part of the public interface.
        """
        crs = trails.plane.crs
        if self.is_crs_stated or self.lines.plane.crs == crs:
            return self
        ours, theirs = np.reshape(self.lines.bounds(), (2, 2)), np.reshape(trails.bounds(), (2, 2))
        gap = max((ours[0] - theirs[1]).max(), (theirs[0] - ours[1]).max())
        if gap > np.ptp(ours, axis=0).max():
            return self

        def renamed() -> Roads:
            notes = [note for note in self.report.notes if not note.startswith(_READ_AS_PLANAR)]
            notes.append(f"They state no CRS, so they take that of the trails: {crs or 'planar'}.")
            plane = Plane.around(self.lines.coords, crs)
            return Roads(replace(self.lines, plane=plane, report=replace(self.report, notes=tuple(notes))))

        return work.stage("roads beside", (self, crs), renamed)
