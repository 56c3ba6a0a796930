"""The two tasks of the paper's user study: the flows of a node, and the shortest path between two."""

from itertools import pairwise

import numpy as np

from trailscope.methods.flows.network import LinkGraph
from trailscope.model.graph import Graph


def flows_of(graph: Graph, node: int) -> np.ndarray:
    """The edges that leave or enter a node."""
    return np.flatnonzero((graph.source == node) | (graph.target == node))


def shortest_path(network: LinkGraph, start: int, end: int) -> tuple[list[int], np.ndarray]:
    """The nodes of the shortest of the paths with the fewest edges, and an edge for each step; empty without a path."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    tail, head, link = network.arcs()
    matrix = csr_array((1 + network.length[link] / network.length.sum(), (tail, head)), (len(network.xy),) * 2)
    before = dijkstra(matrix, indices=start, return_predecessors=True)[1]
    if before[end] < 0:
        return [], np.empty(0, np.int64)
    nodes = [end]
    while nodes[-1] != start:
        nodes.append(int(before[nodes[-1]]))
    nodes.reverse()

    edges = []
    for one, other in pairwise(nodes):
        step = link[(tail == one) & (head == other)][0]
        parallel = np.flatnonzero(network.link == step)
        forwards = network.against[parallel] == (network.tail[step] != one)
        edges.append(parallel[forwards.argmax()])
    return nodes, np.array(edges)
