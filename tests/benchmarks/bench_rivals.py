"""S-EPB beside Edge-Path and NetworkX, and Winding Roads beside Tulip."""

import trailscope as ts
from tests.benchmarks import peers
from tests.benchmarks.bench_flows import migrations, once, towns
from tests.benchmarks.harness import Row, best, real_data, span, versus, within
from tests.methods.flows.ports import PAIRS, PORTS, flows_between
from tests.methods.flows.reference import as_dict, links_of, plain_spanner_routes
from trailscope.methods.flows.network import LinkGraph
from trailscope.methods.flows.spanner import spanner_routes
from trailscope.samples.catalogue import load

TITLE = "S-EPB and Winding Roads"


def case_spanner_reference():
    graph, theirs = migrations(), {}
    network = LinkGraph.of(graph, directed=False)
    peer = best(lambda: theirs.update(plain_spanner_routes(links_of(network), 2, 2)), repeat=1, warm=False)
    assert as_dict(network, spanner_routes(network, 2, 2)) == theirs
    yield versus("S-EPB routing, Migrations", best(lambda: spanner_routes(network, 2, 2)), "NetworkX", peer, 40)


def case_spanner_quality():
    airlines = ts.read(real_data() / "graphs" / "airlines.json")
    for name, graph in ("Airlines", airlines), ("Migrations", migrations()), ("`us-flights`", load("us-flights")):
        ours, theirs = ts.bundle(graph, "s-epb"), ts.bundle(graph, "edge-path")
        ink, distortion = ours.ink - theirs.ink, ours.distortion - theirs.distortion
        measured, met = f"ink {ink:+.3f}, distortion {distortion:+.3f}", abs(ink) <= 0.07 and abs(distortion) <= 0.04
        yield Row(f"`s-epb` less `edge-path`, {name}", measured, "within 0.07 and 0.04", met)


def case_spanner_speed():
    graph = towns(20_000, 100_000)
    ours = best(lambda: ts.bundle(graph, "s-epb"), repeat=2)
    yield versus("`s-epb`, 100,000 edges among 20,000 nodes", ours, "`edge-path`", once(graph, "edge-path"), 3)


def case_winding_quality():
    result = ts.bundle(migrations(), "winding-roads")
    met = result.ink <= 0.42 and result.distortion <= 1.09
    yield Row(
        "`winding-roads`, Migrations",
        f"ink {result.ink:.3f}, distortion {result.distortion:.3f}",
        "≤ 0.42, ≤ 1.09",
        met,
    )


def case_winding_speed():
    graph = migrations()
    peer = min(peers.tulip(graph).seconds for _ in range(2))
    yield versus("`winding-roads`, Migrations", best(lambda: ts.bundle(graph, "winding-roads")), "Tulip", peer, 10)


def case_winding_large():
    seconds = once(towns(20_000, 100_000), "winding-roads")
    yield within("`winding-roads`, 100,000 edges among 20,000 nodes", seconds, 15, gb=1)


def case_sea_routes():
    flows = flows_between(PORTS, PAIRS)
    seconds = best(lambda: ts.bundle(flows, "winding-roads", avoid="land"), repeat=2)
    yield Row("`winding-roads` round the land, 190 flows between 20 ports, coast loaded", span(seconds))
