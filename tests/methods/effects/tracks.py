"""RDP, FDEB and affinity."""

from functools import cache

import numpy as np
import pytest
import shapely

from tests.methods.effects.harness import effect, no_effect
from tests.methods.flows.reference import graph_of
from tests.methods.tracks.builders import channel, fan
from trailscope.errors import TrailscopeError
from trailscope.model.trails import Trails

BOTH = "fdeb affinity"
_GOVERNORS_ISLAND = shapely.Point(-74.019, 40.688).buffer(0.001)


def of_kind(kind, lines, crs=None):
    if kind == "graph":
        return graph_of(np.reshape(lines, (-1, 2)), np.arange(2 * len(lines)).reshape(-1, 2))
    return Trails.of(lines, kind, crs)


def lines_of(kind):
    return channel(60) if kind == "tracks" else fan(120)


@cache
def lane(kind):
    return of_kind(kind, lines_of(kind))


def moved(result):
    return result.displacements.mean()


def meeting(result, shape):
    trails = result.trails
    return shapely.intersects(shapely.linestrings(trails.coords, indices=trails.geometry.owners), shape).sum()


@effect("simplify", "epsilon")
def a_larger_tolerance_keeps_fewer_points(run):
    fine, coarse = run(epsilon=5), run(epsilon=200)
    assert coarse.trails.size < fine.trails.size / 2
    assert fine.largest_error <= 5 < coarse.largest_error <= 200


@effect(BOTH, "epsilon", on="tracks")
def a_larger_tolerance_cuts_more_corners(run):
    fine, coarse = (run(lane("tracks"), epsilon=epsilon, strength=0.01) for epsilon in (1, 40))
    assert moved(coarse) > 5 * moved(fine)


no_effect(BOTH, "epsilon", 30, on="trips graph")


@effect(BOTH, "strength")
def more_strength_moves_trails_further(run):
    none, half, full = (moved(run(lane(run.kind), strength=strength)) for strength in (0, 0.5, 1))
    assert none < 1e-9
    assert 0.3 * full < half < 0.7 * full


@effect(BOTH, "directed")
def opposed_trails_stay_apart(run):
    lines = [line[::-1] - (0, 6) if i % 2 else line + np.array([0, 6]) for i, line in enumerate(lines_of(run.kind))]

    def gap(directed):
        middles = run(of_kind(run.kind, lines), directed=directed).trails.paths.resampled(3).xy[1::3, 1]
        return middles[::2].mean() - middles[1::2].mean()

    assert gap(False) < 0.6 * gap(True)


@effect(f"simplify {BOTH}", "avoid", on="tracks")
def ships_keep_off_the_land(run):
    bend = np.linspace(0, np.pi, 30)
    lines = [
        np.column_stack([-74.019 - (0.012 + ship / 20_000) * np.sin(bend), 40.688 + 0.009 * np.cos(bend)])
        for ship in range(6)
    ]
    ships = Trails.of(lines, crs="EPSG:4326")
    found = {avoid: run(ships, epsilon=3000, avoid=avoid) for avoid in ("auto", "land", "none")}
    assert [meeting(each, _GOVERNORS_ISLAND) for each in found.values()] == [0, 0, 6]


@effect(BOTH, "avoid", on="trips graph")
def edges_keep_out_of_polygons_and_only_those_are_avoided_unasked(run):
    zone = shapely.box(45, -3, 55, 3)
    found = [meeting(run(lane(run.kind), avoid=avoid), zone) for avoid in ("auto", "none", zone)]
    assert found[0] == found[1] > 50
    assert found[2] == 0
    with pytest.raises(TrailscopeError, match="Planar data has no land"):
        run(lane(run.kind), avoid="land")


def more_ink(method, parameter, usual, restrained, by=1.2, **others):
    @effect(method, parameter)
    def the_restrained_value_leaves_more_ink(run):
        tight, loose = (run(lane(run.kind), **others, **{parameter: value}).ink for value in (usual, restrained))
        assert loose > by * tight


more_ink("fdeb", "threshold", 0.1, 0.97)
more_ink("fdeb", "step", 0.2, 0.002)
more_ink("fdeb", "cycles", 6, 1, iterations=1)
more_ink("fdeb", "iterations", 20, 1, cycles=2)
more_ink("fdeb", "partners", 32, 1)
more_ink("affinity", "neighbours", 16, 1, by=1.1)
more_ink("affinity", "threshold", 0.01, 0.95)
more_ink("affinity", "iterations", 6, 1)


@effect("fdeb", "stiffness")
def stiffer_trails_bundle_less_and_keep_their_length(run):
    usual, stiff, rigid = (run(lane(run.kind), stiffness=stiffness) for stiffness in (0.1, 3, 100))
    assert usual.ink < stiff.ink / 1.1 < rigid.ink / 1.2
    assert rigid.metrics["length_kept"] > 0.97


@effect("fdeb", "pin", on="tracks")
def pinned_waypoints_stay(run):
    ends, waypoints = (run(lane("tracks"), pin=pin).trails.paths.xy for pin in ("ends", "waypoints"))
    fixes = set(map(tuple, lane("tracks").paths.xy))
    assert len(fixes & set(map(tuple, ends))) == 2 * 60
    assert len(fixes & set(map(tuple, waypoints))) > 8 * 60


no_effect("fdeb", "pin", "waypoints", on="trips graph")


@effect("affinity", "sigma")
def a_wider_affinity_bundles_more_until_a_note_names_the_cap(run):
    lines = np.array(lines_of(run.kind))
    apart = 90 if run.kind == "tracks" else 22
    lanes = of_kind(run.kind, [*(0.5 * lines[:30]), *(0.5 * lines[30:60] + (0, apart / 2))])
    usual = run(lanes)
    narrow, wide, boundless = (run(lanes, sigma=usual.params.sigma * factor) for factor in (0.1, 4, 1000))
    assert narrow.ink > 1.1 * usual.ink
    assert moved(wide) > 1.5 * moved(usual)
    assert any("too short for this σ" in note for note in boundless.notes)
    assert not any("too short for this σ" in note for note in usual.notes)
