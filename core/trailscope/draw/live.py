"""Our side of a live map, in the dashboard or a notebook: what `web/map/view.js` has said, and the answer to it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from trailscope.draw.map.deck import pack
from trailscope.draw.map.layers import LineLayer, Scene, TrailLayer
from trailscope.draw.map.tips import tips_of
from trailscope.draw.map.view import View
from trailscope.draw.map.world import box_of
from trailscope.draw.play.packing import play_header

_MOST_PIXELS = 5e6  # over all panels


@dataclass(frozen=True)
class Click:
    x: float
    y: float
    """Longitude and latitude, or the data's own coordinates."""
    layer: str | None
    """`trails`, a point layer's name, or None on empty ground."""
    index: int | None
    panel: int
    serial: int
    """Differs from one click to the next."""


@dataclass
class LiveMap:
    """What the browser has said about one map."""

    name: str = ""
    """The browser keeps a camera for each name."""
    camera: tuple[float, float, float] | None = None
    size: tuple[int, int] | None = None
    ratio: float = 1.0
    morph: bool = False
    wishes: tuple[int, int] = (0, 0)
    """The serial numbers of the last wish for movers, and of the last that was answered."""
    click: Click | None = None
    subject: str = ""
    """The trails that the click was on."""

    def hear(self, event: str, value: Any) -> bool:
        """Take in what `MapView.tell` sent. False if it was meant for a map of another name."""
        if event == "morph":
            self.morph = True
        elif not isinstance(value, Mapping) or value.get("name") != self.name:
            return False
        elif event == "view":
            self.size = int(np.clip(value["width"], 16, 4096)), int(np.clip(value["height"], 16, 4096))
            self.ratio = float(np.clip(value["ratio"], 0.25, 8))
            x, y, scale = (float(value.get(part, math.nan)) for part in ("x", "y", "scale"))
            self.camera = (x, y, scale) if np.isfinite([x, y, scale]).all() and scale > 0 else None
        elif event == "play":
            self.wishes = int(value["serial"]), self.wishes[1]
        elif event == "click":
            self.click = Click(*(value[part] for part in ("x", "y", "layer", "index", "panel", "serial")))
            self.subject = value["subject"]
        return True

    def view(self, scene: Scene, dark: bool) -> View:
        """What one panel looks at, in screen points."""
        width, height = self.size or (1100 // scene.columns, 520)
        if self.camera:
            return View(*self.camera, width, height, scene.geographic, dark=dark)
        return View.fitted(box_of(scene.fit), width, height, scene.geographic, dark)

    def in_pixels(self, scene: Scene, view: View) -> View:
        """The view as it is painted for this screen."""
        return view.finer(min(self.ratio, 2, math.sqrt(_MOST_PIXELS / (view.width * view.height * len(scene.panels)))))

    def message(self, scene: Scene, view: View, mark: bool = True, **header: Any) -> bytes:
        """The scene painted for this view. With `mark`, a clicked trail stands out in every panel."""
        subject, pinned = scene.fit.digest[:16], ""
        if mark and self.click and self.click.layer == "trails" and self.subject == subject:
            scene, pinned = _with_pick(scene, self.click)
        header |= {"name": self.name, "subject": subject, "pinned": pinned, "live": True, "ratio": self.ratio}
        heard, answered = self.wishes
        play = play_header(scene, view.dark, movers=heard != answered)
        message = pack(scene, self.in_pixels(scene, view), self.morph, play=play and play | {"heard": heard}, **header)
        self.wishes = heard, heard
        return message


def _with_pick(scene: Scene, click: Click) -> tuple[Scene, str]:
    """The clicked trail, marked wherever the same trails are drawn, and its tooltip."""
    drawn = [[layer.trails for layer in panel.layers if isinstance(layer, TrailLayer)] for panel in scene.panels]
    clicked = drawn[click.panel][-1:] if 0 <= click.panel < len(drawn) else []
    if not clicked or click.index is None or not 0 <= click.index < len(clicked[0]):
        return scene, ""
    index, panels = np.array([click.index]), []
    for panel, all_trails in zip(scene.panels, drawn, strict=True):
        marks = [LineLayer(trails.take(index), width=3) for trails in all_trails if len(trails) == len(clicked[0])]
        panels.append(replace(panel, layers=[*panel.layers, *marks]))
    return replace(scene, panels=panels), tips_of(clicked[0], index)[0]
