"""Edge-Path, HCP and HCPP: routing beside NetworkX, large graphs, and the quality metrics."""

import numpy as np
from scipy.spatial import KDTree

import trailscope as ts
from tests.benchmarks.harness import Row, best, like_for_like, one_core, peak_gb, real_data, span, timed, within
from tests.methods.flows.reference import as_dict, graph_of, links_of, plain_routes, random_graph
from trailscope.methods.flows.network import LinkGraph
from trailscope.methods.flows.routing import routes
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails

TITLE = "Flow graphs"
METHODS = ("edge-path", "hcp", "hcpp")


def migrations():
    return ts.read(real_data() / "graphs" / "migrations.json")


def towns(nodes, edges):
    """Half of the edges join near neighbours. The rest join any two towns, the large ones more often."""
    random = np.random.default_rng(0)
    xy = random.random((nodes, 2)) * (2, 1)
    near = KDTree(xy).query(xy, 4 * edges // nodes)[1][:, 1:]
    local = np.column_stack([np.repeat(np.arange(nodes), near.shape[1]), near.ravel()])
    size = 1 / np.arange(1, nodes + 1) ** 0.7
    far = random.choice(nodes, (edges, 2), p=size / size.sum())
    halves = [np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]]), axis=0) for pairs in (local, far)]
    return graph_of(xy, np.concatenate([random.permutation(half)[: edges // 2] for half in halves]))


def once(data, method):
    ts.bundle(random_graph(0), method=method)
    return best(lambda: ts.bundle(data, method=method), repeat=1, warm=False)


def beside_networkx(job, method, route, plain_route):
    """The peer is the paper's loop on NetworkX's own searches. Both sides must find the same route for every edge."""
    graph = migrations()
    network = LinkGraph.of(graph, directed=False)
    links = links_of(network)
    with one_core():
        theirs, seconds = timed(lambda: plain_route(links, 2, 2))
    assert as_dict(network, route(network, 2, 2)) == theirs
    yield like_for_like(job, lambda: route(LinkGraph.of(graph, directed=False), 2, 2), "NetworkX", seconds, 40)
    drawn = ts.bundle(graph, method)
    yield Row("their ink and distortion", f"{drawn.ink:.3f}, {drawn.distortion:.3f} for both: every route is the same")


def case_routing():
    yield from beside_networkx("Edge-Path routing, Migrations", "edge-path", routes, plain_routes)


def case_migrations():
    graph = migrations()
    for method in METHODS:
        seconds = best(lambda method=method: ts.bundle(graph, method=method))
        yield Row(f"`{method}`, Migrations (6,487 edges)", f"{span(seconds)}, {peak_gb():.2f} GB")
    results = [ts.bundle(graph, method="hcp") for _ in range(4)]
    yield within("Ink, distortion and ambiguity, Migrations", best(lambda: results.pop().metrics), 2)


def case_large():
    graph = towns(20_000, 100_000)
    for method in METHODS:
        yield within(f"`{method}`, 100,000 edges among 20,000 nodes", once(graph, method), 15, gb=1)


def case_random():
    for nodes, method in ((2_000, "hcp"), (20_000, "hcpp")):
        seconds = once(random_graph(0, nodes, 100_000), method)
        yield within(f"`{method}`, 100,000 random edges among {nodes:,} nodes", seconds, 15, gb=1)


def case_trips():
    random = np.random.default_rng(0)
    hubs = random.random((30, 2)) * (4_000, 15_000)
    ends = hubs[random.integers(30, size=200_000)] + random.normal(0, 500, (200_000, 2))
    trips = Trails.of(Paths.straight(ends[::2], ends[1::2]), "trips")
    yield within("`hcp`, 100,000 crowded trips, clustering included", once(trips, "hcp"), 15, gb=1)
