"""From bytes to numbers, times and numbered texts.

A block of lines is cut into cells and then read a column at a time while it is still in the processor's cache. Cells
are taken eight bytes to a word, with few branches, because their lengths cannot be predicted. Cell `i` of a block
starts at `starts[i]` and ends one byte before the next. The lines have `MARGIN` spare bytes on either side, so that a
word may reach past them.
"""

from typing import Any, NamedTuple

import numpy as np

from trailscope.internals.intrinsics import bit_count, lowest_bit, matches, prefetch, word_at
from trailscope.internals.numba_parts import NO_REFERENCE_COUNTS
from trailscope.threads import kernel_with

NUMBER, STAMP, TEXT = range(3)
IRREGULAR, OTHER_STAMP = -1, -2
NO_TICKS = np.iinfo(np.int64).min
MARGIN = 64
SLOTS = 1 << 17
MOST_TEXTS = SLOTS // 2

_BLOCK = 1 << 17
_PROBES = 16
_QUOTE, _FEED, _RETURN, _MINUS, _ZERO = b'"\n\r-0'
_FIRST_BYTES = np.array([256**count - 1 for count in range(9)], np.uint64)
_MONTH_DAYS = np.array([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_DAYS_BEFORE = np.cumsum(_MONTH_DAYS) - _MONTH_DAYS
_DAYS_TO_1970 = 719_162

# Numba makes a float of a signed and an unsigned word together, and compiles a callee again for a bare constant.
_U = np.uint64
_I: Any = np.int64
_ONES, _ZEROS, _PAST_NINE = (_U(byte * 0x0101010101010101) for byte in (1, _ZERO, 0x80 - 10))
_ALL = _U(2**64 - 1)
_POINT = _U(ord(".") ^ _ZERO)
_MIXER = _U(0x9E3779B97F4A7C15)

# Without reference counts, which would be updated for every cell. These kernels allocate nothing.
_kernel = kernel_with(**NO_REFERENCE_COUNTS)
_inlined = kernel_with(forceinline=True, **NO_REFERENCE_COUNTS)


class KnownTexts(NamedTuple):
    """The texts met so far, with a row for each column of text."""

    slots: np.ndarray
    """A hash table of places in `pool`, or 0."""
    pool: np.ndarray
    """For each text a word of its code and size, its first and last word, and the words between."""
    used: np.ndarray
    """The last word of `pool` that is taken."""
    counts: np.ndarray
    """The codes given out."""


class ScannedCells(NamedTuple):
    """What `scan_lines` fills."""

    numbers: np.ndarray
    ticks: np.ndarray
    codes: np.ndarray
    fresh: np.ndarray
    """The column, start and size of each text that got a new code."""


class LineFormat(NamedTuple):
    """How a line is read."""

    separator: int
    kinds: np.ndarray
    edges: np.ndarray
    """The first cell of each column, and then the number of cells. A column of text may take several as one."""
    stencil: np.ndarray
    parts: np.ndarray
    """These two come from `stamps.stencil_of`."""


@_kernel
def count_lines(text: np.ndarray) -> int:
    count = 0
    tail = len(text) // 64 * 64
    for at in range(0, tail, 64):
        count += bit_count(matches(text, at, _FEED))
    for at in range(tail, len(text)):
        count += text[at] == _FEED
    return count


@_kernel
def scan_lines(
    text: np.ndarray, layout: LineFormat, memory: KnownTexts, cells: ScannedCells, scratch: np.ndarray
) -> int:
    """Fill `cells` from lines that each end with a line feed. Returns the number of fresh texts, or a fault."""
    at, end, row, fresh, width = _I(MARGIN), len(text) - MARGIN, 0, _I(0), layout.edges[-1]
    while at < end:
        stop = min(at + _BLOCK, end)
        while text[stop - 1] != _FEED:
            stop += 1
        rows = _cut(text, at, stop, layout.separator, width, scratch[0])
        if rows < 0:
            return IRREGULAR
        number, k, begins, sizes = 0, _I(0), scratch[1, :rows], scratch[2, :rows]
        for column in range(len(layout.kinds)):
            _locate(text, scratch[0], layout.edges[column], layout.edges[column + 1], width, begins, sizes)
            if layout.kinds[column] == NUMBER:
                if not _read_numbers(text, begins, sizes, scratch[3], scratch[4], cells.numbers[number, row:]):
                    return IRREGULAR
                number += 1
            elif layout.kinds[column] == STAMP:
                if not _read_stamps(text, begins, sizes, layout.stencil, layout.parts, cells.ticks[row:]):
                    return OTHER_STAMP
            else:
                fresh = _read_texts(text, begins, sizes, memory, k, cells.codes[k, row:], cells.fresh, fresh)
                k += 1
        at, row = stop, row + rows
    return fresh


@_kernel
def _cut(text: np.ndarray, start: int, stop: int, separator: int, width: int, starts: np.ndarray) -> int:
    """Fill `starts` and return the number of lines, unless one has another width or a quote out of place."""
    if stop - start >= len(starts):
        return IRREGULAR
    starts[0], count, lines, inside = start, _U(0), 0, False
    for at in range(start, stop, 64):
        if at + 64 <= stop and not inside and not matches(text, at, _QUOTE):
            feeds = matches(text, at, _FEED)
            ends = feeds | matches(text, at, separator)
            lines += bit_count(feeds)
            while ends:
                count += _U(1)
                starts[count] = at + 1 + lowest_bit(ends)
                ends &= ends - _U(1)
            continue
        for here in range(at, min(at + 64, stop)):
            byte = text[here]
            if byte == _QUOTE:
                if text[starts[count]] != _QUOTE:  # the general parser has rules for quotes within a cell
                    return IRREGULAR
                inside, after = not inside, text[here + 1]
                if not (inside or after in (_QUOTE, _RETURN, _FEED) or after == separator):
                    return IRREGULAR
            elif byte == _FEED or (byte == separator and not inside):
                if inside:
                    return IRREGULAR
                count, lines = count + _U(1), lines + (byte == _FEED)
                starts[count] = here + 1
    if _I(count) != lines * width:
        return IRREGULAR
    for line in range(lines):
        if text[starts[(line + 1) * width] - 1] != _FEED:
            return IRREGULAR
    return lines


@_kernel
def _locate(
    text: np.ndarray, starts: np.ndarray, first: int, last: int, width: int, begins: np.ndarray, sizes: np.ndarray
) -> None:
    """Where one column lies in each line, without the carriage return that may end the line."""
    for row in range(len(begins)):
        start, end = starts[_U(row * width + first)], starts[_U(row * width + last)] - 1
        if last == width:
            end -= (end > start) & (text[_U(end - 1)] == _RETURN)
        begins[row], sizes[row] = start, end - start


@_inlined
def _digits(word: int, size: int) -> tuple[int, int, int, bool]:
    """Of the last `size` bytes: their value, their points (0 or 1), the digits after it, and whether that is all."""
    half = _U(32 - 4 * size)  # a shift by 64 is undefined
    bits = (_U(word) ^ _ZEROS) & (_ALL << half << half)
    other = (((bits + _PAST_NINE) | bits) >> _U(7)) & _ONES
    points = _U(other != 0)
    before, point = other - points, other * _U(255)
    sound = (other & before == 0) & (bits & point == other * _POINT)
    after = ~(before | point)
    bits = (bits & after) | ((bits & before) << _U(8))
    bits = (bits * _U(10) + (bits >> _U(8))) & _U(0x00FF00FF00FF00FF)
    bits = (bits * _U(100) + (bits >> _U(16))) & _U(0x0000FFFF0000FFFF)
    bits = (bits * _U(10_000) + (bits >> _U(32))) & _U(0xFFFFFFFF)
    return _I(bits), _I(points), bit_count(after) >> 3 if points else 0, sound


@_kernel
def _read_numbers(
    text: np.ndarray, begins: np.ndarray, sizes: np.ndarray, highs: np.ndarray, lows: np.ndarray, out: np.ndarray
) -> bool:
    """Plain decimals of up to 15 digits, for which one division rounds correctly. NaN where there is no digit.

    The first loop fetches, so that the second is bare arithmetic, which the compiler does for several rows at once.
    """
    for row in range(len(begins)):
        start, end = begins[row], begins[row] + sizes[row]
        highs[row], lows[row], begins[row] = word_at(text, end - 16), word_at(text, end - 8), text[_U(start)]
    faults = 0
    for row in range(len(begins)):
        minus = begins[row] == _MINUS
        size = sizes[row] - minus
        low, low_points, low_places, low_sound = _digits(lows[row], min(size, 8))
        high, high_points, high_places, high_sound = _digits(highs[row], min(max(size - 8, 0), 8))
        points, places = low_points + high_points, high_places + 8 if high_points else low_places
        blank = sizes[row] < 2  # empty, or the lone - or . that stands for a missing number
        faults += not (low_sound & high_sound & (points < 2) & (size - points <= 15) & (blank | (size > points)))
        power = (1e1 if places & 1 else 1.0) * (1e2 if places & 2 else 1.0) * (1e4 if places & 4 else 1.0)
        number = (high * (1e7 if low_points else 1e8) + low) / (power * (1e8 if places & 8 else 1.0))
        out[row] = (-number if minus else number) if size > points else np.nan
    return faults == 0


@_inlined
def _pair(text: np.ndarray, at: int) -> int:
    return (text[_U(at)] - _ZERO) * 10 + text[_U(at + 1)] - _ZERO


@_kernel
def _read_stamps(
    text: np.ndarray, begins: np.ndarray, sizes: np.ndarray, stencil: np.ndarray, parts: np.ndarray, out: np.ndarray
) -> bool:
    """Microseconds since 1970, or `NO_TICKS` for an empty cell."""
    at_year, at_month, at_day, at_hour, at_minute, at_second, size = parts
    date, days = (-1, -1, -1), 0
    for row in range(len(begins)):
        start, wrong = begins[row], _U(0)
        if sizes[row] != size:
            if sizes[row]:
                return False
            out[row] = NO_TICKS
            continue
        for k in range(len(stencil)):
            word = word_at(text, start + 8 * k) ^ stencil[k, 0]
            wrong |= ((word + stencil[k, 1]) | word) & stencil[k, 2]
        year = _pair(text, start + at_year) * 100 + _pair(text, start + at_year + 2)
        month, day = _pair(text, start + at_month), _pair(text, start + at_day)
        hour, minute = _pair(text, start + at_hour), _pair(text, start + at_minute)
        second = _pair(text, start + at_second) if at_second >= 0 else 0
        if wrong or hour > 23 or minute > 59 or second > 59:
            return False
        if year != date[0] or month != date[1] or day != date[2]:
            leap, past = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0), year - 1
            if not (1000 < year < 9998 and 1 <= month <= 12 and 1 <= day <= _MONTH_DAYS[month] + (leap and month == 2)):
                return False
            days = 365 * past + past // 4 - past // 100 + past // 400 - _DAYS_TO_1970
            date, days = (year, month, day), days + _DAYS_BEFORE[month] + (leap and month > 2) + day - 1
        out[row] = (((days * 24 + hour) * 60 + minute) * 60 + second) * 1_000_000
    return True


@_inlined
def _outer_words(text: np.ndarray, start: int, size: int) -> tuple[np.uint64, np.uint64]:
    """The first and the last eight bytes of a cell. Where it is shorter, both are all of it."""
    mask = _FIRST_BYTES[_U(min(size, 8))]
    return word_at(text, start) & mask, word_at(text, start + max(size - 8, 0)) & mask


@_kernel
def _read_texts(
    text: np.ndarray,
    begins: np.ndarray,
    sizes: np.ndarray,
    memory: KnownTexts,
    which: int,
    out: np.ndarray,
    fresh: np.ndarray,
    found: int,
) -> int:
    """The code of each text. One that finds no room gets a new code when it recurs, which changes only the speed.

    Hashing, fetching and comparing are loops of their own, so that the processor waits for many lookups at once.
    """
    slots, pool = memory.slots[which], memory.pool[which]
    for row in range(len(begins)):
        start, size = begins[row], sizes[row]
        digest, last = _outer_words(text, start, size)
        for k in range(1, (size - 1) >> 3):
            digest = (digest ^ (digest >> _U(32))) * _MIXER + word_at(text, start + 8 * k)
        digest = digest * _MIXER + last
        out[row] = (((digest ^ (digest >> _U(32))) * _MIXER) >> _U(40)) & _U(SLOTS - 1)
    for row in range(len(begins)):
        prefetch(pool, slots[out[row]])
    for row in range(len(begins)):
        start, size, slot, code = begins[row], sizes[row], _U(out[row]), -1
        (first, last), inner = _outer_words(text, start, size), max((size - 1) >> 3, 1)
        for _ in range(_PROBES):
            entry = _I(slots[slot])
            if not entry:
                break
            if np.uint32(pool[entry]) == size:
                differs = (pool[entry + 1] ^ first) | (pool[entry + 2] ^ last)
                for k in range(1, inner):
                    differs |= pool[_U(entry + 2 + k)] ^ word_at(text, start + 8 * k)
                if not differs:
                    code = _I(pool[entry] >> _U(32))
                    break
            slot = (slot + _U(1)) & _U(SLOTS - 1)
        if code < 0:
            code, entry = memory.counts[which], memory.used[which] + 1
            memory.counts[which] += 1
            fresh[found, 0], fresh[found, 1], fresh[found, 2] = which, start, size
            found += 1
            if code < MOST_TEXTS and entry + inner + 1 < len(pool):
                slots[slot], memory.used[which] = entry, entry + inner + 1
                pool[entry], pool[entry + 1], pool[entry + 2] = (code << 32) | size, first, last
                for k in range(1, inner):
                    pool[entry + 2 + k] = word_at(text, start + 8 * k)
        out[row] = code
    return found


@_kernel
def copy_texts(text: np.ndarray, fresh: np.ndarray, out: np.ndarray) -> None:
    """Write the texts one after another, each with a line feed."""
    at = 0
    for row in range(len(fresh)):
        for k in range(fresh[row, 2]):
            out[at + k] = text[fresh[row, 1] + k]
        at += fresh[row, 2] + 1
        out[at - 1] = _FEED
