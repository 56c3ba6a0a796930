"""A result that is trails: simplified, bundled or matched."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import polars as pl

from trailscope.api.result import Result
from trailscope.draw.map.layers import Panel, Scene, TrailLayer
from trailscope.lazy import cached_property
from trailscope.model.report import Report
from trailscope.model.trails import Trails
from trailscope.params import Params
from trailscope.write.files import Formats

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(eq=False, repr=False)
class TrailResult(Result):
    source: Trails
    trails: Trails
    params: Params
    """As used: automatic values are filled in."""
    _said: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        """The notes wait until they are asked for, since finding the frame can take longer than the method."""

    @cached_property
    def notes(self) -> tuple[str, ...]:  # type: ignore[override]
        """Sentences about anything that you should know: from reading, from the method, and on the frame."""
        return *self.report.sentences, *self.method_notes, *self._frame_notes

    @property
    def method_notes(self) -> tuple[str, ...]:
        """`notes`, without those from reading and the one on the frame, which a map carries itself."""
        return tuple(note for note in self._said if note not in self.report.sentences)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self.trails):,} trails, {self.trails.size:,} points>"

    @property
    def report(self) -> Report:
        return self.source.report

    @property
    def _frame_notes(self) -> tuple[str, ...]:
        return self.source.framing.notes

    @property
    def title(self) -> str:
        """What a picture calls the result."""
        return type(self).__name__

    @property
    def citation(self) -> str:
        """The method's paper; empty if it has none."""
        return ""

    def to_polars(self) -> pl.DataFrame:
        """A row a vertex, as `Trails.to_polars` gives it."""
        return self.trails.to_polars()

    def to_geopandas(self) -> "GeoDataFrame":
        """A row a trail, with its line in the input's CRS, as `Trails.to_geopandas` gives it."""
        return self.trails.to_geopandas()

    def scene(self) -> Scene:
        """Not part of the public interface."""
        return Scene([Panel(self.title, [TrailLayer(self.trails)])], self.source, traffic=TrailLayer(self.source))

    def formats(self) -> Formats:
        from trailscope.write.pictures import picture_formats
        from trailscope.write.trails import trail_formats

        return {**trail_formats(self.trails), **picture_formats(self.scene, lambda: self.metrics, self.citation)}
