"""Assembly: an edge table and a node table to a graph."""

from dataclasses import replace

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.graph import Graph
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.reading import limits
from trailscope.reading.assemble.cleaning import SOURCE, TARGET, attributes_in
from trailscope.reading.assemble.lines import trail_table
from trailscope.reading.parse import values
from trailscope.reading.parse.place_names import plain_numbers
from trailscope.reading.report_builder import ReportBuilder, listed

UNKNOWN_NODE = "names a node that is unknown or has no position"


def assemble_graph(
    rows: pl.DataFrame,
    nodes: pl.DataFrame | None,
    crs: str | None,
    directed: bool,
    layout: str | None,
    report: ReportBuilder,
) -> Trails:
    """`rows` are clean edges and `nodes` clean nodes. With a `layout`, the nodes' own positions are not used."""
    if nodes is None:
        ids = pl.concat([rows[SOURCE], rows[TARGET]]).unique().sort()
        whole = ids.str.strip_suffix(".0")
        nodes = ids.filter((whole == ids) | ~whole.is_in(ids.implode())).to_frame("id")
    repeated = nodes["id"].filter(~nodes["id"].is_first_distinct()).unique(maintain_order=True).to_list()
    if repeated:
        report.notes.append(f"Nodes that are listed twice, of which the first is used: {listed(repeated)}.")
        nodes = nodes.unique("id", keep="first", maintain_order=True)
    source, target = _node_numbers(rows, nodes["id"], report)
    lost = source.is_null() | target.is_null()
    if lost.any():
        unknown = pl.concat([rows[SOURCE].filter(source.is_null()), rows[TARGET].filter(target.is_null())])
        names = unknown.unique(maintain_order=True).to_list()
        if lost.all():
            raise TrailscopeError(
                f"No edge has both its ends in the node table: edges name {listed(names, 4)}, and the nodes with a "
                f"position are {listed(nodes['id'].to_list(), 4) or 'none'}. "
                "Check the node file, or set the node_id column."
            )
        report.notes.append(f"Nodes that edges name but that are unknown or have no position: {listed(names, 50)}.")
        rows = report.sift(rows, lost, UNKNOWN_NODE)
    starts, ends = source.filter(~lost).to_numpy(writable=True), target.filter(~lost).to_numpy(writable=True)
    if layout:
        coords, crs = laid_out(nodes.height, starts, ends, layout), None
        report.guess("layout", layout)
    else:
        coords = np.array(nodes.select("x", "y").to_numpy(), order="C")
    extras = sorted(attributes_in(nodes), key=lambda name: name != "name")
    graph = Graph(nodes.select("id", *extras), coords, starts, ends, directed)
    table = trail_table(rows).drop(SOURCE, TARGET)
    return Trails.of(Paths.straight(coords[starts], coords[ends]), "graph", crs, table=table, graph=graph)


def _node_numbers(rows: pl.DataFrame, ids: pl.Series, report: ReportBuilder) -> list[pl.Series]:
    """Of each edge's source and target. A name that no id matches exactly may match one but for its zeros."""
    numbers = pl.int_range(len(ids), eager=True)
    ends = [rows[SOURCE], rows[TARGET]]
    found = [end.replace_strict(ids, numbers, default=None, return_dtype=pl.Int64) for end in ends]
    if not any(each.has_nulls() for each in found):
        return found
    named = pl.concat(ends).unique(maintain_order=True)
    nodes = pl.DataFrame({"id": ids, "key": plain_numbers(ids), "number": numbers}).filter(pl.col("key").is_unique())
    # Where the edges name both 7756.1 and 7756.10, those are two stations.
    nodes = nodes.filter(~(pl.col("key").str.contains(".", literal=True) & pl.col("id").is_in(named.implode())))
    unknown = named.filter(~named.is_in(ids.implode()))
    loose = pl.DataFrame({"name": unknown, "key": plain_numbers(unknown)}).join(nodes, on="key", maintain_order="left")
    if not loose.height:
        return found
    pairs = [f"{name} is {node}" for name, node in loose.select("name", "id").iter_rows()]
    report.notes.append(f"Nodes that were matched without their leading or trailing zeros: {listed(pairs, 4)}.")
    return [
        exact.fill_null(end.replace_strict(loose["name"], loose["number"], default=None))
        for exact, end in zip(found, ends, strict=True)
    ]


def laid_out(count: int, source: np.ndarray, target: np.ndarray, layout: str) -> np.ndarray:
    """Positions within 1,000 units of the origin, the same on every run."""
    if layout == "circle":
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        links = coo_array((np.ones(len(source)), (source, target)), (count, count)).tocsr()
        angle = 2 * np.pi * np.argsort(reverse_cuthill_mckee(links)) / count
        return 1000 * np.column_stack([np.cos(angle), np.sin(angle)])
    import networkx as nx

    limits.LAYOUT_NODES.check(count)
    graph = nx.empty_graph(count)
    graph.add_edges_from(zip(source.tolist(), target.tolist(), strict=True))
    return np.array(list(nx.spring_layout(graph, scale=1000, seed=0).values()), np.float64)


def with_graph_of_ends(trails: Trails, directed: bool) -> Trails:
    """An exported graph names each trail's nodes in its `source` and `target` columns."""
    ends = pl.concat([values.text(trails.table[name]) for name in ("source", "target")])
    if ends.has_nulls():
        return trails
    first = ends.arg_unique()
    numbers = ends.replace_strict(ends.gather(first), pl.int_range(len(first), eager=True)).to_numpy(writable=True)
    coords = np.concatenate([trails.geometry.starts, trails.geometry.ends])[first.to_numpy()]
    graph = Graph(ends.gather(first).to_frame("id"), coords, numbers[: len(trails)], numbers[len(trails) :], directed)
    return replace(trails, kind="graph", graph=graph, table=trails.table.drop("source", "target"))
