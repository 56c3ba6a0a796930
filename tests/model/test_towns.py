import numpy as np
import pyproj
import pytest

from trailscope.model.towns import name_of_box, name_of_place, towns


@pytest.mark.parametrize(
    ("lon", "lat", "radius", "name"),
    [
        (-74.04, 40.68, 8000, "New York"),
        (-122.4, 47.7, 40_000, "Seattle"),
        (237.6, 47.7, 40_000, "Seattle"),
        (-46.64, -23.55, 0, "São Paulo"),
        (-165.4, 64.4, 100, "Near Nome"),
        (-90, 28, 5000, "220 km south of New Orleans"),
        (-40, 41.2, 1000, "41.2° N, 40.0° W"),
        (220, -50, 1000, "50.0° S, 140.0° W"),
    ],
)
def test_a_place_is_named_after_its_chief_town_or_from_afar(lon, lat, radius, name):
    assert name_of_place(lon, lat, radius) == name


def test_the_chief_town_is_no_smaller_than_any_within_the_radius():
    known, geod = towns(), pyproj.Geod(ellps="WGS84")
    for town in np.random.default_rng(0).integers(len(known.lon), size=5):
        lon, lat = np.full((len(known.lon), 2), (known.lon[town], known.lat[town])).T
        metres = geod.inv(lon, lat, known.lon, known.lat)[2]
        named = (known.names == name_of_place(lon[0], lat[0], 50_000)).to_numpy() & (metres < 85_000)
        assert known.population[named].max() >= known.population[metres < 49_000].max()


def test_a_box_may_cross_longitude_180_either_way():
    assert name_of_box((179, -17, -179, -16)) == name_of_box((179, -17, 181, -16)) == "Labasa"
    assert name_of_box((-74.2, 40.5, -73.9, 40.8)) == "New York"
    assert name_of_box((-41, 40, -39, 42)) == "41.0° N, 40.0° W"


def test_planar_data_gets_its_coordinates():
    assert name_of_box((0, 0, 2400, 700), geographic=False) == "Around (1,200, 350)"
    assert name_of_place(0.12345, 0.5, 0.02, geographic=False) == "Around (0.123, 0.500)"
