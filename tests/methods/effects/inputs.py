"""One small simulated input of each kind."""

from functools import cache

import numpy as np
import polars as pl

import trailscope as ts
from tests.builders import voyages
from tests.methods.flows.reference import graph_of
from tests.methods.routes.towns import roads_of, trips_of
from trailscope.model.table import Table
from trailscope.model.trails import Trails

BLOCK = 100.0
_SIDE = 8  # junctions along each side of the town


def tracks():
    """24 ships in two lanes, 17 km long."""
    return ts.read(voyages())


def trips():
    """Planar, between scattered ends in a square of 1,000."""
    nodes, pairs = _network()
    return trips_of(*nodes[pairs] + np.random.default_rng(1).normal(0, 4, (len(pairs), 2, 2)))


def graph():
    """Planar, in a square of 1,000."""
    return graph_of(*_network())


def _network():
    random = np.random.default_rng(0)
    pairs = random.integers(40, size=(260, 2))
    return random.uniform(0, 1000, (40, 2)), pairs[pairs[:, 0] != pairs[:, 1]]


def table():
    random = np.random.default_rng(0)
    return Table(pl.DataFrame(random.normal(size=(90, 4)), list("abcd")))


@cache
def roads():
    """A planar grid of two-way streets, `BLOCK` apart."""
    junctions = BLOCK * np.stack(np.mgrid[:_SIDE, :_SIDE], axis=-1)
    eastward = np.stack([junctions[:-1], junctions[1:]], axis=2).reshape(-1, 2, 2)
    return roads_of(*eastward, *eastward[:, :, ::-1])


def in_town(kind):
    """Movement between the junctions of `roads`. Tracks go east or west first, with fixes about 4 off the street."""
    random = np.random.default_rng(0)
    junctions = BLOCK * np.stack(np.mgrid[:_SIDE, :_SIDE], axis=-1).reshape(-1, 2)
    pairs = random.integers(len(junctions), size=(160, 2))
    pairs = pairs[(junctions[pairs[:, 0]] != junctions[pairs[:, 1]]).all(axis=1)]
    nodes = junctions + random.normal(0, 4, junctions.shape)
    if kind == "graph":
        return graph_of(nodes, pairs)
    if kind == "trips":
        return trips_of(*nodes[pairs])
    lines = []
    for start, end in junctions[pairs]:
        corner = np.array([end[0], start[1]])
        line = np.vstack([np.linspace(start, corner, 10, endpoint=False), np.linspace(corner, end, 11)])
        lines.append(line + random.normal(0, 4, line.shape))
    return Trails.of(lines)
