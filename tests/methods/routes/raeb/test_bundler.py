import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trailscope as ts
from tests.methods.routes import published
from tests.methods.routes.towns import roads_of, trips_of
from trailscope import threads, work
from trailscope.dashboard.state.cache import StageCache
from trailscope.methods.routes.matching import matcher
from trailscope.methods.routes.matching.network import RoadNetwork
from trailscope.methods.routes.raeb import bundler, hierarchy
from trailscope.model.plane import Plane
from trailscope.model.trails import Trails
from trailscope.samples import catalogue
from trailscope.samples.cities import grid_city


@pytest.fixture(scope="module")
def city():
    return grid_city(count=500)


def test_levels_are_the_top_shares_of_the_travelled_links_by_score():
    random = np.random.default_rng(0)
    lengths, flows, main = random.uniform(1, 9, 120), random.uniform(1, 50, 120), random.random(120) < 0.3
    flows[100:] = 0
    lines = ([(0, y), (length, y)] for y, length in enumerate(lengths))
    network = RoadNetwork.of(roads_of(*lines, road_class=np.where(main, "trunk", "service")), Plane())
    scores = 0.3 * lengths / lengths[:100].max() + 0.1 * np.where(main, 1, 0.25) + 0.6 * flows / flows.max()
    found = hierarchy.Hierarchy.of(network, flows)
    assert np.array_equal(found.ranking, np.argsort(-scores[:100]))
    assert found.levels[found.ranking].tolist() == np.repeat([1, 2, 3, 4, 5], [5, 5, 10, 20, 60]).tolist()
    assert (found.levels[100:] == hierarchy.UNUSED).all()


def test_the_kernel_is_half_the_mean_distance_in_the_largest_cluster():
    heights = [*range(0, 200, 10), *range(1000, 2000, 100)]
    network = RoadNetwork.of(roads_of(*([(0, y), (50, y)][:: 1 if y % 20 else -1] for y in heights)), Plane())
    kernel = hierarchy.kernel_size(network, hierarchy.Hierarchy.of(network, np.ones(30)))
    assert sorted(kernel.cluster) == list(range(20))
    assert kernel.radius == kernel.derived == pytest.approx(70 / 2)  # twenty lines 10 apart lie 70 apart on average


def test_abstraction_keeps_aware_stretches_and_bridges_the_rest():
    roads = roads_of([(0, 0), (0, 100)], [(0, 100), (100, 100)], [(100, 100), (100, 200)], [(100, 200), (200, 200)])
    trips = trips_of([(900, 900), (950, 900)], [(2, 10), (190, 203)])
    paths = bundler.abstracted(matcher.matching_of(trips, roads), np.array([False, True, False, True]))
    assert paths[0].tolist() == [[900, 900], [950, 900]]
    assert paths[1] == pytest.approx(np.array([(2, 10), (0, 100), (100, 100), (100, 200), (190, 200), (190, 203)]))


def test_raeb_keeps_nearer_the_routes_than_kdeeb_and_is_kdeeb_at_level_0(city):
    trips, roads = city
    result = ts.bundle(trips, "raeb", roads=roads)
    plain = ts.bundle(trips, "kdeeb", roads=roads, **dict(result.params.as_kdeeb(result.params.radius)))
    assert result.ink < 0.5
    assert result.deviation < 0.4 * plain.deviation
    assert result.deviation < ts.bundle(trips, "raeb", roads=roads, pull=0).deviation
    assert np.array_equal(result.trails.paths.ends, trips.paths.ends)
    assert np.array_equal(ts.bundle(trips, "raeb", roads=roads, awareness=0).trails.paths.xy, plain.trails.paths.xy)
    with threads.using(5):
        assert np.array_equal(ts.bundle(trips, "raeb", roads=roads).trails.paths.xy, result.trails.paths.xy)


@pytest.mark.parametrize("sample", ["coquimbo", "grid-city"])
def test_the_rule_ends_the_samples(sample):
    result = ts.bundle(catalogue.load(sample), "raeb", roads=catalogue.roads(sample))
    assert result.details.stable
    assert 4 <= len(result.details.nmi) <= 13
    assert result.params.radius == result.details.kernel.derived
    assert not result.notes


def test_a_kernel_out_of_proportion_is_clamped_and_said():
    streets = [[(0, y), (50, y)] for y in range(0, 1000, 100)]
    result = ts.bundle(trips_of(*streets), "raeb", roads=roads_of(*streets), reach=10)
    assert result.params.radius == pytest.approx(0.05 * 900)
    assert result.details.kernel.derived > 150
    assert "lowered to 45" in result.notes[0]


def test_local_levels_are_ranks_among_the_nearest_links(monkeypatch):
    monkeypatch.setattr(hierarchy, "_NEIGHBOURS", 20)
    random = np.random.default_rng(0)
    starts, flows = random.uniform(0, 1000, (90, 2)), random.uniform(1, 50, 90)
    network = RoadNetwork.of(roads_of(*([start, start + 1] for start in starts)), Plane())
    nearest = np.argsort(np.linalg.norm(starts[:, None] - starts, axis=2), axis=1)[:, :20]
    ranks = (flows[nearest] > flows[:, None]).sum(axis=1)
    levels = hierarchy.Hierarchy.of(network, flows).local(network).levels
    assert np.array_equal(levels, np.repeat([1, 2, 3, 4, 5], [1, 1, 2, 4, 12])[ranks])


def test_awareness_radius_and_deviation_never_match_again(city, monkeypatch):
    calls, real = [], matcher._match
    monkeypatch.setattr(matcher, "_match", lambda *given: calls.append(1) or real(*given))
    with work.watched_by(StageCache()):
        for method, changes in ("raeb", {}), ("raeb", {"awareness": 1}), ("raeb", {"radius": 300}), ("kdeeb", {}):
            assert ts.bundle(city[0], method, roads=city[1], rounds=1, **changes).deviation > 0
    assert len(calls) == 1


def test_unmatched_trails_come_back_too(city):
    trips, roads = city
    result = ts.bundle(trips, "raeb", roads=roads, reach=25, rounds=2)
    assert 0 < result.trails.table["matched"].sum() < len(trips) == len(result.trails)
    assert np.array_equal(result.trails.paths.starts, trips.paths.starts)
    assert "far from any road" in result.notes[0]


def test_with_no_route_at_all_it_is_kdeeb_and_says_why(city):
    result = ts.bundle(city[0], "raeb", roads=roads_of([(1e6, 0), (1e6, 100)]))
    assert result.notes[0].startswith("0 of 500 matched")
    assert "plain KDEEB" in result.notes[-1]
    assert result.ink < 0.6
    assert result.deviation is None


def test_one_trip_of_no_length_or_weight_on_one_road():
    result = ts.bundle(trips_of([(5, 1), (5, 1)], weights=[0]), "raeb", roads=roads_of([(0, 0), (9, 0)]))
    assert np.isfinite(result.trails.paths.xy).all()
    assert "Too few roads" in result.notes[0]


def test_manhattan(real_data):
    import shapely

    with work.watched_by(StageCache()):
        runs = published.manhattan_runs(real_data)
        assert runs[3].deviation <= 0.5 * runs[0].deviation
        assert runs[1].deviation > runs[3].deviation > runs[5].deviation
    assert runs[3].ink <= 1.15 * runs[0].ink
    assert all(run.details.stable for run in runs.values())

    corners = np.array([(-73.9819, 40.7681), (-73.9730, 40.7643), (-73.9492, 40.7968), (-73.9582, 40.8006)])
    park = shapely.Polygon(runs[3].source.plane.forward(corners)).buffer(-150)

    def crossing(paths):
        paths = paths.take(runs[3].details.matching.matched)
        return len(np.unique(paths.owners[shapely.contains_xy(park, *paths.xy.T)]))

    assert crossing(runs[3].trails.paths) < 0.05 * crossing(runs[0].trails.paths)


lines = st.lists(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 2)), min_size=1, max_size=5), min_size=1)


@given(lines, lines, st.sampled_from(["trips", "tracks"]), st.sampled_from([0.1, 50.0]), st.randoms())
def test_any_tangle_of_roads_and_trails_is_matched_or_explained(streets, moves, kind, reach, random):
    roads = roads_of([(0, 0), (1, 0)], *streets, oneway=[random.choice([-1, 0, 1]) for _ in range(len(streets) + 1)])
    trails = Trails.of([np.multiply(move, 0.9) for move in moves], kind)
    result = ts.bundle(trails, "raeb", roads=roads, reach=reach, rounds=1)
    found = result.details.matching
    assert np.isfinite(result.trails.paths.xy).all()
    assert np.array_equal(result.trails.paths.ends, trails.paths.ends)
    assert np.array_equal(np.unique(found.owners), found.matched)
    assert found.pieces.counts.all()
    assert np.isfinite(found.paths.xy).all()
