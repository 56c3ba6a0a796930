"""Lanes that were planted, and those of real data."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import trailscope as ts
from tests.methods.lanes import planted
from tests.methods.lanes.checks import check_consistent
from tests.methods.lanes.harbour import at_the_gates
from trailscope.model import sphere
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.samples import catalogue


def near(lanes, place):
    """The row of the lane that runs nearest to a place, with its two `ends`."""
    points = lanes.trails.paths.resampled(200)
    lane = int(points.owners[np.hypot(*(points.xy - place).T).argmin()])
    return lanes.to_polars().row(lane, named=True) | {"ends": lanes.trails.end_coords[lane]}


def unbundled(lines, **parameters):
    return ts.lanes(planted.ships([np.array(line, float) for line in lines]), strength=0, **parameters)


@pytest.mark.parametrize(("method", "spread"), [("fdeb", 100), ("fdeb", 200), ("fdeb", 400), ("kdeeb", 200)])
def test_a_fork(method, spread):
    lanes = ts.lanes(planted.fork(spread), method)
    check_consistent(lanes)
    for place, southwards, northwards in [((-4000, 7000), 120, 40), ((4000, 7000), 80, 0), ((0, -7000), 200, 40)]:
        lane = near(lanes, place)
        assert (lane["forward"], lane["backward"]) == pytest.approx((southwards, northwards), rel=0.02)
        assert lane["ends"][0, 1] > lane["ends"][1, 1]
        assert lane["speed"] == pytest.approx(planted.SPEED, rel=0.01)
    table = lanes.to_polars()
    for traffic in (table["passes"], table["passes"] * table["length"]):
        assert traffic.top_k(6).sum() >= 0.9 * traffic.sum()
    assert lanes.metrics["off_lane"] < 0.05


@pytest.mark.parametrize(("method", "degrees"), [("fdeb", 90), ("fdeb", 25), ("kdeeb", 45)])
def test_lanes_that_only_cross_have_no_junction(method, degrees):
    lanes = ts.lanes(planted.crossing(degrees), method)
    check_consistent(lanes)
    assert lanes.to_polars().select("forward", "backward", "movers").rows()[:2] == [(100, 0, 100), (60, 0, 60)]
    assert np.hypot(lanes.junctions["x"], lanes.junctions["y"]).min() > 10_000


def test_one_ship_that_turns_makes_the_crossing_a_junction():
    east, north = [(-5000, 0), (5000, 0)], [(0, -5000), (0, 5000)]
    lanes = unbundled([east] * 9 + [north] * 6 + [[(-5000, 0), (0, 0), (0, 5000)]] * 2)
    check_consistent(lanes)
    assert lanes.to_polars()["passes"].to_list() == [11, 9, 8, 6]
    assert lanes.junctions.filter(arrive=17, depart=17).height == 1


@pytest.mark.parametrize("method", ["fdeb", "kdeeb"])
def test_a_ferry_passes_each_time_and_at_its_own_hour(method):
    ferry = planted.ferry()
    lanes = ts.lanes(ferry, method)
    check_consistent(lanes)
    assert lanes.to_polars().select("forward", "backward", "movers").row(0) == (50, 50, 1)
    x, seconds = ferry.coords[:, 0], ferry.seconds()
    halfway = seconds[np.flatnonzero(np.diff(x > 3000))]
    assert np.abs(lanes.passes.filter(lane=1)["time"].dt.epoch("s").to_numpy() - halfway).max() < 90


def test_a_loop_is_one_lane_that_ends_where_it_starts():
    lanes = ts.lanes(planted.loop())
    check_consistent(lanes)
    (lane,) = lanes.to_polars().to_dicts()
    assert (lane["forward"], lane["backward"], lane["movers"]) == (60, 0, 20)
    assert lane["from_node"] == lane["to_node"]
    assert lane["length"] == pytest.approx(2 * np.pi * 5000, rel=0.02)
    x, y = lanes.trails.coords.T
    assert (x[:-1] * y[1:] - x[1:] * y[:-1]).sum() > 0


def test_a_lane_is_cut_where_traffic_turns_back():
    lanes = unbundled([[(0, 0), (10_000, 0)]] * 10 + [[(0, 0), (4000, 0), (0, 0)]] * 10)
    assert lanes.to_polars().select("forward", "backward").rows() == [(20, 10), (10, 0)]
    assert lanes.to_polars()["length"].to_list() == pytest.approx([4000, 6000], abs=60)


def test_a_trail_that_leaves_the_network_and_comes_back_is_counted():
    detour = [(0, 0), (3000, 0), (3000, 4000), (7000, 4000), (7000, 0), (10_000, 0)]
    lanes = unbundled([[(0, 0), (10_000, 0)]] * 4 + [detour] * 2 + [[(0, -5000), (9000, -5000)]], min_passes=3)
    check_consistent(lanes)
    assert lanes.to_polars()["passes"].to_list() == [6, 6, 4]
    assert lanes.junctions.select(pl.sum("start", "end", "leave", "rejoin")).row(0) == (6, 6, 2, 2)
    assert lanes.metrics["trails_off_lane"] == 1
    assert lanes.metrics["off_lane"] == pytest.approx((2 * 12 + 9) / (40 + 2 * 18 + 9), abs=0.01)


def test_moored_ships_make_no_lanes_however_narrow():
    swinging = [(5000, 300), (5020, 300)] * 30
    lanes = unbundled([np.linspace((0, 0), (10_000, 0), 200)] * 3 + [swinging] * 5, width=2)
    assert lanes.to_polars()["passes"].to_list() == [3]
    assert lanes.metrics["moored"] == 5


def test_ports_a_continent_apart_need_no_grid_between_them():
    port = np.array([[(0, 0), (5000, 0)]] * 3)
    # Far enough for no dense grid to fit, and just so far that the grids that wrap round lay one on another.
    apart = 50 * 512 * 35 * 2.5
    lanes = ts.lanes(
        Trails.of([*port, *(port[:2] + apart), *(port - 9 * apart)], "trips"), "fdeb", strength=0, width=100
    )
    assert lanes.to_polars()["passes"].to_list() == [3, 3, 2]


def test_the_unit_of_length_makes_no_difference():
    fork = planted.fork()
    small = replace(fork, geometry=Paths(fork.coords / 1e6, fork.offsets))
    assert ts.lanes(small).to_polars()["passes"].to_list() == [240, 160, 80]


@pytest.mark.parametrize("kind", ["tracks", "trips"])
def test_worldwide_lanes_follow_great_circles_across_longitude_180(kind):
    routes = [[(139.8, 35.6), (-122.4, 37.6)]] * 6 + [[(18.6, -34), (116, -32)]] * 4 + [[(0, 51.5), (-58.5, -34.8)]] * 3
    lanes = ts.lanes(Trails.of(routes, kind, "EPSG:4326"), "kdeeb")
    check_consistent(lanes)
    assert lanes.to_polars()["passes"].to_list() == [6, 4, 3]
    ends = sphere.points_of(np.reshape(routes, (-1, 2))).reshape(-1, 2, 3)[[0, 6, 10]]
    assert lanes.to_polars()["length"].to_numpy() == pytest.approx(sphere.distances(ends[:, 0], ends[:, 1]), rel=0.02)
    assert lanes.trails.take(np.array([0])).lonlat[:, 1].max() == pytest.approx(48.5, abs=1)


@pytest.mark.parametrize("seed", range(12))
def test_any_tangle_gives_consistent_lanes(seed):
    rng = np.random.default_rng(seed)
    ports = rng.uniform(0, 3000, (rng.integers(2, 9), 2))
    stops = [ports[rng.integers(len(ports), size=rng.integers(1, 7))] for _ in range(rng.integers(1, 60))]
    lines = [line + rng.normal(0, rng.choice([1, 40]), line.shape) for line in stops]
    least = {"min_passes": int(rng.integers(1, 4)), "min_movers": int(rng.integers(1, 4))}
    lanes = unbundled(lines, width=float(rng.choice([20, 60, 300])), **least)
    check_consistent(lanes)
    assert (lanes.to_polars()["passes"] >= least["min_passes"]).all()


@pytest.fixture(scope="module")
def harbour():
    return ts.lanes(catalogue.load("harbour-week"))


def test_the_harbour_has_a_few_hundred_lanes_that_hold_nearly_all_traffic(harbour):
    check_consistent(harbour)
    assert 150 < len(harbour.trails) < 500
    assert harbour.to_polars()["length"].median() > 700
    assert harbour.metrics["off_lane"] < 0.04


def test_the_harbours_lanes_carry_the_raw_crossings_of_ten_gates(harbour):
    raw, carried = at_the_gates(harbour)
    assert raw[0] == 330
    # One gate has 11 crossings. A change of 0.001 in the strength of the bundling moves its count by up to 5.
    assert carried == pytest.approx(raw, rel=0.1, abs=4)


def test_a_pass_takes_its_time_from_where_the_raw_track_is_at_the_lane(harbour):
    middles = harbour.trails.paths.resampled(3).xy[1::3][harbour.passes["lane"].to_numpy() - 1]
    source, trails = harbour.source, harbour.passes["trail"].to_numpy()
    clock = source.seconds() + 1e7 * source.geometry.owners
    times = harbour.passes["time"].dt.epoch("ms").to_numpy() / 1e3 + 1e7 * trails
    apart = np.hypot(
        *(np.interp(times, clock, axis) - middle for axis, middle in zip(source.paths.xy.T, middles.T, strict=True))
    )
    assert np.median(apart) < 200
    assert np.quantile(apart, 0.99) < 1000


def test_us_flights_are_ranked_by_weight():
    lanes = ts.lanes(catalogue.load("us-flights"))
    check_consistent(lanes)
    assert lanes.method == "kdeeb"
    assert 100 < len(lanes.trails) < 800
    assert lanes.metrics["off_lane"] < 0.1
    assert lanes.to_polars()["weight"].sum() == pytest.approx(lanes.source.weights[lanes.passes["trail"]].sum())
