from functools import cache
from itertools import permutations

import numpy as np
import pytest

import trailscope as ts
from tests.methods.star.tables import blobs
from trailscope.methods.star.tour import shortest_tour, tour_angles


@cache
def every_tour(count):
    return np.array([(0, *rest) for rest in permutations(range(1, count))])


def length(distance, tours):
    return distance[tours, np.roll(tours, -1, axis=-1)].sum(axis=-1)


@pytest.mark.parametrize("count", range(2, 10))
def test_equals_exhaustive_search(count):
    for seed in range(8):
        half = np.triu(np.random.default_rng(seed).uniform(size=(count, count)), 1)
        tour = shortest_tour(half + half.T, seed)
        assert sorted(tour) == list(range(count))
        assert length(half + half.T, tour) == pytest.approx(length(half + half.T, every_tour(count)).min())


def test_finds_the_known_optimum_of_a_grid_of_80():
    places = np.random.default_rng(0).permutation([(x, y) for x in range(8) for y in range(10)])
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    assert length(distance, shortest_tour(distance, 0)) == pytest.approx(80)


@pytest.mark.parametrize("similarity", ["dsim", "psim", "csim"])
def test_neighbours_lie_apart_by_their_share_of_the_tour(similarity):
    found = ts.star(blobs(columns=7), "kind", fit="none", order="tour", similarity=similarity)
    theta, distance = found.axes["theta"].to_numpy(), 1 - found.similarity
    tour = np.argsort(theta)
    shortest = length(distance, every_tour(7)).min()
    np.testing.assert_allclose(np.diff(theta[tour], append=360), 360 * distance[tour, np.roll(tour, -1)] / shortest)


def test_identical_axes_stay_evenly_spaced():
    assert tour_angles(np.zeros((4, 4)), shortest_tour(np.zeros((4, 4)), 0)).tolist() == [0, 90, 180, 270]
