"""The rule for frames. All the data here is simulated, but for the samples."""

from dataclasses import replace

import numpy as np
import pytest

import trailscope as ts
from trailscope.model import frames
from trailscope.model.even_sample import thin
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.samples import catalogue

LONLAT = "EPSG:4326"


def town(lon, lat, count, seed=0, size=0.1):
    """Trips within a square."""
    ends = np.random.default_rng(seed).uniform(-size / 2, size / 2, (count, 2, 2)) + np.array([lon, lat])
    ends[..., 0] = (ends[..., 0] + 180) % 360 - 180
    return list(ends)


def trips(lines):
    return Trails.of(lines, "trips", LONLAT)


@pytest.mark.parametrize("seed", range(5))
def test_thinning_keeps_every_nth_point_between_its_trails_ends(seed):
    rng = np.random.default_rng(seed)
    paths = Paths.of(rng.random((count, 2)) for count in rng.integers(1, 9, 30))
    stride = int(rng.integers(1, 7))
    first = int(rng.integers(stride))
    wanted = []
    for number in range(len(paths)):
        inner = [paths.xy[i] for i in range(*paths.offsets[number : number + 2]) if i % stride == first]
        wanted += [[paths[number][0], *inner, paths[number][-1]]] if inner else []
    found = thin(paths, stride, first)
    assert np.array_equal(found.xy, Paths.of(wanted).xy)
    assert np.array_equal(found.offsets, Paths.of(wanted).offsets)


@pytest.mark.parametrize("seed", range(5))
def test_no_side_of_the_box_can_move_to_advantage(seed):
    rng, price = np.random.default_rng(seed), 0.04
    points = rng.standard_t(2, (150, 2))
    sides = np.vstack([-points.T, points.T])

    def cost(box):
        kept = points[(sides <= box[:, None]).all(axis=0)]
        outside = 1 - len(kept) / len(points)
        return np.log2(np.hypot(*np.ptp(kept, axis=0))) + outside / price if outside < 0.2 else np.inf

    boxes = frames._TrailBoxes(sides, np.full((2, 150), 1 / 150), 0.0)
    best = boxes.closed_in(np.argsort(np.hypot(*points.T)), price)
    moved = (np.where(np.arange(4) == side, at, best) for side in range(4) for at in sides[side])
    assert cost(best) <= min(map(cost, moved)) + 1e-9


@pytest.mark.parametrize("home", [(5, 53), (180, -17), (-70, -53), (20, 78)])
@pytest.mark.parametrize(("near", "far"), [(6, 1), (300, 1), (300, 20), (60_000, 3000)])
def test_far_trips_set_no_automatic_value_wherever_the_town_lies(home, near, far):
    alone = trips(town(*home, near))
    found = trips(town(*home, near) + town(home[0] + 15, home[1] - 12, far))
    assert found.extent == pytest.approx(alone.extent, rel=0.1)  # the plane between them is turned a little
    assert found.framing.frame.trails_outside == far
    assert found.framing.notes == found.framing.map_notes
    assert f"{far:,} of {near + far:,} trips" in found.framing.notes[0]


def test_a_long_tail_is_cut_though_no_gap_parts_it_from_the_town():
    rng = np.random.default_rng(0)
    tail = [[(0, 0), rng.normal(size=2) * reach] for reach in np.geomspace(2, 300, 60)]
    found = Trails.of([*rng.uniform(-1, 1, (3000, 2, 2)), *tail], "trips")
    assert found.extent < 12
    assert replace(found, wide=True).frame == found.reach != found.frame


def test_two_busy_towns_are_both_kept():
    framing = trips(town(5, 53, 70) + town(14, 41, 30)).framing
    assert not framing.view.points_outside
    assert not framing.map_notes


def test_the_few_ships_that_leave_are_no_outliers():
    rng = np.random.default_rng(0)
    moored = [rng.uniform(0, 0.01, 2) + rng.normal(0, 1e-4, (100, 2)) for _ in range(60)]
    leaving = [np.linspace((0, 0), (0.5, north), 100) for north in (0.1, 0.2, 0.3)]
    assert not Trails.of(moored + leaving, crs=LONLAT).framing.view.points_outside


def test_a_long_stop_does_not_hide_the_journey():
    stop = np.random.default_rng(0).normal(0, 1e-5, (950, 2))
    assert Trails.of([np.vstack([stop, np.linspace((0, 0), (0.3, 0.3), 50)])], crs=LONLAT).extent > 40_000


def test_a_worldwide_file_opens_whole_however_busy_one_continent_is():
    overseas = [[(8, 50), far] for far in [(-74, 41), (-118, 34), (140, 36), (151, -34), (-46, -23), (104, 1)]]
    assert not trips(town(10, 48, 90, size=20) + overseas).framing.view.points_outside


@pytest.mark.parametrize("lines", [[], [[(1, 1)]], [[(1, 1)]] * 30, [[(0, 0), (0, 5)]] * 30])
@pytest.mark.parametrize("crs", [None, LONLAT])
def test_data_without_breadth_is_whole(lines, crs):
    found = Trails.of(lines, crs=crs)
    assert found.frame == found.paths.bounds()
    assert not found.framing.map_notes
    assert not found.framing.places


@pytest.mark.parametrize("name", catalogue.SAMPLES)
def test_samples_keep_all_their_data_in_the_frame(name):
    sample = catalogue.load(name)
    assert sample.frame == sample.paths.bounds()
    assert bool(sample.framing.map_notes) == (name in ("us-flights", "coastal-day"))
    assert bool(sample.framing.places) == (name == "coastal-day")


def test_manhattans_taxis_are_framed_on_the_city_and_its_airports(real_data):
    taxis = ts.read(real_data / "manhattan" / "train_10k.csv")
    assert 25_000 < taxis.extent < 40_000
    assert taxis.framing.frame.trails_outside < 0.015 * len(taxis)
