"""FDEB beside netgraph, KDEEB beside datashader's hammer bundling, and ST-matching beside fastmm."""

import tempfile
from dataclasses import replace
from inspect import unwrap
from unittest.mock import patch

import numpy as np

import trailscope as ts
from tests.benchmarks.bench_flows import migrations
from tests.benchmarks.harness import (
    Row,
    best,
    drawn_alike,
    like_for_like,
    one_core,
    real_data,
    timed,
)
from tests.methods.routes import published
from tests.methods.routes.traces import driven
from trailscope import work
from trailscope.methods.routes.matching.matcher import matching_of
from trailscope.methods.routes.matching.network import RoadNetwork
from trailscope.methods.tracks import fdeb
from trailscope.model.paths import Paths

TITLE = "Beside netgraph, datashader and fastmm"

NETGRAPH_SCHEDULE = (50, 0, 33, 22, 14, 9, 0, 0)
"""Its iterations, at 1, 3, 7, 15 and 31 points an edge. Ours run at 1, 4, 8, 16 and 32: we skip the cycle at 2."""
HAMMER_RADIUS = 0.05 * 0.7 / 2 * 6**0.5
"""Of the drawing's width: the radius at which our kernel has the standard deviation of its first Gaussian."""


def recording(function, results):
    def recorded(*arguments):
        results.append(function(*arguments))
        return results[-1]

    return recorded


def case_netgraph():
    """Both attract every pair of edges whose compatibility is at least 0.05, for the same iterations.

    netgraph 4.13 multiplies where it should add to find an edge's middle, and so takes many more pairs for compatible
    than the paper does. It runs here with that line mended, which makes it faster.
    """
    from netgraph import _edge_layout as theirs

    class Segment(theirs.Segment):
        def __init__(self, start, end):
            super().__init__(start, end)
            self.midpoint = start + 0.5 * self.vector

    airlines = ts.read(real_data() / "graphs" / "airlines.json")
    # netgraph folds a pair of opposed edges into one, so both get distinct pairs of nodes.
    ends = np.sort([airlines.graph.source, airlines.graph.target], axis=0)
    some = airlines.take(np.random.default_rng(0).choice(np.unique(ends, axis=1, return_index=True)[1], 300, False))
    edges = list(zip(some.graph.source.tolist(), some.graph.target.tolist(), strict=True))
    corner = some.graph.coords.min(axis=0)
    places = dict(enumerate((some.graph.coords - corner) / some.extent))  # its defaults suit the unit square

    pairs, partners = [], []
    mended = {"Segment": Segment, "_get_edge_compatibility": recording(theirs._get_edge_compatibility, pairs)}
    with patch.multiple(theirs, **mended), np.errstate(invalid="ignore", divide="ignore"), one_core():
        # Without its wrapper, which would bundle each connected part of the graph on its own.
        drawn, seconds = timed(lambda: unwrap(theirs.get_bundled_edge_paths)(edges, places))

    def ours():
        return ts.bundle(some, "fdeb", threshold=0.05, cycles=6, iterations=50, partners=len(edges))

    with patch.multiple(fdeb, _SCHEDULE=NETGRAPH_SCHEDULE, find_partners=recording(fdeb.find_partners, partners)):
        yield like_for_like("FDEB, 300 Airlines edges, the same pairs and schedule", ours, "netgraph", seconds, 500, 10)
        bundled = ours()
    count, their_count = int(partners[-1].counts.sum()) // 2, len(pairs[0])
    yield Row("their pairs of edges", f"{count:,}; netgraph {their_count:,}", "equal", count == their_count)
    paths = Paths.of(some.plane.forward(drawn[edge] * some.extent + corner) for edge in edges)
    yield drawn_alike(some, bundled.trails.paths, "netgraph", paths)


def case_datashader():
    """Hammer bundling is KDEEB with another kernel and schedule, so each ratio comes with both drawings' figures."""
    import pandas as pd
    from datashader.bundling import hammer_bundle

    graph = migrations()
    nodes = pd.DataFrame(graph.plane.forward(graph.graph.coords), columns=["x", "y"])
    edges = pd.DataFrame({"source": graph.graph.source, "target": graph.graph.target})
    hammer_bundle(nodes, edges[:50])
    with one_core():  # it takes a second thread only with Dask and over 20,000 edges
        drawn, seconds = min((timed(lambda: hammer_bundle(nodes, edges)) for _ in range(2)), key=lambda run: run[1])
    xy = drawn.to_numpy(float)
    theirs = Paths.of(line[:-1] for line in np.split(xy, np.flatnonzero(np.isnan(xy[:, 0]))[:-1] + 1))

    job = "`kdeeb`, US Migrations, each at its defaults"
    yield like_for_like(job, lambda: ts.bundle(graph, "kdeeb"), "datashader", seconds, 30, 5)
    ours = ts.bundle(graph, "kdeeb")
    row = drawn_alike(graph, ours.trails.paths, "datashader", theirs)
    yield replace(row, target="≤ 0.18, 1.25", met=ours.ink <= 0.18 and ours.distortion <= 1.25)

    radius = HAMMER_RADIUS * graph.extent
    job = "the same, our kernel as wide as datashader's"
    yield like_for_like(job, lambda: ts.bundle(graph, "kdeeb", radius=radius), "datashader", seconds, 30, 5)
    yield drawn_alike(graph, ts.bundle(graph, "kdeeb", radius=radius).trails.paths, "datashader", theirs)


class PreparedRoads(work.Watcher):
    """Keeps the road network from one matching to the next, as the dashboard does, and nothing else."""

    network = None

    def stage(self, name, key, compute):
        if name != "network":
            return compute()
        self.network = self.network or compute()
        return self.network


class Fastmm:
    """It gets our network ready joined, and our 8 candidates within 200 m and our 20 m of noise."""

    def __init__(self, network, folder):
        import fastmm

        self.fastmm, self.network, self.folder = fastmm, network, folder
        tails = network.arcs.tails.tolist()
        lines = [list(map(tuple, network.links[link].tolist())) for link in range(len(network.links))]
        arcs = np.flatnonzero(network.arcs.open).tolist()
        self.edges = [(arc, tails[arc], tails[arc ^ 1], lines[arc // 2][:: -1 if arc % 2 else 1]) for arc in arcs]

    def prepare(self):
        """Its table of all routes up to a kilometre, which a taxi does not cover between two fixes."""
        self.graph = self.fastmm.Network()
        for arc, source, target, line in self.edges:
            self.graph.add_edge(arc, source=source, target=target, geom=line)
        self.graph.finalize()
        self.matcher = self.fastmm.FastMapMatch(self.graph, self.fastmm.SHORTEST, 1000.0, cache_dir=self.folder)

    def trajectories(self, traces):
        lines = (list(map(tuple, traces.paths[trace].tolist())) for trace in range(len(traces)))
        return [self.fastmm.Trajectory.from_xy_tuples(line) for line in lines]

    def match(self, trajectories):
        """Without the tolerance, a standing taxi whose fix slips back is sent round the block."""
        options = {"candidate_search_radius": 200, "gps_error": 20, "reverse_tolerance": 20}
        return [self.matcher.match(each, 8, **options) if len(each) > 1 else None for each in trajectories]

    def driven(self, match):
        """The metres of a matched trace on each link."""
        metres = np.zeros(len(self.network.arcs.lengths))
        parts = [part for part in match.subtrajectories if part.error_code == self.fastmm.SUCCESS] if match else []
        for edge in (edge for part in parts for segment in part.segments for edge in segment.edges):
            if points := edge.points:
                metres[edge.edge_id // 2] += points[-1].edge_offset - points[0].edge_offset
        return metres.clip(0)


def metres_on_links(routes, network):
    for number in range(len(routes)):
        yield routes.take(np.array([number])).flows(network, np.ones(1)) * network.arcs.lengths


def ours_on_links(matching):
    """For each trace in turn, its metres on each link."""
    routed = metres_on_links(matching.routes, matching.network)
    for reason in matching.reasons:
        yield np.zeros(len(matching.network.links)) if reason else next(routed)


def shared(one, other):
    """Of each side's length, the share that the other has too, trace by trace."""
    sums = [(np.minimum(a, b).sum(), a.sum(), b.sum()) for a, b in zip(one, other, strict=True)]
    both, first, second = np.sum(sums, axis=0)
    return both / first, both / second


def case_fastmm():
    traces, roads = published.porto(real_data())
    network = RoadNetwork.of(roads, traces.plane)
    with tempfile.TemporaryDirectory() as folder:
        peer = Fastmm(network, folder)
        trajectories = peer.trajectories(traces)
        with one_core():
            preparing = best(peer.prepare, 1, warm=False)
            matches, matching = timed(lambda: peer.match(trajectories))
    job = "ST-matching, 1,500 Porto traces, with each side's preparation of the roads"
    yield like_for_like(job, lambda: ts.match(traces, roads), "fastmm", preparing + matching, 1, 1)
    with work.watched_by(PreparedRoads()):
        yield like_for_like("the same, the roads prepared", lambda: ts.match(traces, roads), "fastmm", matching, 1, 1)
        found = matching_of(traces, roads)
        simulated, truth = driven(traces.take(np.arange(150)), roads)
        found_simulated = matching_of(simulated, roads)

    of_ours, of_theirs = shared(ours_on_links(found), map(peer.driven, matches))
    yield Row("the matched length that both find", f"{of_ours:.1%} of ours, {of_theirs:.1%} of fastmm's")
    theirs = map(peer.driven, peer.match(peer.trajectories(simulated)))
    scores = [shared(metres_on_links(truth, network), side) for side in (ours_on_links(found_simulated), theirs)]
    job = f"{len(truth)} simulated traces there: true length found, and found length that is true"
    yield Row(job, "{:.1%}, {:.1%}; fastmm {:.1%}, {:.1%}".format(*scores[0], *scores[1]))
