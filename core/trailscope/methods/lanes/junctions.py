"""Where lanes end: junctions that lie together become one, mere crossings are none, and a change in traffic is one."""

from collections import defaultdict

import numpy as np

from trailscope.methods.lanes.network import Chains, Network, Walks
from trailscope.model.paths import runs

_SHORTEST = 2.5  # steps
_WIDEST_JUNCTION = 3.5  # steps
_STUB = 3.5  # steps; more where a busier lane is nearby, so that the ends of lanes do not fray
_NEARBY = 8  # edges
_FRAY = 0.2  # of a lane's length
_WIDE_FRAY = 16  # steps: a wider fan may take only half as much of the length
_LONGEST_PINCH = 60  # steps
_PINCH = 0.3  # of the shortest of the four lanes that meet it
_TWINS_APART = 1.3  # steps
_LONGEST_TWIN = 20  # steps
_UNEVEN = 0.1  # of a lane's passes
_FEW = 2  # passes


def gathered(network: Network, walks: Walks, loads: np.ndarray) -> tuple[Network, Walks]:
    """Without stubs, and with each short chain between junctions shrunk to a point. Lengths are in steps."""
    chains = Chains.of(network)
    traffic = walks.counts(len(network), loads)
    # The geometric mean is low where traffic dwindles, as it does where trails fan out to their ends.
    own = np.exp(np.bincount(chains.owners, np.log(np.maximum(traffic, 1)), len(chains)) / np.diff(chains.offsets))
    outweighed = network.near_nodes(traffic, _NEARBY)[chains.ends].max(axis=1) / own
    is_tip = network.degrees[chains.ends] == 1
    stubs = is_tip.any(axis=1) & (chains.lengths < _STUB * np.cbrt(outweighed))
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
    weights = network.at_nodes(traffic) ** 2 + 1e-9
    xy = network.xy.copy()
    for home in np.unique(homes[list(members)]):
        xy[home] = np.average(network.xy[members[home]], axis=0, weights=weights[members[home]])
    keep = ~gone[chains.owners]
    return Network(xy, homes[network.tails]).only(keep), walks.bridged(keep)


def unfrayed(chains: Chains, walks: Walks, traffic: np.ndarray) -> tuple[Network, Walks]:
    """Where a long lane ends in a small fan of short ones, it runs on to the middle of the fan instead."""
    network, ends = chains.network, chains.ends.tolist()
    meeting = defaultdict(list)
    for chain, nodes in enumerate(ends):
        for node in nodes:
            meeting[node].append(chain)
    reaches = np.minimum(_FRAY * chains.lengths, np.maximum(_FRAY / 2 * chains.lengths, _WIDE_FRAY))
    places = network.xy @ [1, 1j]

    def fan(lane: int, root: int) -> list[int]:
        """All the chains beyond one end of a lane, unless they lead further."""
        found, pending = [lane], [root]
        while pending:
            for chain in meeting[pending.pop()]:
                if chain not in found:
                    if max(chains.lengths[chain], *abs(places[ends[chain]] - places[root])) > reaches[lane]:
                        return []
                    found.append(chain)
                    pending += ends[chain]
        return found[1:]

    xy, keep = network.xy.copy(), np.ones(len(chains), bool)
    for lane in np.flatnonzero((reaches > _SHORTEST) & (chains.ends[:, 0] != chains.ends[:, 1])).tolist():
        for root in ends[lane]:
            if frayed := fan(lane, root):
                edges = chains.arcs[runs(chains.offsets[:-1][frayed], chains.offsets[1:][frayed])[0]] >> 1
                xy[root] = np.average(network.xy[network.ends[edges]].mean(axis=1), 0, traffic[edges] + 1e-9)
                keep[frayed] = False
    keep = keep[chains.owners]
    return Network(xy, network.tails).only(keep), walks.bridged(keep)


def unpinched(network: Network, walks: Walks) -> tuple[Network, Walks]:
    """Bundling draws two lanes together where they cross at a slant. That shared stretch is shrunk to a point."""
    chains = Chains.of(network)
    leaving, firsts = network.leaving
    forked = (network.degrees[chains.ends] == 3).all(axis=1) & (chains.lengths <= _LONGEST_PINCH)
    xy, homes, keep = network.xy.copy(), np.arange(len(network.xy)), np.ones(len(chains), bool)
    for chain in np.flatnonzero(forked):
        arms = np.concatenate([leaving[firsts[node] : firsts[node + 1]] for node in chains.ends[chain]])
        arms = arms[chains.owners[arms >> 1] != chain]
        if len(arms) != 4 or chains.lengths[chain] > _PINCH * chains.lengths[chains.owners[arms >> 1]].min():
            continue
        if _only_cross(network, walks, chains.owners == chain, arms):
            one, other = chains.ends[chain]
            xy[one], homes[other], keep[chain] = xy[[one, other]].mean(axis=0), one, False
    keep = keep[chains.owners]
    return Network(xy, homes[network.tails]).only(keep), walks.bridged(keep)


def _only_cross(network: Network, walks: Walks, shared: np.ndarray, arms: np.ndarray) -> bool:
    """Whether all that takes the `shared` edges changes sides. `arms` are the two arcs out of each of their ends."""
    out = (network.xy[network.tails[arms ^ 1]] - network.xy[network.tails[arms]]) @ [1, 1j]
    one, other = (np.sign((out[arm] / out[arm + 1]).imag) for arm in (0, 2))
    opposite = np.full(len(network.tails), -1)
    opposite[arms] = arms[[2, 3, 0, 1]] if one == other else arms[[3, 2, 1, 0]]
    inside = np.concatenate([[False], shared[walks.arcs >> 1], [False]])
    entries, exits = np.flatnonzero(np.diff(inside)).reshape(-1, 2).T
    fresh = np.append(walks.fresh, True)
    if fresh[entries].any() or fresh[exits].any():
        return False
    return bool((opposite[walks.arcs[entries - 1] ^ 1] == walks.arcs[exits]).all())


def uncrossed(network: Network, walks: Walks) -> Network:
    """A node becomes several where its edges fall into groups that exchange no traffic."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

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


def twins(chains: Chains, traffic: np.ndarray) -> np.ndarray:
    """For each short chain, the busiest that runs close beside it between the same junctions. For others, itself."""
    ends, middles = np.sort(chains.ends, axis=1), chains.paths().resampled(3).xy[1::3]
    keys = np.column_stack([ends, chains.lengths < _LONGEST_TWIN])
    order = np.lexsort([-traffic[chains.middles], *keys.T])
    is_first = np.diff(keys[order], axis=0, prepend=-1).any(axis=1)
    busiest = np.empty_like(order)
    busiest[order] = order[is_first][np.cumsum(is_first) - 1]
    close = (np.hypot(*(middles - middles[busiest]).T) < _TWINS_APART) & (ends[:, 0] != ends[:, 1])
    return np.where(close & (chains.lengths < _LONGEST_TWIN), busiest, np.arange(len(chains)))


def changes_in_traffic(network: Network, passes: np.ndarray, shortest: float) -> np.ndarray:
    """The nodes at which to cut chains, so that one count holds all along each. No part is below `shortest` long."""
    chains = Chains.of(network)
    counts = passes[chains.arcs >> 1].astype(float)
    run = np.append(0, np.cumsum(network.lengths[chains.arcs >> 1]))
    starts, stops = chains.offsets[:-1], chains.offsets[1:]
    uneven = np.maximum.reduceat(counts, starts) - np.minimum.reduceat(counts, starts) >= _FEW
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
