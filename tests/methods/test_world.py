"""Every bundler, and RDP, on the sphere."""

from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

import numpy as np
import pytest
import shapely

import trailscope as ts
from tests import globe
from tests.methods.flows.reference import graph_of
from tests.partitioned.fleets import assert_same_trails
from trailscope.methods.flows.nodes import as_graph
from trailscope.methods.tracks.chains import Chains
from trailscope.methods.tracks.partners import find_partners
from trailscope.metrics.displacement import displacement
from trailscope.model import arcs, sphere
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT
from trailscope.model.trails import Trails
from trailscope.partitioned import ingest
from trailscope.samples import catalogue

FLOWS, NEARNESS = ["edge-path", "hcp", "hcpp"], ["kdeeb", "fdeb", "affinity"]
DATA = {
    "graph": cache(lambda: catalogue.load("world-flights")),
    "trips": cache(globe.trips),
    "tracks": cache(globe.voyages),
}


def bundled(trails, method, **parameters):
    return ts.bundle(trails, method, **({"avoid": "none"} if method in NEARNESS else {}) | parameters)


@pytest.mark.parametrize("method", FLOWS + NEARNESS)
@pytest.mark.parametrize("kind", DATA)
def test_turning_the_globe_changes_no_drawing_and_figures_are_those_of_the_sphere(kind, method):
    trails = DATA[kind]()
    result = bundled(trails, method)
    for turn in globe.QUARTER_TURNS:
        moved = globe.moved_by_turning(trails, partial(bundled, method=method), turn, result)
        assert moved < (0.01 if method in FLOWS else 0.04)
    before, after = globe.lengths_of(trails), globe.lengths_of(result.trails)
    assert result.distortion == pytest.approx(np.mean(after / before), abs=1e-6)
    assert result.lengths.share_kept == pytest.approx(after.sum() / before.sum(), abs=1e-6)
    assert (result.trails.end_coords == trails.end_coords).all()
    assert result.ink < 0.99 or (kind == "tracks" and method in FLOWS)


@pytest.mark.parametrize(
    ("kind", "method"), [("graph", each) for each in FLOWS + NEARNESS] + [("tracks", each) for each in NEARNESS]
)
def test_a_region_on_the_far_side_bundles_as_it_does_alone_in_its_plane(kind, method):
    """So the sphere has the same methods as the plane, and stretches nothing."""
    region = catalogue.load("us-flights" if kind == "graph" else "port-day")
    if kind == "graph":
        region = region.take((np.abs(region.end_coords - (-90, 37)) < (15, 9)).all(axis=(1, 2)))
    region = globe.turned(region, globe.Rotation.from_euler("zy", [70 if kind == "graph" else -3, 110], degrees=True))
    flat = bundled(region, method, **({"mu": 0} if method == "hcpp" else {}))
    curved = bundled(replace(region, plane=replace(region.plane, breadth=2e7)), method, **dict(flat.params))
    gaps = globe.apart(globe.middles_of(flat.trails), globe.middles_of(curved.trails))
    moving = region.paths.lengths() > 1000
    assert np.mean(gaps[moving] / region.paths.lengths()[moving]) < 0.02
    for name, within in ("ink", 0.1), ("distortion", 0.01), ("displacement", 0.15):
        assert curved.metrics[name] == pytest.approx(flat.metrics[name], rel=within)
    if kind == "graph":
        assert curved.ambiguity[0] == pytest.approx(flat.ambiguity[0], abs=0.03)


@pytest.mark.parametrize("method", FLOWS + NEARNESS)
def test_lone_edges_follow_their_great_circles_even_over_a_pole_or_to_the_opposite_point(method):
    places = [(0, -60), (180, -60), (20, 0), (-160, 0), (100, -20), (100, -50), (-70, -20), (-70, -20.001)]
    edges = graph_of(places, [(0, 1), (2, 3), (4, 5), (6, 7), (6, 6)], LONLAT)
    result = bundled(edges, method, **({"radius": 1e5} if method == "kdeeb" else {}))
    assert globe.lengths_of(result.trails) == pytest.approx(globe.lengths_of(edges), rel=1e-3, abs=1e-3)
    assert globe.steps_of(result.trails).max() < 223e3
    assert np.isfinite(np.hstack(list(result.metrics.values()))).all()


@pytest.mark.parametrize(
    ("method", "parameters"),
    [
        ("kdeeb", {"directed": True, "adaptive": True, "strength": 0.6}),
        ("kdeeb", {"radius": 1.5e6}),
        ("fdeb", {"pin": "waypoints", "strength": 0.5}),
        ("affinity", {"sigma": 2e6, "directed": True}),
    ],
)
@pytest.mark.parametrize("kind", ["trips", "tracks"])
def test_other_settings_favour_no_hemisphere(kind, method, parameters):
    bundle = partial(bundled, method=method, **parameters)
    assert globe.moved_by_turning(DATA[kind](), bundle, globe.QUARTER_TURNS[1]) < 0.04


def test_a_kernel_wider_than_the_charts_allow_is_lowered():
    result = bundled(DATA["trips"](), "kdeeb", radius=1e8, rounds=1)
    assert result.params.radius == 3.5e6
    assert "lowered to 3,500,000 m" in " ".join(result.notes)


def test_ends_share_a_node_by_their_distance_on_the_ground():
    places = np.array([(0, -89.9), (-179.99, 10), (40, 80), (30, -60)])
    for metres, nodes in (49e3, 4), (51e3, 8):
        beside = np.column_stack(globe.GEOD.fwd(*places.T, np.full(4, 260), np.full(4, metres))[:2])
        trips = Trails.of(Paths.straight(places, np.roll(beside, 1, axis=0)), "trips", LONLAT)
        assert len(as_graph(trips, 50e3).graph.coords) == nodes


def to_line(places, line):
    """By brute force, to within a kilometre."""
    dense = np.vstack([line[:1], *(np.vstack([globe.GEOD.npts(*a, *b, 2000), b]) for a, b in pairwise(line))])
    return np.array([globe.apart(np.broadcast_to(place, dense.shape), dense).min() for place in places])


def test_simplified_tracks_keep_the_tolerance_on_the_ground():
    tracks = globe.voyages(routes=6, ships=1, fixes=20)
    found = ts.simplify(tracks, 1e6, avoid="none"), ts.simplify(tracks, 5e3, avoid="none")
    assert found[1].trails.geometry.counts.tolist() == [3] * 6
    given, kept = Paths(tracks.coords, tracks.offsets), Paths(found[0].trails.coords, found[0].trails.offsets)
    errors = [to_line(given[i], kept[i]).max() for i in range(6)]
    assert 5e5 < max(errors) == pytest.approx(found[0].largest_error, abs=1500)
    for turn in globe.QUARTER_TURNS:
        assert (
            ts.simplify(globe.turned(tracks, turn), avoid="none").indices == ts.simplify(tracks, avoid="none").indices
        ).all()


def test_displacement_is_measured_between_arcs():
    ground = globe.trips(50).ground
    assert displacement(ground, ground.resampled(7)).max() < 0.01
    lon = np.linspace(150, 210, 200)
    equator, parallel = (Paths(sphere.points_of(np.column_stack([lon, 0 * lon + lat])), [0, 200]) for lat in (0, 20))
    assert displacement(Paths.straight(equator.starts, equator.ends), parallel) == pytest.approx(
        np.radians(20) * globe.RADIUS, rel=1e-4
    )


def test_partners_are_those_of_a_plane_about_each_edge():
    ground = globe.trips(150).ground
    chains, ones = Chains.of(Paths(ground.xy / 3e7, ground.offsets)), np.ones(len(ground))
    found = find_partners(chains, ones, 0.5, False, 150)
    a, b = (sphere.lonlat_of(ends) for ends in (ground.starts, ground.ends))
    way, _, length = globe.GEOD.inv(*a.T, *b.T)
    *middles, heading = globe.GEOD.fwd(*a.T, way, length / 2)
    for row, edge in enumerate(found.order // 2):
        there, back, gap = globe.GEOD.inv(*(np.full(150, axis[edge]) for axis in middles), *middles)
        own, other = np.radians(heading[edge] - there), np.radians(heading - back)
        mean = (length + length[edge]) / 2
        off_centre = gap * np.maximum(np.abs(np.cos(own)) / length, np.abs(np.cos(other)) / length[edge])
        scale = 2 / (mean / np.minimum(length, length[edge]) + np.maximum(length, length[edge]) / mean)
        fit = (np.abs(np.cos(own - other)) - 2 * off_centre) * scale * mean / (mean + gap)
        fit[edge] = 0
        partners = set(found.order[found.rows[row, : found.counts[row]]] // 2)
        assert set(np.flatnonzero(fit > 0.501)) <= partners <= set(np.flatnonzero(fit > 0.499))
    assert found.counts.sum() > 50


@pytest.mark.parametrize("method", ["kdeeb", "fdeb"])  # affinity shares the steps of fdeb
def test_bundles_keep_off_an_island_in_the_far_south(method):
    island, random = shapely.box(-122, -61, -118, -59), np.random.default_rng(0)
    lon = np.linspace(-160, -80, 161)
    sides = [-60 + side * (1.2 + random.random()) * np.exp(-(((lon + 120) / 25) ** 2)) for side in (1, -1) * 10]
    ships = Trails.of(
        [*(np.column_stack([lon, lat]) for lat in sides), *(np.column_stack([lon + 150, -lat]) for lat in sides)],
        crs=LONLAT,
    )
    wide = {"kdeeb": {"radius": 6e5}, "fdeb": {"step": 1.5}}[method]

    def touching(avoid):
        lines = arcs.divided(ts.bundle(ships, method, avoid=avoid, **wide).trails.ground, 0.05)[0]
        return shapely.contains_xy(island.buffer(-0.01), *sphere.lonlat_of(lines.xy).T).sum()

    assert touching(island) == 0 < touching("none")


def test_an_archive_gives_the_same(tmp_path, monkeypatch):
    monkeypatch.setattr(ingest, "PART_ROWS", 2000)
    DATA["tracks"]().to_polars().select("id", lon="x", lat="y").write_csv(path := tmp_path / "ships.csv")
    for call in partial(bundled, method="kdeeb"), partial(ts.simplify, avoid="none"):
        found = call(ts.scan(path))
        assert len(found._stored.parts) > 2
        assert_same_trails(found, call(path))
