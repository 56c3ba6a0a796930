"""Edge-Path and S-EPB as published, on NetworkX, and small graphs to try it on."""

from itertools import pairwise

import networkx as nx
import numpy as np
import polars as pl

from trailscope.model.graph import Graph
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails


def graph_of(xy, pairs, crs=None):
    xy, (source, target) = np.asarray(xy, float), np.asarray(pairs, np.int64).reshape(-1, 2).T
    nodes = pl.DataFrame({"id": [str(node) for node in range(len(xy))]})
    return Trails.of(Paths.straight(xy[source], xy[target]), "graph", crs, graph=Graph(nodes, xy, source, target))


def random_graph(seed, nodes=40, edges=160):
    random = np.random.default_rng(seed)
    return graph_of(random.random((nodes, 2)), random.integers(nodes, size=(edges, 2)))


def plain_routes(links, d, k, directed=False):
    """From (tail, head, length) triples to {(tail, head): the nodes between them} for every link that is routed."""
    graph = nx.DiGraph() if directed else nx.Graph()
    for tail, head, length in links:
        graph.add_edge(tail, head, length=length, weight=length**d, locked=False)
    found = {}
    for tail, head, length in sorted(links, key=lambda link: -link[2]):
        edge = graph[tail][head]
        if edge["locked"]:
            continue
        graph.remove_edge(tail, head)
        try:
            path = nx.bidirectional_dijkstra(graph, tail, head)[1]
        except nx.NetworkXNoPath:
            path = None
        if path is None or nx.path_weight(graph, path, "length") > k * length:
            graph.add_edge(tail, head, **edge)
            continue
        for one, other in pairwise(path):
            graph[one][other]["locked"] = True
        found[tail, head] = path[1:-1]
    return found


def plain_spanner(links, k, directed=False):
    spanner = nx.DiGraph() if directed else nx.Graph()
    spanner.add_nodes_from(node for link in links for node in link[:2])
    for tail, head, length in sorted(links, key=lambda link: link[2]):
        try:
            nx.single_source_dijkstra(spanner, tail, head, k * length, "length")
        except nx.NetworkXNoPath:
            spanner.add_edge(tail, head, length=length)
    return spanner


def plain_spanner_routes(links, d, k, directed=False):
    """S-EPB, in the form of `plain_routes`."""
    spanner, found = plain_spanner(links, k, directed), {}
    for *_, edge in spanner.edges(data=True):
        edge["weight"] = edge["length"] ** d
    for tail, head, length in links:
        if not spanner.has_edge(tail, head):
            path = nx.bidirectional_dijkstra(spanner, tail, head)[1]
            if nx.path_weight(spanner, path, "length") <= k * length:
                found[tail, head] = path[1:-1]
    return found


def links_of(network):
    return list(zip(network.tail.tolist(), network.head.tolist(), network.length.tolist(), strict=True))


def as_dict(network, routes):
    return {link[:2]: routes[i].tolist() for i, link in enumerate(links_of(network)) if routes.count[i]}
