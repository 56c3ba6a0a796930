import gzip
import json

import numpy as np
import pytest

from trailscope import TrailscopeError
from trailscope.reading.drawings import read_drawing

DOT = rb"""/* made by hand */ strict digraph "g" {
    graph [bb="0,0,90,90", pos="1,1"]; node [label=<<b>a -> b [x]</b>>];
    rankdir=LR
    "a b" [pos="0,0!"]; subgraph cluster { c [label="\"]", pos="90,0"] }
    -1 [pos="0,90"]
    "a b":n -> c:w [pos="e,88,0 2,0 2,40 \
80,40 80,0"];  // c -> c [pos="0,0"]
    c -> -1 [color=red, pos="90,0 0,90"]
    -1 -> c [color=blue]
}"""
TLP = b"""(tlp "2.3"
(nodes 0..2)
(edge 0 0 1)
(edge 1 2 1)
(property  0 layout "viewLayout"
(default "(0,0,0)" "()")
(node 1 "(9,0,0)")
(node 2 "(0,9,0)")
(edge 0 "((3,1,0), (6,1e+00,0))")
)
(property  0 size "viewSize"
(default "(1,1,1)" "(0.125,0.125,0.5)")
(node 1 "(7,7,7)")
))"""


def lines(name, content):
    return [line.tolist() for line in read_drawing((name, content)).lines]


def test_a_spline_of_graphviz_is_a_bezier_curve_between_the_centres_of_its_nodes():
    curve, straight = lines("g.gv", DOT)
    assert (curve[0], curve[-1]) == ([0, 0], [90, 0])
    assert [41, 30] in curve  # halfway: (P0 + 3 P1 + 3 P2 + P3) / 8
    assert straight == [[90, 0], [0, 90]]


def test_graphviz_json():
    nodes = [{"_gvid": 0, "pos": "0,0"}, {"_gvid": 1, "pos": "90,0"}]
    edges = [{"tail": 0, "head": 1, "pos": "e,88,0 2,0 2,40 80,40 80,0"}]
    graph = {"name": "g", "directed": True, "strict": False, "objects": nodes, "edges": edges}
    assert lines("g.json", json.dumps(graph).encode()) == lines("g.gv", DOT)[:1]


def test_tulip_files_and_bends():
    assert lines("g.tlp.gz", gzip.compress(TLP)) == [[[0, 0], [3, 1], [6, 1], [9, 0]], [[0, 9], [9, 0]]]
    table = b'id;viewLayout\n0;"((3,1,0), (6,1,0))"\n1;"()"\n'
    assert lines("edges.csv", table) == [[[3, 1], [6, 1]], []]
    assert read_drawing(table).form == "bends"


def test_the_table_of_edgebundle_is_ordered_by_its_index():
    table = b'"","x","y","index","group"\n"1",9,0,1,1\n"2",0,0,0,1\n"3",5,5,0,2\n"4",4,1,0.5,1\n"5",6,6,1,2\n'
    assert lines("r.csv", table) == [[[0, 0], [4, 1], [9, 0]], [[5, 5], [6, 6]]]
    assert np.array_equal(read_drawing(table).numbers, [1, 2])


@pytest.mark.parametrize(
    "table",
    [
        b"x,y\n0.5,0\n1,1\n,\n2,2\n3,3\n,\n",
        b"trail;x;y\na;0,5;0\na;1;1\nb;2;2\nb;3;3\n",
        b'trail,wkt\n0,"LINESTRING (0.5 0, 1 1)"\n1,"LINESTRING (2 2, 3 3)"\n',
    ],
    ids=["datashader", "decimal commas", "wkt"],
)
def test_other_tables(table):
    assert lines("t.csv", table) == [[[0.5, 0], [1, 1]], [[2, 2], [3, 3]]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"a,b\n1,2\n", "columns trail, x and y"),
        (b"x,y\n1,2\n3,4\n", "tells the trails apart"),
        (b"trail,x,y\n", "no rows"),
        (b"digraph { a -> b }", "has a pos"),
        (b'digraph { a -> b [pos="1,x 2"] }', "damaged"),
        (b'(tlp "2.3" (edge 0 0 1))', "no viewLayout"),
        (b"\x80\x04pickled", "never read"),
    ],
)
def test_what_is_no_drawing_says_why(content, cause):
    with pytest.raises(TrailscopeError, match=cause):
        read_drawing(("file", content))


@pytest.mark.parametrize("whole", [DOT, TLP])
def test_a_file_cut_anywhere_is_read_or_refused(whole):
    outcomes = set()
    for size in range(30, len(whole), 7):
        try:
            outcomes.add(len(read_drawing(whole[:size]).lines))
        except TrailscopeError:
            outcomes.add("refused")
    assert {"refused", 2} <= outcomes
