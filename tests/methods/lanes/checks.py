"""What holds for all lanes, checked pass by pass."""

from collections import Counter
from itertools import groupby, pairwise

import numpy as np
import polars as pl


def check_consistent(lanes):
    table, junctions = lanes.to_polars(), lanes.junctions
    ends = {lane: nodes for lane, *nodes in table.select("lane", "from_node", "to_node").rows()}
    events = Counter()
    for _, rows in groupby(lanes.passes.select("trail", "leg", "lane", "forward").rows(), lambda row: row[0]):
        taken = [(leg, *(ends[lane] if forward else ends[lane][::-1])) for _, leg, lane, forward in rows]
        events.update([("start", taken[0][1]), ("end", taken[-1][2])])
        events.update(event for _, tail, head in taken for event in (("depart", tail), ("arrive", head)))
        for (leg, _, head), (next_leg, tail, _) in pairwise(taken):
            if leg == next_leg:
                assert head == tail
            else:
                events.update([("leave", head), ("rejoin", tail)])
    for row in junctions.to_dicts():
        assert row["arrive"] + row["start"] + row["rejoin"] == row["depart"] + row["end"] + row["leave"]
        assert all(row[name] == events[name, row["node"]] for name in junctions.columns[3:])

    assert dict(table.select("lane", "passes").rows()) == Counter(lanes.passes["lane"])
    assert (table["forward"] + table["backward"] == table["passes"]).all()
    assert (table["forward"] >= table["backward"]).all()
    assert (table["movers"] >= lanes.params.min_movers).all()
    assert (np.diff(table["weight"].to_numpy()) < 1e-6).all()
    places = junctions.select("x", "y").to_numpy()[table.select("from_node", "to_node").to_numpy() - 1]
    assert np.allclose(places, lanes.trails.end_coords)

    trails, offsets = lanes.passes["trail"].to_numpy(), lanes.source.offsets
    rows = np.column_stack([offsets[trails], lanes.passes.select("first", "vertex", "last"), offsets[trails + 1] - 1])
    assert (np.diff(rows) >= 0).all()
    assert lanes.passes.select((pl.col("vertex").diff().fill_null(0) >= 0).all()).item()
    assert 0 <= lanes.metrics["off_lane"] <= 1
