"""One round of affinity bundling: each line becomes the mean of those that it reaches through the neighbour graph.

A line is a point of four dimensions: start x, y, end x, y. The distance d between two is the root mean square of the
distances between their starts and between their ends. On the sphere a line has six, and distances are chords.
"""

import numpy as np

from trailscope import threads
from trailscope.methods.tracks.chains import fan_out
from trailscope.model import sphere
from trailscope.threads import kernel

_CELLS_PER_SIGMA = 1.5
REACHED_PER_NEIGHBOUR = 4
_MIXERS = np.array(
    [
        0x9E3779B97F4A7C15,
        0xC2B2AE3D27D4EB4F,
        0x165667B19E3779F9,
        0xD6E8FEB86659FD93,
        0xBF58476D1CE4E5B9,
        0x94D049BB133111EB,
    ],
    np.uint64,
)
_FORWARD = np.array([0.8776, 0.4794, 0.3090])  # lines are turned to run this way, which no lattice follows
_U = np.uint64  # an unsigned index needs no test for counting from the end


def averaged(
    lines: np.ndarray,
    weights: np.ndarray,
    sigma: float,
    own_share: float,
    neighbours: int,
    threshold: float,
    directed: bool,
) -> tuple[np.ndarray, np.ndarray, float]:
    """The new lines, whether each met any other, and the share of searches that reached all they may.

    Every line must have length and weight. Its σ is at most `own_share` of its length.
    """
    # Lines that nearly coincide act as one. Else they would be each other's only neighbours, and never move again.
    half = lines.shape[1] // 2
    placed = lines if half == 2 else sphere.on_own_axes(lines.reshape(-1, 3)).reshape(-1, 6)
    turned = np.zeros(len(lines), bool) if directed else (placed[:, half:] - placed[:, :half]) @ _FORWARD[:half] < 0
    lines = _reversed_where(turned, lines)
    groups = _groups(lines if half == 2 else _reversed_where(turned, placed), _sigmas(lines, sigma, own_share))
    masses = np.bincount(groups, weights)
    nodes = np.column_stack([np.bincount(groups, weights * column) for column in lines.T]) / masses[:, None]
    means, reached = geodesic_means(nodes, masses, _sigmas(nodes, sigma, own_share), neighbours, threshold, directed)
    if half == 3:
        means = sphere.onto(means.reshape(-1, 3), sphere.radius_of(lines[:, :3])).reshape(-1, 6)
    full = float(np.mean(reached >= neighbours * REACHED_PER_NEIGHBOUR))
    means, met = means.take(groups, axis=0), ((reached > 1) | (np.bincount(groups) > 1))[groups]
    return _reversed_where(turned, means), met, full


def geodesic_means(
    lines: np.ndarray, weights: np.ndarray, sigmas: np.ndarray, neighbours: int, threshold: float, directed: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Each line's affinity-weighted mean, and how many lines went into it."""
    from scipy.spatial import KDTree

    # Node `i + len(lines)` is line `i` run backwards.
    nodes = np.ascontiguousarray(lines if directed else np.vstack([lines, np.roll(lines, lines.shape[1] // 2, axis=1)]))
    tree = KDTree(nodes, leafsize=20, balanced_tree=False)
    limits = sigmas * np.sqrt(-2 * np.log(threshold))
    shape = len(lines), min(neighbours + 1, len(nodes))
    gaps, links = np.empty(shape), np.empty(shape, np.int64)
    order = tree.indices[tree.indices < len(lines)]  # neighbours in space follow each other

    def link(lo: int, hi: int) -> None:
        rows = order[lo:hi]
        found = tree.query(nodes[rows], range(1, shape[1] + 1), distance_upper_bound=limits.max() * np.sqrt(2))
        gaps[rows], links[rows] = found[0] / np.sqrt(2), found[1]

    threads.fan_out(link, len(lines))
    means, reached = np.empty(lines.shape), np.empty(len(lines), np.int64)
    graph = nodes, weights, sigmas, limits, links, gaps, neighbours * REACHED_PER_NEIGHBOUR
    fan_out(_average, len(lines), order, *graph, means, reached, cost=links.size * 20)
    return means, reached


def _reversed_where(turned: np.ndarray, lines: np.ndarray) -> np.ndarray:
    ends = 2 * np.arange(len(lines)) + turned
    return lines.reshape(2 * len(lines), -1).take(np.column_stack([ends, ends ^ 1]), axis=0).reshape(lines.shape)


def _sigmas(lines: np.ndarray, sigma: float, own_share: float) -> np.ndarray:
    if lines.shape[1] == 6:
        return np.clip(own_share * sphere.distances(lines[:, :3], lines[:, 3:]), 1e-12, sigma)
    lengths = np.sqrt((lines[:, 2] - lines[:, 0]) ** 2 + (lines[:, 3] - lines[:, 1]) ** 2)
    return np.clip(own_share * lengths, 1e-12, sigma)


def _groups(lines: np.ndarray, sigmas: np.ndarray) -> np.ndarray:
    """For each line, the number of its cell in a grid that is finer for lines of smaller σ."""
    halvings = np.round(np.log2(sigmas.max() / sigmas))
    cells = np.floor(lines * (_CELLS_PER_SIGMA / sigmas.max() * 2**halvings)[:, None] + 0.318).clip(-1e18, 1e18)
    keys = cells.astype(np.int64).view(np.uint64) @ _MIXERS[: lines.shape[1]] + halvings.astype(np.uint64)
    return np.unique(keys, return_inverse=True)[1]


@kernel
def _average(
    order: np.ndarray,
    nodes: np.ndarray,
    weights: np.ndarray,
    sigmas: np.ndarray,
    limits: np.ndarray,
    links: np.ndarray,
    gaps: np.ndarray,
    most: int,
    means: np.ndarray,
    reached: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Dijkstra's search from each line, until it has `most` lines or the affinity falls under the threshold."""
    count, axes = len(weights), nodes.shape[1]
    # A search meets few nodes, so a list that is scanned for its least serves as the queue.
    met, distances = np.empty(most * links.shape[1] + 1, np.int64), np.empty(most * links.shape[1] + 1)
    places = np.full(len(nodes), -1)
    for source in order[lo:hi]:
        met[0], distances[0], places[source] = source, 0.0, 0
        settled, size, total = 0, 1, 0.0
        limit = limits[source]
        for axis in range(axes):
            means[source, axis] = 0.0
        while settled < min(size, most):
            best, distance = settled, distances[settled]
            for k in range(settled + 1, size):
                nearer = distances[_U(k)] < distance
                best = k if nearer else best
                distance = distances[_U(k)] if nearer else distance
            node = met[best]
            met[best], distances[best], places[met[settled]] = met[settled], distances[settled], best
            met[settled], distances[settled], places[node] = node, distance, settled
            settled += 1
            line = node - count if node >= count else node
            share = weights[line] * np.exp(-0.5 * (distance / sigmas[source]) ** 2)
            total += share
            for axis in range(axes):
                means[source, axis] += share * nodes[node, axis]
            for k in range(links.shape[1]):
                further, other = distance + gaps[_U(line), k], links[_U(line), k]
                if further > limit:
                    break
                if node >= count:
                    other += -count if other >= count else count
                place = places[_U(other)]
                if place < 0:
                    met[_U(size)], distances[_U(size)], places[_U(other)] = other, further, size
                    size += 1
                else:
                    distances[_U(place)] = min(further, distances[_U(place)])
        for k in range(size):
            places[_U(met[k])] = -1
        for axis in range(axes):
            means[source, axis] /= total
        reached[source] = settled
