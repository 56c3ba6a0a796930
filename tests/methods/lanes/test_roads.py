"""Matched routes as lanes."""

import os
from pathlib import Path

import numpy as np
import pytest
import shapely

import trailscope as ts
from tests.methods.effects import inputs
from tests.methods.lanes import planted
from tests.methods.lanes.checks import check_consistent
from tests.methods.routes.towns import random_town, roads_of, trips_of

CROSS = roads_of([(-500, 0), (-200, 0)], [(-200, 0), (0, 0), (500, 0)], [(0, -500), (0, 0), (0, 500)])
EAST, NORTH = [(-500, 0), (500, 0)], [(0, -500), (0, 500)]


def routes_through_the_middles(lanes):
    """With shapely: how many routes run through each lane's middle. A shortest path never does so twice."""
    routes, lines = lanes.basis.trails.paths, lanes.trails.paths
    tree = shapely.STRtree(shapely.linestrings(routes.xy, indices=routes.owners))
    middles = shapely.line_interpolate_point(
        shapely.linestrings(lines.xy, indices=lines.owners), 0.5001, normalized=True
    )
    return np.bincount(tree.query(middles, "dwithin", 1e-6)[0], minlength=len(lines))


def test_links_merge_into_one_lane_through_a_crossing_where_nobody_turns():
    lanes = ts.lanes(trips_of(EAST, EAST, EAST[::-1], NORTH), roads=CROSS)
    assert lanes.to_polars().select("forward", "backward", "length").rows() == [(2, 1, 1000), (1, 0, 1000)]
    assert lanes.trails.end_coords[0].tolist() == [[-500, 0], [500, 0]]


def test_a_turn_makes_a_junction():
    lanes = ts.lanes(trips_of(EAST, EAST, NORTH, [EAST[0], NORTH[1]]), roads=CROSS)
    check_consistent(lanes)
    assert lanes.to_polars()["passes"].to_list() == [3, 2, 2, 1]


@pytest.mark.parametrize("seed", range(4))
def test_counts_equal_the_routes_that_run_there(seed):
    roads = random_town(seed)
    corners = roads.lines.paths.starts
    trips = trips_of(*corners[np.random.default_rng(seed).integers(len(corners), size=(150, 2))])
    lanes = ts.lanes(ts.match(trips, roads))
    check_consistent(lanes)
    assert lanes.to_polars()["passes"].to_list() == routes_through_the_middles(lanes).tolist()
    assert lanes.metrics["off_lane"] == pytest.approx(0)


def test_traces_give_their_times_and_speeds():
    traces = inputs.in_town("tracks").paths
    lanes = ts.lanes(planted.ships([traces[i] for i in range(len(traces))]), roads=inputs.roads())
    check_consistent(lanes)
    assert lanes.to_polars()["speed"].to_numpy() == pytest.approx(planted.SPEED, rel=1e-3)
    middles = lanes.trails.paths.resampled(3).xy[1::3][lanes.passes["lane"].to_numpy() - 1]
    assert np.quantile(np.hypot(*(traces.xy[lanes.passes["vertex"].to_numpy()] - middles).T), 0.95) < 60


def test_a_width_has_no_effect_and_a_note_says_so():
    assert any("no effect" in note for note in ts.lanes(trips_of(EAST), roads=CROSS, width=50).notes)


def test_routes_too_short_to_pass_anything_make_no_lanes():
    lanes = ts.lanes(trips_of([(10, 0), (20, 0)]), roads=CROSS)
    assert "There are no lanes: no trail goes far enough to make one." in lanes.notes


@pytest.mark.skipif("TRAILSCOPE_REAL_DATA" not in os.environ, reason="TRAILSCOPE_REAL_DATA is not set")
@pytest.mark.filterwarnings("ignore:Each trail counts as 1")
def test_manhattan():
    folder = Path(os.environ["TRAILSCOPE_REAL_DATA"]) / "manhattan"
    lanes = ts.lanes(ts.read(folder / "train_10k.csv").take(np.arange(1500)), roads=folder / "manhattan.geojson.gz")
    check_consistent(lanes)
    passes = lanes.to_polars()["passes"].to_numpy()
    assert np.abs(routes_through_the_middles(lanes) - passes).sum() < 0.01 * passes.sum()
