"""Each kernel beside a slow, plain version."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest

from trailscope import threads
from trailscope.methods.lanes import alignment, following
from trailscope.methods.lanes.network import Chains, Network
from trailscope.methods.lanes.sampling import Samples
from trailscope.methods.lanes.tracing import Traffic
from trailscope.model.paths import Paths


def wanderers(seed, count=6, size=25):
    rng = np.random.default_rng(seed)
    headings = rng.normal(0, 0.5, (count, size)).cumsum(axis=1)
    strides = rng.choice([0, 0.2, 1, 4], (count, size, 1)) * np.stack([np.cos(headings), np.sin(headings)], axis=-1)
    return Paths.of(strides.cumsum(axis=1))


def straight(nodes):
    return Network(np.column_stack([np.arange(nodes, dtype=float), np.zeros(nodes)]), np.arange(nodes).repeat(2)[1:-1])


@pytest.mark.parametrize("seed", range(5))
def test_samples_are_the_first_places_a_step_from_the_last(seed):
    paths = wanderers(seed)
    samples = Samples.of(paths, 1.5)
    on_paths = np.column_stack([np.interp(samples.places, np.arange(len(paths.xy)), axis) for axis in paths.xy.T])
    assert np.allclose(on_paths, 1.5 * samples.paths.xy)
    for i in np.flatnonzero(np.diff(samples.paths.owners) == 0):
        between = paths.xy[int(np.ceil(samples.places[i])) : int(samples.places[i + 1]) + 1]
        assert (np.hypot(*(between - on_paths[i]).T) < 1.5 + 1e-9).all()
        assert np.hypot(*(on_paths[i + 1] - on_paths[i])) == pytest.approx(1.5) or i + 2 in samples.paths.offsets


@pytest.mark.parametrize("degrees", [0, 30, 45, 100])
def test_traffic_is_the_passes_that_run_alike(degrees):
    way = 30 * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    across = way[::-1] * (-1, 1)
    samples = Samples.of(Paths.of([[-way, way], [way, -way], [-across, across]]), 1.0)
    traffic = Traffic.of(samples, np.array([5.0, 2, 20]))
    inner = np.hypot(*samples.paths.xy.T) < 25
    assert traffic.passes[traffic.cell_of][inner] == pytest.approx(
        np.array([7, 7, 20])[samples.paths.owners][inner], 0.3
    )


@pytest.mark.parametrize("seed", range(5))
def test_chains_hold_each_edge_once_and_end_only_at_junctions(seed):
    rng = np.random.default_rng(seed)
    tails = np.concatenate([rng.integers(30, size=60), [30, 31, 31, 32, 32, 30]])
    chains = Chains.of(Network(rng.random((33, 2)), tails))
    degrees = Counter(tails.tolist())
    assert sorted(chains.arcs >> 1) == list(range(33))
    for arcs, (start, end) in zip(np.split(chains.arcs, chains.offsets[1:-1]), chains.ends, strict=True):
        assert (tails[arcs[1:]] == tails[arcs[:-1] ^ 1]).all()
        assert all(degrees[node] == 2 for node in tails[arcs[1:]])
        assert start == end or 2 not in (degrees[start], degrees[end])


@pytest.mark.parametrize("seed", range(5))
def test_following_finds_the_cheapest_states(seed):
    samples = Samples.of(wanderers(seed), 1.0)
    network, _ = Traffic.of(samples, np.ones(6)).traced(1)
    samples = Samples.of(wanderers(seed + 100), 1.0)
    index = following._index(network)
    hops = dict(nx.all_pairs_shortest_path_length(nx.Graph(network.ends.tolist()), following._HOPS))

    def misfits(i):
        heading, found = samples.headings[i] @ [1, 1j], {}
        for node in hops:
            x, y, cosine, sine, abreast = index.nodes[node]
            gap, axis = complex(x, y) - samples.paths.xy[i] @ [1, 1j], complex(cosine, -sine)
            along = (abs(gap) ** 2 + (gap**2 * axis).real) / 2
            if abs(gap) <= following.REACH and along <= abreast + following._FANNING * abs(gap) ** 2:
                askew = (abs(heading) ** 2 - (heading**2 * axis).real) / 2
                found[node] = abs(gap) / following.REACH + following._ASKEW * askew
        return dict(sorted(found.items(), key=lambda item: item[1])[: following._STATES]) | {-1: following._OFF}

    def move(one, other):
        if -1 in (one, other):
            return 0 if one == other else following._SWITCH
        return following._MOVES[hops[one][other]] if other in hops[one] else np.inf

    nodes, walks = following.followed(samples, network)
    for first, stop in zip(samples.paths.offsets[:-1], samples.paths.offsets[1:], strict=True):
        best = {state: cost + move(-1, state) / 2 for state, cost in misfits(first).items()}
        ours = best[nodes[first]]
        for i in range(first + 1, stop):
            own = misfits(i)
            beam = min((cost for state, cost in best.items() if state >= 0), default=0) + following._BEAM
            best = {state: cost for state, cost in best.items() if state < 0 or cost < beam}
            best = {to: min(best[state] + move(state, to) for state in best) + cost for to, cost in own.items()}
            ours += move(nodes[i - 1], nodes[i]) + own[nodes[i]]
        cheapest = min(cost + move(state, -1) / 2 for state, cost in best.items())
        assert ours + move(nodes[stop - 1], -1) / 2 == pytest.approx(cheapest)
    joined = ~walks.fresh[1:]
    assert (network.tails[walks.arcs[1:]] == network.tails[walks.arcs[:-1] ^ 1])[joined].all()
    with threads.using(1):
        assert (following.followed(samples, network)[0] == nodes).all()


def test_a_short_swing_is_no_further_pass_but_a_return_is():
    def counts(*xs):
        samples = Samples.of(Paths.of([[(x, 0.1) for x in xs]]), 1.0)
        return following.followed(samples, straight(21))[1].counts(20).tolist()

    assert counts(0, 11.01, 8.99, 11.01, 8.99, 20) == [1] * 20
    assert counts(0, 15.01, 4.99, 20) == [1] * 5 + [3] * 10 + [1] * 5


@pytest.mark.parametrize("seed", range(5))
def test_the_warp_is_the_cheapest(seed):
    rng = np.random.default_rng(seed)
    ours, theirs = rng.normal(0, 2, (15, 2)).cumsum(axis=0), rng.normal(0, 2, (19, 2)).cumsum(axis=0)
    apart = np.hypot(*(ours[:, None] - theirs).transpose(2, 0, 1))
    misfits = np.maximum(apart, alignment._NEAR) + alignment._TIE * apart
    best = [alignment._WARP * j for j in range(19)]
    for row in misfits[1:]:
        best = [row[j] + min(best[k] + alignment._WARP * abs(j - k - 1) for k in range(j + 1)) for j in range(19)]
    out = np.empty(15, np.int64)
    assert alignment._warp(ours, theirs, 19, out) == pytest.approx(best[-1])
    assert (np.diff(out) >= 0).all()


def test_alignment_finds_its_way_past_a_long_stay_that_bundling_dropped():
    swinging = [(50, 0), (50, 3)] * 100
    raw = Samples.of(Paths.of([[(0, 0), *swinging, (50, 0), (150, 0)]]), 1.0)
    drawn = Samples.of(Paths.of([[(0, 0.5), (150, 0.5)]]), 1.0)
    places = alignment.raw_places(drawn, raw)
    assert np.abs(np.interp(places, raw.places, raw.paths.xy[:, 0]) - drawn.paths.xy[:, 0]).max() <= 3
