from collections import defaultdict

import networkx as nx
import numpy as np
import pytest

import trailscope as ts
from tests.methods.flows.reference import graph_of, random_graph
from trailscope import threads
from trailscope.metrics import ambiguity as module
from trailscope.metrics.ambiguity import DIRECTIONS, TURN, ambiguity, crossings

FRAME = (0, 0, 100, 100)


def of(graph, frame=FRAME):
    return ambiguity(graph.graph, graph.paths, frame)


def plain_ambiguity(graph, paths, frame):
    """Every crossing of a cell against every other."""
    spots, offsets, columns, _ = crossings(paths, frame)
    edge = np.repeat(np.arange(len(paths)), np.diff(offsets))
    cell, direction = np.divmod(spots, DIRECTIONS)
    row, column = np.divmod(cell, columns)
    plain, apparent = nx.Graph(zip(graph.source, graph.target, strict=True)), defaultdict(set)
    for i, own in enumerate(edge):
        near = (abs(row - row[i]) <= 1) & (abs(column - column[i]) <= 1)
        turn = abs((direction - direction[i] + DIRECTIONS // 2) % DIRECTIONS - DIRECTIONS // 2)
        along, against = edge[near & (turn <= TURN)], edge[near & (turn >= DIRECTIONS // 2 - TURN)]
        apparent[graph.source[own]].update(graph.target[along], graph.source[against])
        apparent[graph.target[own]].update(graph.source[along], graph.target[against])
    apart = []
    for node in plain:
        hops = nx.single_source_shortest_path_length(plain, node)
        apart += [hops.get(other, np.inf) for other in (apparent[node] | set(plain[node])) - {node}]
    return [np.mean(np.array(apart) > most) for most in range(1, 6)]


@pytest.mark.parametrize("seed", range(3))
def test_ambiguity_equals_a_comparison_of_all_pairs(seed, monkeypatch):
    monkeypatch.setattr(module, "CELLS", 40)
    graph = random_graph(seed, nodes=90, edges=130)
    paths = ts.bundle(graph, "hcpp").trails.paths if seed else graph.paths
    expected = plain_ambiguity(graph.graph, paths, graph.frame)
    assert expected[-1] > 0
    assert ambiguity(graph.graph, paths, graph.frame) == pytest.approx(expected)


@pytest.mark.parametrize(("degrees", "share"), [(0, 0.5), (5, 0.5), (175, 0.5), (10, 0), (90, 0)])
def test_separate_edges_are_confused_only_at_a_shallow_angle(degrees, share):
    reach = 40 * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    assert of(graph_of([(5, 50), (95, 50), 50 - reach, 50 + reach], [(0, 1), (2, 3)])) == (share,) * 5


def test_edges_that_run_apart_or_meet_only_at_their_ends_are_not_confused():
    assert of(graph_of([(0, 50), (99, 50), (0, 52), (99, 52)], [(0, 1), (2, 3)])) == (0,) * 5
    assert of(graph_of([(0, 50), (50, 50), (99, 50)], [(0, 1), (1, 2)])) == (0,) * 5


def test_a_false_neighbour_counts_until_it_is_within_reach():
    ladder = graph_of([(0, 50), (99, 50), (0, 50.2), (99, 50.2)], [(0, 1), (2, 3), (0, 2)])
    assert of(ladder) == pytest.approx([4 / 10, 0, 0, 0, 0])


def test_loops_and_far_strays_are_harmless():
    assert of(graph_of([(1, 1)], [(0, 0)]), (1, 1, 1, 1)) == (0,) * 5
    assert of(graph_of([(5, 50), (1e15, 50), (5, 50.1), (95, 50.1)], [(0, 1), (2, 3), (2, 2)]))[0] == 0.5


def test_unit_threads_and_sampling_leave_it_alone(monkeypatch):
    graph = random_graph(0, nodes=800, edges=1500)
    with threads.using(1):
        expected = of(graph, graph.frame)
    with threads.using(3):
        assert of(graph, graph.frame) == expected
    larger = graph_of(graph.graph.coords * 1000, np.column_stack([graph.graph.source, graph.graph.target]))
    assert of(larger, larger.frame) == pytest.approx(expected)
    monkeypatch.setattr(module, "_VIEWERS", 256)
    assert of(graph, graph.frame) == pytest.approx(expected, abs=0.02)
