from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest

import trailscope as ts
from tests import globe
from tests.partitioned.fleets import assert_same_density
from trailscope.api.density import open_density
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT
from trailscope.model.trails import Trails
from trailscope.partitioned import ingest

SHIPS = np.array([(20, 75), (-100, 0), (179.9, -60), (100, 40), (-40, -75), (-150, 75.13)])


def for_an_hour(lines, **columns):
    start = datetime(2024, 1, 1, tzinfo=UTC)
    times = pl.DataFrame({"time": [start, start + timedelta(hours=1)] * len(lines)} | columns)
    return Trails.of(lines, crs=LONLAT, points=times)


def moored(places):
    return for_an_hour([[place, place] for place in places])


def seen_from(place, result):
    """Metres east and north of each cell within 2,000 km, and its density."""
    x, y, density = result.to_polars()[:, :3].to_numpy().T
    way, _, gap = globe.GEOD.inv(np.full(len(x), place[0]), np.full(len(x), place[1]), x, y)
    near = gap < 2e6
    return (gap * [np.sin(np.radians(way)), np.cos(np.radians(way))])[:, near], density[near]


@pytest.mark.parametrize("parameters", [{}, {"radius": 5e5}, {"radius": 5e5, "kernel": "cone", "cell": 4e4}])
def test_a_ship_is_a_round_spot_at_any_latitude_and_counts_once(parameters):
    result = ts.density(moored(SHIPS), **parameters)
    assert result.metrics["integral"] == pytest.approx(len(SHIPS), rel=1e-5)
    spreads = []
    for place in SHIPS:
        offsets, density = seen_from(place, result)
        assert density.sum() * result.transform[0] ** 2 / 1e6 == pytest.approx(1, rel=1e-5)
        assert np.hypot(*np.average(offsets, axis=1, weights=density)) < 0.02 * result.params.radius
        spreads += np.sqrt(np.linalg.eigvalsh(np.cov(offsets, aweights=density, bias=True))).tolist()
    assert max(spreads) < 1.06 * min(spreads)


def test_the_field_is_the_kernel_of_the_distance_even_over_a_pole():
    place, radius = (30, 85), 1.5e6
    offsets, density = seen_from(place, ts.density(moored([place, (-60, -40)]), radius, 2e4))
    wanted = 4e6 / (np.pi * radius**2) * (1 - np.minimum(np.hypot(*offsets) / radius, 1) ** 2) ** 3
    assert np.abs(density - wanted).max() < 0.07 * wanted.max()


@pytest.mark.parametrize(
    "parameters", [{}, {"adaptive": 1}, {"composition": "direction"}, {"radius": 3e7}, {"cell": 3e6}]
)
def test_the_integral_holds_at_the_poles(parameters):
    places = [(0, 90), (50, -90), (-180, 89.5), (10, 0)]
    assert ts.density(moored(places), **parameters).metrics["integral"] == pytest.approx(4, rel=1e-4)


def test_long_steps_follow_great_circles_at_an_even_pace():
    lines = np.array([[(-120, 35), (55, 25)], [(150, -34), (-70, -33)], [(10, -60), (10, 70)]])
    result = ts.density(for_an_hour(lines, load=[0.0, 10.0] * 3), 2e5, subsets=[{"where": [{"load": (4.9, 5.1)}]}])
    assert result.metrics["integral"] == pytest.approx(3 * 0.02, rel=1e-3)
    for middle in globe.middles_of(Trails.of(lines, crs=LONLAT)):
        offsets, density = seen_from(middle, result)
        assert np.hypot(*np.average(offsets, axis=1, weights=density)) < 2e4
    trips = Trails.of(Paths.of(lines), "trips", LONLAT)
    assert ts.density(trips).metrics["integral"] == pytest.approx(globe.lengths_of(trips).sum() / 1000, rel=3e-3)


def test_a_geotiff_puts_each_spot_in_its_place(tmp_path):
    import rasterio
    from pyproj import Transformer

    result = ts.density(moored(SHIPS), 5e5)
    result.save(path := tmp_path / "ships.tif")
    with rasterio.open(path) as file:
        places = Transformer.from_crs(LONLAT, file.crs.to_wkt(), always_xy=True).transform(*SHIPS.T)
        peaks = np.ravel(list(file.sample(zip(*places, strict=True))))
        assert file.read(1).sum() * np.prod(file.res) / 1e6 == pytest.approx(len(SHIPS), rel=1e-4)
    assert peaks == pytest.approx(4 / (np.pi * 500**2), rel=0.05)
    assert (open_density(path.read_bytes()).values == result.values).all()


def test_an_archive_gives_the_same(tmp_path, monkeypatch):
    monkeypatch.setattr(ingest, "PART_ROWS", 300)
    globe.voyages(fixes=8).to_polars().select("id", lon="x", lat="y").write_csv(path := tmp_path / "ships.csv")
    assert_same_density(ts.density(ts.scan(path), 4e5), ts.density(path, 4e5))
