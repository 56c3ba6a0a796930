from functools import cache

import numpy as np
import pytest

from tests.methods.tracks import reference
from tests.methods.tracks.builders import edges, fan, random_lines
from trailscope.methods.tracks.chains import Chains
from trailscope.methods.tracks.partners import find_partners
from trailscope.methods.tracks.pipeline import to_unit

LINES = np.concatenate([random_lines(110), fan(10), [[(0, 0), (4000, 900)], [(9, 30), (4100, 800)]]])
WEIGHTS = np.random.default_rng(1).uniform(1, 9, len(LINES))


@cache
def fits(directed):
    return reference.all_compatibilities(LINES, directed)


def found_shares(lines, weights, *settings, **options):
    trails = edges(lines)
    partners = find_partners(Chains.of(to_unit(trails, trails.paths)), weights, *settings, **options)
    shares, trail = np.zeros((len(lines), len(lines))), partners.order // 2
    for row, count in enumerate(partners.counts):
        shares[trail[row], trail[partners.rows[row, :count]]] = partners.shares[row, :count]
    return shares


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("threshold", [0, 0.05, 0.3, 0.6])
def test_with_room_for_all_the_index_finds_what_all_pairs_do(threshold, directed):
    expected = reference.shares(fits(directed), WEIGHTS, threshold)
    assert np.count_nonzero(expected) > 50
    assert found_shares(LINES, WEIGHTS, threshold, directed, len(LINES)) == pytest.approx(expected, abs=1e-5)


def test_a_sample_is_bounded_and_pulls_like_all_the_partners():
    lines = fan(2000)
    weights = np.where(lines[:, :, 1].mean(axis=1) > 0, 10.0, 1.0)
    exact, sampled = (found_shares(lines, weights, 0.5, False, most) for most in (2000, 16))
    assert np.count_nonzero(sampled, axis=1).max() == 16
    heights = lines[:, :, 1].mean(axis=1)
    assert (sampled @ heights).mean() == pytest.approx((exact @ heights).mean(), rel=0.05)


def test_lane_mates_are_near_and_run_the_same_way():
    lines = np.array([[(0, 0), (10, 0)], [(0, 1), (10, 1)], [(0, 4), (10, 4)], [(1, -4), (9, 4)]], float)
    assert np.flatnonzero(found_shares(lines, np.ones(4), 0.1, False, 4)[0]).tolist() == [1, 2, 3]
    assert np.flatnonzero(found_shares(lines, np.ones(4), 0.1, False, 4, within=np.full(8, 0.23))[0]).tolist() == [1]
