"""Planted drawings with known answers, and what destroying the data does to each figure."""

from itertools import combinations

import numpy as np
import pytest
import shapely

from trailscope.errors import TrailscopeError
from trailscope.methods.lanes.figures import LaneRuler
from trailscope.metrics.crossings import LEAST_ANGLE, crossings
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails


def bundle(*points, count=10):
    return [np.array(points, float) + shift for shift in np.linspace(-0.2, 0.2, count)[:, None] * [1, -0.6]]


def across(y, count=10):
    return bundle((0, y), (1000, y), count=count)


def upward(x, count=10):
    return bundle((x, 0), (x, 1000), count=count)


def figures(lines, drawn=None, kind="trips"):
    source = Trails.of(lines, kind)
    return LaneRuler.of(source).figures(source if drawn is None else source.with_paths(Paths.of(drawn)))


def test_a_grid_of_bundles_crosses_once_at_each_meeting():
    found = figures([*across(200), *across(500), *across(800), *upward(300), *upward(700)])
    assert found == {"bundles": 5, "in_bundles": pytest.approx(1, abs=0.02), "crossings": 6}


def test_loose_trails_lower_the_share_and_cross_as_lines_of_their_own():
    found = figures([*across(500), *upward(100, 1), *upward(400, 1), *upward(900, 1), *across(100, 1)])
    assert found == {"bundles": 1, "in_bundles": pytest.approx(10 / 14, abs=0.02), "crossings": 6}


def test_a_fork_is_three_lanes_and_no_crossing():
    found = figures([*bundle((0, 500), (500, 500), (1000, 900)), *bundle((0, 500), (500, 500), (1000, 100))])
    assert (found["bundles"], found["crossings"]) == (3, 0)


def test_a_crossing_still_counts_when_some_trails_turn_there():
    assert figures([*across(500), *upward(500), *bundle((0, 500), (500, 500), (500, 1000))])["crossings"] == 1


def test_bundling_nothing_saves_no_crossing():
    ends = np.linspace(100, 900, 5)
    lines = [[(0, y), (1000, y)] for y in ends] + [[(x, 0), (x, 1000)] for x in ends]
    assert figures(lines) == {"bundles": 0, "in_bundles": 0, "crossings": 25}
    gathered = [[(0, y), (40, 500), (960, 500), (1000, y)] for y in ends]
    gathered += [[(x, 0), (500, 40), (500, 960), (x, 1000)] for x in ends]
    found = figures(lines, gathered)
    assert found["crossings"] <= 3
    assert found["in_bundles"] > 0.6


def test_erasing_the_loose_trails_does_not_raise_the_share():
    loops = [[(x, 0), (x, 450), (x + 50, 450), (x + 50, 0), (x, 0)] for x in (100, 400, 700)]
    erased = figures([*across(500), *loops], [*across(500), *([loop[0], loop[0]] for loop in loops)])
    assert erased["in_bundles"] == pytest.approx(figures([*across(500), *loops])["in_bundles"], abs=0.005)
    assert erased["in_bundles"] < 0.8


def test_an_edge_makes_no_bundle_by_running_to_and_fro_but_a_ferry_does():
    lines = [[(0, 0), (1000, 0)], [(0, 900), (1000, 900)]]
    scribbled = [np.tile(line, (3, 1)) for line in lines]
    assert figures(lines, scribbled)["in_bundles"] == 0
    assert figures(scribbled, kind="tracks")["in_bundles"] > 0.9


def test_past_the_cap_the_same_trails_are_counted_and_a_note_says_so(monkeypatch):
    monkeypatch.setenv("TRAILSCOPE_MAX_MEASURED_SAMPLES", "30000")
    source = Trails.of([*across(500, 100), *upward(500, 100)], "trips")
    ruler = LaneRuler.of(source)
    assert np.array_equal(ruler.chosen, LaneRuler.of(source).chosen)
    assert f"among {len(ruler.chosen)} of the 200 moving trails" in ruler.notes[0]
    assert ruler.figures(source) == {"bundles": 2, "in_bundles": pytest.approx(1, abs=0.02), "crossings": 1}
    with pytest.raises(TrailscopeError, match="Too long"):
        ruler.figures(source.with_paths(Paths(source.paths.xy * 50, source.paths.offsets)))


@pytest.mark.parametrize("cell", [0.7, 3, 100])
def test_crossings_agree_with_shapely(cell):
    lines = np.random.default_rng(1).normal(0, 3, (25, 5, 2)).cumsum(axis=1)
    segments = [line[i : i + 2] for line in lines for i in range(4)]

    def steep(a, b):
        return abs(np.sin(np.angle((a[1] - a[0]) @ [1, 1j] / ((b[1] - b[0]) @ [1, 1j])))) >= np.sin(
            np.radians(LEAST_ANGLE)
        )

    pairs = combinations(zip(segments, shapely.linestrings(segments), strict=True), 2)
    assert crossings(Paths.of(lines), cell) == sum(p.crosses(q) and steep(a, b) for (a, p), (b, q) in pairs) > 100
