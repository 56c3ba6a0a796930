from datetime import UTC, datetime, timedelta
from itertools import product

import numpy as np
import polars as pl
import pytest

from tests.methods.routes import published
from tests.methods.routes.matching.test_network import plain_distance
from tests.methods.routes.towns import random_town, roads_of, trips_of
from trailscope import threads
from trailscope.methods.routes.matching import search
from trailscope.methods.routes.matching.matcher import REASONS, MatchParams, matching_of
from trailscope.methods.routes.matching.network import RoadNetwork
from trailscope.methods.routes.matching.snapping import Snapper
from trailscope.model.plane import Plane
from trailscope.model.trails import Trails
from trailscope.samples import catalogue

NEAR = MatchParams(reach=50, noise=10)
TWO_ROADS = roads_of([(0, 0), (1000, 0)], [(0, 500), (1000, 500)])


def reasons(matching):
    return [REASONS[code] for code in matching.reasons]


def test_trips_on_one_road_across_two_and_far_off():
    trips = trips_of([(100, 5), (900, -5)], [(100, 0), (900, 500)], [(0, 5000), (900, 5000)])
    matching = matching_of(trips, TWO_ROADS, NEAR)
    assert reasons(matching) == ["", "on roads that do not connect", "far from any road"]
    assert matching.paths[0].tolist() == [[100, 0], [900, 0]]
    assert matching.notes[0].startswith("1 of 3 matched")
    assert "2 pieces" in matching.notes[1]


def test_a_one_way_dead_end_blocks_a_trip_unless_another_road_is_in_reach():
    roads = roads_of([(0, 0), (500, 0), (1000, 0)], [(500, 0), (500, 300)], oneway=[0, 1])
    trips = trips_of([(0, 0), (500, 250)], [(500, 250), (0, 0)], [(500, 30), (0, 0)])
    matching = matching_of(trips, roads, NEAR)
    assert reasons(matching) == ["", "blocked by one-way streets", ""]
    assert matching.paths.lengths() == pytest.approx([750, 500])


def test_roads_of_another_city_say_how_far_they_are():
    trips = Trails.of([[(-73.99, 40.73), (-73.95, 40.78)]], "trips", "EPSG:4326")
    matching = matching_of(trips, catalogue.roads("coquimbo"))
    assert not len(matching.matched)
    assert not len(matching.paths)
    assert "km from the trails" in matching.notes[1]


def test_a_break_splits_a_trace_and_a_wild_fix_does_not():
    along = [(x, 3) for x in range(0, 500, 100)]
    traces = [along + [(x, 497) for x in (500, 600, 700)], [*along, (500, 9000), (600, 0)], [(5, 0)], [(0, 200)] * 3]
    matching = matching_of(Trails.of(traces), TWO_ROADS, NEAR)
    assert reasons(matching) == ["", "", "a single fix", "far from any road"]
    assert matching.owners.tolist() == [0, 0, 1]
    assert matching.pieces.drawn(matching.network).lengths() == pytest.approx([400, 200, 600])
    assert "Split" in matching.notes[-1]


def test_where_a_trace_leaves_the_roads_its_own_fixes_stand_in_for_the_route():
    away = [(300, 100), (400, 200), (500, 100)]
    trace = [(0, -200), (100, 3), (150, 3), (200, 3), *away, (600, 3), (650, 3), (700, 3)]
    path = matching_of(Trails.of([[(0, 250)] * 2, trace]), TWO_ROADS, NEAR).paths[0]
    assert path == pytest.approx(np.array([(0, -200), (100, 0), (200, 0), *away, (600, 0), (700, 0)]))


def test_jitter_at_a_standstill_does_not_send_a_trace_round_the_block():
    ring = roads_of([(0, 0), (300, 0), (300, 100), (0, 100), (0, 0)], oneway=[1])
    trace = Trails.of([[(20, 0), (100, 0), (85, 15), (104, -3), (200, 0)]])
    assert matching_of(trace, ring, NEAR).paths.lengths() == pytest.approx([180])


def test_speed_limits_choose_between_parallel_roads():
    roads = roads_of([(0, 0), (2000, 0)], [(0, 20), (2000, 20)], speed_limit=[8.0, 33.0])
    fixes = [(x, 8) for x in range(0, 2000, 300)]

    def side(seconds):
        times = [datetime(2024, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds * i) for i in range(len(fixes))]
        return matching_of(Trails.of([fixes], points=pl.DataFrame({"time": times})), roads, NEAR).paths.xy[0, 1]

    assert (side(10), side(40)) == (20, 0)


@pytest.mark.parametrize("seed", range(3))
def test_viterbi_finds_the_best_of_all_chains(seed):
    network, noise = RoadNetwork.of(roads_of(*map(random_town(seed).lines.paths.__getitem__, range(40))), Plane()), 25.0
    xy = np.array([(100, 100), (190, 130), (210, 240), (310, 260)]) + np.random.default_rng(seed).normal(0, 10, (4, 2))
    found = Snapper.of(network, 500).near(xy, 3, np.arange(len(network.links)))

    def score(chain):
        links, shares, gaps = (column[range(4), chain] for column in found)
        ways = np.array([plain_distance(network, links[i : i + 2], shares[i : i + 2]) for i in range(3)]) + noise
        steps = np.hypot(*np.diff(xy, axis=0).T) + noise
        return -search.DETOUR_POWER * np.abs(np.log(ways / steps)).sum() - ((gaps / noise) ** 2).sum() / 2

    graph, chosen = (network.arcs, network.landmarks), np.empty(4, np.int64)
    fixes, scratch = np.column_stack([xy, np.zeros(4)]), search.RouteMemory.of(*graph, 3)
    search.viterbi(*graph, fixes, *found, noise, 500.0, scratch, np.arange(4) == 0, chosen)
    assert score(chosen) == pytest.approx(max(map(score, product(range(3), repeat=4))))


@pytest.mark.parametrize("kind", ["trips", "tracks"])
def test_any_number_of_threads_and_any_scale_give_the_same_routes(kind):
    roads, random = random_town(1), np.random.default_rng(1)
    lines = random.uniform(0, 500, (80, 1, 2)) + random.normal(0, 60, (80, 6, 2)).cumsum(axis=1)
    with threads.using(1):
        one = matching_of(Trails.of(lines, kind), roads)
    larger = roads_of(*(1024 * roads.lines.paths[i] for i in range(len(roads))), oneway=roads.lines.table["oneway"])
    with threads.using(7):
        other = matching_of(Trails.of(1024 * lines, kind), larger)
    assert len(one.matched) > 40
    assert np.array_equal(one.reasons, other.reasons)
    assert np.array_equal(1024 * one.paths.xy, other.paths.xy)


def test_noisy_traces_recover_their_true_routes():
    assert min(published.recovery(catalogue.load("coquimbo"), catalogue.roads("coquimbo"))) >= 0.95


def test_porto(real_data):
    matched = published.porto_matched(real_data)
    assert len(matched) > 1000
    assert matched.mean() >= 0.95
