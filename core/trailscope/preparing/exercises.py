"""Small jobs that between them call every kernel, with the types that real work gives it.

A kernel that a method always calls needs nothing here. One that only some data or setting reaches needs a line, and
tests/preparing says so. Exercises stand in the order in which a visitor is likely to need them, and a page's in the
order in which it calls them. Importing this module must stay quick, so each exercise imports what it needs.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

import trailscope as ts

if TYPE_CHECKING:
    from trailscope.model.trails import Trails


@dataclass(frozen=True)
class Exercise:
    run: Callable[[], None]
    title: str
    pages: tuple[str, ...]
    """Those that need it for their first view."""


EXERCISES: dict[str, Exercise] = {}


def _exercise(title: str, *pages: str) -> Callable[[Callable[[], None]], None]:
    def enter(run: Callable[[], None]) -> None:
        EXERCISES[run.__name__.strip("_")] = Exercise(run, title, pages)

    return enter


@cache
def _some(sample: str, count: int) -> "Trails":
    import numpy as np

    whole: Any = ts.sample(sample)
    return whole.take(np.arange(0, len(whole), max(1, len(whole) // count)))


def _ships() -> "Trails":
    return _some("harbour-hour", 300)


def _flights() -> "Trails":
    return _some("us-flights", 300)


def _world_flights() -> "Trails":
    return _some("world-flights", 150)


def _trips() -> "Trails":
    return _some("grid-city", 100)


@cache
def _voyages() -> "Trails":
    """Tracks that span oceans, and so are worked on the sphere."""
    import numpy as np
    import polars as pl

    ship, hour = np.divmod(np.arange(12 * 100), 100)
    lon = -70 + 150 * (ship % 2) + 0.5 * hour
    lat = 35 - 65 * (ship % 2) + 0.05 * ship + np.sin(hour / 30)
    time = np.datetime64("2020-01-01", "us") + hour * np.timedelta64(100, "m")
    tracks: Any = ts.read(pl.DataFrame({"id": ship, "time": time, "lon": lon, "lat": lat}))
    return tracks


@contextmanager
def _as_if_large(module: str, threshold: str) -> Iterator[None]:
    """Small data takes the way of large data. The worker's process runs nothing else meanwhile."""
    home = import_module(f"trailscope.{module}")
    before = getattr(home, threshold)
    setattr(home, threshold, 0)
    try:
        yield
    finally:
        setattr(home, threshold, before)


def _draw(result: Any) -> None:
    from trailscope.write.picture_options import PictureOptions

    result.formats()["png"].draw(PictureOptions.of("a.png", size=300))


def _shifted(trails: "Trails") -> Any:
    """A bundler that has no kernel of its own."""
    xy = trails.paths.resampled(5).xy.reshape(-1, 5, 2).copy()
    xy[:, 2] += 0.2 * (xy[:, 2].mean(axis=0) - xy[:, 2])
    return xy


@_exercise("simplifying", "tracks", "lanes")
def _simplify() -> None:
    _ = ts.simplify(_ships()).metrics


@_exercise("map matching", "routes")
def _match() -> None:
    import polars as pl

    roads = ts.sample("grid-city-roads")
    routes = ts.match(_trips(), roads).trails
    x, y = routes.coords.T
    fixes = pl.DataFrame({"id": routes.paths.owners, "x": x, "y": y})
    time = pl.datetime(2020, 1, 1) + pl.duration(minutes=pl.int_range(pl.len()))
    ts.match(ts.read(fixes.with_columns(time=time), crs="planar"), roads)


@_exercise("FDEB", "tracks", "compare", "lanes")
def _fdeb() -> None:
    ts.bundle(_flights(), "fdeb", cycles=2)
    ts.bundle(_ships(), "fdeb", cycles=2, avoid="none")
    ts.bundle(_ships(), "fdeb", cycles=2, avoid="none", pin="waypoints")


@_exercise("keeping off land", "tracks", "lanes")
def _avoid() -> None:
    _ = ts.bundle(_ships(), "fdeb", cycles=2, avoid="land").metrics


@_exercise("KDEEB", "routes", "compare")
def _kdeeb() -> None:
    ts.bundle(_flights(), "kdeeb", rounds=2)


@_exercise("RAEB", "routes")
def _raeb() -> None:
    for radius in 2000, 200:  # a grid that is held whole, and one in tiles
        _ = ts.bundle(_trips(), "raeb", roads=ts.sample("grid-city-roads"), rounds=2, radius=radius).metrics


@_exercise("density", "density")
def _density() -> None:
    from trailscope.methods.density.distribution import distribution
    from trailscope.methods.density.plan import plan_of
    from trailscope.methods.density.surveying import surveyed

    result = ts.density(_ships(), preset="vessels")
    _draw(result)
    movement, survey = surveyed(_ships(), result.params)
    plan = plan_of(survey, result.params)
    distribution(movement, plan.timed, plan.clock, "time of day", "speed")


@_exercise("Edge-Path", "flows", "compare")
def _edge_path() -> None:
    for method in "edge-path", "hcp", "hcpp":
        ts.bundle(_flights(), method)


@_exercise("lanes", "lanes")
def _lanes() -> None:
    _draw(ts.lanes(ts.compare(_flights(), [_shifted]).results[-1]))
    ts.count(_ships(), (-74.1, 40.68, -73.9, 40.68))


@_exercise("maps", "tracks", "routes", "flows", "compare", "lanes")
def _maps() -> None:
    from trailscope.draw.live import LiveMap
    from trailscope.draw.map.colour_choices import recoloured
    from trailscope.draw.map.layers import Panel, Scene, TrailLayer

    ships, live = _ships(), LiveMap(size=(200, 150))
    scene = recoloured(Scene([Panel("", [TrailLayer(ships.with_paths(ships.paths))])], ships), "direction")
    live.message(scene, live.view(scene, dark=False))


@_exercise("measures", "routes", "flows", "compare")
def _measures() -> None:
    _ = ts.compare(_flights(), [_shifted]).metrics


@_exercise("star coordinates", "star")
def _star() -> None:
    trucks = _some("mine-trucks", 2)
    settings: list[tuple[Any, Any]] = [("pairs", "tour"), ("silhouette", "dunn"), ("none", "topology")]
    for fit, order in settings:
        _ = ts.star(trucks, label="state", fit=fit, order=order).metrics


@_exercise("times along bundles")
def _times() -> None:
    _ships().with_paths(_ships().paths.resampled(5)).to_polars()


@_exercise("films")
def _films() -> None:
    import numpy as np

    from trailscope.write.film_video import in_yuv
    from trailscope.write.picture_options import PictureOptions

    for film in ts.animate(_ships(), duration=1, fps=2), ts.animate(_ships(), show="density", duration=1, fps=2):
        film._bytes("gif", PictureOptions.of("a.gif", size=500))
    next(in_yuv(iter([np.zeros((2, 2, 4), np.uint8)]), 2, 2))


@_exercise("more of density")
def _density_options() -> None:
    for preset in "quarters", "stops", "temporal":
        ts.density(_ships(), preset=preset)
    ts.density(_ships(), adaptive=0.5, kernel="cone")
    _draw(ts.density(_ships(), composition="direction"))
    ts.density(_world_flights())


@_exercise("more of KDEEB and affinity")
def _kdeeb_options() -> None:
    ts.bundle(_ships(), "kdeeb", rounds=2, directed=True, adaptive=True, strength=0.5)
    ts.bundle(_flights(), "kdeeb", rounds=2, directed=True, resolution=6)
    ts.bundle(_ships(), "affinity")


@_exercise("S-EPB and Winding Roads")
def _routing() -> None:
    ts.bundle(_flights(), "s-epb")
    ts.bundle(_flights(), "s-epb", directed=True)
    ts.bundle(_flights(), "winding-roads", cells=8)


@_exercise("worldwide flows")
def _world() -> None:
    _draw(ts.compare(_world_flights(), [{"method": "kdeeb", "rounds": 2}, "affinity", "edge-path"]))
    _ = ts.compare(_world_flights(), ["edge-path"]).metrics


@_exercise("worldwide tracks")
def _oceans() -> None:
    ts.bundle(_world_flights(), "fdeb", cycles=2)
    ts.bundle(_voyages(), "fdeb", cycles=2, avoid="none", pin="waypoints")
    bundled = ts.bundle(_voyages(), "fdeb", cycles=2, avoid="none")
    bundled.to_polars()
    ts.lanes(bundled)
    ts.count(_voyages(), (-40, 20, -40, 50))


@_exercise("large files")
def _large_files() -> None:
    import polars as pl

    fixes = _ships().to_polars().select("id", "time", lon="x", lat="y")
    fixes = fixes.with_columns(state=pl.format("state {}", pl.int_range(pl.len()) % 3))
    text = pl.concat([fixes, fixes.head(1)]).write_csv()
    with (
        _as_if_large("reading.fastcsv.runs", "SCANNED_BYTES"),
        _as_if_large("reading.assemble.ordering", "KERNEL_ROWS"),
    ):
        ts.read(text.encode())
