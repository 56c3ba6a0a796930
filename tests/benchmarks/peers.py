"""Drawings by Tulip and Graphviz, of a graph in the plane. Neither is a dependency: a missing one is a `SkipError`."""

import os
import re
import shutil
import subprocess
import time
from importlib import metadata
from typing import NamedTuple

import numpy as np

from tests.benchmarks.harness import SkipError
from trailscope.methods.flows.curves import curves
from trailscope.methods.flows.network import LinkGraph
from trailscope.methods.flows.nodes import as_graph
from trailscope.model.paths import Paths


class Drawing(NamedTuple):
    paths: Paths
    """In the graph's plane, an edge each."""
    seconds: float
    processor_seconds: float
    version: str


def clocks():
    """Wall time, and the processor time of this process and its children."""
    times = os.times()
    return np.array([time.perf_counter(), time.process_time() + times.children_user + times.children_system])


def tulip(graph, threads=0):
    """Tulip's "Edge bundling", the authors' own Winding Roads, at its defaults. The bends are a Bézier curve's.

    With `threads` at 0 it takes all cores.
    """
    try:
        from tulip import tlp
    except ImportError:
        raise SkipError("Tulip is not installed (pip install tulip-python)") from None
    network = _network(graph)
    theirs = tlp.newGraph()
    nodes, layout = theirs.addNodes(len(network.xy)), theirs.getLayoutProperty("viewLayout")
    for node, (x, y) in zip(nodes, network.xy.tolist(), strict=True):
        layout[node] = tlp.Coord(x, y, 0)
    edges = [theirs.addEdge(nodes[tail], nodes[head]) for tail, head in zip(network.tail, network.head, strict=True)]
    parameters = tlp.getDefaultPluginParameters("Edge bundling", theirs)
    parameters["max thread"] = threads
    start = clocks()
    worked, why = theirs.applyAlgorithm("Edge bundling", parameters)
    seconds = clocks() - start
    if not worked:
        raise SkipError(f"Tulip failed: {why}")
    polygons = _along(graph, network, [[(bend[0], bend[1]) for bend in layout[edge]] for edge in edges])
    return Drawing(curves(polygons, 0, 1.0, graph.extent), *seconds, f"Tulip {metadata.version('tulip-python')}")


def mingle(graph):
    """Graphviz's `mingle -m 1`: Gansner, Hu, North and Scheidegger's agglomerative bundling, as polylines."""
    if not shutil.which("mingle"):
        raise SkipError("Graphviz's mingle is not on the PATH (apt install graphviz)")
    network = _network(graph)
    pairs = list(zip(network.tail.tolist(), network.head.tolist(), strict=True))
    lines = [f'{node} [pos="{x!r},{y!r}"]' for node, (x, y) in enumerate(network.xy.tolist())]
    text = "\n".join(["graph {", *lines, *(f"{tail} -- {head}" for tail, head in pairs), "}"])
    start = clocks()
    done = subprocess.run(["mingle", "-m", "1"], input=text, capture_output=True, text=True, check=False)
    seconds = clocks() - start
    if done.returncode:
        raise SkipError(f"mingle failed: {done.stderr.strip()[:200]}")
    drawn = re.findall(r'(\d+) -- (\d+)\s*\[[^\]]*?\bbundle="([^"]*)"', done.stdout.replace("\\\n", ""))
    points = {(int(a), int(b)): np.array(re.findall(r"([^:]+),([^;:]+)", way), float) for a, b, way in drawn}
    bends = []
    for tail, head in pairs:
        way = points[tail, head]
        from_start, from_end = np.hypot(*(way[[0, -1]] - network.xy[tail]).T)
        bends.append(way[1:-1] if from_start <= from_end else way[-2:0:-1])
    version = subprocess.run(["dot", "-V"], capture_output=True, text=True, check=False).stderr.split()[4]
    return Drawing(_along(graph, network, bends), *seconds, f"Graphviz {version}")


def _network(graph):
    if graph.plane.spherical:
        raise SkipError("this data spans too much of the globe for a plane")
    return LinkGraph.of(as_graph(graph), directed=False)


def _along(graph, network, bends):
    """Each edge from its own start to its own end, through the bends of its link."""
    ways = zip(graph.paths.starts, network.link, network.against, graph.paths.ends, strict=True)
    return Paths.of(
        [start, *(bends[link][:: -1 if against else 1] if link >= 0 else ()), end] for start, link, against, end in ways
    )
