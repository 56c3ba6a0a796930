"""Far-apart clusters. All the data here is simulated, but for the sample."""

import numpy as np
import pytest

import trailscope as ts
from tests.model.test_frames import LONLAT, town, trips
from trailscope.model.trails import Trails
from trailscope.samples import catalogue


def test_ports_that_thin_traffic_links_are_told_apart():
    rng = np.random.default_rng(0)
    ports = [rng.normal((x, 0), 3, (count, 1, 2)) for x, count in ((100, 1000), (500, 3000), (900, 2000))]
    between = np.column_stack([np.linspace(0, 1000, 3000), rng.normal(0, 1, 3000)])[:, None]
    places = Trails.of(np.concatenate([*ports, between])).framing.places
    assert [round((place.box[0] + place.box[2]) / 2, -2) for place in places] == [500, 900, 100]
    assert [place.share for place in places] == pytest.approx([3 / 9, 2 / 9, 1 / 9], abs=0.02)


def test_whole_towns_are_named_and_one_may_cross_longitude_180():
    data = trips(town(178.44, -18.14, 700, size=0.08) + town(180, -16.8, 300, size=0.04))
    first, second = data.framing.places
    assert (first.name, first.percent, second.percent) == ("Suva", "70 %", "30 %")
    assert second.box[0] > 179 > -179 > second.box[2]
    assert len(ts.select(data, area=second.area)) == 300


def test_an_even_scatter_has_no_busy_places():
    for count in (30, 20_000):
        scatter = np.random.default_rng(0).uniform(0, 20, (count, 1, 2))
        assert not Trails.of(scatter, crs=LONLAT).framing.places


def test_the_coastal_days_places_hold_the_shares_that_they_claim():
    day = catalogue.load("coastal-day")
    places = {place.name: place for place in day.framing.places}
    assert {"New York", "New Orleans", "Seattle", "Los Angeles"} <= set(places)
    for place in places.values():
        within = ((day.lonlat >= place.box[:2]) & (day.lonlat <= place.box[2:])).all(axis=1)
        assert place.share == pytest.approx(within.mean(), abs=0.001)
    assert ts.select(day, area=places["Seattle"].box).extent < 200_000
