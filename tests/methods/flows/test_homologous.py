import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from tests.methods.flows.reference import graph_of, random_graph
from trailscope.methods.flows.homologous import homologous
from trailscope.methods.flows.network import LinkGraph


def plain_point(graph, node, t, directed):
    pairs = list(zip(graph.source, graph.target, strict=True))
    targets = {b for a, b in pairs if a == node} | {a for a, b in pairs if b == node and not directed}
    xy = graph.coords[sorted(targets - {node})]
    if not len(xy):
        return graph.coords[node]
    distance = np.hypot(*(xy - graph.coords[node]).T)
    xy = xy[distance - t * distance.min() <= 0]
    if len(xy) < 3:
        return xy.mean(axis=0)
    polygon = shapely.Polygon(sorted(xy, key=lambda corner: np.arctan2(*(corner - xy.mean(axis=0))[::-1])))
    assert polygon.is_valid
    return polygon.centroid.coords[0]


@given(seed=st.integers(0, 10_000), t=st.sampled_from([1, 2, 5, 15]), directed=st.booleans())
def test_control_points_are_the_polygons_centroids(seed, t, directed):
    edges = random_graph(seed, nodes=20, edges=60)
    expected = [plain_point(edges.graph, node, t, directed) for node in range(20)]
    assert homologous(LinkGraph.of(edges, directed), t).points == pytest.approx(np.array(expected))


def test_a_far_target_is_left_out_of_the_polygon():
    star = graph_of([(0, 0), (1, 0), (0, 1), (-1, 0), (50, 50)], [(0, 1), (0, 2), (0, 3), (0, 4)])
    found = homologous(LinkGraph.of(star, True), 15)
    assert sorted(found.polygon(0)) == [1, 2, 3]
    assert found.points[0] == pytest.approx([0, 1 / 3])
    assert found.points[4] == pytest.approx([50, 50])


def test_targets_in_line_give_their_mean():
    star = graph_of([(0, 1), (0.1, 0.1), (0.2, 0.2), (0.9, 0.9)], [(0, 1), (0, 2), (0, 3)])
    assert homologous(LinkGraph.of(star, False), 15).points[0] == pytest.approx([0.4, 0.4])
