import pickle
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trailscope as ts
from tests.methods.density.reference import KERNELS, difference, error, fleet, presence, tracks
from trailscope import threads, work
from trailscope.methods.density import kernels
from trailscope.methods.density.fields import deposit, smooth
from trailscope.methods.density.movement import Movement
from trailscope.methods.density.params import DensityParams
from trailscope.methods.density.plan import plan_of
from trailscope.methods.density.survey import Survey
from trailscope.model.digest import digest_of
from trailscope.model.trails import Trails


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize(("cells", "allowed"), [(10, 0.02), (5, 0.05)])
def test_agrees_with_simpsons_rule(kernel, cells, allowed):
    assert error(kernel, cells) < allowed


@given(st.sampled_from([(0, 0), (20, 70), (180, -40)]), st.floats(10, 3000), st.floats(40, 300), st.integers(0, 99))
def test_integral_is_time_observed_over_period(place, radius, cell, seed):
    trails = fleet(*place, seed)
    assert ts.density(trails, radius, cell).metrics["integral"] == pytest.approx(presence(trails), rel=1e-4)


def test_thinning_a_straight_track_changes_nothing():
    rows = np.linspace((0, 0, 0), (1000, 370, 600), 101)
    every, few = (ts.density(tracks(rows[kept]), 40, 7).values for kept in (slice(None), [0, 37, 100]))
    assert difference(few, every) < 1e-6


def test_an_accelerating_object_is_dense_where_it_starts_and_never_runs_backwards():
    for final_speed in (20, 500):  # 20 m/s is just what the distance allows
        trails = tracks([(0, 0, 0), (1000, 0, 100)], speed=[0, final_speed])
        cells = ts.density(trails, 10, 2).to_polars()
        assert cells.filter(pl.col("x") < 250)["density"].sum() / cells["density"].sum() == pytest.approx(
            0.5, abs=0.005
        )
        assert cells["x"].min() > -13


def test_nothing_lies_between_objects():
    cells = ts.density(tracks([(0, 0, 0), (10, 0, 5)], [(990, 0, 6), (1000, 0, 9)]), 20, 5).to_polars()
    assert cells["x"].is_between(40, 960).sum() == 0
    assert cells["x"].max() > 1000


def test_the_antimeridian_is_crossed_the_short_way():
    result = ts.density(tracks([(179, 0, 0), (-179, 0, 3600)], crs="EPSG:4326"), 5000, 1000)
    assert result.metrics["columns"] == pytest.approx(222 + 12, abs=2)
    assert result.to_polars()["x"].abs().min() > 178.9


def test_a_voyage_round_the_world_has_no_seam():
    rows = [((lon + 180) % 360 - 180, 10, lon) for lon in range(0, 361, 2)]  # longer steps would bow
    result = ts.density(tracks(rows, crs="EPSG:4326"), 500_000, 100_000)
    along = result.values.sum(axis=0)
    assert along == pytest.approx(along.mean(), rel=1e-4)
    assert result.metrics["integral"] == pytest.approx(1, rel=1e-4)


def test_without_times_weighted_length_is_spread():
    trips = Trails.of(
        [[(0, 0), (0.1, 0)], [(0, 0), (0, 0.1)]], "trips", "EPSG:4326", table=pl.DataFrame({"weight": [1.0, 3]})
    )
    result = ts.density(trips, 500, 100)
    assert result.metrics["integral"] == pytest.approx(4 * 11.12, rel=0.005)
    assert result.unit == "km per km²"
    assert "by length" in result.notes[0]


def test_rescaled_input_gives_the_same_shape():
    rows = np.array([(0, 0, 0), (3, 1, 5), (4, 5, 7)], float)
    small, large = (ts.density(tracks(rows * (factor, factor, 1))).values for factor in (1, 1000))
    assert difference(large * 1e6, small) < 1e-5


def test_the_fft_agrees_with_direct_sums_and_leaves_no_noise(monkeypatch):
    direct = ts.density(fleet(), 400, 25).values
    monkeypatch.setattr(kernels, "_DIRECT_REACH", 0)
    by_fft = ts.density(fleet(), 400, 25).values
    assert difference(by_fft, direct) < 1e-6
    assert not by_fft[direct == 0].any()


@pytest.mark.parametrize("options", [{}, {"adaptive": 1, "composition": "direction"}, {"preset": "anomalies"}])
def test_the_number_of_threads_changes_nothing(options):
    results = []
    for count in (1, 2, 7):
        with threads.using(count):
            results.append(ts.density(fleet(), 300, 40, **options).values)
    assert results[0].any()
    assert all(np.array_equal(results[0], other) for other in results[1:])


def test_the_adaptive_radius_narrows_only_crowded_places_and_keeps_the_integral():
    trails = tracks([(0, 0, 0), (0, 0, 1000)], [(0, 500, 0), (1000, 500, 100)])
    plain, adaptive = (ts.density(trails, 80, 4, adaptive=amount) for amount in (0, 1))
    assert adaptive.metrics["peak"] > 10 * plain.metrics["peak"]
    assert adaptive.metrics["integral"] == pytest.approx(plain.metrics["integral"], rel=1e-5)
    assert difference(adaptive.values[:45], plain.values[:45]) < 0.01


def test_a_tapered_trail_is_widest_at_the_present():
    trails = tracks([(0, 0, 0), (2000, 0, 3600)])
    result = ts.density(trails, 100, 5, subsets=[{"taper": True}], window=1)
    widths = (result.values > 0.01 * result.values.max()).sum(axis=0)
    assert widths[40] < widths[220] < widths[400]
    assert result.metrics["integral"] == pytest.approx(1, rel=1e-5)


def test_aggregations():
    subsets = [{"where": [{"type": ["Cargo"]}], "weight": 2}, {"radius": 500}]
    results = {
        name: ts.density(fleet(), 300, 50, subsets=subsets, aggregation=name)
        for name in ("addition", "difference", "anomaly")
    }
    first, second = results["addition"].fields
    assert (first > second).any()
    assert np.array_equal(results["addition"].values, first + second)
    assert np.array_equal(results["difference"].values, abs(second - first))
    assert np.array_equal(results["anomaly"].values, np.maximum(second - first, 0))


@pytest.mark.parametrize("preset", [None, "anomalies", "stops"])
def test_batches_add_up(preset):
    trails, params = fleet(lon=180), DensityParams(preset=preset, radius=300, cell=50)
    batches = [Movement.of(trails.take(np.array(index))) for index in ([0, 1], [2, 3, 4, 5])]
    plan = pickle.loads(pickle.dumps(plan_of(Survey.of(batches[0], params) + Survey.of(batches[1], params), params)))
    for subset, expected in zip(plan.params.subsets, ts.density(trails, **params.model_dump()).fields, strict=True):
        total = sum(deposit(batch, plan, subset) for batch in batches)
        assert smooth(total, plan, subset).values[0] * subset.weight == pytest.approx(expected, rel=1e-4, abs=1e-9)


def test_changing_one_subset_computes_only_its_field():
    class Cache(work.Watcher):
        def __init__(self):
            self.kept, self.computed = {}, []

        def stage(self, name, key, compute):
            key = digest_of(name, key)
            if key not in self.kept:
                self.kept[key] = compute()
                self.computed.append(name)
            return self.kept[key]

    trails, cache = fleet(), Cache()
    cargo, tankers = ({"where": [{"type": [label]}]} for label in ("Cargo", "Tanker"))
    with work.watched_by(cache):
        ts.density(trails, 300, 50, subsets=[cargo, tankers])
        cache.computed.clear()
        ts.density(trails, 300, 50, subsets=[cargo | {"weight": 3, "colour": "#102030"}, tankers | {"radius": 450}])
    assert cache.computed == ["density field"]


def test_a_step_from_or_to_a_fix_without_a_time_takes_none():
    trails = tracks([(0, 0, 0), (10, 0, 5), (20, 0, 7), (30, 0, 9), (40, 0, 12)])
    gap = replace(trails, points=trails.points.with_columns(trails.points["time"].clone().scatter(2, None)))
    assert Movement.of(gap).duration.tolist() == [5, 0, 0, 3, 0]
