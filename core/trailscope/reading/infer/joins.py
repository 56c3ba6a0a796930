"""Which columns join an edge table to its node table."""

from itertools import combinations

import polars as pl

from trailscope.reading.column_names import NODE_IDS, keys
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.parse import values


def join_columns(edges: RawTable, nodes: RawTable, ends: list[str], key: str | None) -> tuple[str, str, str] | None:
    """Source, target and node id: the columns whose values agree best. `ends` and `key` are those already known."""

    def texts(table: RawTable, names: list[str]) -> dict[str, pl.Series]:
        return {
            name: values.text(table.sample[name]).drop_nulls()
            for name in names
            if not table.sample[name].dtype.is_nested() and table.sample[name].dtype != pl.Binary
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
