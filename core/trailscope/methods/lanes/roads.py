"""Matched routes as walks on the segments of their roads."""

import numpy as np

from trailscope.methods.lanes.network import Network, Walks
from trailscope.methods.routes.matching.matcher import Matching
from trailscope.model.paths import runs


def on_roads(matching: Matching) -> tuple[Network, Walks]:
    """A route takes the segments whose middles it passes. A walk's trail is a piece of `matching`, and its places are
    lengths along all the pieces, laid end to end."""
    roads, pieces = matching.network, matching.pieces
    links, owners = roads.links, roads.links.owners
    nodes = roads.arcs.tails.max() + 1 + np.arange(len(links.xy))
    nodes[links.offsets[:-1]], nodes[links.offsets[1:] - 1] = roads.arcs.tails[::2], roads.arcs.tails[1::2]
    xy = np.zeros((nodes.max() + 1, 2))
    xy[nodes] = links.xy
    starts = np.flatnonzero(owners[1:] == owners[:-1])
    network = Network(xy, np.column_stack([nodes[starts], nodes[starts + 1]]).ravel())

    middles = 2.0 * owners[starts] + (roads.along[starts] + roads.along[starts + 1]) / 2
    low, high = (np.searchsorted(middles, 2.0 * pieces.links + shares) for shares in np.sort(pieces.shares, axis=1).T)
    edges, offsets = runs(low, high)
    stretches = np.repeat(np.arange(len(low)), np.diff(offsets))
    against = (pieces.shares[:, 1] < pieces.shares[:, 0])[stretches]
    edges = np.where(against, (low + high - 1)[stretches] - edges, edges)
    arcs = 2 * edges + against
    trails = np.repeat(np.arange(len(pieces)), pieces.counts)[stretches]
    fresh = np.ones(len(arcs), bool)
    fresh[1:] = (trails[1:] != trails[:-1]) | (network.tails[arcs[1:]] != network.tails[arcs[:-1] ^ 1])
    run = np.append(0, np.cumsum(network.lengths[edges]))
    gaps = trails * network.lengths.mean()  # so that the end of one route and the start of the next are two places
    walks = Walks(arcs, trails, fresh, run[:-1] + gaps, run[1:] + gaps)
    used = walks.counts(len(network)) > 0
    return network.only(used), walks.only(used)
