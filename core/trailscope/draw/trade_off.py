"""Ink against distortion as a picture: a plot a data set, a curve a method, and the Pareto front."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np

from trailscope.draw.colours import CATEGORIES, HIGHLIGHT, OTHER
from trailscope.draw.figure import Figure, text_width
from trailscope.draw.line_chart import ChartAxis

_WIDTH, _HEIGHT = 560, 380
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 22, 34, 48
_ROW = 20


@dataclass(frozen=True)
class Curve:
    label: str
    trials: Sequence[Any]
    """Each has `value`, `ink`, `distortion` and `erases`."""


@dataclass(frozen=True)
class Plot:
    title: str
    curves: Sequence[Curve]
    front: Sequence[Any]


def trade_off_figure(plots: Sequence[Plot], goal: tuple[str, float] | None, dark: bool) -> Figure:
    """`goal` is "ink" or "distortion", and the value at which to draw a line."""
    columns = min(len(plots), 3 if len(plots) > 4 else 2)
    width, top = columns * _WIDTH, -(-len(plots) // columns) * _HEIGHT
    keys = [(curve.label, colour, 2.0, 1.0) for curve, colour in zip(plots[0].curves, cycle(CATEGORIES))]
    keys.append(("Pareto front", OTHER, 9.0, 0.35))
    if goal:
        keys.append((f"{goal[0].capitalize()} {goal[1]:g}", HIGHLIGHT, 1.0, 1.0))
    places, x, y = [], float(_LEFT), top + 6.0
    for label, *_ in keys:
        room = 42 + text_width(label, 12)
        if x > _LEFT and x + room > width:
            x, y = _LEFT, y + _ROW
        places.append((x, y))
        x += room
    erasing = any(trial.erases for plot in plots for curve in plot.curves for trial in curve.trials)

    figure = Figure(width, y + _ROW * (1 + erasing), dark)
    for number, plot in enumerate(plots):
        _draw(figure, number % columns * _WIDTH, number // columns * _HEIGHT, plot, goal)
    for (x, y), (label, colour, thick, opacity) in zip(places, keys, strict=True):
        figure.line([(x, y), (x + 20, y)], colour, thick, opacity)
        figure.text(x + 26, y, label, 12)
    if erasing:
        figure.text(_LEFT, y + _ROW, "× loses over a fifth of the length, and is off the front", 12, figure.theme.faint)
    return figure


def _draw(figure: Figure, x: float, y: float, plot: Plot, goal: tuple[str, float] | None) -> None:
    faint, left, right = figure.theme.faint, x + _LEFT, x + _WIDTH - _RIGHT
    top, bottom = y + _TOP, y + _HEIGHT - _BOTTOM
    trials = [trial for curve in plot.curves for trial in curve.trials]
    held = {goal[0]: goal[1]} if goal else {}
    distortions = [1.0, held.get("distortion", 1.0), *(each.distortion for each in trials)]
    margin = 0.04 * (np.ptp(distortions) or 0.1)
    across = ChartAxis("Mean distortion (1 is unchanged)", min(distortions) - margin, max(distortions) + margin)
    most = max(1.0, held.get("ink", 0), *(each.ink for each in trials))
    up = ChartAxis("Ink (lower is tidier)", 0, 1.03 * most, step=0.2 if most < 2 else None)

    def placed(xs: Sequence[float], ys: Sequence[float]) -> np.ndarray:
        return np.column_stack([left + across.share(xs) * (right - left), bottom - up.share(ys) * (bottom - top)])

    def points(some: Sequence[Any]) -> np.ndarray:
        return placed([each.distortion for each in some], [each.ink for each in some])

    for tick in up.ticks():
        rule = placed([across.low, across.high], [tick, tick])
        figure.line(rule, faint, 1, 0.2)
        figure.text(left - 6, rule[0, 1], f"{tick:.6g}", 11, faint, "end")
    for tick in across.ticks():
        figure.text(placed([tick], [0])[0, 0], bottom + 12, f"{tick:.6g}", 11, faint, "middle")
    figure.text(x + 14, y + 16, up.title, 12, faint)
    figure.text(right, y + 16, plot.title[:50], 14, None, "end")
    figure.text((left + right) / 2, bottom + 30, across.title, 12, faint, "middle")
    if len(plot.front) > 1:
        figure.line(points(sorted(plot.front, key=lambda each: each.distortion)), OTHER, 9, 0.35)
    if "ink" in held:
        figure.line(placed([across.low, across.high], [held["ink"]] * 2), HIGHLIGHT)
    elif held:
        figure.line(placed([held["distortion"]] * 2, [up.low, up.high]), HIGHLIGHT)

    for curve, colour in zip(plot.curves, cycle(CATEGORIES)):
        if len(curve.trials) > 1:
            figure.line(points(curve.trials), colour, 1.5)
        figure.dots(points([each for each in curve.trials if not each.erases]), colour, 3.5)
        for point in points([each for each in curve.trials if each.erases]):
            for arm in np.array([(4, 4), (4, -4)]):
                figure.line([point - arm, point + arm], colour, 1.5)
    taken = points(trials)
    for curve, colour in zip(plot.curves, cycle(CATEGORIES)):
        for trial, point in zip(curve.trials, points(curve.trials), strict=True):
            text = f"{trial.value:,.0f}" if trial.value >= 1000 else f"{trial.value:.3g}"
            half = text_width(text, 10) / 2
            at = point + np.array([half + 5, -9])
            if at[0] + half < x + _WIDTH and not (np.abs(taken - at) < (half + 4, 8.5)).all(axis=1).any():
                figure.text(at[0], at[1], text, 10, colour, "middle")
                taken = np.vstack([taken, *(at + np.array([dx, dy]) for dx in (-half, 0, half) for dy in (-3, 3))])
