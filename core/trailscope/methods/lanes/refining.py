"""A traced network, corrected by how the trails walk on it: centred, pruned, and linked where they jump."""

import numpy as np

from trailscope.methods.lanes.following import followed
from trailscope.methods.lanes.junctions import twins
from trailscope.methods.lanes.network import Chains, Network, Walks
from trailscope.methods.lanes.sampling import Samples

_SLIGHT = 0.2  # a line must carry as much as the busiest lane nearby does in this many steps
_NEARBY = 5  # edges
_LONGEST_LINK = 9  # steps
_SAME_LINK = 4.5  # steps, between two jumps' starts and ends together
_LINKED = 0.1  # of the traffic on the lighter of two lanes
_DETOUR = 1.5  # a way round that is no longer makes a link needless


def refined(
    network: Network, lines: np.ndarray, samples: Samples, loads: np.ndarray, least: int
) -> tuple[Network, Walks]:
    """Follow the trails, correct the network by what they do, and follow them again. `loads` are by trail."""
    sample_loads = loads[samples.paths.owners]
    nodes, walks = followed(samples, network)
    traffic = walks.counts(len(network), loads)
    network = smoothed(_centred(network, samples, nodes, sample_loads), traffic, 2)
    keep = _enough(network, traffic, least) & ~_slight(network, lines, traffic)
    network, traffic = network.only(keep), traffic[keep]
    chains = Chains.of(network)
    keep = (twins(chains, traffic) == np.arange(len(chains)))[chains.owners]
    network, traffic = network.only(keep), traffic[keep]
    network = _with_links(network, _links(network, samples, nodes, sample_loads, traffic, least))

    nodes, walks = followed(samples, network)
    keep = _enough(network, walks.counts(len(network), loads), least)
    return _centred(network, samples, nodes, sample_loads).only(keep), walks.only(keep)


def _centred(network: Network, samples: Samples, nodes: np.ndarray, loads: np.ndarray) -> Network:
    """Each node moved to the middle of its samples, of which far ones count little. `loads` are by sample."""
    on = np.flatnonzero(nodes >= 0)
    nodes, count = nodes[on], len(network.xy)
    dx, dy = (samples.paths.xy.take(on, axis=0) - network.xy.take(nodes, axis=0)).T
    weights = loads[on] / (1 + dx * dx + dy * dy) ** 2
    shifts = np.column_stack([np.bincount(nodes, weights * offsets, count) for offsets in (dx, dy)])
    return Network(network.xy + shifts / (np.bincount(nodes, weights, count) + 0.1)[:, None], network.tails)


def smoothed(network: Network, traffic: np.ndarray, rounds: int) -> Network:
    """By Taubin's filter, which does not cut bends. Busy edges pull harder, so a lane runs straight past a branch."""
    xy, tails, heads = network.xy.copy(), network.tails, network.ends[:, ::-1].ravel()
    weights = np.repeat(traffic, 2) + 1e-3
    totals = np.bincount(tails, weights, len(xy))
    # Where one edge outweighs all the others, the node is the end of a lane, which must not be drawn in.
    free = np.clip(4 * (1 - network.at_nodes(traffic + 1e-3) / np.maximum(totals, 1e-9)) - 0.6, 0, 1)
    weights = weights * free[tails] / totals[tails]
    for factor in (0.55, -0.5) * rounds:
        for axis in xy.T:
            axis += factor * np.bincount(tails, weights * (axis[heads] - axis[tails]), len(xy))
    return Network(xy, tails)


def _enough(network: Network, traffic: np.ndarray, least: int) -> np.ndarray:
    """The edges that are used, in chains that have enough traffic on average."""
    owners, used = Chains.of(network).owners, traffic > 0
    mean = np.bincount(owners, traffic) / np.maximum(np.bincount(owners, used), 1)
    return used & (mean[owners] > least - 0.5)


def _slight(network: Network, lines: np.ndarray, traffic: np.ndarray) -> np.ndarray:
    busiest = np.zeros(lines.max(initial=0) + 1)
    np.maximum.at(busiest, lines, network.near_nodes(traffic, _NEARBY)[network.ends].max(axis=1))
    return (np.bincount(lines, traffic * network.lengths, len(busiest)) < _SLIGHT * busiest)[lines]


def _links(
    network: Network, samples: Samples, nodes: np.ndarray, loads: np.ndarray, traffic: np.ndarray, least: int
) -> list[np.ndarray]:
    """Pairs of nodes between which enough trails jump from one lane to another. `nodes` and `loads` are by sample."""
    from scipy.sparse import coo_array, eye_array
    from scipy.spatial import KDTree

    on = np.flatnonzero(np.append(network.degrees > 0, False)[nodes])
    gaps = np.flatnonzero((np.diff(on) > 1) & (np.diff(on) <= _LONGEST_LINK))
    jumps = np.column_stack([on[gaps], on[gaps + 1]])
    trails = np.searchsorted(samples.paths.offsets, jumps, "right")
    jumps = jumps[(trails[:, 0] == trails[:, 1]) & (nodes[jumps[:, 0]] != nodes[jumps[:, 1]])]
    if not len(jumps):
        return []
    keys, which = np.unique(np.sort(nodes[jumps], axis=1) @ [len(network.xy), 1], return_inverse=True)
    pairs, counts = np.column_stack(np.divmod(keys, len(network.xy))), np.bincount(which, loads[jumps[:, 0]])
    places = network.xy[np.vstack([pairs, pairs[:, ::-1]])].reshape(-1, 4)
    near = KDTree(places).query_pairs(_SAME_LINK, output_type="ndarray") % len(pairs)
    alike = coo_array((np.ones(len(near), bool), near.T), (len(pairs),) * 2) + eye_array(len(pairs), dtype=bool)
    alike = (alike + alike.T).tocsr()
    support = alike @ counts
    needed = np.maximum(_LINKED * network.near_nodes(traffic, 2)[pairs].min(axis=1), least)
    order, links = np.lexsort([-counts, -support]), []
    for pair in order[(support >= needed)[order]]:
        others = alike.indices[alike.indptr[pair] : alike.indptr[pair + 1]]
        if counts[pair] and counts[others].sum() >= needed[pair] and not _joined(network, *pairs[pair]):
            links.append(pairs[pair])
            counts[others] = 0
    return links


def _joined(network: Network, start: int, end: int) -> bool:
    """Whether the network has a way between two nodes that is nearly straight."""
    leaving, firsts = network.leaving
    reached = {start}
    for _ in range(round(_DETOUR * float(np.hypot(*(network.xy[end] - network.xy[start])))) + 2):
        reached |= {network.tails[arc ^ 1] for node in reached for arc in leaving[firsts[node] : firsts[node + 1]]}
    return end in reached


def _with_links(network: Network, links: list[np.ndarray]) -> Network:
    """With a straight line of edges for each pair of nodes."""
    xy, tails, count = [network.xy], [network.tails], len(network.xy)
    for start, end in links:
        parts = max(round(float(np.hypot(*(network.xy[end] - network.xy[start])))), 1)
        xy.append(np.linspace(network.xy[start], network.xy[end], parts + 1)[1:-1])
        tails.append(np.repeat([start, *range(count, count + parts - 1), end], 2)[1:-1])
        count += parts - 1
    return Network(np.vstack(xy), np.concatenate(tails))
