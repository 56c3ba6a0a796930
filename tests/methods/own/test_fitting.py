from dataclasses import replace

import numpy as np
import pytest

from trailscope import TrailscopeError
from trailscope.methods.own.fitting import fitted
from trailscope.model.drawing import drawing_of
from trailscope.model.plane import LONLAT, transform
from trailscope.model.trails import Trails


def flows(seed=0, count=60, nodes=9, crs=LONLAT, size=(2, 2)):
    """Few nodes, so that many edges are parallel or opposed."""
    rng = np.random.default_rng(seed)
    places = (10, 50) + rng.uniform(-1, 1, (nodes, 2)) * size
    return Trails.of([places[rng.choice(nodes, 2, replace=False)] for _ in range(count)], "trips", crs)


def bowed(trails):
    """In the input's coordinates. Parallel trails get the same bow."""
    return [np.array([a, (2 * a + b) / 3 + 0.1, b]) for a, b in trails.end_coords]


def coords(source, trails):
    return trails.with_paths(fitted(drawing_of(source), trails).paths).coords.reshape(len(trails), -1, 2)


def refusal(source, trails):
    with pytest.raises(TrailscopeError) as error:
        fitted(drawing_of(source), trails)
    return str(error.value)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("where", [{}, {"crs": None}, {"size": (150, 30)}], ids=["regional", "planar", "worldwide"])
def test_shuffled_reversed_and_rounded_lines_each_find_a_trail(seed, where):
    trails, rng = flows(seed, **where), np.random.default_rng(seed)
    lines = bowed(trails)
    given = [lines[i][:: rng.choice([1, -1])].round(4) for i in rng.permutation(len(lines))]
    found = coords(given, trails)
    assert (found[:, [0, 2]] == trails.end_coords).all()
    assert np.allclose(np.sort(found[:, 1], axis=0), np.sort([line[1] for line in given], axis=0), atol=1e-6)


def test_opposed_edges_keep_their_own_lines_when_reordered():
    trails = flows()
    assert np.allclose(coords(bowed(trails)[::-1], trails), bowed(trails))


@pytest.mark.parametrize("first", [0, 1])
def test_numbers_tell_parallel_edges_apart(first):
    trails = Trails.of([[(0, 0), (9, 0)]] * 3, "trips")
    given = {first + i: [(0, 0), (4, i), (9, 0)] for i in (2, 0, 1)}
    assert coords(given, trails)[:, 1, 1].tolist() == [0, 1, 2]


def test_tracks_with_the_same_ends_are_told_apart_by_their_course():
    trails = Trails.of([[(0, 0), (4, y), (9, 0)] for y in (-3, 1, 5)])
    assert coords([[(0, 0), (4, y), (9, 0)] for y in (4, -2, 1)], trails)[:, 1, 1].tolist() == [-2, 1, 4]


def test_ends_that_rounding_has_merged_still_serve_one_trail_each():
    trails = Trails.of([[(i / 1000, 0), (100, 0)] for i in range(20)] + [[(0, 50), (100, 50)]], "trips")
    given = [[(0, 50), (50, 50), (100, 50)]] + [[(0, 0), (50, i), (100, 0)] for i in range(20)]
    assert sorted(coords(given, trails)[:, 1, 1]) == [*range(20), 50]


def test_one_line_serves_parallel_edges_only_if_all_were_merged():
    trails = flows()
    merged = {frozenset(map(tuple, line[[0, 2]])): line for line in bowed(trails)}
    found = fitted(drawing_of(list(merged.values())), trails)
    assert len(found.paths) == len(trails)
    assert f"share one line: {len(trails) - len(merged)}." in " ".join(found.notes)
    assert "missing 1 of 60 trails" in refusal(bowed(trails)[:-1], trails)


def test_only_trails_of_no_length_may_be_left_out():
    trails = Trails.of([[(0, 0), (9, 0)], [(5, 5), (5, 5)], [(0, 9), (9, 9)]], "trips")
    assert len(fitted(drawing_of([trails.paths[0], trails.paths[2]]), trails).paths) == 3
    assert "missing 1 of 3 trails (number 2)" in refusal([trails.paths[0], trails.paths[1], []], trails)


def test_lines_beyond_a_selection_are_counted():
    whole = flows(nodes=40)
    part = whole.take(np.arange(10, 30))
    assert "no trail of the input: 40." in " ".join(fitted(drawing_of(bowed(whole)), part).notes)


def test_moved_ends_are_named_with_their_distance():
    trails = flows(nodes=40)
    lines = bowed(trails)
    lines[7][-1, 1] += 0.1
    assert "moved the ends of 1 of 60 trails (number 7), by up to 11.1 km" in refusal(lines, trails)
    assert "also missing 2 of 60" in refusal(lines[:-2], trails)
    assert "moved the ends of 60 of 60" in refusal(np.array(lines) + 0.2, trails)
    shifted = trails.with_paths(replace(trails.paths, xy=trails.paths.xy + 5000))
    assert "moved the ends of 60 of 60" in refusal(shifted, trails)


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:32632", "EPSG:3035"])
def test_another_crs_is_named_unless_it_is_stated(crs):
    trails = flows()
    given = transform(np.vstack(bowed(trails)), LONLAT, crs).reshape(-1, 3, 2)
    message = refusal(given, trails)
    assert "another CRS" in message
    assert (crs in message) == (crs != "EPSG:3035")
    assert np.allclose(coords(replace(drawing_of(given), crs=crs), trails), bowed(trails))


def test_other_faults_of_the_coordinates_are_named():
    trails = flows()
    lines = np.array(bowed(trails))
    assert "swapped" in refusal(lines[..., ::-1], trails)
    for value, cause in (np.nan, "NaN"), (np.inf, "infinite"), (1e9, "off the Earth"):
        lines[3, 1, 1] = value
        assert cause in refusal(lines, trails)
    assert "all 60 trails are missing" in refusal([], trails)


@pytest.mark.parametrize("in_plane", [False, True])
def test_bends_are_joined_to_the_ends(in_plane):
    trails = flows()
    bends = [trails.plane.forward(line[1:2]) if in_plane else line[1:2] for line in bowed(trails)]
    assert np.allclose(coords({"bends": bends}, trails), bowed(trails))
    assert fitted(drawing_of({"bends": [[], *bends[1:]]}), trails).paths.counts[:2].tolist() == [2, 3]
    assert "bends for 59 trails" in refusal({"bends": bends[1:]}, trails)
