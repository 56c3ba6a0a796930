"""Lanes."""

from functools import cache

import numpy as np
import polars as pl

from tests.methods.effects.harness import effect
from tests.methods.flows.reference import graph_of
from trailscope.model.trails import Trails


@cache
def two_ways(kind):
    """Unbundled: ten trails of type a from five movers, and 60 to their side three of type b from one."""
    lines = np.array([[(0, y), (1000, y)] for y in [*np.linspace(-1, 1, 10), 59, 60, 61]])
    table = pl.DataFrame({"id": [*"0123401234", *"555"], "type": [*"a" * 10, *"bbb"]})
    graph = graph_of(lines.reshape(-1, 2), np.arange(26).reshape(-1, 2)).graph if kind == "graph" else None
    return Trails.of(lines, kind, table=table, graph=graph)


def table(run, **parameters):
    return run(two_ways(run.kind), method="fdeb", strength=0, **parameters).to_polars()


@effect("lanes", "width")
def ways_within_the_width_share_a_lane(run):
    assert table(run, width=20)["passes"].to_list() == [10, 3]
    assert table(run, width=120)["passes"].to_list() == [13]


@effect("lanes", "min_passes")
def a_way_taken_less_often_is_no_lane(run):
    assert table(run, min_passes=3)["passes"].to_list() == [10, 3]
    assert table(run, min_passes=4)["passes"].to_list() == [10]


@effect("lanes", "min_movers")
def a_lane_of_fewer_movers_is_hidden(run):
    assert table(run)["movers"].to_list() == [5, 1]
    assert table(run, min_movers=2)["movers"].to_list() == [5]


@effect("lanes", "category")
def each_value_gets_a_share(run):
    assert "share_a" not in table(run).columns
    assert table(run, category="type").select("share_a", "share_b").rows() == [(1, 0), (0, 1)]


@effect("lanes", "before")
@effect("lanes", "after")
def the_change_is_the_second_less_the_first(run):
    assert table(run, before="type=a", after="type=b")["change"].to_list() == [-10, 3]
    assert table(run, before="type=b", after="type=a")["change"].to_list() == [10, -3]
