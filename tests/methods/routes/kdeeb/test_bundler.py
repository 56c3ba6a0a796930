import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import trailscope as ts
from tests.methods.routes.towns import random_edges, trips_of
from trailscope import threads
from trailscope.methods.routes.kdeeb import params, plan
from trailscope.model.trails import Trails
from trailscope.samples import catalogue


def bundled(trails, **parameters):
    return ts.bundle(trails, "kdeeb", **parameters)


def middles(result):
    return result.trails.paths.resampled(3).xy[1::3, 1]


@pytest.mark.parametrize("options", [{}, {"directed": True}, {"adaptive": True}])
def test_edges_bundle_between_exact_ends_whatever_the_threads(options):
    edges = random_edges(0)
    result = bundled(edges, **options)
    assert result.ink < 0.6
    assert result.details.stable
    assert result.details.nmi[-1] >= 0.8 > max(result.details.nmi[:-1])
    assert np.array_equal(result.trails.paths.starts, edges.paths.starts)
    assert np.array_equal(result.trails.paths.ends, edges.paths.ends)
    for count in 1, 5:
        with threads.using(count):
            assert np.array_equal(bundled(edges, **options).trails.paths.xy, result.trails.paths.xy)


def test_rescaled_input_gives_the_same_shape():
    edges = random_edges(2)
    larger = trips_of(*(1000 * edges.paths.xy.reshape(-1, 2, 2)), weights=edges.weights * 1e-9)
    assert np.allclose(bundled(larger).trails.paths.xy / 1000, bundled(edges).trails.paths.xy, atol=0.01)


def test_the_radius_decides_what_merges_and_the_heavier_trail_moves_less():
    pair = trips_of([(0, 0), (1000, 0)], [(0, 30), (1000, 30)], weights=[9, 1])
    assert middles(bundled(pair, radius=15)) == pytest.approx([0, 30], abs=0.5)
    assert middles(bundled(pair, radius=60, stability=1, rounds=8)) == pytest.approx([3, 3], abs=1)


def test_opposite_directions_keep_apart_each_on_its_right():
    lines = trips_of(*([(0, y), (1000, y)][::way] for y in (0, 30) for way in (1, -1)))
    options = {"radius": 60, "stability": 1, "rounds": 8}
    assert np.ptp(middles(bundled(lines, **options))) < 0.5
    east, west, east_too, west_too = middles(bundled(lines, directed=True, **options))
    assert (east, west) == pytest.approx((east_too, west_too), abs=0.5)
    assert east + 5 < west
    opposed = middles(bundled(lines.take(np.array([0, 3])), directed=True, **options))
    assert opposed[1] - opposed[0] > 30


def test_an_adaptive_radius_reaches_further_where_trails_are_sparse():
    lines = trips_of(*([(0, y), (1000, y)] for y in (0, 500, 560)), weights=[100, 1, 1])
    assert np.ptp(middles(bundled(lines, radius=45))[1:]) > 55
    assert np.ptp(middles(bundled(lines, radius=45, adaptive=True, stability=1, rounds=8))[1:]) < 5


def test_strength_and_the_cap_on_rounds():
    edges = random_edges(3, 60)
    assert np.array_equal(bundled(edges, strength=0).trails.paths.xy, edges.paths.xy)
    assert bundled(edges, rounds=0).distortion == pytest.approx(1)
    short = bundled(edges, rounds=2).details
    assert (short.nmi, short.stable) == (bundled(edges).details.nmi[:2], False)


def test_a_far_stray_stays_as_it_is_and_is_counted():
    lines = [*random_edges(4).paths.xy.reshape(-1, 2, 2)]
    lines.insert(5, [(500, 500), (1e8, 1e8)])
    result = bundled(trips_of(*lines))
    assert np.array_equal(result.trails.paths[5], lines[5])
    assert np.array_equal(result.trails.paths.ends, result.source.paths.ends)
    assert result.ink < 0.6
    assert "1 of the trails" in result.notes[0]


def test_a_radius_too_fine_for_the_grid_is_raised_and_said(monkeypatch):
    monkeypatch.setattr(plan, "_CELL_BUDGET", 100_000)
    result = bundled(random_edges(5, 20), radius=1e-6, rounds=1)
    assert 0.1 < result.params.radius < 1
    assert "raised" in result.notes[0]
    assert bundled(random_edges(5, 20), radius=1, rounds=1).params.radius == 1


def test_the_limit_on_samples_widens_the_automatic_radius_and_is_said(monkeypatch):
    for module in plan, params:
        monkeypatch.setattr(module, "SAMPLE_BUDGET", 10_000)
    result = bundled(random_edges(5))
    assert result.details.samples < 14_000
    assert result.ink < 0.6
    assert "limit on samples" in result.notes[0]


def test_the_default_beats_the_papers_radius_on_both_counts():
    flights = catalogue.load("us-flights")
    ours, papers = bundled(flights), bundled(flights, radius=0.05 * flights.extent)
    assert ours.ink < 0.75 * papers.ink
    assert ours.distortion < papers.distortion - 0.05


def test_past_the_limit(monkeypatch):
    monkeypatch.setenv("TRAILSCOPE_MAX_KDEEB_TRAILS", "10")
    with pytest.raises(ts.TrailscopeError, match="limit of 10"):
        bundled(random_edges(0, 11))


spots = st.tuples(st.sampled_from([0.0, 1.0, 1.0 + 1e-9, 7.0]), st.sampled_from([0.0, 3.0]))


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.lists(spots, min_size=1, max_size=4), st.sampled_from([0, 1e-300, 1, 1e300])), min_size=1),
    st.sampled_from([None, 0.5, 1e12]),
    st.booleans(),
    st.sampled_from(["tracks", "trips"]),
)
def test_degenerate_input_gives_finite_trails(rows, radius, options, kind):
    lines, weights = zip(*rows, strict=True)
    trails = Trails.of(lines, kind, table=trips_of(*lines, weights=weights).table)
    paths = bundled(
        trails, radius=radius, directed=options, adaptive=options, rounds=3, strength=1 - options / 2
    ).trails.paths
    assert np.isfinite(paths.xy).all()
    assert np.array_equal(paths.ends, trails.paths.ends)


def test_migrations(real_data):
    result = bundled(ts.read(real_data / "graphs" / "migrations.json"))
    assert result.ink <= 0.18
    assert result.distortion <= 1.25
