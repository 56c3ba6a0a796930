"""Origin-destination matrices: told from other tables of numbers, and unfolded to a row a flow."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.reading.column_names import is_known, keys, named_for, words
from trailscope.reading.infer import place_lists
from trailscope.reading.infer.joins import node_ids
from trailscope.reading.input.raw_table import ColumnDtypes, RawTable, thinned
from trailscope.reading.options import ReadOptions
from trailscope.reading.parse import values
from trailscope.reading.parse.place_names import place_keys
from trailscope.reading.report_builder import LINE, REASON, ReportBuilder, listed

ROLES = {"source": "origin", "target": "destination", "weight": "flow"}
"""The columns of the unfolded table."""

_TOTAL = re.compile(
    r"(grand|row|col|column)?(totals?|sum|all)|totale|totaal|summe|gesamt|insgesamt|合计|总计|合計|итого"
)
_MOST_LABEL_COLUMNS = 3
_MOST_ROWS = 5_000


@dataclass(frozen=True)
class _Grid:
    """A table as labels and cells. An axis that has no labels has None."""

    rows: list[str] | None
    columns: list[str] | None
    cells: pl.DataFrame
    """As text, a column for each of the matrix's."""
    numbers: np.ndarray
    """The same, with NaN where there is no number."""
    lines: pl.Series
    totals: tuple[str, ...] = ()
    """The labels of the rows and columns that were left out."""

    @property
    def is_square(self) -> bool:
        return self.numbers.shape[0] == self.numbers.shape[1]

    @property
    def is_hollow(self) -> bool:
        """Whether it is square, with nothing on its diagonal."""
        return self.is_square and len(self.numbers) > 2 and not np.nan_to_num(self.numbers.diagonal()).any()

    @property
    def is_symmetric(self) -> bool:
        return self.is_square and np.allclose(self.numbers, self.numbers.T, equal_nan=True)

    @property
    def labels(self) -> pl.Series:
        return pl.Series([*(self.rows or ()), *(self.columns or ())], dtype=pl.String)


def with_matrices_unfolded(
    tables: list[RawTable], node_tables: list[RawTable], options: ReadOptions, report: ReportBuilder
) -> tuple[list[RawTable], ReadOptions]:
    """Each matrix as a table of edges. One that nothing can place stays as it is, to be read as a plain table."""
    if options.matrix is False or options.kind == "table":
        return tables, options
    found = list(tables)
    kinds = {tuple(table.sample.columns): table for table in tables}
    ruled_out = set()  # one look serves for any number of files with the same columns
    for at, table in enumerate(tables):
        header = tuple(table.sample.columns)
        grid = None if header in ruled_out or _has_other_roles(table, options) else _grid(table, table.sample)
        beside = node_tables or [other for columns, other in islice(kinds.items(), 6) if columns != header]
        ids = [column for other in beside for column in node_ids(other)] if grid else []
        if grid is None or not (options.matrix or _is_matrix(grid, ids, options)):
            ruled_out.add(header)
            continue
        is_wanted = options.matrix or options.layout or options.kind or node_tables
        if is_wanted or _can_be_placed(grid, ids, options):
            found[at] = _unfolded(table, grid, ids, report)
        elif not beside:
            doubt = f"{table.name} looks like an origin-destination matrix, but its places have no coordinates. "
            report.guess("layout", "none", doubt + "Add a node table, or set the graph layout to force or circle.")
            return tables, options.but(kind="table")
    if options.matrix and all(new is old for new, old in zip(found, tables, strict=True)):
        raise TrailscopeError(
            f"{tables[0].name} is no matrix: it needs two or more columns of numbers, and one row for each origin."
        )
    return found, options


def _has_other_roles(table: RawTable, options: ReadOptions) -> bool:
    """Whether the format, the user or the header says that the columns are something else than places."""
    spelled_out = [name for name in table.sample.columns[1:] if len(name) > 1]
    if not options.matrix and sum(map(is_known, spelled_out)) > max(len(spelled_out) / 2, 1):
        return True
    asked = [name for role, name in (options.columns or {}).items() if not role.startswith("node_")]
    return bool(table.roles) or any(name in table.sample.columns and name not in ROLES.values() for name in asked)


def _grid(table: RawTable, frame: pl.DataFrame) -> _Grid | None:
    """The labels and the numbers of `frame`, which holds rows of `table`; None if it has not that shape."""
    names = table.sample.columns
    if len(names) < 2 or not frame.height or table.sample.height > _MOST_ROWS:
        return None
    if any(not (dtype.is_numeric() or dtype in (pl.String, pl.Categorical, pl.Null)) for dtype in table.sample.dtypes):
        return None
    lines = frame[LINE] if LINE in frame.columns else pl.int_range(1, frame.height + 1, dtype=pl.UInt32, eager=True)
    cells = _as_text(frame.select(names))
    header = names if table.named else None
    if header is None and cells.height > 1 and _heads_the_rest(cells):
        header = [text or "" for text in cells.row(0)]
        cells, lines = cells.slice(1), lines.slice(1)
    labelled = _label_columns(cells, header)
    if labelled > _MOST_LABEL_COLUMNS or cells.width - labelled < 2:
        return None
    columns = header[labelled:] if header else None
    rows = None
    if labelled:
        choices = [column.fill_null("").to_list() for column in cells[:, :labelled]]
        rows = max(choices, key=lambda labels: len(_shared(labels, columns or [])))
        if len(set(rows)) < len(rows):
            return None
        columns = columns and _as_in_rows(columns, rows)
    cells = cells[:, labelled:]
    flat = pl.concat(cells.get_columns())
    numbers = values.numbers(flat, values.decimal_mark(flat.head(10_000)) or ".")
    if numbers.count() < 0.6 * len(values.filled(flat)):
        return None
    return _without_totals(_Grid(rows, columns, cells, numbers.to_numpy().reshape(cells.width, -1).T, lines))


def _as_text(frame: pl.DataFrame) -> pl.DataFrame:
    return pl.DataFrame([values.text(column) for column in frame])


def _is_number(text: str | None) -> bool:
    return bool(text and re.fullmatch(r"[-+]?[\d.,]+([eE][-+]?\d+)?", text))


def _heads_the_rest(cells: pl.DataFrame) -> bool:
    """Whether the first row holds labels, although they are numbers: its corner is empty, they label rows too, or
    the rest is square with zeros on its diagonal."""
    first = cells.row(0)
    if None in first[1:] or len(set(first)) < len(first):
        return False
    if _is_number(first[0]):
        is_taller = cells.height == cells.width + 1 and cells.width > 2
        return is_taller and all(cells[at + 1, at] in ("0", "0.0", None) for at in range(cells.width))
    return first[0] is None or len(_shared(list(first[1:]), cells[1:, 0].drop_nulls().to_list())) >= len(first) / 2


def _label_columns(cells: pl.DataFrame, header: list[str] | None) -> int:
    """How many columns at the left hold labels."""
    count = 0
    for column in cells[:, : _MOST_LABEL_COLUMNS + 1]:
        head = values.filled(column.head(50))
        if sum(map(_is_number, head)) >= len(head) / 2:
            break
        count += 1
    if count:
        return count
    if header is None:
        return int(cells.width == cells.height + 1)
    repeated = _shared(cells[:, 0].drop_nulls().to_list(), header[1:])
    has_corner = header[0] in ("", "column_1") or (len(repeated) >= len(header) / 2 and not _is_number(header[0]))
    return int(has_corner or cells.width != cells.height)


def _keys(labels: list[str]) -> list[str]:
    """R writes the column 01001 as X01001, and New York as New.York."""
    return place_keys(pl.Series(labels, dtype=pl.String).str.replace(r"^X(\d+)$", "$1")).to_list()


def _shared(rows: list[str], columns: list[str]) -> set[str]:
    return set(_keys(rows)) & set(_keys(columns)) - {""}


def _as_in_rows(columns: list[str], rows: list[str]) -> list[str]:
    """The columns' labels, spelled as those of the rows."""
    exact, loose = set(rows), dict(zip(_keys(rows), rows, strict=True))
    spelled = [
        name if name in exact else loose.get(key, name) for name, key in zip(columns, _keys(columns), strict=True)
    ]
    return spelled if len(set(spelled)) == len(spelled) else columns


def _without_totals(grid: _Grid) -> _Grid:
    """A total is told by its label; or by its sums, where it is the last row or column and both have one."""
    filled = np.nan_to_num(grid.numbers)
    sums_both_ways = min(filled.shape) > 3 and filled[-1, -1] > 0
    sums_both_ways = sums_both_ways and all(np.allclose(f[-1], f[:-1].sum(axis=0), 1e-3) for f in (filled, filled.T))

    def are_totals(labels: list[str] | None, others: list[str] | None, lanes: np.ndarray) -> np.ndarray:
        found = np.array([bool(_TOTAL.fullmatch(keys(label)[0])) for label in labels or [""] * len(lanes)])
        is_extra = bool(labels and others) and len(_shared(labels or [], others or [])) == len(lanes) - 1
        if sums_both_ways or (is_extra and len(lanes) > 2 and np.allclose(lanes[-1], lanes[:-1].sum(axis=0), 1e-3)):
            found[-1] = True
        return found

    in_rows, in_columns = are_totals(grid.rows, grid.columns, filled), are_totals(grid.columns, grid.rows, filled.T)
    if not (in_rows.any() or in_columns.any()) or in_rows.all() or in_columns.all():
        return grid
    totals = [
        f"the {axis} {labels[at]}" if labels else f"the last {axis}"
        for axis, labels, mask in (("row", grid.rows, in_rows), ("column", grid.columns, in_columns))
        for at in np.flatnonzero(mask)
    ]
    rows, columns = np.flatnonzero(~in_rows).tolist(), np.flatnonzero(~in_columns).tolist()
    return _Grid(
        grid.rows and [grid.rows[at] for at in rows],
        grid.columns and [grid.columns[at] for at in columns],
        grid.cells[rows, columns],
        grid.numbers[np.ix_(rows, columns)],
        grid.lines.gather(rows),
        tuple(totals),
    )


def _is_matrix(grid: _Grid, ids: list[pl.Series], options: ReadOptions) -> bool:
    """`ids` are the columns that may be those of a node table."""
    if (grid.numbers < 0).any() or np.isnan(grid.numbers).all() or _is_correlation(grid):
        return False
    if grid.rows and grid.columns:
        if _axes_agree(grid, grid.rows, grid.columns):
            return True
        axes = [grid.rows, grid.columns]
        return all(_are_nodes(labels, ids) for labels in axes) or _are_places(axes, options)
    if not grid.is_square:
        return False
    if labels := grid.rows or grid.columns:
        if _is_edge_list(grid, ids):
            return False
        return _are_nodes(labels, ids) or (grid.is_hollow and _are_places([labels], options))
    if any(len(column) == len(grid.numbers) for column in ids):
        return not _is_edge_list(grid, ids)
    return grid.is_hollow


def _can_be_placed(grid: _Grid, ids: list[pl.Series], options: ReadOptions) -> bool:
    if not len(grid.labels):
        return any(len(column) == len(grid.numbers) for column in ids)
    labels = grid.labels.unique()
    return _are_nodes(labels.to_list(), ids) or bool(place_lists.fitting_lists(labels, [], options.places))


def _is_correlation(grid: _Grid) -> bool:
    """Correlations have ones on the diagonal and nothing greater; covariances are bounded by the diagonal too."""
    if not grid.is_square or (grid.rows and grid.columns and not _shared(grid.rows, grid.columns)):
        return False
    diagonal, filled = grid.numbers.diagonal(), np.nan_to_num(grid.numbers)
    if not (diagonal > 0).all() or (filled % 1 == 0).all():
        return False
    is_bounded = (filled**2 <= np.outer(diagonal, diagonal) * (1 + 1e-6)).all()
    return bool(is_bounded and (grid.is_symmetric or np.allclose(diagonal, 1)))


def _axes_agree(grid: _Grid, rows: list[str], columns: list[str]) -> bool:
    """Whether rows and columns name the same things. Any frame that is saved without names numbers both from 0."""
    shared = _shared(rows, columns)
    if not all(map(_is_number, shared)):
        return len(shared) >= max(2, 0.6 * min(len(rows), len(columns)))
    are_counts = bool((np.nan_to_num(grid.numbers) % 1 == 0).all())
    return len(shared) >= max(3, 0.8 * max(len(rows), len(columns))) and (are_counts or grid.is_hollow)


def _are_nodes(labels: list[str], ids: list[pl.Series]) -> bool:
    return any(len(_shared(labels, column.to_list())) >= 0.7 * len(labels) for column in ids)


def _are_places(axes: list[list[str]], options: ReadOptions) -> bool:
    """Whether one list is the best for each axis. Years would pass for counties, so numbers need the user's word."""
    if not options.places and all(map(_is_number, axes[-1])):
        return False
    fits = [place_lists.fitting_lists(pl.Series(labels), [], options.places, least=0) for labels in axes]
    both = place_lists.fitting_lists(pl.Series([*axes[0], *axes[-1]]), [], options.places, place_lists.FAIR)
    return bool(both) and all(own and own[0].name == both[0].name for own in fits)


def _is_edge_list(grid: _Grid, ids: list[pl.Series]) -> bool:
    """A few edges with no header can be as many as their columns."""
    if grid.columns or grid.is_hollow or grid.cells.width > 4:
        return False
    ends = grid.cells[:, 0] if grid.rows else pl.concat(grid.cells[:, :2].get_columns())
    return any(ends.is_in(column.implode()).all() for column in ids)


def _unfolded(table: RawTable, sample: _Grid, ids: list[pl.Series], report: ReportBuilder) -> RawTable:
    corner = words(table.sample.columns[0])[:1] if table.named else []
    by_column = bool(sample.rows and named_for("target", corner))
    origins, destinations = ("column", "row") if by_column else ("row", "column")
    doubt = ""
    if (
        sample.is_symmetric
        and sample.is_hollow
        and (sample.numbers > 0).sum() == sample.numbers.size - len(sample.numbers)
    ):
        doubt = f"{table.name} is symmetric and full, as distances are. If it holds no flows, read it as a table."
    if not (sample.rows or sample.columns) and ids:
        doubt = f"{table.name} has no labels, so its rows and columns were taken in the order of the node table."
        doubt += " If that is wrong, add labels."
    report.guess("matrix", "yes", doubt)
    report.notes.append(
        f"{table.name} was read as a matrix with a {origins} for each origin and a {destinations} for each "
        "destination. Each cell that is not empty or 0 counts as a row."
    )
    if sample.totals:
        report.notes.append(f"Passed over as totals: {listed(list(sample.totals))}.")

    def batches(_: ColumnDtypes) -> Iterator[pl.DataFrame]:
        rows = pl.concat(table.batches({}), how="diagonal")
        faulty = rows.clear()
        if REASON in rows.columns:
            faulty, rows = rows.filter(pl.col(REASON).is_not_null()), rows.filter(pl.col(REASON).is_null())
        grid = _grid(table, rows)
        if grid is None:
            raise TrailscopeError(f"{table.name} starts as a matrix, but its rows repeat or hold text. Correct it.")
        flows = _flows(grid, ids, by_column)
        yield pl.concat([flows, faulty.select(LINE, REASON)], how="diagonal_relaxed") if faulty.height else flows

    head = thinned(_flows(sample, ids, by_column).filter(pl.col(REASON).is_null()).drop(LINE, REASON))
    return replace(table, sample=head, batches=batches, typed=False, named=True, roles=ROLES, kind="graph")


def _flows(grid: _Grid, ids: list[pl.Series], by_column: bool) -> pl.DataFrame:
    """A row for each cell that holds something. An axis without labels takes the other's, or the node table's."""
    height, width = grid.numbers.shape
    rows, columns = grid.rows, grid.columns
    if grid.is_square:
        in_order = next((column.to_list() for column in ids if len(column) == height), None)
        rows = rows or columns or in_order
        columns = columns or rows
    flat = pl.concat(grid.cells.get_columns())
    is_filled = ~values.is_blank(flat).to_numpy().reshape(width, height).T
    row, column = np.nonzero(is_filled & (grid.numbers != 0))
    starts = pl.Series(rows or [str(at + 1) for at in range(height)]).gather(row)
    ends = pl.Series(columns or [str(at + 1) for at in range(width)]).gather(column)
    if by_column:
        starts, ends = ends, starts
    unreadable = pl.Series(np.isnan(grid.numbers[row, column]))
    amounts = flat.gather(column * height + row).set(unreadable, "0")
    flows = pl.DataFrame(dict(zip(ROLES.values(), (starts, ends, amounts), strict=True)))
    why = pl.when(unreadable).then(pl.lit("a cell that is not a number"))
    return flows.with_columns(grid.lines.gather(row).alias(LINE), why.alias(REASON))
