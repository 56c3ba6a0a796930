"""Assembly: an edge table and a node table to a graph."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.graph import Graph
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.reading import limits
from trailscope.reading.assemble.cleaning import SOURCE, TARGET, attributes_in
from trailscope.reading.assemble.lines import trail_table
from trailscope.reading.column_names import NODE_IDS, keys
from trailscope.reading.input.raw_table import Sheet
from trailscope.reading.parse import values
from trailscope.reading.report_builder import Ledger, listed

UNKNOWN_NODE = "names a node that is unknown or has no position"


def join_columns(edges: Sheet, nodes: Sheet, ends: list[str], key: str | None) -> tuple[str, str, str] | None:
    """Source, target and node id: the columns whose values agree best. `ends` and `key` are those already known."""

    def texts(sheet: Sheet, names: list[str]) -> dict[str, pl.Series]:
        return {
            name: values.text(sheet.sample[name]).drop_nulls()
            for name in names
            if not sheet.sample[name].dtype.is_nested() and sheet.sample[name].dtype != pl.Binary
        }

    scores = {}
    mentions = texts(edges, ends or edges.sample.columns[:30])
    for name, ids in texts(nodes, [key] if key else nodes.sample.columns[:30]).items():
        if not key and ids.n_unique() < 0.8 * len(ids):
            continue
        known = {
            column: float(cells.is_in(ids.implode()).sum()) / max(edges.sample.height, 1)
            for column, cells in mentions.items()
        }
        # Small whole numbers agree by chance, so on equal terms a column named as the id, or one of words, wins.
        bonus = 0.2 * (keys(name)[0] in NODE_IDS) + 0.1 * (values.share(values.numbers(ids.head(100))) < 0.5)
        for source, target in combinations(known, 2):
            a, b = mentions[source].unique(), mentions[target].unique()
            variety = 1 if ends else min(len(a), len(b)) / max(len(a), len(b), 1)
            share = (known[source] + known[target]) / 2 if ends else min(known[source], known[target])
            if share > (0 if ends else 0.3):
                scores[source, target, name] = share * (1 + bonus) * (0.5 + variety / 2)
    return max(scores, key=scores.__getitem__, default=None)


def assemble_graph(
    rows: pl.DataFrame, nodes: pl.DataFrame | None, crs: str | None, directed: bool, layout: str | None, ledger: Ledger
) -> Trails:
    """`rows` are clean edges and `nodes` clean nodes. With a `layout`, the nodes' own positions are not used."""
    if nodes is None:
        nodes = pl.concat([rows[SOURCE], rows[TARGET]]).unique().sort().to_frame("id")
    repeated = nodes["id"].filter(~nodes["id"].is_first_distinct()).unique(maintain_order=True).to_list()
    if repeated:
        ledger.notes.append(f"Nodes that are listed twice, of which the first is used: {listed(repeated)}.")
        nodes = nodes.unique("id", keep="first", maintain_order=True)
    numbers = pl.int_range(nodes.height, eager=True)
    source, target = (
        rows[end].replace_strict(nodes["id"], numbers, default=None, return_dtype=pl.Int64) for end in (SOURCE, TARGET)
    )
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
        ledger.notes.append(f"Nodes that edges name but that are unknown or have no position: {listed(names, 50)}.")
        rows = ledger.sift(rows, lost, UNKNOWN_NODE)
    starts, ends = source.filter(~lost).to_numpy(writable=True), target.filter(~lost).to_numpy(writable=True)
    if layout:
        coords, crs = laid_out(nodes.height, starts, ends, layout), None
        ledger.guess("layout", layout)
    else:
        coords = np.array(nodes.select("x", "y").to_numpy(), order="C")
    extras = sorted(attributes_in(nodes), key=lambda name: name != "name")
    graph = Graph(nodes.select("id", *extras), coords, starts, ends, directed)
    table = trail_table(rows).drop(SOURCE, TARGET)
    return Trails.of(Paths.straight(coords[starts], coords[ends]), "graph", crs, table=table, graph=graph)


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
