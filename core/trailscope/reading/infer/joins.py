"""Which columns join an edge table to its node table."""

from itertools import combinations

import polars as pl

from trailscope.reading.column_names import NODE_IDS, keys
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.parse import values
from trailscope.reading.parse.place_names import plain_numbers

_LOOSE = 0.8  # what a match counts that holds only without leading or trailing zeros


def _texts(table: RawTable, names: list[str]) -> dict[str, pl.Series]:
    return {
        name: values.text(table.sample[name]).drop_nulls()
        for name in names
        if not table.sample[name].dtype.is_nested() and table.sample[name].dtype != pl.Binary
    }


def node_ids(nodes: RawTable) -> list[pl.Series]:
    """The columns that could hold the ids of a node table, those that are named so first."""
    columns = _texts(nodes, nodes.sample.columns[:30]).values()
    distinct = [column for column in columns if len(column) and column.n_unique() >= 0.8 * len(column)]
    return sorted(distinct, key=lambda column: keys(column.name)[0] not in NODE_IDS)


def join_columns(edges: RawTable, nodes: RawTable, ends: list[str], key: str | None) -> tuple[str, str, str] | None:
    """Source, target and node id: the columns whose values agree best. `ends` and `key` are those already known."""
    scores = {}
    mentions = _texts(edges, ends or edges.sample.columns[:30])
    plain = {column: plain_numbers(cells) for column, cells in mentions.items()}
    for ids in _texts(nodes, [key]).values() if key else node_ids(nodes):
        name, plain_ids = ids.name, plain_numbers(ids)
        known = {}
        for column, cells in mentions.items():
            exact = int(cells.is_in(ids.implode()).sum())
            loose = int(plain[column].is_in(plain_ids.implode()).sum())
            known[column] = (_LOOSE * loose + (1 - _LOOSE) * exact) / max(edges.sample.height, 1)
        # Small whole numbers agree by chance, so on equal terms a column named as the id, or one of words, wins.
        bonus = 0.2 * (keys(name)[0] in NODE_IDS) + 0.1 * (values.share(values.numbers(ids.head(100))) < 0.5)
        for source, target in combinations(known, 2):
            a, b = mentions[source].unique(), mentions[target].unique()
            variety = 1 if ends else min(len(a), len(b)) / max(len(a), len(b), 1)
            share = (known[source] + known[target]) / 2 if ends else min(known[source], known[target])
            if share > (0 if ends else 0.3):
                scores[source, target, name] = share * (1 + bonus) * (0.5 + variety / 2)
    return max(scores, key=scores.__getitem__, default=None)
