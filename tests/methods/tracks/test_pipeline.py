"""What holds for both bundlers."""

import numpy as np
import pytest
import shapely

import trailscope as ts
from tests.methods.tracks.builders import channel, edges, fan, ink_of, random_lines
from trailscope import threads, work
from trailscope.draw.map.land import land
from trailscope.methods.registry import bundler
from trailscope.metrics.displacement import displacement
from trailscope.metrics.distortion import distortion
from trailscope.model.digest import digest_of
from trailscope.model.trails import Trails
from trailscope.samples import catalogue

both_kinds = pytest.mark.parametrize("lines", [fan(), channel()], ids=["edges", "tracks"])


@pytest.fixture(params=["fdeb", "affinity"])
def name(request):
    return request.param


@pytest.fixture
def run(name):
    method = bundler(name)
    return lambda trails, **values: method.run(trails, method.params.of(**values))


@both_kinds
def test_trails_bundle_between_their_exact_ends_and_the_input_is_untouched(run, lines):
    trails = Trails.of(lines)
    result = run(trails)
    assert ink_of(trails, result.paths) < 0.6
    assert (result.paths.starts == trails.paths.starts).all()
    assert (result.paths.ends == trails.paths.ends).all()
    assert (trails.paths.xy == np.concatenate(lines)).all()
    assert None not in dict(result.params).values()
    assert (run(trails, **dict(result.params)).paths.xy == result.paths.xy).all()
    assert result.notes == ()


@both_kinds
def test_strength_runs_from_the_input_to_the_bundles_without_bundling_again(run, name, lines):
    class Cache(work.Watcher):
        def stage(self, stage, key, compute):
            if (stage, digest_of(key)) not in kept:
                kept[stage, digest_of(key)] = compute()
            return kept[stage, digest_of(key)]

    trails, kept = Trails.of(lines), {}
    with work.watched_by(Cache()):
        none, half, full = (run(trails, strength=strength).paths for strength in (0, 0.5, 1))
    assert (none.xy == trails.paths.xy).all()
    assert displacement(none, half).mean() == pytest.approx(displacement(none, full).mean() / 2, rel=0.2)
    assert [stage for stage, _ in kept].count(name) == 1


@pytest.mark.parametrize("lines", [random_lines(1500), channel(400)], ids=["edges", "tracks"])
def test_neither_threads_nor_the_unit_change_the_shape(run, lines):
    with threads.using(1):
        alone = run(Trails.of(lines)).paths
    with threads.using(5):
        assert (run(Trails.of(lines)).paths.xy == alone.xy).all()
    larger = run(Trails.of([1000 * line for line in lines])).paths
    assert np.allclose(larger.resampled(20).xy / 1000, alone.resampled(20).xy, atol=1e-6)


@both_kinds
def test_opposed_trails_share_a_bundle_unless_kept_apart(run, lines):
    shift = np.array([0, 6])
    trails = Trails.of([line[::-1] - shift if i % 2 else line + shift for i, line in enumerate(lines)])

    def gap(directed):
        middles = run(trails, directed=directed).paths.resampled(3).xy[1::3, 1]
        return middles[::2].mean() - middles[1::2].mean()

    assert gap(False) < 0.5 * gap(True)


def test_a_light_edge_goes_to_a_heavy_one(run):
    paths = run(edges([[(0, 0), (100, 0)], [(0, 4), (100, 4)]], weights=[50, 1]), strength=1).paths
    assert paths.resampled(3).xy[1::3, 1] == pytest.approx([0, 0], abs=0.4)


@pytest.mark.parametrize(
    "lines",
    [
        pytest.param([[(1, 1), (1, 1)]], id="a self-loop"),
        pytest.param([[(1, 1)]], id="one fix"),
        pytest.param([[(0, 0), (5, 5)]], id="one edge"),
        pytest.param([[(0, 0), (9, 0), (9, 9), (0, 9), (0, 0)]], id="one round trip"),
        pytest.param([[(0, 0), (1, 0)], [(50, 50), (50, 51)]], id="far apart"),
    ],
)
def test_says_so_when_nothing_can_bundle(run, lines):
    result = run(Trails.of(lines))
    assert np.isfinite(result.paths.xy).all()
    assert len(result.paths) == len(lines)
    assert "alike enough to bundle" in result.notes[-1]


@pytest.mark.parametrize(
    "awkward",
    [
        pytest.param([[(3, 3), (3, 3)], [(7, 7)], [(2, 2)] * 4], id="no length"),
        pytest.param([[(0, 0), (90, 0)]] * 3 + [[(90, 0), (0, 0)], [(10, 0), (80, 0)]], id="on one line"),
        pytest.param([[(0, 0), (50, 0), (0, 0), (50, 0), (0, 0)]] * 2, id="there and back"),
        pytest.param([[(0, 0), (1e-170, 0)], [(0, 0), (1e-12, 1e-12)]] * 2, id="tiny"),
        pytest.param([[(0, 0), (1e7, 1e7)]], id="a stray"),
    ],
)
@both_kinds
def test_awkward_trails_stay_finite_and_the_rest_still_bundle(run, lines, awkward):
    trails = Trails.of([*lines, *awkward])
    paths = run(trails).paths
    assert np.isfinite(paths.xy).all()
    assert (paths.ends == trails.paths.ends).all()
    assert ink_of(Trails.of(lines), paths.take(np.arange(len(lines)))) < 0.8


def test_weights_of_zero_are_harmless(run):
    for weights in np.zeros(40), np.arange(40) % 2:
        trails = edges(fan(), weights)
        assert ink_of(trails, run(trails).paths) < 0.6


@pytest.mark.parametrize("epsilon", [0, 1])
def test_a_moored_vessel_is_left_as_it_came(name, epsilon):
    jitter = np.random.default_rng(0).normal((500, -70), 0.1, (200, 2))
    trails = Trails.of([jitter, *channel()])
    paths = ts.bundle(trails, name, epsilon=epsilon).trails.paths
    assert (paths[0] == jitter).all()
    assert distortion(trails.paths, paths).mean() == pytest.approx(1, abs=0.1)


def test_a_huge_tolerance_is_remarked_on(run):
    assert "two points" in run(Trails.of(channel()), epsilon=1e7).notes[0]


def test_too_many_segments_are_refused_by_name(run, monkeypatch):
    monkeypatch.setenv("TRAILSCOPE_MAX_BUNDLE_SEGMENTS", "10")
    with pytest.raises(ts.TrailscopeError, match="40 segments to bundle is past the limit of 10"):
        run(edges(fan()))


@both_kinds
def test_the_sweep_trades_ink(run, name, lines):
    trails = Trails.of(lines)
    parameter, values = bundler(name).sweep
    least, *_, most = (run(trails, **{parameter: value}).paths for value in values(trails))
    assert ink_of(trails, most) < ink_of(trails, least)


def test_routes_across_longitude_180_stay_in_the_pacific(name):
    lines = [[(170, latitude), (-170, latitude)] for latitude in np.linspace(-1, 1, 9)]
    result = ts.bundle(Trails.of(lines, kind="trips", crs="EPSG:4326"), method=name)
    assert result.metrics["ink"] < 0.8
    assert result.to_polars()["x"].abs().min() >= 170


def test_the_harbour_week_loses_ink_and_keeps_its_length_its_ends_and_to_the_water(name):
    week = catalogue.load("harbour-week")
    result = ts.bundle(week, method=name)
    bundled = result.trails
    long = week.paths.lengths() > 2000
    shore = shapely.union_all(shapely.make_valid(land(*week.bounds(), pixels=10_000).shapes()))

    def share_ashore(paths):
        points = paths.resampled((paths.lengths() / 500).astype(int)).xy
        return shapely.contains_xy(shore, *week.plane.inverse_lonlat(points).T).mean()

    assert result.ink <= {"fdeb": 0.4, "affinity": 0.7}[name]
    assert bundled.paths.lengths()[long].sum() >= 0.85 * week.paths.lengths()[long].sum()
    assert result.metrics["on_land"] == pytest.approx(share_ashore(bundled.paths), abs=0.002)
    assert result.metrics["on_land"] < share_ashore(week.paths) / 2
    assert (bundled.coords[bundled.offsets[:-1]] == week.end_coords[:, 0]).all()
    assert (bundled.coords[bundled.offsets[1:] - 1] == week.end_coords[:, 1]).all()
