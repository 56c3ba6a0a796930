"""All that stands still in a film: the scene's own picture under a heading, painted once."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from PIL import Image

from trailscope.draw.figure import Figure, oversampling
from trailscope.draw.film.heading import Heading
from trailscope.draw.film.params import FilmParams
from trailscope.draw.film.pixels import frame_of, slide_under
from trailscope.draw.map.backdrop import land_image
from trailscope.draw.map.ink import Ink
from trailscope.draw.map.layers import Layer, Scene, TrailLayer
from trailscope.draw.map.painting import Mark, Painter
from trailscope.draw.map.picture import HEADING, MARGIN, corner_of, filling, laid_out, paint_mark
from trailscope.draw.map.view import View
from trailscope.draw.map.world import in_one_world
from trailscope.draw.sheet import Sheet
from trailscope.model.paths import Box

Draw = Callable[[int], np.ndarray]
"""A film's frame by its number, as in `pixels`. Several threads may call it at once."""


@dataclass(frozen=True)
class Setting:
    """All about a film but its scene."""

    params: FilmParams
    title: str
    credit: str
    sheet: Sheet
    """With a height."""
    dark: bool = False
    box: Box | None = None

    def share(self, number: int) -> float:
        """How far the film has come at a frame: 0 at the first and 1 at the last."""
        return number / (self.params.frames - 1)

    def heading(self, notes: Sequence[str], widest: str, activity: np.ndarray | None) -> Heading:
        notes = [*notes, self.credit]
        return Heading(self.title, notes, widest, activity, self.sheet.width, self.sheet.ratio, self.dark)


class Stage:
    """The `moving` layers are left out, though they have their legends and names keep clear of them.

    With `strength` below 1, the layers are faint, as a background. If trails move, `painter` shades them for `view`.
    """

    def __init__(
        self, scene: Scene, setting: Setting, heading: Heading, moving: Collection[Layer] = (), strength: float = 1.0
    ) -> None:
        sheet, self._heading = setting.sheet, heading
        assert sheet.height
        alone = len(scene.panels) == 1  # then the film's title stands for the panel's
        if alone:
            scene = replace(scene, panels=[replace(scene.panels[0], title="", caption="")])
        self._scene, self._sheet = scene, sheet
        self._trails_move = any(isinstance(layer, TrailLayer) for layer in moving)
        self._shift = round((heading.height - MARGIN - (HEADING if alone else -2)) * sheet.ratio)
        below = replace(sheet, height=sheet.height - self._shift / sheet.ratio)
        filling(below, scene, setting.box, setting.dark, self._paint)

        self.view = in_one_world(self._points.finer(sheet.ratio), scene.fit)
        """Of each panel, in the frame's pixels."""
        corners = np.array([corner_of(scene, self._points, i) for i in range(len(scene.panels))]) * sheet.ratio
        self.corners: list[list[int]] = (corners.round().astype(int) + np.array([0, self._shift])).tolist()

        land = land_image(self.painter.view).convert("RGB")
        cuts = [[layer in moving for layer in panel.painted] for panel in scene.panels]
        maps = [
            self._with(land, [m for m, cut in zip(*each, strict=True) if not cut])
            for each in zip(self._marks, cuts, strict=True)
        ]
        self._still = self._printed([Image.blend(land, each, strength) for each in maps] if strength < 1 else maps)
        heading.paint_on(self._still)
        if moving:
            above = [
                marks[cut.index(True) + 1 :] if any(cut) else [] for marks, cut in zip(self._marks, cuts, strict=True)
            ]
            sheets = [Image.new("RGB", land.size, colour) for colour in ("black", "white")]
            self._on_black, self._on_white = (
                self._printed([self._with(each, marks) for marks in above]) for each in sheets
            )

    def page(self) -> np.ndarray:
        """A copy of all that stands still."""
        return self._still.copy()

    def frame(self, share: float, clock: str, page: np.ndarray | None = None) -> np.ndarray:
        """A new page, or this one, with the clock and the timeline set."""
        frame = self.page() if page is None else page
        self._heading.advance(frame, share, clock)
        return frame

    def box(self, panel: int) -> tuple[int, int, int, int]:
        """Left, top, right and bottom of a panel's map in a frame."""
        left, top = self.corners[panel]
        return left, top, left + self.view.width, top + self.view.height

    def lay(self, frame: np.ndarray, panel: int, layer: np.ndarray, left: int = 0, top: int = 0) -> None:
        """Put RGBA pixels in the place of a panel's moving layer, from this pixel of its map."""
        x, y = self.corners[panel]
        slide_under(frame, self._on_black, self._on_white, layer, x + left, y + top)

    def _paint(self, points: View) -> Figure:
        """Paint the layers for panels of this size, and give the layout, whose height depends on their legends."""
        ratio = self._sheet.ratio
        self._points, self._ink = points, Ink(points)
        if self._trails_move:
            self.painter = Painter(self._scene, points.finer(ratio), budget=0)
        else:
            self.painter = Painter(self._scene, points.finer(ratio * oversampling(ratio)))
        self._marks = [[self.painter.mark(layer) for layer in panel.painted] for panel in self._scene.panels]
        for panel, marks in zip(self._scene.panels, self._marks, strict=True):
            for layer, mark in zip(panel.painted, marks, strict=True):
                self._ink.add(layer, mark)
        return self._figure([Figure(0, 0) for _ in self._marks])

    def _figure(self, maps: Sequence[Image.Image | Figure]) -> Figure:
        return laid_out(self.painter, self._points, maps, self._sheet.width, self._ink)

    def _with(self, ground: Image.Image, marks: Sequence[Mark]) -> Image.Image:
        page = ground.copy()
        for mark in marks:
            paint_mark(page, mark, self.painter.view)
        return page

    def _printed(self, maps: Sequence[Image.Image]) -> np.ndarray:
        assert self._sheet.height
        figure, ratio = self._figure(maps), self._sheet.ratio
        page = Image.new(
            "RGB", (round(self._sheet.width * ratio), round(self._sheet.height * ratio)), figure.theme.paper
        )
        page.paste(figure.pixels(ratio), (0, self._shift))
        return frame_of(page)
