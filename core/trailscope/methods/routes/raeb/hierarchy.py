"""RAEB's ranking of the roads, and the kernel size that follows from the top of it."""

from dataclasses import dataclass, replace

import numpy as np

from trailscope import threads
from trailscope.methods.routes.kdeeb.params import diagonal
from trailscope.methods.routes.matching.network import RoadNetwork
from trailscope.metrics.deviation import frechet
from trailscope.model.even_sample import reach_of
from trailscope.model.paths import Paths

LEVELS = (0.05, 0.1, 0.2, 0.4, 1.0)
"""The share of the travelled links in levels 1 to 5, each with those before it."""
UNUSED = len(LEVELS) + 1
CLUSTER_MEMBERS = 8

_TOP_SHARE = 0.01
_FEWEST_TOP = 4 * CLUSTER_MEMBERS
_MOST_TOP = 600
_RADII = np.array([0.001, 0.05])  # the least and the most, as shares of the travelled roads' diagonal
_QUANTILES = (0.5, 0.4, 0.3, 0.2, 0.1, 0.0)  # for ε, of the distances at which links have enough neighbours
_NEIGHBOURS = 200  # the links among which one is ranked locally
_CHUNK = 10_000  # links
_TINY = 1e-300  # DBSCAN takes no ε of 0
_POINTS = 12  # on each link, for the Fréchet distance


@dataclass(frozen=True, eq=False)
class Hierarchy:
    flows: np.ndarray
    ranking: np.ndarray
    """The travelled links, best first."""
    levels: np.ndarray
    """For each link, 1 to 5, or `UNUSED`."""

    @classmethod
    def of(cls, network: RoadNetwork, flows: np.ndarray) -> "Hierarchy":
        """Score each travelled link as 0.3 length + 0.1 class + 0.6 flow, each scaled to at most 1."""
        used = np.flatnonzero(flows)
        length, flow = (values[used] / values[used].max(initial=0) for values in (network.arcs.lengths, flows))
        scores = np.round(0.3 * length + 0.1 * network.classes[used] + 0.6 * flow, 9)  # equal links tie at any scale
        ranking = used[np.argsort(-scores, kind="stable")]
        levels = np.full(len(flows), UNUSED)
        levels[ranking] = _levels(np.arange(len(used)), len(used))
        return cls(flows, ranking, levels)

    def local(self, network: RoadNetwork) -> "Hierarchy":
        """With each link's level from its rank among the travelled links nearest to it."""
        from scipy.spatial import KDTree

        if len(self.ranking) <= _NEIGHBOURS:
            return self
        middles = network.links.take(self.ranking).resampled(3).xy[1::3]
        tree = KDTree(middles)

        def outranked(lo: int, hi: int) -> np.ndarray:
            return (tree.query(middles[lo:hi], _NEIGHBOURS)[1] < np.arange(lo, hi)[:, None]).sum(axis=1)

        ranks = np.concatenate(threads.fan_out(outranked, len(middles), pieces=len(middles) // _CHUNK + 1))
        levels = self.levels.copy()
        levels[self.ranking] = _levels(np.minimum(ranks, _NEIGHBOURS - 1), _NEIGHBOURS)
        return replace(self, levels=levels)


def _levels(ranks: np.ndarray, among: int) -> np.ndarray:
    return 1 + np.searchsorted(np.ceil(np.multiply(LEVELS, among)), ranks, "right")


@dataclass(frozen=True, eq=False)
class KernelSize:
    radius: float
    derived: float
    """What Algorithm 1 gave. `radius` differs where that is out of all proportion to the roads."""
    epsilon: float
    """DBSCAN's ε."""
    top: np.ndarray
    """The links that were clustered."""
    cluster: np.ndarray
    """Those in the largest cluster."""


def kernel_size(
    network: RoadNetwork, hierarchy: Hierarchy, quantiles: tuple[float, ...] = _QUANTILES
) -> KernelSize | None:
    """Algorithm 1: half the mean Fréchet distance within the largest cluster of top links. None if there are too few.

    The top is 1 % of the links, widened to four clusters' worth. ε is the median distance at which a link has enough
    neighbours, so half of them are core points and a cluster always forms. A cluster that chains across the city gives
    a kernel wider than the one that RAEB set out to shrink; then ε is the next lower of the `quantiles`.
    """
    from sklearn.cluster import DBSCAN  # slow to import, and not needed for a given radius

    top = hierarchy.ranking[: int(np.clip(_TOP_SHARE * len(hierarchy.ranking), _FEWEST_TOP, _MOST_TOP))]
    if len(top) < CLUSTER_MEMBERS:
        return None
    distances = distances_between(network.links.take(top))
    least, most = _RADII * travelled_diagonal(network, hierarchy)
    for quantile in quantiles:
        epsilon = float(np.quantile(np.sort(distances, axis=1)[:, CLUSTER_MEMBERS - 1], quantile)) * (1 + 1e-9)
        labels = DBSCAN(epsilon or _TINY, min_samples=CLUSTER_MEMBERS, metric="precomputed").fit_predict(distances)
        members = np.flatnonzero(labels == np.bincount(labels[labels >= 0]).argmax())
        derived = float(distances[np.ix_(members, members)].sum()) / max(len(members) * (len(members) - 1), 1) / 2
        if derived <= most:
            break
    return KernelSize(float(np.clip(derived, least, most)), derived, epsilon, top, top[members])


def travelled_diagonal(network: RoadNetwork, hierarchy: Hierarchy) -> float:
    return diagonal(reach_of(network.links.starts[hierarchy.ranking]))


def distances_between(links: Paths) -> np.ndarray:
    """The discrete Fréchet distance of every pair, in whichever direction it is smaller."""
    points = links.resampled(_POINTS).xy.reshape(-1, _POINTS, 2)
    i, j = np.triu_indices(len(links), 1)
    distances = np.zeros((len(links), len(links)))

    def measure(lo: int, hi: int) -> None:
        a, b = points[i[lo:hi]], points[j[lo:hi]]
        distances[i[lo:hi], j[lo:hi]] = np.minimum(frechet(a, b), frechet(a, b[:, ::-1]))

    threads.fan_out(measure, len(i))
    return distances + distances.T
