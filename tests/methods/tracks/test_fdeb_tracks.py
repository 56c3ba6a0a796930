import numpy as np
import pytest
from numpy.linalg import norm

from tests.methods.tracks.builders import channel
from trailscope.methods.tracks import fdeb_tracks, rdp
from trailscope.methods.tracks.chains import Chains
from trailscope.methods.tracks.partners import find_partners
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails


def plain_pulls(edges, reach, partners):
    pulls = np.zeros_like(edges)
    for row, edge in enumerate(edges):
        shares = partners.shares[row, : partners.counts[row]].astype(float)
        for k, point in enumerate(edge):
            total = max(1 - shares.sum(), 1e-3)
            for other, share in zip(edges[partners.rows[row]], shares, strict=False):
                chord = other[-1] - other[0]
                place = 3 * (point - other[0]) @ chord / (chord @ chord)
                gap = [np.interp(place, range(4), axis) for axis in other.T] - point
                weight = share / (1 + gap @ gap / reach[row] ** 2) ** 2
                pulls[row, k] += weight * gap
                total += weight
            pulls[row, k] /= total
    return pulls


def test_attraction_agrees_with_plain_loops():
    trails = Trails.of(channel(6))
    chains, _ = Chains.of(rdp.simplify(trails.paths, 2).paths).divided(80, 3)
    partners = find_partners(chains, trails.weights, 0.1, False, 8, np.full(len(chains.lengths), 30.0))
    rng = np.random.default_rng(0)
    edges = chains.xy[chains.first[partners.order][:, None] + np.arange(4)]
    edges += rng.normal(size=edges.shape)
    reach, pulls = rng.uniform(5, 20, len(edges)), np.zeros((len(chains.lengths), 4, 2))
    links = partners.order, reach, partners.counts, partners.rows, partners.shares
    shapes = np.empty((len(edges), 10))
    fdeb_tracks._copy_out(edges.reshape(-1, 2), 4 * np.arange(len(edges)), shapes, 0, len(edges))
    fdeb_tracks._attract(shapes, np.empty((0, 2, 3)), *links, 1.0, pulls, 0, len(edges))
    assert abs(pulls).max() > 3
    assert pulls[partners.order] == pytest.approx(plain_pulls(edges, reach, partners))


def test_the_move_agrees_with_a_dense_solve():
    corners = Paths.of([[(0, 0), (9, 3), (12, 12), (11, 2)]])
    chains, _ = Chains.of(corners).divided(np.inf, 3)
    pulls, xy, stiffness = np.random.default_rng(0).normal(size=(4, 8)), chains.xy.copy(), 0.7
    system, wanted = np.eye(len(xy)), xy.copy()
    for i in range(1, len(xy) - 1):
        (edge, k), behind, ahead = divmod(i, 3), xy[i] - xy[i - 1], xy[i + 1] - xy[i]
        pull = pulls[edge, 2 * k : 2 * k + 2] if k else (pulls[edge, :2] + pulls[edge - 1, 6:]) / 2
        cosine, tangent = behind @ ahead / norm(behind) / norm(ahead), (behind + ahead) / norm(behind + ahead)
        wanted[i] += pull - (pull @ tangent) * tangent * (cosine > 0)
        left, right = stiffness * (1 + cosine) / (norm(behind) + norm(ahead)) / np.array([norm(behind), norm(ahead)])
        system[i, i - 1 : i + 2] += -left, left + right, -right
    springs = chains.first, corners.offsets, np.ones(4), stiffness, np.empty(len(xy))
    fdeb_tracks._move(xy, pulls.reshape(4, 4, 2), *springs, 0, 1)
    assert xy == pytest.approx(np.linalg.solve(system, wanted))
