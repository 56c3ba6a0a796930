"""Heads with fading tails over the faint still picture: the traffic through time, or dots that show direction."""

from dataclasses import replace

import numpy as np

from trailscope.draw import colours
from trailscope.draw.colours import Legend
from trailscope.draw.film.pixels import stroke
from trailscope.draw.film.stage import Draw, Setting, Stage
from trailscope.draw.map.layers import Scene
from trailscope.draw.play.clock import duration_text
from trailscope.draw.play.movers import Movers
from trailscope.draw.play.playback import HEAD_COLOURS, Playback, moving_layer, playback_of
from trailscope.model.paths import Paths

_BACKGROUND = 0.42  # the strength of the still layers
_SPARSE = 30  # legs, whose lines are faint enough as they are
_HEAD, _RESTING, _RIM = 2.6, 1.3, 0.9  # radii in points
_TAIL, _TAIL_END = 1.15, 0.35
_HASTE = 15  # tails a second; a usual mover then crosses the map in about one
_FEW = 120  # movers at once; more are drawn smaller


def playback_film(scene: Scene, setting: Setting) -> Draw:
    played, params = playback_of(scene, setting.dark), setting.params
    span = played.end - played.start
    if played.timed:
        notes = [pace_note(span, params.duration), *played.notes]
        heading = setting.heading(notes, widest_clock(played.clock(played.end)), played.activity)
        step, tail = span / (params.frames - 1), played.tail_at(span / params.duration)
    else:  # the dots come round a whole number of times, so the film loops with no jump
        heading = setting.heading(played.notes, "", None)
        step, tail = max(round(params.duration / span), 1) * span / params.frames, played.tail
    strength = _BACKGROUND if max(len(movers) for movers in played.panels if movers) > _SPARSE else 1.0
    stage = Stage(_with_legend(scene, played, setting.dark), setting, heading, strength=strength)
    size = stage.view.ratio * float(np.clip((_FEW / max(played.activity.max(), 1)) ** 0.25, 0.62, 1))

    def draw(number: int) -> np.ndarray:
        moment = min(played.start + number * step, played.end)
        frame = stage.frame(setting.share(number), played.clock(moment))
        for panel, movers in enumerate(played.panels):
            if movers:
                _draw_movers(frame, stage, panel, movers, moment, tail, size)
        return frame

    return draw


def pace_note(span: float, duration: float) -> str:
    return f"{duration_text(span)} in {duration:g} s."


def haste_notes(played: Playback, duration: float) -> list[str]:
    """Where the eye cannot follow the film."""
    easy, speed = played.speed * duration, (played.end - played.start) / duration
    if not played.timed or speed < max(_HASTE * played.tail, 3 * played.speed):
        return []
    return [
        f"At {duration_text(speed)} a second, movers are too quick to follow. "
        f"To see them travel, select about {duration_text(easy)} with start and end, or lengthen the duration."
    ]


def widest_clock(clock: str) -> str:
    """With room for a wider weekday, day and month."""
    return f"{clock}000"


def _with_legend(scene: Scene, played: Playback, dark: bool) -> Scene:
    layers = [moving_layer(scene, panel) for panel in scene.panels]
    legends = [layer.colouring.legend for layer in layers if layer and layer.colouring]
    if not legends:
        legends = [Legend("", (HEAD_COLOURS[dark],), ("Under way" if played.timed else "Direction",))]
    return replace(scene, legends=[*legends, *scene.legends])


def _draw_movers(
    frame: np.ndarray, stage: Stage, panel: int, movers: Movers, moment: float, tail: float, size: float
) -> None:
    box, view = stage.box(panel), stage.view

    def dots(places: np.ndarray, rgb: np.ndarray, radius: float, opacity: float) -> None:
        centres = Paths(view.pixels(places) + box[:2], np.arange(len(places) + 1))
        stroke(frame, box, centres, rgb, radius * size, opacity)

    heads, tails = movers.heads(moment), movers.tails(moment, tail)
    rgb, resting = movers.rgb[heads.legs], heads.resting
    dots(heads.places[resting], rgb[resting], _RESTING, 0.6)
    youth = 1 - tails.ages.clip(0, 1)
    lines = Paths(view.pixels(tails.paths.xy) + box[:2], tails.paths.offsets)
    stroke(
        frame, box, lines, movers.rgb[tails.legs], size * (_TAIL_END + (_TAIL - _TAIL_END) * youth), 0.9 * youth**1.4
    )
    places, rgb = heads.places[~resting], rgb[~resting]
    dots(places, colours.rgb(colours.theme(view.dark).water), _HEAD + _RIM, 0.85)
    dots(places, rgb + (255 - rgb) // 2 if view.dark else rgb, _HEAD, 1.0)
