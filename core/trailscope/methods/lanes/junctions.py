"""Where lanes end: junctions that lie together become one, mere crossings are none, and a change in traffic is one."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from trailscope.methods.lanes.network import Chains, Network, Walks

_SHORTEST = 2.5  # steps
_WIDEST_JUNCTION = 3.5  # steps
_STUB = 3.5  # steps
_UNEVEN = 0.1  # of a lane's passes
_FEW = 2  # passes


def gathered(network: Network, walks: Walks, loads: np.ndarray) -> tuple[Network, Walks]:
    """Without stubs, and with each short chain between junctions shrunk to a point. Lengths are in steps."""
    chains = Chains.of(network)
    is_tip = network.degrees[chains.ends] == 1
    stubs = is_tip.any(axis=1) & (chains.lengths < _STUB)
    rings = (chains.ends[:, 0] == chains.ends[:, 1]) & (chains.lengths < 3 * _SHORTEST)
    gone = stubs | rings
    homes, members = np.arange(len(network.xy)), dict[int, list[int]]()
    for chain in np.argsort(chains.lengths, kind="stable")[: np.count_nonzero(chains.lengths < 2 * _SHORTEST)]:
        one, other = homes[chains.ends[chain]]
        if gone[chain] or one == other:
            gone[chain] = True
        elif chains.lengths[chain] < _SHORTEST:
            both = members.get(one, [one]) + members.get(other, [other])
            if np.hypot(*np.ptp(network.xy[both], axis=0)) <= _WIDEST_JUNCTION:
                homes[both], members[one], gone[chain] = one, both, True
    weights = network.at_nodes(walks.counts(len(network), loads)) ** 2 + 1e-9
    xy = network.xy.copy()
    for home in np.unique(homes[list(members)]):
        xy[home] = np.average(network.xy[members[home]], axis=0, weights=weights[members[home]])
    keep = ~gone[chains.owners]
    return Network(xy, homes[network.tails]).only(keep), walks.bridged(keep)


def uncrossed(network: Network, walks: Walks) -> Network:
    """A node becomes several where its edges fall into groups that exchange no traffic."""
    turns = np.flatnonzero(~walks.fresh & (network.degrees[network.tails] > 3)[walks.arcs])
    size = len(network.tails)
    exchanges = coo_array((np.ones(len(turns)), (walks.arcs[turns - 1] ^ 1, walks.arcs[turns])), (size, size))
    groups = connected_components(exchanges, directed=False)[1]
    arcs = np.flatnonzero(np.bincount(groups)[groups] > 1)
    found, first = np.unique(groups[arcs], return_index=True)
    nodes = network.tails[arcs[first]]
    further = np.setdiff1d(np.arange(len(found)), np.unique(nodes, return_index=True)[1])
    new = np.full(size, -1)
    new[found[further]] = len(network.xy) + np.arange(len(further))
    tails = np.where(new[groups] >= 0, new[groups], network.tails)
    return Network(np.vstack([network.xy, network.xy[nodes[further]]]), tails)


def changes_in_traffic(network: Network, passes: np.ndarray, shortest: float) -> np.ndarray:
    """The nodes at which to cut chains, so that one count holds all along each. No part is below `shortest` long."""
    chains = Chains.of(network)
    counts = passes[chains.arcs >> 1].astype(float)
    run = np.append(0, np.cumsum(network.lengths[chains.arcs >> 1]))
    starts, stops = chains.offsets[:-1], chains.offsets[1:]
    uneven = np.maximum.reduceat(counts, starts) - np.minimum.reduceat(counts, starts) >= _FEW if len(starts) else []
    cuts, pending = [], list(zip(starts[uneven], stops[uneven], strict=True))
    while pending:
        start, stop = pending.pop()
        places = np.arange(start + 1, stop)
        places = places[np.minimum(run[places] - run[start], run[stop] - run[places]) >= shortest]
        if not len(places):
            continue
        sums, behind, ahead = np.cumsum(counts[start:stop]), places - start, stop - places
        before, after = sums[behind - 1] / behind, (sums[-1] - sums[behind - 1]) / ahead
        cut = places[np.argmax((before - after) ** 2 * behind * ahead)]
        inner = counts[places[0] - 1 : places[-1] + 1]
        if np.ptp(inner) >= max(_FEW, _UNEVEN * inner.max()):
            cuts.append(cut)
            pending += [(start, cut), (cut, stop)]
    return network.tails[chains.arcs[np.array(cuts, np.int64)]]
