"""The input gathering into its bundles, shaded as the still picture is and on its scale.

Trails are shaded anew each time they have moved about a pixel. The frames between blend those steps.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from trailscope.draw.film.stage import Draw, Setting, Stage
from trailscope.draw.film.steps import in_steps
from trailscope.draw.map.deck import thinned
from trailscope.draw.map.layers import Panel, Scene, TrailLayer
from trailscope.draw.map.view import View
from trailscope.draw.map.world import in_world
from trailscope.errors import TrailscopeError
from trailscope.model.alignment import aligned, at_places, merged
from trailscope.model.paths import Paths

_SETS_OFF, _ARRIVES = 0.15, 0.8  # shares of the film; before and after, the picture rests
_GRAIN = 1.5  # pixels; closer vertices are left out
_STEPS = 30  # that a short film may have; a longer one may have a step in six frames
_MOST_LINE = 4e6  # pixels of line in a frame, beyond which an even sample stands for all


@dataclass(frozen=True, eq=False)
class Morph:
    """An even sample of a layer's trails, before and after, with matching vertices."""

    before: Paths
    after: Paths
    index: np.ndarray

    @classmethod
    def of(cls, layer: TrailLayer, index: np.ndarray, view: View, centre: float) -> "Morph":
        assert layer.before
        both = (in_world(trails, centre).take(index) for trails in (layer.before, layer.trails))
        before, after = (thinned(paths, _GRAIN / view.scale) for paths in both)
        on_before, on_after = merged(*aligned(before, after))
        return cls(at_places(before, on_before), at_places(after, on_after), index)

    @property
    def move(self) -> float:
        """How far all but a few vertices go."""
        return float(np.quantile(np.hypot(*(self.after.xy - self.before.xy).T), 0.95))

    def at(self, share: float) -> Paths:
        return Paths(self.before.xy + share * (self.after.xy - self.before.xy), self.after.offsets)


def morphing(panel: Panel) -> TrailLayer | None:
    return next((layer for layer in panel.layers if isinstance(layer, TrailLayer) and layer.before), None)


def check_morph(scene: Scene) -> None:
    if not any(map(morphing, scene.panels)):
        raise TrailscopeError("Only bundles morph, and this result is none. Film a result of bundle or compare.")


def morph_film(scene: Scene, setting: Setting) -> Draw:
    """Panels in which nothing morphs are left out."""
    scene = replace(scene, panels=[panel for panel in scene.panels if morphing(panel)])
    layers = [layer for layer in map(morphing, scene.panels) if layer]
    count = max(len(layer.trails) for layer in layers)
    stride = int(_line_pixels(layers, scene, setting) // _MOST_LINE) + 1
    notes = [f"An even sample is drawn: {-(-count // stride):,} of {count:,} trails."] if stride > 1 else []
    stage = Stage(scene, setting, setting.heading(notes, _label(0.99), np.zeros(2)), layers)
    centre, frames = stage.painter.centre, setting.params.frames
    morphs = [Morph.of(layer, np.arange(0, len(layer.trails), stride), stage.view, centre) for layer in layers]

    steps = min(math.ceil(max(morph.move * stage.view.scale for morph in morphs)), max(frames // 6, _STEPS)) or 1

    def shaded(share: float) -> np.ndarray:
        page = stage.page()
        for panel, (layer, morph) in enumerate(zip(layers, morphs, strict=True)):
            stage.lay(page, panel, stage.painter.sketch(layer, morph.at(share), morph.index).pixels)
        return page

    page_at = in_steps(shaded, steps, frames)

    def draw(number: int) -> np.ndarray:
        along = min(max((setting.share(number) - _SETS_OFF) / (_ARRIVES - _SETS_OFF), 0.0), 1.0)
        share = along * along * (3 - 2 * along)
        return stage.frame(setting.share(number), _label(share), page_at(share))

    return draw


def _label(share: float) -> str:
    return "Input" if share == 0 else "Bundled" if share == 1 else f"Bundling {int(100 * share)}%"


def _line_pixels(layers: list[TrailLayer], scene: Scene, setting: Setting) -> float:
    """About how long all the lines are on a film that shows all of them."""
    across = setting.sheet.width * setting.sheet.ratio / scene.columns
    some = [layer.trails.take(np.arange(0, len(layer.trails), len(layer.trails) // 2_000 + 1)) for layer in layers]
    lengths = sum(part.ground.lengths().mean() * len(layer.trails) for part, layer in zip(some, layers, strict=True))
    return float(lengths * across / scene.fit.extent)
