"""How a delimited text is laid out: its separator, the lines above the table, and its header."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from trailscope.errors import TrailscopeError
from trailscope.reading import limits
from trailscope.reading.column_names import is_known
from trailscope.reading.input.raw_table import distinct
from trailscope.reading.options import ReadOptions

_LOOKED_AT = 200
_CANDIDATES = ("\t", ";", "|", ",", " ")
_VALUE = re.compile(r"[-+−(]?[.,]?\d[\d.,:/ T+\-−°º'\"′″eEZ)]*(UTC|[AP]M|[NSEW])?")
_YEAR = re.compile(r"(18|19|20)\d\d")
_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')


@dataclass(frozen=True)
class Dialect:
    separator: str
    skip: int
    """Lines above the header, or above the first row where there is no header."""
    header: bool
    start: int
    """Lines above the first row."""
    names: tuple[str, ...]


def cells_of(line: str, separator: str) -> list[str]:
    """The cells of a single line. A quote that it leaves open is an ordinary character."""
    if separator == " ":
        return [quoted.replace('""', '"') or bare for quoted, bare in _WORD.findall(line)]
    if '"' not in line:
        return line.split(separator)
    cell = re.compile(f' *"((?:[^"]|"")*+)" *(?:{re.escape(separator)})|([^{re.escape(separator)}]*).', re.DOTALL)
    return [quoted.replace('""', '"') or bare for quoted, bare in cell.findall(line + separator)]


def record_at(lines: list[str], at: int, separator: str, most: int = 200) -> tuple[list[str], int]:
    """The cells of the record that starts on line `at`, and how many lines it takes: quoted text may hold breaks."""
    line = lines[at]
    if line.count('"') % 2 and separator != " ":
        reader = csv.reader((f"{text}\n" for text in lines[at : at + most]), delimiter=separator, strict=True)
        try:
            return next(reader), reader.line_num
        except csv.Error:
            pass
    return cells_of(line, separator), 1


def detect_dialect(text: str, name: str, options: ReadOptions) -> Dialect:
    """The dialect of a text that starts with `text`."""
    skip = options.skip_rows or 0
    lines = [line.rstrip("\r") for line in text.split("\n", skip + 5 * _LOOKED_AT)[: skip + 5 * _LOOKED_AT]]
    separator = options.separator
    if declared := re.fullmatch(r'"?sep=([ -!#-~\t])"?[,;\t]*', lines[0], re.IGNORECASE):
        separator, skip = separator or declared[1], max(skip, 1)
    candidates = [separator] if separator else [mark for mark in _CANDIDATES if mark in text] or [","]
    tables = {mark: _records(lines, skip, mark) for mark in candidates}
    separator = max(candidates, key=lambda mark: _fitness(tables[mark], mark))
    if separator == " " and "\t" in tables and _is_even(tables["\t"]):
        separator = "\t"
    records = tables[separator]
    if not records:
        raise TrailscopeError(f"{name} is empty{' below the skipped lines' if skip else ''}. Choose a file with rows.")
    if options.skip_rows is None:
        records = records[_first_of_table(records) :]
    rows = [cells for _, _, cells in records]
    width = _usual_width(rows)
    header = _is_header(rows) if options.header is None else options.header
    first, taken, cells = records[0]
    if header:
        names = [cells[0].lstrip("#% "), *cells[1:]]
        if separator == " " and not names[0] and len(names) > width:
            names = names[1:]
        if len(names) == width - 1 and _has_row_names(rows):
            names = ["", *names]
        used = max(_extent(row) for row in rows)
        names = names[: max(used, 1)]
    else:
        names = [""] * max(_extent(row) for row in rows if len(row) <= width)
    limits.COLUMNS.check(len(names))
    return Dialect(separator, first, header, first + taken * header, tuple(distinct(names)))


def _records(lines: list[str], at: int, separator: str) -> list[tuple[int, int, list[str]]]:
    """First line, number of lines and cells of the first records that are not empty."""
    found: list[tuple[int, int, list[str]]] = []
    while at < len(lines) and len(found) < _LOOKED_AT:
        cells, taken = record_at(lines, at, separator)
        cells = [cell.strip() for cell in cells[: limits.COLUMNS.value * 50]]
        if any(cells):
            found.append((at, taken, cells))
        at += taken
    return found


def _extent(cells: list[str]) -> int:
    """The number of cells up to the last that is filled."""
    return next((at for at in range(len(cells), 0, -1) if cells[at - 1]), 0)


def _usual_width(rows: list[list[str]]) -> int:
    """The most common width, counting rows that hold numbers above all: a preamble may be longer than the table."""
    votes: Counter[int] = Counter()
    for cells in rows:
        votes[len(cells)] += 1 + 2 * min(_values(cells), 4)
    return max(votes, key=lambda width: (votes[width], width))


def _values(cells: list[str]) -> int:
    return sum(_VALUE.fullmatch(cell) is not None for cell in cells[:60] if len(cell) < 50)


def _fitness(records: list[tuple[int, int, list[str]]], separator: str) -> float:
    """How well a separator cuts the text into rows of one width, with known names above clean values."""
    rows = [cells for _, _, cells in records[:40] + records[40:][-20:]]
    if not rows or (width := _usual_width(rows)) < 2:
        return 0.01 if separator == "," else 0.0
    even = [cells for cells in rows if len(cells) == width]
    headers = [cells for cells in rows[:12] if separator != " " or abs(len(cells) - width) <= 1]
    names = max((sum(map(is_known, cells[:40])) for cells in headers), default=0)
    leftovers = sum(any(mark in cell for cell in cells for mark in "\t;|") for cells in even) / len(even)
    score = len(even) / len(rows) + 0.2 * min(names, 4) + 0.3 * (_values(even[-1]) > 1) - 0.4 * leftovers
    if separator == " ":
        return score - 0.5 if _values(even[-1]) > 1 or names > 1 else 0.0
    return max(score, 0.02)


def _is_even(records: list[tuple[int, int, list[str]]]) -> bool:
    """Whether all rows have the same several cells, and the last has none that blanks would cut into values."""
    rows = [cells for _, _, cells in records]
    return len({len(cells) for cells in rows}) == 1 < len(rows[0]) and all(
        cell and (_values(cell.split()) < 2 or ":" in cell) for cell in rows[-1]
    )


def _first_of_table(records: list[tuple[int, int, list[str]]]) -> int:
    """The number of records that are titles, comments or other preamble."""
    rows = [cells for _, _, cells in records]
    width = _usual_width(rows)
    filled = sorted(sum(map(bool, cells)) for cells in rows if len(cells) == width)
    usual = filled[len(filled) // 2]
    for at, cells in enumerate(rows):
        count, below = sum(map(bool, cells)), rows[at + 1 : at + 2]
        if below and cells[0].startswith("#") and below[0][0].startswith("#") and not _values(below[0]):
            continue
        if below and _is_better_header(below[0], cells):
            continue
        if len(cells) == width and count > usual / 2:
            return at
        if count > usual / 2 and not _values(cells) and (sum(map(is_known, cells)) > 1 or _has_row_names(rows[at:])):
            return at
    return 0


def _is_better_header(cells: list[str], above: list[str]) -> bool:
    return not _values(cells) and sum(map(is_known, cells[:60])) > max(1, sum(map(is_known, above[:60])))


def _has_row_names(rows: list[list[str]]) -> bool:
    """R writes a name before each row, and no heading above those names."""
    width = len(rows[0]) + 1
    full = len(rows) > 1 and all(len(cells) == width for cells in rows[1:]) and all(cells[-1] for cells in rows[1:])
    return (
        full
        and len({cells[0] for cells in rows[1:]}) == len(rows) - 1
        and (rows[1][0].isdecimal() or rows[1][0] in rows[0])
    )


def _recurs(first: list[str], body: list[list[str]]) -> bool:
    """Whether the first row's words come again below, as the nodes of a bare edge list do and no heading does."""
    below = {cell for cells in body if cells[:60] != first for cell in cells[:60]}
    columns = [[cells[at] for cells in body if at < len(cells)] for at in range(len(first))]
    return len(first) > 1 and all(cell and cell in below for cell in first) and not any(map(_values, columns))


def _is_header(rows: list[list[str]]) -> bool:
    first, body = rows[0][:60], rows[1:40]
    known, values = sum(map(is_known, first)), _values(first)
    if known > 1:
        return True
    if not values:
        return not _recurs(first, rows[1:])
    if first == [str(at) for at in range(len(first))] and len(first) > 2:  # a frame saved without names
        return True
    if _are_years(first) and not any(map(_are_years, body)):  # a column for each year
        return True
    for at, cell in enumerate(first):
        column = [cells[at] for cells in body if at < len(cells) and cells[at]]
        if column and cell and _values(column) == len(column) and not re.search(r"\d|^(\\N|NA|NaN|null)$", cell):
            return known > 0 or not any(re.search(r"\d[.,:]\d", cell) for cell in first)
    return False


def _are_years(cells: list[str]) -> bool:
    """Whether there are several numbers, and all are years that rise."""
    numbers = [cell for cell in cells[:60] if _values([cell])]
    return len(numbers) > 2 and numbers == sorted(set(numbers)) and all(map(_YEAR.fullmatch, numbers))
