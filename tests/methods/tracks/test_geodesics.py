import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from tests.methods.tracks.builders import fan
from trailscope.methods.tracks.geodesics import geodesic_means


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("neighbours", [2, 6])
def test_agrees_with_dense_matrices_and_scipys_dijkstra(directed, neighbours):
    lines = np.concatenate([fan(40), fan(40, seed=1)[:, ::-1]]).reshape(-1, 4)
    weights, sigmas = np.random.default_rng(0).uniform(2, 4, (2, len(lines)))
    nodes = lines if directed else np.vstack([lines, np.roll(lines, 2, axis=1)])
    gaps = cdist(nodes, nodes) / np.sqrt(2)
    gaps[gaps > np.sort(gaps)[:, [neighbours]]] = 0
    geodesics = dijkstra(gaps)[: len(lines)]
    affinities = np.exp(-(geodesics**2) / (2 * sigmas[:, None] ** 2))
    affinities[(affinities < 0.05) | (geodesics > np.sort(geodesics)[:, [4 * neighbours - 1]])] = 0
    shares = affinities * np.resize(weights, len(nodes))
    means, reached = geodesic_means(lines, weights, sigmas, neighbours, 0.05, directed)
    assert reached.max() > neighbours + 1
    assert means == pytest.approx(shares @ nodes / shares.sum(axis=1, keepdims=True))
