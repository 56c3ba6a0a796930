"""The fast way through a large, regular CSV: kernels that read plain decimals and number each distinct text.

Text is trimmed and typed once a distinct value instead of once a row, which is where a general parser spends its time
on movement data. At anything irregular the scanner gives up, and the run goes to the general parser.
"""

import numpy as np
import polars as pl

from trailscope.read import values
from trailscope.read.sheet import Wanted
from trailscope.threads import kernel

_SLOTS, _PROBES = 1 << 16, 8
_MOST_COLUMNS = 100
_POWERS = 10.0 ** np.arange(16)
_QUOTE, _FEED, _RETURN, _MINUS, _POINT, _ZERO = b'"\n\r-.0'


def scan(run: bytes, separator: str, names: tuple[str, ...], wanted: Wanted) -> pl.DataFrame | None:
    """A row for each line, or None. Columns wanted as Categorical come trimmed."""
    text = np.frombuffer(run, np.uint8)
    lines = _count_lines(text)
    if not run.endswith(b"\n") or len(names) > _MOST_COLUMNS or lines * len(names) > len(run):
        return None
    numeric = np.array([wanted.get(name) == pl.Float64 for name in names])
    place = np.where(numeric, np.cumsum(numeric), np.cumsum(~numeric)) - 1
    numbers = np.empty((numeric.sum(), lines))
    cells = np.empty((len(names) - len(numbers), lines, 3), np.uint32)
    if not _split(text, ord(separator), numeric, place, numbers, cells):
        return None
    columns = {}
    for name, is_number, at in zip(names, numeric, place, strict=True):
        if is_number:
            columns[name] = pl.Series(numbers[at], nan_to_null=True)
            continue
        try:
            distinct, codes = _distinct(text, cells[at])
        except UnicodeDecodeError:
            return None
        columns[name] = (values.labels(distinct) if wanted.get(name) == pl.Categorical else distinct).gather(codes)
    return pl.DataFrame(columns)


def _distinct(text: np.ndarray, cells: np.ndarray) -> tuple[pl.Series, pl.Series]:
    """The distinct texts of one column, unquoted, and for each row the number of its text."""
    pool, codes = np.empty(len(text), np.uint8), np.empty(len(cells), np.uint32)
    used = _number(text, cells, codes, pool, np.zeros(len(cells) + 1, np.uint32), np.zeros(_SLOTS, np.uint16))
    found = pl.Series([pool[: used - 1].tobytes().decode()]).str.split("\n").explode(empty_as_null=False)
    quoted = found.str.starts_with('"')
    if quoted.any():
        found = found.str.slice(1).str.strip_suffix('"').str.replace_all('""', '"').zip_with(quoted, found)
    return found.set(found == "", None), pl.Series(codes)


@kernel
def _count_lines(text: np.ndarray) -> int:
    count = 0
    for at in range(len(text)):
        count += text[at] == _FEED
    return count


@kernel
def _split(
    text: np.ndarray, separator: int, numeric: np.ndarray, place: np.ndarray, numbers: np.ndarray, cells: np.ndarray
) -> bool:
    """Fill `numbers`, and `cells` with the start, length and hash of each text. False at anything irregular.

    `text` ends with a line feed, at which every loop stops. Positions are unsigned, which spares a test in each lookup.
    """
    one, at, last = np.uint64(1), np.uint64(0), len(numeric) - 1
    for row in range(numbers.shape[1]):
        for column in range(last + 1):
            k, start, byte = place[column], at, text[at]
            if numeric[column]:
                sign, whole, digits, point = 1.0, 0, 0, -1
                if byte == _MINUS:
                    sign, at = -1.0, at + one
                while True:
                    byte = text[at]
                    if _ZERO <= byte <= _ZERO + 9:
                        whole, digits = whole * 10 + (byte - _ZERO), digits + 1
                    elif byte == _POINT and point < 0:
                        point = digits
                    else:
                        break
                    at += one
                if digits > 15:  # beyond this, one division no longer rounds correctly
                    return False
                numbers[k, row] = sign * whole / _POWERS[digits - point if point >= 0 else 0] if digits else np.nan
            else:
                digest, inside = np.uint32(0), byte == _QUOTE
                was_quoted = inside
                while byte != _FEED and (inside or (byte != separator and byte != _RETURN)):
                    if was_quoted and at > start:
                        if byte == _QUOTE:
                            inside = not inside
                        elif not inside:
                            return False
                    digest = np.uint32(digest * np.uint32(31) + byte)
                    at += one
                    byte = text[at]
                if inside:
                    return False
                cells[k, row, 0], cells[k, row, 1], cells[k, row, 2] = start, at - start, digest
            if column == last and byte == _RETURN:
                at += one
                byte = text[at]
            if byte != (_FEED if column == last else separator):
                return False
            at += one
    return True


@kernel
def _number(
    text: np.ndarray, cells: np.ndarray, codes: np.ndarray, pool: np.ndarray, offsets: np.ndarray, slots: np.ndarray
) -> int:
    """Copy each new text to `pool`, with a line feed after it, and return the bytes used.

    One column at a time keeps the hash table `slots` in the processor's cache. A text that finds no room in it is
    copied again when it recurs, which costs time and changes nothing.
    """
    count, one = 0, np.uint64(1)
    for row in range(len(codes)):
        start, size = np.uint64(cells[row, 0]), np.uint64(cells[row, 1])
        slot, code = np.uint32(cells[row, 2] * np.uint32(2654435761)) >> np.uint32(16), -1
        for _ in range(_PROBES):
            entry = slots[slot] - 1
            if entry < 0:
                break
            kept, i = np.uint64(offsets[entry]), np.uint64(0)
            while i < size and pool[kept + i] == text[start + i]:
                i += one
            if i == size and pool[kept + i] == _FEED:
                code = entry
                break
            slot = np.uint32((slot + 1) & (_SLOTS - 1))
        if code < 0:
            code, count, used = count, count + 1, np.uint64(offsets[count])
            if count < _SLOTS * 3 // 4:
                slots[slot] = count
            for k in range(size):
                pool[used + k] = text[start + k]
            pool[used + size] = _FEED
            offsets[count] = used + size + one
        codes[row] = code
    return offsets[count]
