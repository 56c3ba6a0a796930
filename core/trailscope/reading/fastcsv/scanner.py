"""Runs of regular lines to frames, by kernels that read plain decimals and times and number each distinct text.

Text is trimmed and typed once a distinct value instead of once a row, which is where a general parser spends its time
on movement data. At anything irregular the scanner gives up, and the run goes to the general parser.
"""

import threading
from collections.abc import Iterable

import numpy as np
import polars as pl

from trailscope.reading.fastcsv import kernels
from trailscope.reading.fastcsv.kernels import MARGIN, NUMBER, STAMP, TEXT, KnownTexts, LineFormat, ScannedCells
from trailscope.reading.fastcsv.profiles import Profiles
from trailscope.reading.fastcsv.stamps import Stamps, stencil_of
from trailscope.reading.input.raw_table import ColumnDtypes
from trailscope.reading.parse import values

_MOST_COLUMNS = 100
_POOL_WORDS = 1 << 20
_BLOCK_BYTES = 1 << 19  # a block, with the line that runs over its end
_NO_STENCIL = np.zeros((0, 3), np.uint64), np.zeros(0, np.int64)
_FEED, _RETURN = b"\n\r"


class Scanner(threading.local):
    """For the runs of one file, in any order. Each thread that uses it remembers the texts that it has met."""

    def __init__(
        self, separator: str, names: tuple[str, ...], wanted: ColumnDtypes, profiles: Profiles | None = None
    ) -> None:
        self._wanted = wanted
        self._profiles = profiles
        firsts = {name: at for at, name in enumerate(names)}
        if profiles:  # their columns are read as one text
            head, *rest = profiles.sources
            self._inner = Scanner(separator, profiles.sources, wanted)
            firsts = {profiles.column if name == head else name: at for name, at in firsts.items() if name not in rest}
        self._names = list(firsts)
        kinds = np.array([NUMBER if wanted.get(name) is pl.Float64 else TEXT for name in firsts])
        stencil = _NO_STENCIL
        for at, name in enumerate(firsts):
            if isinstance(stamps := wanted.get(name), Stamps) and (found := stencil_of(stamps.pattern)):
                kinds[at], stencil = STAMP, found
                break
        self._layout = LineFormat(ord(separator), kinds, np.array([*firsts.values(), len(names)]), *stencil)
        self._buffer, self._scratch = np.empty(0, np.uint8), np.empty((5, _BLOCK_BYTES), np.int64)
        self._known: dict[str, pl.Series] | None = None

    def read(self, pieces: Iterable[bytes], size: int) -> pl.DataFrame | None:
        """A row for each line of `size` bytes, or None. Columns wanted as Categorical come trimmed."""
        if len(self._buffer) < size + 2 * MARGIN:
            self._buffer = np.empty(size + size // 16 + 2 * MARGIN, np.uint8)
        end, lines, width = MARGIN, 0, self._layout.edges[-1]
        for piece in pieces:  # small ones, because fresh memory for a whole run costs more than this copy
            self._buffer[end : end + len(piece)] = np.frombuffer(piece, np.uint8)
            lines += kernels.count_lines(self._buffer[end : end + len(piece)])
            end += len(piece)
        if not lines or self._buffer[end - 1] != _FEED or width > _MOST_COLUMNS or lines * width > size:
            return None
        return self._scan(self._buffer[: end + MARGIN], lines)

    def _scan(self, text: np.ndarray, lines: int) -> pl.DataFrame | None:
        known, self._known = self._known or self._start_afresh(), None  # a run that fails spoils the memory
        kinds = self._layout.kinds
        slab = np.empty(((kinds == NUMBER).sum() + 1, lines))
        codes, fresh = np.empty((len(known), lines), np.uint32), np.empty((len(known) * lines, 3), np.uint32)
        cells = ScannedCells(slab[:-1], slab[-1].view(np.int64), codes, fresh)
        found = kernels.scan_lines(text, self._layout, self._memory, cells, self._scratch)
        if found == kernels.OTHER_STAMP:
            kinds[kinds == STAMP] = TEXT
            return self._scan(text, lines)
        if found == kernels.IRREGULAR:
            return None
        fresh = fresh[:found]
        for which, name in enumerate(known):
            if len(own := fresh[fresh[:, 0] == which]):
                if (more := self._values(name, text, own)) is None:
                    return None
                known[name] = pl.concat([known[name], more], rechunk=True) if len(known[name]) else more
        frame = self._frame(cells, known)
        for which, name in enumerate(known):
            if len(known[name]) > kernels.MOST_TEXTS:
                self._memory.slots[which] = self._memory.used[which] = self._memory.counts[which] = 0
                known[name] = pl.Series()
        self._known = known
        return frame

    def _start_afresh(self) -> dict[str, pl.Series]:
        """For each column of text, the value of each code: none yet."""
        texts = [name for name, kind in zip(self._names, self._layout.kinds, strict=True) if kind == TEXT]
        count = len(texts)
        slots, pool = np.zeros((count, kernels.SLOTS), np.uint32), np.empty((count, _POOL_WORDS), np.uint64)
        self._memory = KnownTexts(slots, pool, np.zeros(count, np.int64), np.zeros(count, np.int64))
        return dict.fromkeys(texts, pl.Series())

    def _values(self, name: str, text: np.ndarray, fresh: np.ndarray) -> pl.Series | None:
        """What the fresh texts of one column stand for."""
        joined = np.empty(int(fresh[:, 2].sum()) + len(fresh), np.uint8)
        kernels.copy_texts(text, fresh, joined)
        if (joined == _RETURN).any():
            return None
        if self._profiles and name == self._profiles.column:
            lines = joined.tobytes().splitlines(keepends=True)
            return self._profiles.numbers_of(lines, lambda new: self._inner.read([new], len(new)))
        try:
            texts = _unquoted(joined[:-1].tobytes().decode())
        except UnicodeDecodeError:
            return None
        return values.labels(texts) if self._wanted.get(name) is pl.Categorical else texts

    def _frame(self, cells: ScannedCells, known: dict[str, pl.Series]) -> pl.DataFrame:
        numbers, codes, columns = iter(cells.numbers), iter(cells.codes), {}
        for name, kind in zip(self._names, self._layout.kinds, strict=True):
            if kind == NUMBER:
                columns[name] = pl.Series(next(numbers), nan_to_null=True)
            elif kind == STAMP:
                ticks = pl.Series(cells.ticks)
                if (empty := cells.ticks == kernels.NO_TICKS).any():
                    ticks = ticks.set(pl.Series(empty), None)
                columns[name] = ticks.cast(pl.Datetime("us", self._wanted[name].zone))
            else:
                columns[name] = known[name].gather(pl.Series(next(codes)))
        return pl.DataFrame(columns)


def _unquoted(lines: str) -> pl.Series:
    found = pl.Series([lines]).str.split("\n").explode(empty_as_null=False)
    quoted = found.str.starts_with('"')
    if quoted.any():
        found = found.str.slice(1).str.strip_suffix('"').str.replace_all('""', '"').zip_with(quoted, found)
    return found.set(found == "", None)
