"""From a scene to its playback: who moves in each panel, when, how fast and in what colour."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl

from trailscope import work
from trailscope.draw import colours
from trailscope.draw.map.layers import Panel, Scene, TrailLayer
from trailscope.draw.map.world import meridian
from trailscope.draw.play.clock import DAY, HOUR, MINUTE, YEAR, clock_text, zone_of
from trailscope.draw.play.legs import movers_along
from trailscope.draw.play.movers import Movers
from trailscope.draw.play.schedule import (
    DOT_TAIL,
    PERIOD,
    Schedule,
    dot_schedule,
    has_times,
    timed_schedule,
    usual_speed,
    with_vertex_times,
)
from trailscope.errors import TrailscopeError
from trailscope.model.paths import runs
from trailscope.model.trails import Trails

MOST_AT_ONCE = 1_000
"""Movers under way in each of one or two panels. More panels share twice this number."""
MOST_VERTICES = 3_000_000
"""In all panels together, over the whole span."""
BINS = 240
HEAD_COLOURS = ("#d81e5b", "#ffd45e")
"""For trails with no colours of their own: on the light theme, and on the dark."""

_SIDES: tuple[Literal["left", "right"], ...] = ("left", "right")
_MOST_AT_REST = 2_000
_CROSSING = 14.0  # seconds that a usual mover takes to cross the frame, at the opening speed
_SHORTEST_PLAY, _LONGEST_PLAY = 20.0, 700.0  # seconds for the whole span, at the opening speed
_TAIL = 0.07  # of the frame's diagonal, for a usual mover
_SHORTEST_TAIL = 0.3  # seconds on the screen
_BLINK = 1.0  # seconds on the screen: a shorter stop is no rest
_DOT_SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0)
_SPEEDS = (
    *(0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30),
    *(MINUTE * count for count in (1, 2, 5, 15, 30)),
    *(HOUR * count for count in (1, 2, 6, 12)),
    *(DAY * count for count in (1, 2, 7, 14, 30, 90)),
    *(YEAR * count for count in (1, 2, 5, 10)),
)


@dataclass(frozen=True, eq=False)
class Playback:
    panels: tuple[Movers | None, ...]
    """None where a panel has nothing that moves."""
    start: float
    end: float
    """Seconds since 1970; for dots on flows, 0 and their period."""
    zone: str | None
    """Of the clock. None for dots on flows, which have no clock."""
    activity: np.ndarray
    """The mean number under way in each of `BINS` equal parts of the span: of all the data, not of the sample."""
    speed: float
    """A good number of the data's seconds for one on the screen."""
    speeds: tuple[float, ...]
    """Round ones to choose from."""
    tail: float
    """In the data's seconds."""
    notes: tuple[str, ...]
    """What the map must say: of a sample, of made-up speeds, of what is left out."""

    @property
    def timed(self) -> bool:
        return self.zone is not None

    def tail_at(self, speed: float) -> float:
        """`tail`, but long enough to be seen at this speed."""
        return max(self.tail, _SHORTEST_TAIL * speed)

    def clock(self, moment: float) -> str:
        return clock_text(moment, self.zone, self.end - self.start) if self.zone else ""


def playback_of(scene: Scene, dark: bool = False, most: int = MOST_AT_ONCE) -> Playback:
    """For a scene as it is shown, that is, after `opened`. Raises TrailscopeError if nothing in it can move."""
    data = data_of(scene)
    if data is None or not (has_times(data) or data.kind != "tracks"):
        raise TrailscopeError("The data has no times, so there is nothing to play.")
    data, layers = with_vertex_times(data), [moving_layer(scene, panel) for panel in scene.panels]
    most = round(most / max(1, sum(layer is not None for layer in layers) / 2))

    def panels_for(schedule: Schedule, period: float) -> tuple[Movers | None, ...]:
        centre = meridian(scene.fit)
        panels = tuple(_movers(layer, data, schedule, centre, period, dark) if layer else None for layer in layers)
        if not any(panels):
            raise TrailscopeError("No two fixes of a track lie close enough in time, so there is nothing to play.")
        return panels

    if not has_times(data):
        dots = dot_schedule(data, most)
        return Playback(panels_for(dots, PERIOD), 0, PERIOD, None, np.ones(BINS), 1, _DOT_SPEEDS, DOT_TAIL, dots.notes)
    whole = work.stage("schedule", (data,), lambda: timed_schedule(data))
    start, end = float(whole.starts.min()), float(whole.ends.max())
    activity, notes = _activity(whole, start, end), whole.notes
    speed, speeds, tail = _pace(whole, data.extent, (end - start) * max((activity > 0).mean(), 1 / BINS))
    cost = sum(layer.trails.size / data.size + layer.trails.is_redrawn for layer in layers if layer)
    shown = _even_sample(whole, activity.max() / most, MOST_VERTICES / max(cost, 1)).without_stops(_BLINK * speed)
    if len(shown) < len(whole):
        notes += (f"An even sample moves: {len(shown):,} of {len(whole):,} trails.",)
    zone = zone_of(data.report, start, end)
    return Playback(panels_for(shown, 0), start, end, zone, activity, speed, speeds, tail, notes)


def can_play(data: Trails) -> bool:
    """A quick look, for a map's first view. `playback_of` may still find that nothing moves."""
    if not has_times(data):
        return data.kind != "tracks"
    if "time" not in data.points.columns:
        return True
    times = data.points["time"]
    return data.size > len(data) and (times[0] != times[-1] or times.min() != times.max())


def moving_layer(scene: Scene, panel: Panel) -> TrailLayer | None:
    """The panel's uppermost trails. Lanes only stand for traffic, and a density field draws none."""
    drawn = [layer for layer in panel.layers if isinstance(layer, TrailLayer) and not layer.solid]
    return drawn[-1] if drawn else scene.traffic


def data_of(scene: Scene) -> Trails | None:
    """The input behind all that moves: the scene's traffic, or else what has most trails, and then most fixes."""
    layers = [scene.traffic] if scene.traffic else [moving_layer(scene, panel) for panel in scene.panels]
    inputs = [layer.before or layer.trails for layer in layers if layer and len(layer.trails)]
    return max(inputs, key=lambda each: (len(each), each.anchors is None, each.size), default=None)


def _movers(
    layer: TrailLayer, data: Trails, schedule: Schedule, centre: float, period: float, dark: bool
) -> Movers | None:
    owners = _owners(layer.trails, data)
    order = np.argsort(owners, kind="stable")
    found, offsets = runs(*(np.searchsorted(owners[order], schedule.trails, side) for side in _SIDES))
    if not len(found):
        return None
    rows, schedule = order[found], schedule.take(np.repeat(np.arange(len(schedule)), np.diff(offsets)))
    rgb = layer.colouring.rgb[rows] if layer.colouring else np.tile(colours.rgb(HEAD_COLOURS[dark]), (len(rows), 1))
    drawn = layer.trails if np.array_equal(rows, np.arange(len(owners))) else layer.trails.take(rows)
    if "time" in data.points.columns:
        drawn = with_vertex_times(drawn)
    return movers_along(drawn, schedule, rgb, centre, period) or None


def _owners(drawn: Trails, data: Trails) -> np.ndarray:
    """For each drawn line its trail in the data, or -1. A panel may hold only some, or matched routes in pieces."""
    if "trail" in drawn.table.columns and "trail" not in data.table.columns:
        return drawn.table["trail"].to_numpy()
    if len(drawn) == len(data):
        return np.arange(len(data))

    def named(trails: Trails) -> pl.DataFrame:
        ends = pl.DataFrame(trails.end_coords.reshape(-1, 4), orient="row")
        names = ends.with_columns(trails.table["id"])
        return names.with_columns(repeat=pl.int_range(pl.len()).over(names.columns))

    wanted = named(drawn)
    found = wanted.join(named(data).with_row_index("row"), wanted.columns, "left", maintain_order="left")
    return found["row"].cast(pl.Int64).fill_null(-1).to_numpy()


def _activity(schedule: Schedule, start: float, end: float) -> np.ndarray:
    """Each travelled segment adds the time that it spends in a bin."""
    moving, totals = schedule.moving(), np.zeros(BINS + 1)
    for vertices, sign in ((moving, 1), (moving + 1, -1)):
        at = np.nan_to_num((schedule.seconds[vertices] - start) / (end - start)).clip(0, 1) * BINS
        bins = at.astype(np.int64)
        totals += sign * (np.cumsum(np.bincount(bins, minlength=BINS + 1)) - np.bincount(bins, at - bins, BINS + 1))
    return totals[:BINS].clip(0).round(9)


def _even_sample(schedule: Schedule, stride: float, vertices: float) -> Schedule:
    """Every `stride`-th by start time, or fewer to keep within `vertices`. Those at rest take no mover's place."""
    counts, starts, ends = np.diff(schedule.offsets), schedule.starts, schedule.ends
    goes = schedule.goes()
    at_rest = (ends - starts)[~goes].sum() / (ends.max() - starts.min())
    chosen = []
    for group, least, room in ((goes, stride, vertices), (~goes, at_rest / _MOST_AT_REST, vertices / 4)):
        members = np.flatnonzero(group)
        members = members[np.argsort(starts[members], kind="stable")]
        chosen.append(members[np.arange(0, len(members), max(1, least, counts[members].sum() / room)).astype(np.int64)])
    index = np.unique(np.concatenate(chosen))
    return schedule if len(index) == len(schedule) else schedule.take(index)


def _pace(schedule: Schedule, extent: float, span: float) -> tuple[float, tuple[float, ...], float]:
    """The opening speed, those to choose from, and the length of a tail."""
    moving = schedule.moving()
    usual = usual_speed(schedule.steps[moving], schedule.seconds[moving + 1] - schedule.seconds[moving])
    crossing = extent / usual if usual else span
    wanted = np.clip(crossing / _CROSSING, span / _LONGEST_PLAY, span / _SHORTEST_PLAY)
    at = int(np.argmin(np.abs(np.log(np.array(_SPEEDS) / wanted))))
    speeds = tuple(float(each) for each in _SPEEDS[max(at - 6, 0) : at + 5] if each <= max(span / 3, _SPEEDS[at]))
    return float(_SPEEDS[at]), speeds, min(_TAIL * crossing, span / 6)
