import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trailscope.model import alignment
from trailscope.model.alignment import aligned
from trailscope.model.paths import Paths

LINE = st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=1, max_size=8)


def at(paths, places):
    return np.column_stack([np.interp(places, np.arange(len(paths.xy)), axis) for axis in paths.xy.T])


@given(st.lists(st.tuples(LINE, LINE), min_size=1, max_size=4))
def test_places_never_go_back_and_ends_meet_ends(pairs):
    before, after = (Paths.of(lines) for lines in zip(*pairs, strict=True))
    for places, own, other in zip(aligned(before, after), (after, before), (before, after), strict=True):
        assert (np.diff(places) >= 0).all()
        assert np.array_equal(places[own.offsets[:-1]], other.offsets[:-1])
        long = own.counts > 1
        assert np.array_equal(places[own.offsets[1:] - 1][long], other.offsets[1:][long] - 1)


def test_a_straight_edge_goes_by_its_share_of_the_length():
    places, _ = aligned(Paths.of([[(0, 0), (7, 4)]]), Paths.of([[(0, 0), (0, 1), (3, 1), (7, 4)]]))
    assert places == pytest.approx([0, 1 / 9, 4 / 9, 1])


def test_an_unchanged_path_keeps_its_vertices_though_some_coincide():
    paths = Paths.of([[(0, 0), (1, 0), (1, 0), (1, 0), (2, 5)]])
    assert aligned(paths, paths)[0].tolist() == [0, 1, 2, 3, 4]


def test_the_warping_is_as_cheap_as_that_of_a_plain_table():
    first, second = np.random.default_rng(0).normal(size=(2, 30, 3)).cumsum(axis=1)
    squares = ((first[:, None] - second) ** 2).sum(axis=2)
    table = np.full((31, 31), np.inf)
    table[0, 0] = 0
    for i, j in np.ndindex(30, 30):
        table[i + 1, j + 1] = squares[i, j] + min(table[i, j], table[i, j + 1], table[i + 1, j])
    moves, i, j, cost = alignment._moves(first, second, 30), 29, 29, squares[0, 0]
    while i or j:
        cost += squares[i, j]
        move = moves[i, j - i + 30]
        i, j = i - (move != alignment._SECOND), j - (move != alignment._FIRST)
    assert cost == pytest.approx(table[-1, -1])


def test_a_ferry_stays_on_its_own_crossing_whatever_it_jitters_at_the_pier():
    rng = np.random.default_rng(1)
    legs = [np.column_stack([np.linspace(0, 1000, 20)[:: (-1) ** leg], np.zeros(20)]) for leg in range(40)]
    jitter = rng.normal(scale=12, size=(600, 2))  # a third as long as all the crossings
    before = Paths.of([np.vstack([*legs[:6], jitter, *legs[6:]])])
    after = Paths.of([np.vstack([leg[::2] + np.array([0, 30]) for leg in legs])])
    places, images = aligned(before, after)
    assert np.hypot(*(at(before, places) - after.xy).T).max() < 120
    assert np.hypot(*(at(after, images) - before.xy).T).max() < 120
    crossings = np.where(places > 420, places - 600, places) // 20
    assert np.array_equal(crossings[5::10], np.arange(40))
