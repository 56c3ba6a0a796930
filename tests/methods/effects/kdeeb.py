"""KDEEB and RAEB."""

import numpy as np

from tests.methods.effects.harness import effect, no_effect
from tests.methods.flows.reference import graph_of
from tests.methods.routes import fleets
from tests.methods.routes.towns import roads_of
from trailscope.methods.avoid.choice import land_under
from trailscope.model.trails import Trails

BOTH = "kdeeb raeb"
STEADY = {"stability": 1, "rounds": 8}
NO_ROADS = {"kdeeb": {}, "raeb": {"awareness": 0}}


def straight(run, *lines):
    """Data of the run's kind, from the two ends of each line."""
    ends = np.array(lines, float)
    if run.kind == "graph":
        return graph_of(ends.reshape(-1, 2), np.arange(2 * len(ends)).reshape(-1, 2))
    return Trails.of(ends, run.kind)


def middles(run, heights, ways=None, **parameters):
    """Where level lines at these heights end up. A way of -1 runs westwards."""
    lines = [[(0, y), (700, y)][::way] for y, way in zip(heights, ways or [1] * len(heights), strict=True)]
    result = run(straight(run, *lines), **NO_ROADS[run.method], **STEADY, **parameters)
    return result.trails.paths.resampled(3).xy[1::3, 1]


def bending(result):
    """The sum of the squared angles at all vertices, without those of turning back."""
    paths = result.trails.paths
    steps = np.diff(paths.xy, axis=0) @ (1, 1j)
    angles = np.angle(steps[1:] * steps[:-1].conj())[paths.owners[2:] == paths.owners[:-2]]
    return np.square(angles[abs(angles) < np.pi / 2]).sum()


@effect(BOTH, "radius")
def only_trails_within_the_radius_merge(run):
    assert np.ptp(middles(run, [0, 30], radius=15)) > 29
    assert np.ptp(middles(run, [0, 30], radius=60)) < 2


@effect(BOTH, "stability")
def a_stricter_rule_runs_longer(run):
    loose, strict = run(stability=0.5).details, run(stability=0.85).details
    assert len(loose.nmi) < len(strict.nmi)
    assert loose.nmi[-1] >= 0.5


@effect(BOTH, "rounds")
def the_limit_ends_the_run_and_is_named(run):
    assert len(run(rounds=1).details.nmi) == 1 < len(run().details.nmi)
    assert "limit on rounds (1)" in " ".join(run(rounds=1).notes)
    assert "limit on rounds" not in " ".join(run().notes)


@effect(BOTH, "decay")
def a_kernel_that_shrinks_fast_loses_hold_of_far_trails(run):
    heights = [0] * 8 + [50, 100]
    assert np.ptp(middles(run, heights, radius=70, decay=1)) < 5
    assert np.ptp(middles(run, heights, radius=70, decay=0.5)) > 40


@effect(BOTH, "smoothing")
def more_passes_bend_less(run):
    assert bending(run(smoothing=12, **STEADY)) < 0.7 * bending(run(smoothing=0, **STEADY))


@effect(BOTH, "strength")
def half_the_strength_goes_half_the_way(run):
    moved = [run(strength=strength).displacements.mean() for strength in (0, 0.5, 1)]
    assert moved[0] < 1e-6
    assert 0.35 < moved[1] / moved[2] < 0.65


@effect(BOTH, "directed")
def opposite_directions_do_not_merge(run):
    assert np.ptp(middles(run, [0, 30], [1, -1], radius=60)) < 2
    assert np.ptp(middles(run, [0, 30], [1, -1], radius=60, directed=True)) > 30


@effect(BOTH, "adaptive")
def the_kernel_widens_where_trails_are_sparse(run):
    heights = [0] * 60 + [500, 560]
    assert np.ptp(middles(run, heights, radius=45)[-2:]) > 55
    assert np.ptp(middles(run, heights, radius=45, adaptive=True)[-2:]) < 5


@effect(BOTH, "resolution")
def a_finer_grid_draws_bundles_tighter(run):
    radius = run.data.extent / 50
    assert run(radius=radius, resolution=12).ink < 0.9 * run(radius=radius, resolution=4).ink
    assert "no effect" in " ".join(run(radius=run.data.extent / 4, resolution=5).notes)


@effect("kdeeb", "avoid")
def bundles_keep_out_of_polygons(run):
    lines = straight(run, *([(-6000, y), (6000, y)] for y in (-500, -400, 400, 500)))
    assert fleets.touching(run(lines, radius=1500).trails.paths, fleets.ISLAND) == 4
    kept = run(lines, radius=1500, avoid=fleets.as_polygons(fleets.ISLAND))
    assert fleets.touching(kept.trails.paths, fleets.ISLAND) == 0


@effect("kdeeb", "avoid")
def land_is_avoided_when_asked_and_by_ships(run):
    """Past Bermuda, on both sides."""
    ends = np.array([[(-66, lat), (-63.5, lat)] for lat in (32.1, 32.15, 32.45, 32.5)])
    lines = Trails.of(ends, run.kind, "EPSG:4326")
    land = land_under(lines, "land")
    for avoid in "auto", "land", "none":
        result = run(lines, radius=60_000, avoid=avoid)
        avoids = avoid == "land" or (avoid == "auto" and run.kind == "tracks")
        assert result.params.avoid == ("land" if avoids else "none")
        assert (land.length_inside(result.trails.paths).sum() == 0) == avoids


@effect("raeb", "awareness", on="trips graph")
def more_aware_trails_keep_nearer_their_routes(run):
    deviations = [run(awareness=level, radius=30).deviation for level in (0, 3, 5)]
    assert deviations[0] > deviations[1] > 2 * deviations[2]


@effect("raeb", "awareness", on="tracks")
def more_aware_traces_keep_nearer_their_routes(run):
    assert run(awareness=1, radius=30).deviation > 2 * run(awareness=5, radius=30).deviation


@effect("raeb", "pull")
def roads_hold_their_trails_against_a_wide_kernel(run):
    assert run(pull=5, awareness=5, radius=130).deviation < 0.8 * run(pull=0, awareness=5, radius=130).deviation


no_effect("raeb", "pull", 5, awareness=0)


@effect("raeb", "local_awareness")
def a_quiet_district_keeps_its_main_road(run):
    """Two streets of 300 links each. The far one has a tenth of the traffic, and both are busiest in the middle."""
    roads = roads_of(*([(x, y), (x + 10, y)] for y in (0, 9000) for x in range(0, 3000, 10)))
    ways = [[(x, y), (3000 - x, y)] for y in [0] * 10 + [9000] for x in range(0, 1500, 100)]
    for local in False, True:
        result = run(straight(run, *ways), roads=roads, awareness=2, local_awareness=local, radius=100, rounds=0)
        assert (result.details.hierarchy.levels[300:] <= 2).any() == local


no_effect("raeb", "local_awareness", True, awareness=5)


@effect("raeb", "reach")
def trails_beyond_the_reach_are_not_matched(run):
    matched = [run(reach=reach, radius=30).trails.table["matched"].sum() for reach in (2, 40)]
    assert matched[0] + 10 < matched[1] == len(run.data)


@effect("raeb", "noise", on="tracks")
def a_swerve_within_the_noise_is_no_detour(run):
    trace = Trails.of([[(0, 0), (100, 0), (200, 0), (200, 35), (200, 60), (200, 30), (210, 0), (300, 0), (400, 0)]])
    exact, noisy = (run(trace, noise=noise, awareness=5, radius=5).trails.paths for noise in (2, 40))
    assert exact.xy[:, 1].max() > 50
    assert abs(noisy.xy[:, 1]).max() < 1


no_effect("raeb", "noise", 50, on="trips graph")
