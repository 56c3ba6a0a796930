"""A traced network, corrected by how the trails walk on it: centred, pruned, and linked where they jump."""

import numpy as np
from scipy.spatial import KDTree

from trailscope.methods.lanes.following import Followed
from trailscope.methods.lanes.network import Chains, Network
from trailscope.methods.lanes.sampling import Samples

_SLIGHT = 0.15  # a line must carry as much as the lane that it meets does in this many steps
_LONGEST_LINK = 6  # steps
_SAME_LINK = 3.5  # steps, between two jumps' starts and ends together
_LINKED = 0.03  # of the traffic on the lighter of two lanes


def centred(network: Network, samples: Samples, nodes: np.ndarray, loads: np.ndarray) -> Network:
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


def worthwhile(network: Network, lines: np.ndarray, traffic: np.ndarray, least: int) -> np.ndarray:
    """Which edges stay: those with enough passes, on lines that are not slight beside the lanes that they meet."""
    chains = Chains.of(network)
    keep = traffic > 0
    mean = np.bincount(chains.owners, traffic) / np.maximum(np.bincount(chains.owners, keep), 1)
    keep &= mean[chains.owners] > least - 0.5
    busiest = np.zeros(lines.max(initial=0) + 1)
    np.maximum.at(busiest, lines, network.at_nodes(traffic)[network.ends].max(axis=1))
    carried = np.bincount(lines, traffic * keep * network.lengths, len(busiest))
    return keep & (carried >= _SLIGHT * busiest)[lines]


def linked(network: Network, samples: Samples, found: Followed, traffic: np.ndarray, least: int) -> list[np.ndarray]:
    """Pairs of nodes between which enough trails jump from one lane to another. `traffic` is by node."""
    on = np.flatnonzero(found.nodes >= 0)
    gaps = np.flatnonzero((np.diff(on) > 1) & (np.diff(on) <= _LONGEST_LINK))
    trails = np.searchsorted(samples.paths.offsets, [on[gaps], on[gaps + 1]], "right")
    pairs = found.nodes[np.column_stack([on[gaps], on[gaps + 1]])[trails[0] == trails[1]]]
    pairs = pairs[(pairs[:, 0] != pairs[:, 1]) & (network.degrees[pairs] > 0).all(axis=1)]
    if not len(pairs):
        return []
    pairs, counts = np.unique(np.sort(pairs, axis=1), axis=0, return_counts=True)
    places = network.xy[np.vstack([pairs, pairs[:, ::-1]])].reshape(-1, 4)
    alike = [
        np.unique(np.array(near) % len(pairs))
        for near in KDTree(places).query_ball_point(places[: len(pairs)], _SAME_LINK)
    ]
    support = np.array([counts[near].sum() for near in alike])
    needed = np.maximum(_LINKED * traffic[pairs].min(axis=1), least)
    links = []
    for pair in np.lexsort([-counts, -support]):
        if counts[pair] and counts[alike[pair]].sum() >= needed[pair]:
            links.append(pairs[pair])
            counts[alike[pair]] = 0
    return links


def with_links(network: Network, lines: np.ndarray, links: list[np.ndarray]) -> tuple[Network, np.ndarray]:
    """With a straight line of edges for each pair of nodes."""
    xy, tails, all_lines = [network.xy], [network.tails], [lines]
    count = len(network.xy)
    for line, (start, end) in enumerate(links, lines.max(initial=0) + 1):
        parts = max(round(float(np.hypot(*(network.xy[end] - network.xy[start])))), 1)
        xy.append(np.linspace(network.xy[start], network.xy[end], parts + 1)[1:-1])
        tails.append(np.repeat([start, *range(count, count + parts - 1), end], 2)[1:-1])
        all_lines.append(np.full(parts, line))
        count += parts - 1
    return Network(np.vstack(xy), np.concatenate(tails)), np.concatenate(all_lines)
