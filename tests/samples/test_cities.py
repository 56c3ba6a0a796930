import numpy as np

from trailscope.samples import catalogue
from trailscope.samples.cities import coquimbo_trips, grid_city


def test_coquimbo_trips_are_seeded_and_lie_in_the_city():
    roads, zones = catalogue.roads("coquimbo"), catalogue.coquimbo_zones()
    first, again, other = (coquimbo_trips(roads, zones, 200, seed) for seed in (0, 0, 1))
    assert first.digest == again.digest != other.digest
    assert len(first) == 200
    assert np.allclose(first.bounds(), roads.lines.bounds(), atol=0.06)
    assert 2000 < first.paths.lengths().mean() < 8000


def test_the_grid_city_is_seeded_and_has_three_bridges():
    (trips, roads), again = grid_city(count=50), grid_city(count=50)
    assert (trips.digest, roads.digest) == (again[0].digest, again[1].digest)
    assert len(trips) == 50
    x, y = roads.lines.paths.starts.T
    assert len(np.unique(x[y == 32 * 150])) == 3
