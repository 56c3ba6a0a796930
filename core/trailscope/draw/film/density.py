"""The density through time. A frame is the mean over a window about its clock, and all share one colour scale."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from trailscope.draw.colours import Legend
from trailscope.draw.density.layer import Scales, lit, sampled
from trailscope.draw.film.playback import pace_note, widest_clock
from trailscope.draw.film.stage import Draw, Setting, Stage
from trailscope.draw.film.steps import in_steps
from trailscope.draw.map.cut import clear_beyond
from trailscope.draw.map.layers import ImageLayer, Scene
from trailscope.draw.map.picture import panel_view
from trailscope.draw.map.view import View
from trailscope.draw.play.clock import HOUR, clock_text, duration_text, zone_of
from trailscope.draw.play.playback import BINS
from trailscope.draw.play.schedule import timed_schedule
from trailscope.errors import TrailscopeError
from trailscope.methods.density.fields import Field, aggregate, pieces_of, smooth
from trailscope.methods.density.filters import Pieces
from trailscope.methods.density.grid import Grid
from trailscope.methods.density.lines import draw_lines
from trailscope.methods.density.movement import Movement
from trailscope.methods.density.params import DensityParams, Subset
from trailscope.methods.density.plan import DensityPlan, guides_first
from trailscope.methods.density.views import Fields

_WINDOW, _WIDEST_WINDOW = 0.6, 0.2  # seconds of film, and the share of the whole
_PIECES = 6  # to a window, at least
_STEPS = 4  # pictures to a window
_MOST_PARTS = 2_000  # of one segment
_CELLS_A_RADIUS = 3
_MOMENTS = 9  # that the scales are taken from


def check_for_film(params: DensityParams) -> None:
    if any(subset.taper or any("age" in box for box in subset.where) for subset in params.subsets):
        raise TrailscopeError(
            "This map sets the recent traffic against the rest, and so has one present. Film another."
        )


@dataclass(frozen=True, eq=False)
class _Timed:
    """A subset's movement in short pieces, in the order of time."""

    pieces: Pieces
    seconds: np.ndarray

    @classmethod
    def of(cls, movement: Movement, plan: DensityPlan, subset: Subset, window: float) -> "_Timed":
        pieces = pieces_of(movement, plan, subset)
        pieces = _taken(pieces, np.flatnonzero(pieces.amount > 0))
        lasts = movement.duration[pieces.vertex] * (pieces.end - pieces.start)
        pieces = pieces.split(np.ceil(lasts * _PIECES / window).clip(1, _MOST_PARTS).astype(np.int64))
        starts = movement.trails.per_point("time").dt.epoch("us").cast(pl.Float64).to_numpy() / 1e6
        seconds = starts[pieces.vertex] + movement.duration[pieces.vertex] * (pieces.start + pieces.end) / 2
        order = np.argsort(seconds, kind="stable")[: np.isfinite(seconds).sum()]
        return cls(_taken(pieces, order), seconds[order])

    def about(self, moment: float, window: float) -> Pieces:
        """Weighted by nearness in time, down to nothing a whole window away, so that nothing appears at a stroke."""
        some = slice(*np.searchsorted(self.seconds, [moment - window, moment + window]))
        pieces = _taken(self.pieces, some)
        return replace(pieces, amount=pieces.amount * (1 - np.abs(self.seconds[some] - moment) / window))


class DensityThroughTime:
    """The fields at any moment from `start` to `end`, on a grid as fine as a view needs."""

    def __init__(self, fields: Fields, view: View, start: float, end: float, window: float) -> None:
        assert fields.movement
        self._movement, self._span, self._window = fields.movement, (start, end), window
        whole, shrink = fields.plan, fields.shrink(view.bounds)
        subsets = tuple(subset.but(radius=whole.radius(subset) * shrink) for subset in whole.params.subsets)
        seen = fields.seen(view.bounds, view.metres_per_pixel)[0].grid
        cell = max(seen.cell, min(view.metres_per_pixel, min(map(whole.radius, subsets))))
        cell = max(cell, min(map(whole.radius, subsets)) / _CELLS_A_RADIUS / seen.stretch)
        grid = Grid.over(seen.bounds, seen.projection.geographic, cell, 0.0, seen.spherical)
        self.plan = replace(whole, params=whole.params.but(subsets=subsets), grid=grid)
        self._subsets = [_Timed.of(self._movement, whole, subset, window) for subset in whole.params.subsets]

    def at(self, moment: float) -> list[Field]:
        cut = sum(max(1 - abs(edge - moment) / self._window, 0) ** 2 / 2 for edge in self._span)
        plan = replace(self.plan, period=self._window * (1 - cut)) if self.plan.timed else self.plan
        fields: dict[int, Field] = {}
        for place in guides_first(plan.params):
            subset, pieces = plan.params.subsets[place], self._subsets[place].about(moment, self._window)
            total, grid = np.zeros(plan.layout(subset)), plan.grid.padded(plan.margin(subset))
            draw_lines(self._movement, pieces, grid, total[0, 0])
            if len(total[0]) > 1:
                steps = self._movement.steps[pieces.vertex]
                for layer, part in zip(total[0, 1:], steps.T / np.maximum(np.hypot(*steps.T), 1e-300), strict=True):
                    draw_lines(self._movement, replace(pieces, amount=part * pieces.amount), grid, layer)
            fields[place] = smooth(total, plan, subset, fields[subset.radius_from - 1] if subset.radius_from else None)
        return [fields[place] for place in sorted(fields)]

    def activity(self) -> np.ndarray:
        """Of the time spent, or else of the starts: one stray trip may be longer than all others together."""
        amounts = [each.pieces.amount if self.plan.timed else None for each in self._subsets]
        pairs = zip(self._subsets, amounts, strict=True)
        bins = [np.histogram(each.seconds, BINS, self._span, weights=weights)[0] for each, weights in pairs]
        return np.convolve(np.pad(sum(bins), 1, "edge"), [0.25, 0.5, 0.25], "valid")

    def scales(self, view: View) -> Scales:
        """From moments that are spread over the traffic, so that quiet hours cannot fool it."""
        seconds = np.concatenate([each.seconds for each in self._subsets])
        shares = (np.arange(_MOMENTS) + 0.5) / _MOMENTS
        moments = np.quantile(seconds, shares).clip(*self._span) if len(seconds) else self._span
        weighted = np.concatenate([sampled(self.plan, self.at(each), view.finer(1 / 3))[0] for each in moments], axis=1)
        return Scales.of(self.plan, weighted, aggregate(list(weighted), self.plan.params.aggregation))


def span_of(fields: Fields) -> tuple[float, float]:
    """The first and the last moment. Trips that have only a start count at that."""
    assert fields.movement
    schedule = timed_schedule(fields.movement.trails)
    start, end = float(schedule.starts.min()), float((schedule.ends if fields.plan.timed else schedule.starts).max())
    if start == end:
        raise TrailscopeError("All trips start at a single moment, so their density does not change.")
    return start, end


def density_film(scene: Scene, setting: Setting, fields: Fields) -> Draw:
    """`scene` is that of these fields, which must have their movement."""
    assert fields.movement
    trails, params, sheet = fields.movement.trails, setting.params, setting.sheet
    start, end = span_of(fields)
    span = end - start
    window = params.window * HOUR if params.window else span * min(_WINDOW / params.duration, _WIDEST_WINDOW)
    clock = partial(clock_text, zone=zone_of(trails.report, start, end), span=span)

    rough = panel_view(scene, setting.box, sheet.width, setting.dark, round(sheet.height or 0)).finer(sheet.ratio)
    through = DensityThroughTime(fields, rough, start, end, window)
    scales = through.scales(rough)

    def painted(moment: float, view: View) -> tuple[np.ndarray, list[Legend]]:
        seen = through.at(moment)
        return lit(through.plan, seen, sampled(through.plan, seen, view), view, 1.0, scales)

    legends = painted(start, rough.finer(1 / 8))[1]
    blank = ImageLayer(lambda view: np.zeros((view.height, view.width, 4), np.uint8), ("blank",), legends)
    [panel] = scene.panels
    layers = [blank if isinstance(layer, ImageLayer) else layer for layer in panel.layers]
    averaged = "the mean over" if fields.plan.timed else "the trails that start within"
    notes = [pace_note(span, params.duration), f"Each frame shows {averaged} about {duration_text(window)}."]
    heading = setting.heading(notes, widest_clock(clock(end)), through.activity())
    stage = Stage(replace(scene, panels=[replace(panel, layers=layers)]), setting, heading, [blank])
    view, left, top = _on_grid(stage.view, through.plan.grid)

    def page(share: float) -> np.ndarray:
        still = stage.page()
        stage.lay(still, 0, clear_beyond(painted(start + span * share, view)[0], view), left, top)
        return still

    page_at = in_steps(page, math.ceil(_STEPS * span / window), params.frames)

    def draw(number: int) -> np.ndarray:
        share = setting.share(number)
        return stage.frame(share, clock(start + span * share), page_at(share))

    return draw


def _on_grid(view: View, grid: Grid) -> tuple[View, int, int]:
    """The part of a view that a grid covers, and its first column and row."""
    columns, rows = grid.columns_of(view.columns()), grid.rows_of(view.rows())
    across = np.flatnonzero((columns > -2) & (columns < grid.width + 1))
    down = np.flatnonzero((rows > -2) & (rows < grid.height + 1))
    if not len(across) or not len(down):
        return view, 0, 0
    left, top, width, height = int(across[0]), int(down[0]), int(np.ptp(across)) + 1, int(np.ptp(down)) + 1
    x, y = view.box[0] + (left + width / 2) / view.scale, view.box[3] - (top + height / 2) / view.scale
    return replace(view, x=x, y=y, width=width, height=height), left, top


def _taken(pieces: Pieces, index: np.ndarray | slice) -> Pieces:
    return Pieces(pieces.vertex[index], pieces.start[index], pieces.end[index], pieces.amount[index])
