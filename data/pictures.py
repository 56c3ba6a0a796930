"""Makes the home page's pictures, with the product and its samples: `make docs`."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

import trailscope as ts
from trailscope.draw import colours
from trailscope.draw.figure import Figure
from trailscope.draw.map.layers import Layer, Panel, Scene, TrailLayer
from trailscope.draw.map.opening import opened
from trailscope.draw.map.painting import Painter
from trailscope.draw.map.picture import panel_pixels
from trailscope.draw.map.view import View
from trailscope.draw.map.world import box_of
from trailscope.draw.star import printed
from trailscope.draw.star.plot import StarPlot
from trailscope.model.data import trails_in
from trailscope.model.trails import Trails
from trailscope.samples import catalogue

FOLDER = Path(__file__).parent / "pictures"
WIDTH, HEIGHT, RATIO = 560, 315, 1.6


def sample(name: str) -> Trails:
    return trails_in(catalogue.load(name))


def card(
    layer: Layer | list[Layer], data: Trails, dark: bool, zoom: float = 1, shift: tuple[float, float] = (0, 0)
) -> np.ndarray:
    """`shift` moves the camera by a share of the card's size."""
    scene = opened(Scene([Panel("", layer if isinstance(layer, list) else [layer])], data))
    view = View.fitted(box_of(scene.fit), WIDTH, HEIGHT, scene.geographic, dark)
    x, y = view.x + shift[0] * WIDTH / view.scale, view.y + shift[1] * HEIGHT / view.scale
    return panel_pixels(Painter(scene, replace(view, x=x, y=y, scale=view.scale * zoom).finer(RATIO)), 0)


def tracks(dark: bool) -> np.ndarray:
    week = sample("harbour-week")
    return card(TrailLayer(ts.bundle(week).trails), week, dark, 1.7, (0, -0.05))


def routes(dark: bool) -> np.ndarray:
    trips = sample("coquimbo")
    return card(TrailLayer(ts.bundle(trips, "raeb", roads=catalogue.roads("coquimbo")).trails), trips, dark, 1.6)


def density(dark: bool) -> np.ndarray:
    week = sample("harbour-week")
    return card(ts.density(week, preset="vessels").layer(), week, dark, 2.2, (0, 0.05))


def flows(dark: bool) -> np.ndarray:
    flights = sample("us-flights")
    layer = TrailLayer(ts.bundle(flights, "edge-path").trails, colours.by_direction(flights.paths, "axis"), width=0.4)
    return card(layer, flights, dark)


def star(dark: bool) -> np.ndarray:
    projection = ts.star(sample("mine-trucks"), label="state", fit="pairs").projection
    figure = Figure(printed.PLOT * 1.7, printed.HEAD + printed.PLOT, dark)
    printed.draw_plot(figure, StarPlot(projection, 6_000), printed.PLOT * 0.35)
    page = Image.new("RGB", (round(2 * figure.width), round(2 * figure.height)), figure.theme.water)
    figure.paint_on(page, 2)
    middle, half = 2 * printed.HEAD + printed.PLOT, figure.width * HEIGHT / WIDTH
    size = round(WIDTH * RATIO), round(HEIGHT * RATIO)
    return np.asarray(page.resize(size, Image.Resampling.LANCZOS, (0, middle - half, page.width, middle + half)))


def compare(dark: bool) -> np.ndarray:
    flights = sample("us-flights")
    drawn = [flights, *(ts.bundle(flights, method).trails for method in ("fdeb", "kdeeb", "edge-path"))]
    small = [np.asarray(Image.fromarray(card(TrailLayer(each), flights, dark)).reduce(2)) for each in drawn]
    return np.vstack([np.hstack(small[:2]), np.hstack(small[2:])])


def lanes(dark: bool) -> np.ndarray:
    week = sample("harbour-week")
    return card(list(ts.lanes(week).scene().panels[0].painted), week, dark, 3.2, (0, 0.05))


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    makers: list[Callable[[bool], np.ndarray]] = [tracks, routes, density, flows, star, compare, lanes]
    for make in makers:
        for theme in ("light", "dark"):
            Image.fromarray(make(theme == "dark")).save(FOLDER / f"{make.__name__}-{theme}.webp", quality=82)
