import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from tests.methods.tracks.builders import channel
from trailscope.methods.tracks import rdp
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails


def reference(line, epsilon, first=0):
    if len(line) < 3:
        return list(range(first, first + len(line)))
    distances = shapely.distance(shapely.points(line[1:-1]), shapely.LineString(line[[0, -1]]))
    if distances.max() <= epsilon:
        return [first, first + len(line) - 1]
    middle = 1 + distances.argmax()
    return reference(line[: middle + 1], epsilon, first) + reference(line[middle:], epsilon, first + middle)[1:]


def largest_error(line, indices):
    side = np.searchsorted(indices, np.arange(len(line)), side="right").clip(1, len(indices) - 1)
    sides = shapely.linestrings(np.stack([line[indices[side - 1]], line[indices[side]]], axis=1))
    return shapely.distance(shapely.points(line), sides).max()


@given(st.integers(0, 2**32), st.integers(2, 120), st.floats(0.5, 8))
def test_agrees_with_the_recursive_algorithm_and_with_its_own_one_pass_form(seed, size, epsilon):
    line = np.random.default_rng(seed).normal(size=(size, 2)).cumsum(axis=0)
    found = rdp.simplify(Paths.of([line]), epsilon)
    assert found.indices.tolist() == reference(line, epsilon)
    assert np.flatnonzero(rdp.survival(Paths.of([line])) > epsilon).tolist() == found.indices.tolist()
    assert found.largest_error == pytest.approx(largest_error(line, found.indices), abs=1e-9)
    assert found.largest_error <= epsilon


def test_long_tracks_agree_with_shapely():
    lines = np.random.default_rng(0).normal(size=(3, 40_001, 2)).cumsum(axis=1)
    expected = shapely.get_coordinates(shapely.simplify(shapely.linestrings(lines), 5, preserve_topology=False))
    assert (rdp.simplify(Paths.of(lines), 5).paths.xy == expected).all()


@pytest.mark.parametrize(
    ("line", "kept"),
    [
        pytest.param([(0, 0), (10, 0), (4, 0)], [0, 1, 2], id="turnaround"),
        pytest.param([(0, 0), (5, 0), (9, 0), (9, 9), (0, 9), (0, 0)], [0, 2, 3, 4, 5], id="round trip"),
        pytest.param([(0, 0), (5, 1), (10, 0)], [0, 2], id="exactly at the tolerance"),
        pytest.param([(3, 3)] * 5, [0, 4], id="moored"),
        pytest.param([(3, 3)], [0], id="one fix"),
    ],
)
def test_small_shapes(line, kept):
    assert rdp.simplify(Paths.of([line]), 1).indices.tolist() == kept


def test_a_long_zigzag_of_shrinking_width_finishes_within_the_tolerance():
    steps = np.arange(50_000)
    line = np.column_stack([steps, (-1) ** steps * np.linspace(100, 0, len(steps))])
    found = rdp.simplify(Paths.of([line]), 20)
    assert 2 < len(found.indices) < len(line)
    assert largest_error(line, found.indices) <= 20


def test_the_curve_counts_what_each_tolerance_keeps():
    trails = Trails.of(channel(5))
    epsilons, kept = rdp.curve(trails)
    assert kept.tolist() == [len(rdp.simplify(trails.paths, epsilon).indices) for epsilon in epsilons]
    assert kept[-1] == 10


def test_the_suggestion_lies_above_the_noise_and_follows_the_unit():
    lines = channel(points=1000)
    epsilon = rdp.suggested(Trails.of(lines))
    assert 0.6 < epsilon < 2
    assert rdp.suggested(Trails.of([1000 * line for line in lines])) == pytest.approx(1000 * epsilon)


def test_two_far_harbours_get_a_harbours_tolerance():
    lines = channel(points=1000)
    assert rdp.suggested(Trails.of(lines + [line + 1e5 for line in lines])) < 5


@pytest.mark.parametrize("seed", range(4))
def test_the_suggestion_is_the_knee_of_the_whole_curve(seed):
    trails = Trails.of(np.random.default_rng(seed).normal(1, 3**seed, (20, 900, 2)).cumsum(axis=1))
    extent = rdp.working_extent(trails.paths, trails.extent)
    assert rdp.suggested(trails) == rdp.knee(extent, lambda epsilons: rdp.points_kept(trails, epsilons))
