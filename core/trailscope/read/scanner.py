"""The fast way through a large, regular CSV: one pass that reads plain decimals and numbers each distinct text.

Text is trimmed and typed once a distinct value instead of once a row, which is where a general parser spends its time
on movement data. At anything irregular the scanner gives up, and the run goes to the general parser.
"""

import numpy as np
import polars as pl

from trailscope.read import values
from trailscope.read.sheet import Wanted
from trailscope.threads import kernel

_SLOTS = 1 << 16
_MOST_COLUMNS = 100
_POWERS = 10.0 ** np.arange(16)
_QUOTE, _FEED, _RETURN, _MINUS, _POINT, _ZERO = b'"\n\r-.0'


def scan(run: bytes, separator: str, names: tuple[str, ...], wanted: Wanted) -> pl.DataFrame | None:
    """A row for each line, or None. Columns wanted as Categorical come trimmed."""
    text = np.frombuffer(run, np.uint8)
    lines = int(np.count_nonzero(text == _FEED))
    if not run.endswith(b"\n") or len(names) > _MOST_COLUMNS or lines * len(names) > len(run):
        return None
    numeric = np.array([wanted.get(name) == pl.Float64 for name in names])
    place = np.where(numeric, np.cumsum(numeric), np.cumsum(~numeric)) - 1
    numbers = np.empty((numeric.sum(), lines))
    codes = np.empty((len(names) - len(numbers), lines), np.uint32)
    pool, entries = np.empty(len(run), np.uint8), np.empty((codes.size, 4), np.uint32)
    slots, counts = np.zeros((len(codes), _SLOTS), np.uint32), np.zeros(len(codes), np.uint32)
    used = _scan(text, ord(separator), numeric, place, numbers, codes, pool, entries, slots, counts)
    if used < 0:
        return None
    try:
        found = pl.Series([pool[: max(used - 1, 0)].tobytes().decode()]).str.split("\n").explode()
    except UnicodeDecodeError:
        return None
    quoted = found.str.starts_with('"')
    if quoted.any():
        found = found.str.slice(1).str.strip_suffix('"').str.replace_all('""', '"').zip_with(quoted, found)
    found, owners = found.set(found == "", None), entries[: counts.sum(), 2]
    columns = {}
    for name, is_number, at in zip(names, numeric, place, strict=True):
        if is_number:
            columns[name] = pl.Series(numbers[at], nan_to_null=True)
        else:
            own = found.filter(pl.Series(owners == at))
            own = values.text(own).cast(pl.Categorical) if wanted.get(name) == pl.Categorical else own
            columns[name] = own.gather(pl.Series(codes[at]))
    return pl.DataFrame(columns)


@kernel
def _scan(
    text: np.ndarray,
    separator: int,
    numeric: np.ndarray,
    place: np.ndarray,
    numbers: np.ndarray,
    codes: np.ndarray,
    pool: np.ndarray,
    entries: np.ndarray,
    slots: np.ndarray,
    counts: np.ndarray,
) -> int:
    """Fill `numbers` and `codes`, and return the bytes used of `pool`, or -1.

    Each new text goes into `pool` with a line feed after it, and gets a row of `entries`: start, length, column, code.
    `slots` is a hash table of entries for each column; once it is half full, new texts are no longer looked up again.
    `text` ends with a line feed, at which every loop stops. Positions are unsigned, which spares a test in each lookup.
    """
    one, last = np.uint64(1), len(numeric) - 1
    at, used, total = np.uint64(0), np.uint64(0), 0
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
                        whole, digits = whole * 10 + (np.int64(byte) - _ZERO), digits + 1
                    elif byte == _POINT and point < 0:
                        point = digits
                    else:
                        break
                    at += one
                if digits > 15:  # beyond this, one division no longer rounds correctly
                    return -1
                numbers[k, row] = sign * whole / _POWERS[digits - point if point >= 0 else 0] if digits else np.nan
            else:
                digest, inside = np.uint32(0), byte == _QUOTE
                was_quoted = inside
                while byte != _FEED and (inside or (byte != separator and byte != _RETURN)):
                    if was_quoted and at > start:
                        if byte == _QUOTE:
                            inside = not inside
                        elif not inside:
                            return -1
                    digest = np.uint32(digest * np.uint32(31) + byte)
                    at += one
                    byte = text[at]
                if inside:
                    return -1
                size, slot, code = at - start, np.uint32(digest * np.uint32(2654435761)) >> np.uint32(16), -1
                for _ in range(8):
                    entry = slots[k, slot]
                    if entry == 0:
                        break
                    if entries[entry - 1, 1] == size:
                        kept, i = np.uint64(entries[entry - 1, 0]), np.uint64(0)
                        while i < size and pool[kept + i] == text[start + i]:
                            i += one
                        if i == size:
                            code = np.int64(entries[entry - 1, 3])
                            break
                    slot = np.uint32((slot + 1) & (_SLOTS - 1))
                if code < 0:
                    code = np.int64(counts[k])
                    entries[total, 0], entries[total, 1], entries[total, 2], entries[total, 3] = used, size, k, code
                    total += 1
                    counts[k] += 1
                    if code < _SLOTS // 2:
                        slots[k, slot] = total
                    for i in range(size):
                        pool[used + i] = text[start + i]
                    pool[used + size] = _FEED
                    used += size + one
                codes[k, row] = code
            if column == last and byte == _RETURN:
                at += one
                byte = text[at]
            if byte != (_FEED if column == last else separator):
                return -1
            at += one
    return np.int64(used)
