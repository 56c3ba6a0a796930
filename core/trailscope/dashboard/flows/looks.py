"""How the flow page draws a graph: the first colour and the widths."""

from collections.abc import Callable

import numpy as np

from trailscope import work
from trailscope.dashboard.widgets import controls
from trailscope.draw.colours import Legend, number
from trailscope.model.trails import Trails

_FEW = 1500  # edges, which are drawn as vectors and need a whole pixel


def first_colour(edges: Trails) -> str:
    """Direction, with opposite ways alike if the graph is undirected or many edges have an opposite to blend with.

    A route round the globe has no one direction, so worldwide graphs are shaded by how busy their lanes are.
    """
    if edges.plane.spherical:
        return "ember"

    def one_way() -> bool:
        graph = edges.graph
        assert graph is not None
        size = len(graph.coords)
        opposed = np.isin(graph.source * size + graph.target, graph.target * size + graph.source)
        return graph.directed and bool(opposed.mean() < 0.25)

    return "direction" if work.stage("one way", (edges,), one_way) else "axis"


def width_control(edges: Trails) -> Callable[[Trails], float | np.ndarray]:
    """Gives the width on the screen of any of these edges, on one scale, so that a filter changes no width."""
    weights, hint = edges.weights, "Width grows with the square root of the weight."
    if weights.min() == weights.max() or not controls.toggle("width", "Width by weight", True, hint):
        return lambda _: 1.0
    heavy = np.quantile(weights, 0.995) or weights.max()
    thinnest = 1.0 if len(edges) <= _FEW else 0.15
    return lambda shown: thinnest + 1.85 * np.sqrt(np.minimum(shown.weights / heavy, 1))


def width_legend(edges: Trails, width: float | np.ndarray) -> list[Legend]:
    if not isinstance(width, np.ndarray):
        return []
    return [Legend(f"Width: weight, from {number(edges.weights.min())} to {number(edges.weights.max())}", (), ())]
