"""What a map shows. The dashboard, the PNG, the SVG and the HTML report are all made from these descriptions.

Places are longitude and latitude (`Trails.lonlat`), or the data's own coordinates when it is planar.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from trailscope.draw.colours import HIGHLIGHT, Colouring, Legend
from trailscope.draw.map.view import View
from trailscope.model.trails import Trails


@dataclass(frozen=True, eq=False)
class TrailLayer:
    """The data itself, with tooltips. Without a `colouring`, shade shows how busy a lane is."""

    trails: Trails
    colouring: Colouring | None = None
    shade: str = "ember"
    width: float | np.ndarray = 1.0
    """In screen points: one for all, or one a trail."""
    opacity: float = 1.0
    before: Trails | None = None
    """The same trails before the method; gives the map its morph slider."""
    count: Literal["passes", "trails"] = "passes"
    """What shade counts on tracks. A trip or an edge is always one pass."""
    solid: bool = False
    """For lines that stand for their traffic by width alone, such as lanes: no overlap shows, and widths are exact."""

    @property
    def by_passes(self) -> bool:
        return self.count == "passes" and self.trails.kind == "tracks"


@dataclass(frozen=True, eq=False)
class LineLayer:
    """Context or emphasis in a flat colour: roads, a chosen path, a node's flows."""

    trails: Trails
    colour: str | Colouring = HIGHLIGHT
    width: float | np.ndarray = 2.0
    opacity: float = 1.0
    label: str = ""
    """Its entry in the legend."""


@dataclass(frozen=True, eq=False)
class PointLayer:
    places: np.ndarray
    colour: str | Colouring = HIGHLIGHT
    radius: float | np.ndarray = 3.0
    opacity: float = 1.0
    tips: Sequence[str] | None = None
    """A tooltip a point. With tips the points can be clicked, and the click names this layer's `name`."""
    name: str = "points"
    label: str = ""


@dataclass(frozen=True, eq=False)
class AreaLayer:
    ring: np.ndarray
    colour: str = HIGHLIGHT
    opacity: float = 0.15
    label: str = ""


@dataclass(frozen=True, eq=False)
class ImageLayer:
    """A picture painted anew for each view. The dashboard caches it on `key`, which is as for `work.stage`."""

    paint: Callable[[View], np.ndarray | tuple[np.ndarray, Sequence[Legend]]]
    """Gives (height, width, 4) bytes, alone or with the legends that hold for that view."""
    key: tuple[object, ...]
    legends: Sequence[Legend] = ()


@dataclass(frozen=True, eq=False)
class LabelLayer:
    """Texts at places, the most important first. One that would touch an earlier one is left out until a zoom makes
    room. They lie over all other layers, and win over the names of nodes and towns."""

    places: np.ndarray
    texts: Sequence[str]
    badge: bool = False
    """Whether a text sits on its place in a small frame, as suits a number, or stands beside it."""


PaintedLayer = TrailLayer | LineLayer | PointLayer | AreaLayer | ImageLayer
Layer = PaintedLayer | LabelLayer


@dataclass(frozen=True, eq=False)
class Panel:
    """One of the linked maps. Layers are listed from the bottom up."""

    title: str
    layers: Sequence[Layer] = field(default_factory=tuple)
    caption: str = ""

    @property
    def painted(self) -> list[PaintedLayer]:
        """All layers but the labels, which are placed last."""
        return [layer for layer in self.layers if not isinstance(layer, LabelLayer)]


@dataclass(frozen=True, eq=False)
class Scene:
    panels: Sequence[Panel]
    fit: Trails
    """The camera starts on these trails. For a picture with none, make one trail of two opposite corners."""
    legends: Sequence[Legend] = ()
    """Beyond those that the layers bring."""
    traffic: TrailLayer | None = None
    """What plays where a panel does not draw the input, as over a density field or lanes. It is not painted."""

    @property
    def geographic(self) -> bool:
        return self.fit.plane.geographic

    @property
    def columns(self) -> int:
        return 2 if len(self.panels) == 4 else min(3, len(self.panels))
