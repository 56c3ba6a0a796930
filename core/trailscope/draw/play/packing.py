"""A scene's playback for `web/map/play.js`: a few bytes with every picture, and the movers only when wanted."""

import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from trailscope import threads, work
from trailscope.draw.map.layers import Scene
from trailscope.draw.map.world import box_of
from trailscope.draw.play.clock import duration_text
from trailscope.draw.play.movers import Movers
from trailscope.draw.play.playback import Playback, can_play, data_of, moving_layer, playback_of
from trailscope.draw.play.schedule import has_times
from trailscope.errors import TrailscopeError
from trailscope.model.digest import digest_of
from trailscope.model.paths import Paths

_LIVE_VERTICES, _REPORT_VERTICES = 900_000, 250_000  # over all panels; more are thinned
_FINEST, _FINEST_IN_REPORTS, _COARSEST = 2.0**-21, 2.0**-17, 2.0**-11  # of the map's span
_METRE = 1e-5  # degrees: what wide data keeps, whatever its span
_THINNINGS = 10


def play_header(scene: Scene, dark: bool, movers: bool, standalone: bool = False) -> dict[str, Any] | None:
    """None if nothing in the scene can move. With `movers` it holds the `playback`, or the `problem` with it."""
    data = data_of(scene)
    if data is None or not can_play(data):
        return None
    layers = [moving_layer(scene, panel) for panel in scene.panels]
    drawn = [layer and (layer.trails, layer.colouring and layer.colouring.rgb) for layer in layers]
    offer = {"key": digest_of(data, drawn, scene.fit, dark)[:16], "timed": has_times(data)}
    if not movers:
        return offer
    try:
        key = offer["key"], standalone
        return offer | {"playback": work.stage("draw-movers", key, lambda: _packed(scene, dark, standalone))}
    except TrailscopeError as error:
        return offer | {"problem": str(error)}


def thinned(movers: Movers, tolerance: float) -> Movers:
    """With fewer vertices. At no moment is a mover further than `tolerance` from where it was."""
    rows, kept = np.column_stack([movers.paths.xy, movers.seconds]), np.arange(len(movers.seconds))
    needed = np.diff(movers.resting, prepend=False)
    needed[movers.paths.offsets[:-1]] = needed[movers.paths.offsets[1:] - 1] = True
    errors = np.zeros(len(kept))  # so far, on the segment from each vertex
    for turn in range(_THINNINGS):
        tried = np.arange(1 + turn % 2, len(kept) - 1, 2)
        tried = tried[~needed[kept[tried]]]
        before, middle, after = (rows.take(kept[tried + side], axis=0) for side in (-1, 0, 1))
        with np.errstate(invalid="ignore"):
            shares = (middle[:, 2:] - before[:, 2:]) / (after[:, 2:] - before[:, 2:])
        misses = np.hypot(*(before + shares * (after - before) - middle)[:, :2].T)
        misses += np.maximum(errors[tried - 1], errors[tried])
        dropped = tried[misses <= tolerance]
        errors[dropped - 1] = misses[misses <= tolerance]
        kept, errors = np.delete(kept, dropped), np.delete(errors, dropped)
    paths = Paths(movers.paths.xy[kept], np.searchsorted(kept, movers.paths.offsets))
    return replace(movers, paths=paths, seconds=movers.seconds[kept], resting=movers.resting[kept])


def column(values: np.ndarray, unit: float = 1.0) -> dict[str, Any]:
    """Rounded to `unit`, as steps from one value to the next. Bytes of one rank lie together, and so deflate well."""
    first = float(values[0])
    steps = np.diff(np.rint((values - first) / unit).astype(np.int64), prepend=0)
    folded = ((steps << 1) ^ (steps >> 63)).astype("<u8")
    planes = folded.view(np.uint8).reshape(-1, 8).T[: max(1, (int(folded.max()).bit_length() + 7) // 8)]
    return {"deflated": zlib.compress(planes.tobytes(), 2), "length": len(values), "first": first, "unit": unit}


def _packed(scene: Scene, dark: bool, standalone: bool) -> dict[str, Any]:
    playback = playback_of(scene, dark)
    west, south, east, north = box_of(scene.fit)
    span = max(east - west, north - south) or 1.0
    unit = span * (_FINEST_IN_REPORTS if standalone else _FINEST)
    if scene.geographic:
        unit = min(unit, _METRE * (10 if standalone else 1))
    budget = (_REPORT_VERTICES if standalone else _LIVE_VERTICES) / sum(map(bool, playback.panels))

    def columns(movers: Movers | None) -> dict[str, Any] | None:
        return _columns(_within(movers, budget, unit, span * _COARSEST), unit, playback) if movers else None

    names = [f"{duration_text(each)}/s" if playback.timed else f"{each:g}×" for each in playback.speeds]
    return {
        **{name: getattr(playback, name) for name in ("start", "end", "zone", "speed", "tail", "notes")},
        "period": 0 if playback.timed else playback.end,
        "speeds": list(zip(playback.speeds, names, strict=True)),
        "activity": [float(f"{each:.3g}") for each in playback.activity],
        "panels": threads.each_outside_pool(columns, playback.panels),
    }


def _within(movers: Movers, budget: float, finest: float, coarsest: float) -> Movers:
    tolerance = finest
    while len(movers.seconds) > budget and 4 * tolerance <= coarsest:
        tolerance *= 4
        movers = thinned(movers, tolerance)
    return movers


def _columns(movers: Movers, unit: float, playback: Playback) -> dict[str, Any]:
    whole = not (movers.seconds % 1).any()
    tick = 1.0 if whole else min(1.0, 10 ** np.floor(np.log10(playback.speeds[0] / 50)))
    return {
        "offsets": column(movers.paths.offsets),
        "x": column(movers.paths.xy[:, 0], unit),
        "y": column(movers.paths.xy[:, 1], unit),
        "seconds": column(movers.seconds, float(tick)),
        "resting": column(movers.resting),
        "trails": column(movers.trails),
        "rgb": column(movers.rgb @ [1 << 16, 1 << 8, 1]),
    }
