import numpy as np
import polars as pl
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from trailscope.draw.map.land import MAX_VERTICES, land
from trailscope.samples import catalogue

HARBOUR = (-74.4, 40.3, -73.6, 40.95)


def on_land(found, lon, lat):
    return shapely.contains_xy(shapely.union_all(shapely.make_valid(found.shapes())), lon, lat)


@pytest.mark.parametrize(
    ("lon", "lat", "reach", "dry"),
    [
        pytest.param(-73.965, 40.782, 0.1, True, id="Central Park"),
        pytest.param(-73.975, 40.822, 0.1, False, id="Hudson"),
        pytest.param(-73.91, 40.94, 0.1, False, id="Hudson at Yonkers"),
        pytest.param(-73.89, 41.07, 0.4, False, id="Hudson at Tarrytown"),
        pytest.param(-90.1, 30.18, 0.5, False, id="Lake Pontchartrain"),
        pytest.param(120.85, 31.93, 0.5, False, id="Yangtze at Nantong"),
        pytest.param(-74.017, 40.689, 0.1, True, id="Governors Island"),
        pytest.param(-87.0, 43.5, 20, False, id="Lake Michigan"),
        pytest.param(51.0, 42.0, 20, False, id="Caspian Sea"),
        pytest.param(10.0, 23.0, 0.5, True, id="Sahara"),
        pytest.param(-30.0, 30.0, 0.5, False, id="Atlantic"),
        pytest.param(0.0, -80.0, 180, True, id="Antarctica"),
        pytest.param(204.5, 19.6, 40, True, id="Hawaii, east of 180"),
        pytest.param(-226.0, -25.0, 60, True, id="Australia, west of -180"),
    ],
)
def test_known_places(lon, lat, reach, dry):
    assert on_land(land(lon - reach, lat - reach, lon + reach, lat + reach), lon, lat) == dry


def test_ships_sail_on_water():
    fixes = pl.read_parquet(catalogue.FOLDER / "harbour-week.parquet")
    assert on_land(land(*HARBOUR), *fixes.select("lon", "lat").to_numpy().T).mean() < 0.015


def test_ships_that_did_not_shape_the_coast_sail_on_water_too():
    under_way = pl.read_parquet(catalogue.FOLDER / "harbour-hour.parquet").filter(pl.col("SOG") > 3)
    assert on_land(land(*HARBOUR), *under_way.select("LON", "LAT").to_numpy().T).mean() < 0.01


def test_coquimbos_roads_are_on_land():
    roads = catalogue.roads("coquimbo").lines
    assert on_land(land(-71.5, -30.3, -71, -29.7), *roads.coords.T).mean() > 0.995


def test_land_is_whole_across_longitude_180():
    assert shapely.area(land(179, 66.5, 181, 67.5).shapes()).sum() == pytest.approx(2, rel=0.01)


def test_accuracy_follows_the_place_and_the_detail():
    boxes = [HARBOUR, (4, 51.8, 4.5, 52.1), (-130, 20, -60, 50), (-180, -80, 180, 80)]
    accuracies = [land(*box).accuracy for box in boxes]
    assert accuracies == sorted(set(accuracies))
    assert len(land(*HARBOUR, pixels=100).xy) < len(land(*HARBOUR, pixels=1000).xy)


@given(st.integers(-400, 400), st.integers(-70, 70), st.sampled_from([0.5, 2, 8, 30, 170, 360, 3000]))
def test_any_view_is_within_its_box_and_the_budget(west, south, width):
    found = land(west, south, west + width, south + width, pixels=4000)
    assert len(found.xy) <= MAX_VERTICES
    assert (found.xy >= [west, south]).all()
    assert (found.xy <= [west + width, min(south + width, 85.06)]).all()
    assert np.array_equal(found.xy[found.rings[:-1]], found.xy[found.rings[1:] - 1])
    assert found.polygons[-1] == len(found.rings) - 1


def test_halves_add_up_to_the_whole():
    def area(west, east):
        return shapely.area(land(west, 59, east, 60, pixels=1e6).shapes()).sum()

    assert area(5, 5.5) + area(5.5, 6) == pytest.approx(area(5, 6))
    assert 0.2 < area(5, 6) < 0.8


@pytest.mark.parametrize("box", [(0, 0, 0, 0), (5, 0, 4, 1), (0, 88, 1, 89), (np.nan, 0, 1, 1), (0, 0, np.inf, 1)])
def test_an_empty_box_has_no_land(box):
    assert len(land(*box).shapes()) == 0
