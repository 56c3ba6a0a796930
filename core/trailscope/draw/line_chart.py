"""Small line charts on a `Figure`. As SVG they cost the browser nothing, where Plotly takes a second to load."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from trailscope.draw.colours import number
from trailscope.draw.figure import Figure

WIDTH = 480

_HEIGHT = 220
_LEFT, _RIGHT, _TOP, _BOTTOM = 54, 18, 30, 40


@dataclass(frozen=True)
class ChartAxis:
    title: str
    low: float
    high: float
    log: bool = False
    whole: bool = False
    step: float | None = None
    """Between ticks, where a round number will not do."""

    def share(self, values: ArrayLike) -> np.ndarray:
        scale = np.log if self.log else np.asarray
        low, high = scale(self.low), scale(self.high)
        return (scale(np.clip(values, self.low, self.high)) - low) / (high - low or 1)

    def ticks(self) -> np.ndarray:
        if self.log:
            return 10.0 ** np.arange(np.ceil(np.log10(self.low)), np.log10(self.high) - 0.3)
        least = max((self.high - self.low) / 5, self.whole) or 1
        power = 10 ** np.floor(np.log10(least))
        step = self.step or next(each * power for each in (1, 2, 5, 10) if each * power >= least * 0.999)
        return np.arange(np.ceil(self.low / step), np.floor(self.high / step + 1e-9) + 1) * step


@dataclass(frozen=True)
class Series:
    x: ArrayLike
    y: ArrayLike
    colour: str
    label: str = ""
    """Written in the top right corner, in the series' colour."""
    dots: float = 0
    width: float = 2


def line_chart(across: ChartAxis, up: ChartAxis, series: Sequence[Series], dark: bool, width: int = WIDTH) -> Figure:
    figure = Figure(width, _HEIGHT, dark)
    faint, right, bottom = figure.theme.faint, width - _RIGHT, _HEIGHT - _BOTTOM

    def placed(x: ArrayLike, y: ArrayLike) -> np.ndarray:
        return np.column_stack([_LEFT + across.share(x) * (right - _LEFT), bottom - up.share(y) * (bottom - _TOP)])

    for tick in up.ticks():
        rule = placed([across.low, across.high], [tick, tick])
        figure.line(rule, faint, 1, 0.2)
        figure.text(_LEFT - 6, rule[0, 1], number(tick), 11, faint, "end")
    for tick in across.ticks():
        figure.text(placed([tick], [up.low])[0, 0], bottom + 12, number(tick), 11, faint, "middle")
    figure.text(0, 10, up.title, 13)
    figure.text((_LEFT + right) / 2, _HEIGHT - 10, across.title, 12, faint, "middle")
    for each in series:
        points = placed(each.x, each.y)
        if len(points) > 1:
            figure.line(points, each.colour, each.width)
        if each.dots:
            figure.dots(points, each.colour, each.dots)
    at = float(right)
    for each in reversed([each for each in series if each.label]):
        figure.text(at, 10, f"● {each.label}", 12, each.colour, "end")
        at -= 6.6 * len(each.label) + 24
    return figure
