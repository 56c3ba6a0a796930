"""S-EPB beside Edge-Path and NetworkX, and Winding Roads beside Tulip."""

from dataclasses import replace

import trailscope as ts
from tests.benchmarks import peers
from tests.benchmarks.bench_flows import beside_networkx, migrations, once, towns
from tests.benchmarks.harness import Row, best, drawn_alike, like_for_like, one_core, real_data, span, versus, within
from tests.methods.flows.ports import PAIRS, PORTS, flows_between
from tests.methods.flows.reference import plain_spanner_routes
from trailscope.methods.flows.spanner import spanner_routes
from trailscope.samples.catalogue import load

TITLE = "S-EPB and Winding Roads"


def case_spanner_reference():
    yield from beside_networkx("S-EPB routing, Migrations", "s-epb", spanner_routes, plain_spanner_routes)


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


def case_winding_against_tulip():
    """Each has its defaults, and two rounds of routing. Tulip's time leaves out the curves through its bends."""
    graph, job = migrations(), "`winding-roads`, Migrations"
    ours, together = ts.bundle(graph, "winding-roads"), peers.tulip(graph)
    with one_core():
        alone = peers.tulip(graph, threads=1)
    row = like_for_like(job, lambda: ts.bundle(graph, "winding-roads"), "Tulip", alone.seconds, 10)
    yield replace(row, measured=f"{row.measured}; Tulip {span(together.seconds)}")
    row = drawn_alike(graph, ours.trails.paths, "Tulip", alone.paths)
    yield replace(row, target="≤ 0.42, ≤ 1.09", met=ours.ink <= 0.42 and ours.distortion <= 1.09)


def case_winding_large():
    seconds = once(towns(20_000, 100_000), "winding-roads")
    yield within("`winding-roads`, 100,000 edges among 20,000 nodes", seconds, 15, gb=1)


def case_sea_routes():
    flows = flows_between(PORTS, PAIRS)
    seconds = best(lambda: ts.bundle(flows, "winding-roads", avoid="land"), repeat=2)
    yield Row("`winding-roads` round the land, 190 flows between 20 ports, coast loaded", span(seconds))
