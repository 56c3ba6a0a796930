"""What the pages that show bundles share: the choice of colour, and a bundling's headline figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from trailscope.api.bundle import Bundled
from trailscope.dashboard.widgets import controls
from trailscope.draw.colours import Colouring
from trailscope.draw.map import colour_choices
from trailscope.draw.map.layers import Panel, TrailLayer
from trailscope.model.trails import Trails


@dataclass(frozen=True)
class Look:
    """How a page's trails are coloured, the same in every panel."""

    source: Trails
    colouring: Colouring | None
    shade: str
    top: float | None = None
    """Set when the colour is displacement, which differs from one result to the next."""
    count: Literal["passes", "trails"] = "passes"

    def layer(self, shown: Trails | Bundled, width: float | np.ndarray = 1.0) -> TrailLayer:
        """For the input, for trails that match it one for one, or for a result, which can then morph."""
        colouring = self.colouring
        if self.top is not None:
            moved = shown.displacements if isinstance(shown, Bundled) else np.zeros(len(shown))
            colouring = colour_choices.by_move(moved, self.source.plane.unit, self.top)
        if isinstance(shown, Bundled):
            return TrailLayer(shown.trails, colouring, self.shade, width, before=shown.source, count=self.count)
        return TrailLayer(shown, colouring, self.shade, width, count=self.count)

    def panel(self, result: Bundled, width: float | np.ndarray = 1.0) -> Panel:
        return Panel(result.title, [self.layer(result, width)], result.caption)


def colour_control(trails: Trails, default: str = "ember", more: Mapping[str, str] | None = None) -> str:
    """The "Colour by" list, with `more` choices that the page colours itself. Give its value to `look`."""
    options = colour_choices.built_in(trails) | dict(more or {}) | colour_choices.columns(trails)
    hint = (
        "A track that comes by ten times is ten passes; wandering about a mooring is one. "
        "An attribute that changes along a track is taken at the track's start."
    )
    return controls.choice("colour", "Colour by", options, default, hint)


def look(trails: Trails, colour: str, results: Sequence[Bundled] = ()) -> Look:
    shade, count = colour_choices.shade_of(colour)
    if colour == colour_choices.DISPLACEMENT:
        return Look(trails, None, shade, colour_choices.greatest_move(result.displacements for result in results))
    return Look(trails, colour_choices.colouring_of(trails, colour), shade, count=count)


def figures_of(result: Bundled) -> dict[str, tuple[str, str]]:
    """For `layout.figures`."""
    distortion = "–" if result.distortion is None else f"{result.distortion:.2f}"
    figures = {
        "Ink": (f"{result.ink:.2f}", "Pixels covered after bundling over pixels covered before. Lower is tidier."),
        "Length kept": (f"{result.lengths.share_kept:.0%}", "The total length after bundling over that before."),
    }
    if (ashore := result.lengths.share_on_land) is not None:
        figures["On land"] = (f"{ashore:.1%}", "The share of the bundled length on land. Our coast lacks most rivers.")
    return figures | {
        "Distortion": (
            distortion,
            "A trail's length after over its length before, as a mean. Under 1 where wiggles are smoothed away.",
        ),
        "Bundled in": (f"{result.seconds:.2f} s", "The whole method, cached steps included and compiling left out."),
    }
