"""KDEEB draws tracks together, and erases none of their movement."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import trailscope as ts
from tests.methods.routes import fleets, published
from trailscope.methods.avoid.places import points_at
from trailscope.methods.routes.kdeeb import turns
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.samples import catalogue


def bundled(lines, **parameters):
    return ts.bundle(Trails.of(lines), "kdeeb", **parameters)


@pytest.mark.parametrize("options", [{}, {"radius": 300}, {"smoothing": 20}, {"strength": 0.5}, {"directed": True}])
def test_ferries_gather_in_one_lane_and_still_reach_both_piers(options):
    result = bundled(fleets.ferries(), **options)
    x, y = result.trails.paths.xy.T
    assert result.distortions == pytest.approx(1, abs=0.05)
    assert y[abs(x - 1500) < 500].std() < 0.65 * result.source.paths.xy[:, 1].std()
    assert all((np.diff(result.trails.paths[ship][:, 0] < 100) != 0).sum() == 12 for ship in range(30))


def test_round_trips_keep_their_size_under_a_wide_kernel():
    result = bundled([fleets.ring(2000 + 10 * number) for number in range(20)], radius=600)
    assert result.metrics["length_kept"] > 0.95
    assert result.ink < 0.2


def test_lanes_a_tenth_of_a_voyage_apart_stay_apart():
    lanes = [[(0, y + offset), (10_000, y + offset)] for y in (0, 1000) for offset in range(0, 100, 10)]
    middles = bundled(lanes).trails.paths.resampled(3).xy[1::3, 1]
    assert middles == pytest.approx(np.repeat([45, 1045], 10), abs=5)


def test_the_radius_follows_the_tracks_and_a_small_one_works_over_a_continent():
    harbour = fleets.ferries(passes=2)
    coast = fleets.in_the_atlantic(harbour, (-60, 30), (-20, 30), (-20, -30))
    result = ts.bundle(coast, "kdeeb", avoid="none")
    assert bundled(harbour).params.radius == pytest.approx(75, rel=0.01)
    assert result.params.radius == pytest.approx(75, rel=0.05)
    assert not result.notes
    before, after = (paths.resampled(5).xy[1::5].reshape(3, 30, 2) for paths in (coast.paths, result.trails.paths))
    assert (after[..., 1].std(axis=1) < 0.5 * before[..., 1].std(axis=1)).all()


def test_a_few_ocean_voyages_do_not_set_the_radius_of_a_harbour():
    voyages = [np.linspace((0, 0), (3e5, y), 50) for y in (0, 1e4, 2e4)]
    lines = fleets.ferries(passes=2) + voyages
    assert bundled(lines, rounds=0).params.radius == pytest.approx(75, rel=0.01)  # as for the ferries alone
    assert ts.bundle(Trails.of(lines, wide=True), "kdeeb", rounds=0).params.radius == pytest.approx(300, rel=0.01)


def test_moored_tracks_neither_move_nor_attract():
    jitter = np.random.default_rng(0).normal((5000, 60), 1, (500, 2))
    result = bundled([np.linspace((0, 0), (10_000, 0), 100), jitter])
    assert np.array_equal(result.trails.paths[1], jitter)
    assert abs(result.trails.paths[0][:, 1]).max() < 1


@pytest.mark.parametrize("options", [{}, {"strength": 0.7}, {"directed": True, "adaptive": True}])
def test_none_of_eighty_ships_crosses_the_island(options):
    ships = fleets.past_the_island()
    free = ts.bundle(ships, "kdeeb", radius=1500, **options)
    kept = ts.bundle(ships, "kdeeb", radius=1500, avoid=fleets.as_polygons(fleets.ISLAND), **options)
    assert fleets.touching(free.trails.paths, fleets.ISLAND) == 80
    assert fleets.touching(kept.trails.paths, fleets.ISLAND) == 0
    assert kept.displacements.mean() > 0.7 * free.displacements.mean()


@given(st.lists(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 9)), min_size=1, max_size=30), min_size=1))
def test_samples_lie_on_their_places_and_leave_no_vertex_far_behind(lines):
    paths = Paths.of(lines)
    samples, places = turns.resampled(paths, np.arange(len(paths.xy), dtype=float), 5.0)
    assert np.array_equal(samples.starts, paths.starts)
    assert np.array_equal(samples.ends, paths.ends)
    assert (np.diff(places) >= 0).all()
    whole = places == np.round(places)
    assert np.hypot(*(points_at(paths.xy, places) - samples.xy)[whole].T).max() < 2 * 5
    for number in range(len(paths)):
        assert np.hypot(*np.diff(samples[number], axis=0).T).max() <= 1.4 * 5 + 1e-9
        assert shapely.distance(shapely.points(paths[number]), shapely.LineString(samples[number])).max() <= 0.6 * 5


def test_the_harbour_week():
    result = ts.bundle(catalogue.load("harbour-week"), "kdeeb")
    assert published.long_tracks_kept(result) > 0.95
    assert result.ink <= 0.4
    assert result.metrics["on_land"] <= published.raw_on_land(result)


def test_porto(real_data):
    result = ts.bundle(published.porto(real_data)[0], "kdeeb")
    assert published.long_tracks_kept(result) > 0.95
    assert result.ink < 0.55
