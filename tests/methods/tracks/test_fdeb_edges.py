import numpy as np
import pytest

from tests.methods.tracks import reference
from tests.methods.tracks.builders import edges, fan, random_lines
from trailscope.methods.avoid.places import points_at
from trailscope.methods.tracks import fdeb_edges
from trailscope.methods.tracks.chains import Chains
from trailscope.methods.tracks.partners import find_partners


def all_pairs(lines, weights, threshold, schedule, step, stiffness):
    shares = reference.shares(reference.all_compatibilities(lines), weights, threshold)
    curves = lines @ (1, 1j)
    chords = curves[:, 1] - curves[:, 0]
    opposed = np.outer(chords, chords.conj()).real < 0
    for cycle, iterations in enumerate(schedule):
        size, share = 2**cycle + 2, step * 0.7**cycle
        curves = np.array([np.interp(np.linspace(0, 1, size), np.linspace(0, 1, len(c)), c) for c in curves])
        bending = 2 * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1)
        bending[[0, -1]] = 0
        reach = share * abs(chords)[:, None, None]
        for left in reversed(range(iterations)):
            smoothing = 0.12 * (cycle == len(schedule) - 1 and not left)
            springs = np.eye(size) + stiffness * (share**2 + smoothing**2) * (size - 1) ** 2 * bending
            gaps = np.where(opposed[..., None], curves[:, ::-1], curves) - curves[:, None]
            curves[:, 1:-1] += (shares[..., None] * gaps / (1 + abs(gaps / reach) ** 2)).sum(axis=1)[:, 1:-1]
            curves = np.linalg.solve(springs, curves.T).T
    return np.stack([curves.real, curves.imag], axis=-1)


def test_agrees_with_the_simulation_of_all_pairs():
    lines = np.concatenate([fan(15), fan(15, seed=1)[:, ::-1], random_lines(20)])
    weights = np.random.default_rng(0).uniform(1, 5, len(lines))
    trails, settings = edges(lines), ([10, 7, 4, 3], 0.05, 0.1)
    chains = Chains.of(trails.paths)
    *_, last = fdeb_edges.simulate(
        chains, find_partners(chains, weights, 0.3, False, len(lines)), *settings, lambda _, new: new
    )
    assert abs(last.xy - points_at(chains.xy, last.places)).max() > 3
    assert last.xy.reshape(len(lines), -1, 2) == pytest.approx(all_pairs(lines, weights, 0.3, *settings), abs=1e-4)
