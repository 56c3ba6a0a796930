"""Star plots for print: the points and axes, the SI view and the legend, as PNG or SVG."""

from collections.abc import Sequence

import numpy as np

from trailscope.draw.figure import Figure, text_width
from trailscope.draw.star.plot import StarPlot
from trailscope.methods.star.projection import StarProjection

_ROWS = 10_000
PLOT, _BARS, _MARGIN, HEAD = 620, 190, 20, 48
_RADIUS = 245
_LABELS = 40  # only the longest axes are named
_LINE = 15
_EYE = np.array([0.5, -1.1, 1.2])


def printed_figure(stars: Sequence[StarProjection], dark: bool = False) -> Figure:
    """Projections of one table, side by side."""
    pictures = [StarPlot(star, _ROWS) for star in stars]
    panel = PLOT + (_BARS + _MARGIN if stars[0].score else 0)
    width, legends = len(stars) * panel + 2 * _MARGIN, [pictures[0].colouring.legend]
    below = Figure(width, 1).legends(_MARGIN, 0, width - 2 * _MARGIN, legends)
    figure = Figure(width, HEAD + PLOT + below + _MARGIN / 2, dark)
    for number, picture in enumerate(pictures):
        left, params = _MARGIN + number * panel, picture.star.params
        figure.text(left, 22, f"{params.dims}D star coordinates, fit {params.fit}: {picture.scores}", 15)
        figure.text(left, 41, picture.caption, 11, figure.theme.faint)
        draw_plot(figure, picture, left)
        if picture.star.score:
            _si_view(figure, picture, left + PLOT)
    figure.legends(_MARGIN, HEAD + PLOT, width - 2 * _MARGIN, legends)
    return figure


def _camera(dims: int) -> np.ndarray:
    """(dims, 3): to the right, downwards and towards the viewer."""
    if dims == 2:
        return np.array([[1.0, 0, 0], [0, -1, 0]])
    towards = _EYE / np.linalg.norm(_EYE)
    right = np.cross([0, 0, 1], towards)
    right /= np.linalg.norm(right)
    return np.column_stack([right, np.cross(right, towards), towards])


def draw_plot(figure: Figure, picture: StarPlot, left: float) -> None:
    """The points and the labelled axes."""
    star, faint = picture.star, figure.theme.faint
    middle, camera = np.array([left + PLOT / 2, HEAD + PLOT / 2]), _camera(star.params.dims)

    def placed(points: np.ndarray) -> np.ndarray:
        return middle + _RADIUS * points @ camera[:, :2]

    turn = np.linspace(0, 2 * np.pi, 121)
    ring = np.pad(np.column_stack([np.cos(turn), np.sin(turn)]), ((0, 0), (0, star.params.dims - 2)))
    for shift in range(1 if star.params.dims == 2 else 3):
        figure.line(placed(np.roll(ring, shift, axis=1)), faint, 0.6, 0.35)
    count = len(picture.rows)
    order = np.random.default_rng(0).permutation(count)
    order = order[np.argsort((picture.points @ camera[:, 2])[order], kind="stable")]
    radius = float(np.clip(70 / np.sqrt(count), 1.5, 3.5))
    figure.dots(placed(picture.points[order]), picture.colouring.rgb[order], radius, 0.45 + radius / 9)
    axes, taken = star.axes, list[tuple[float, float, float]]()
    outwards = axes.directions * np.where(axes.alpha < 0, -1, 1)[:, None]
    for rank, axis in enumerate(np.argsort(-np.abs(axes.alpha), kind="stable")):
        if star.names[axis] in star.params.off:
            continue
        tip = placed(axes.vectors[axis])
        figure.line([middle, tip], figure.theme.text, 1.1, 0.8)
        figure.dots(tip[None], figure.theme.text, 2.6)
        if rank < _LABELS:
            name = star.names[axis] if len(star.names[axis]) <= 36 else star.names[axis][:35] + "…"
            x, y, rim = _label_place(outwards[axis] @ camera[:, :2], text_width(name), taken)
            figure.line([tip, middle + rim], faint, 0.5, 0.45)
            figure.text(middle[0] + x, middle[1] + y, name, anchor="middle")


def _label_place(
    towards: np.ndarray, width: float, taken: list[tuple[float, float, float]]
) -> tuple[float, float, np.ndarray]:
    """The free place on the rim nearest to a direction: the label's middle, and where its spoke ends."""
    wanted = np.arctan2(towards[1], towards[0])
    for step in range(180):
        angle = wanted + np.radians((step + 1) // 2 * 2) * (-1) ** step
        rim = 1.03 * _RADIUS * np.array([np.cos(angle), np.sin(angle)])
        x = float(np.clip(rim[0] + np.cos(angle) * (width / 2 + 4), (width - PLOT) / 2, (PLOT - width) / 2))
        y = float(rim[1] + np.sin(angle) * _LINE * 0.7)
        if all(abs(y - y0) >= _LINE or abs(x - x0) >= (width + w0) / 2 for x0, y0, w0 in taken):
            break
    taken.append((x, y, width))
    return x, y, rim


def _si_view(figure: Figure, picture: StarPlot, left: float) -> None:
    bars, faint = picture.bars(), figure.theme.faint
    top, height, zero, unit = HEAD + 40, PLOT - 90, left + _BARS / 2 + 5, _BARS / 2 - 5
    band = height / len(bars)
    figure.text(zero, top - 16, "Silhouette of each row", 12, anchor="middle")
    for number, (name, values, colours) in enumerate(bars):
        picks = np.linspace(0, len(values) - 1, min(len(values), max(2, int(band)))).round().astype(int)
        step = 0.9 * band / len(picks)
        for place, pick in enumerate(picks):
            x = zero + unit * min(0.0, values[pick])
            figure.rect(x, top + number * band + place * step, unit * abs(values[pick]), step + 0.3, colours[pick])
        if band >= 12:
            figure.text(zero - 5, top + number * band + 6, name[:16], 11, anchor="end")
    figure.line([(zero, top), (zero, top + height)], faint, 0.7)
    for value, text in ((-1, "−1"), (0, "0"), (1, "1")):
        figure.text(zero + unit * value, top + height + 10, text, 10, faint, "middle")
