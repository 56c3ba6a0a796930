"""Neighbouring columns that describe the mover and not the fix, such as a vessel's name, type and size.

Their values in a row are its profile. In a large file each distinct profile is parsed, cleaned and stored once, and a
row holds only its number, in `PROFILE`. The columns themselves stay in the row as placeholders of type Null.
"""

import threading
from collections.abc import Callable
from itertools import groupby

import numpy as np
import polars as pl

from trailscope.reading.parse.fields import ColumnType
from trailscope.reading.report_builder import ReportBuilder

PROFILE = "\0profile"

_MOST_CHANGES = 0.2  # of the sampled rows that repeat an id
_MOST_SPELLINGS = 200_000


class Profiles:
    def __init__(self, fields: dict[str, ColumnType]) -> None:
        self.fields = fields
        self.sources = tuple(field.source for field in fields.values())
        self._parts: list[tuple[pl.DataFrame, bool]] = []
        self._numbers: dict[bytes, int] = {}
        self._count, self._lock = 0, threading.Lock()

    @classmethod
    def seen_in(cls, sample: pl.DataFrame, key: str, fields: dict[str, ColumnType]) -> "Profiles | None":
        """The longest stretch of `fields` that seldom change for one `key`. A poor choice costs only time."""
        names = {field.source: name for name, field in fields.items() if field.shortcut is not pl.String}
        ids = sample[key].n_unique()
        counts = sample.select(pl.struct(key, source).n_unique().alias(source) for source in names if source != key)
        steady = {count.name for count in counts if count.item() - ids < _MOST_CHANGES * (sample.height - ids)}
        stretches = [list(some) for found, some in groupby(sample.columns, steady.__contains__) if found]
        longest = max(stretches, key=len, default=[])
        return cls({names[source]: fields[names[source]] for source in longest}) if len(longest) > 1 else None

    def numbers_of(self, lines: list[bytes], scan: Callable[[bytes], pl.DataFrame | None]) -> pl.Series | None:
        """The numbers of profiles as the file spells them, or None if `scan` gives up. Any thread may call this."""
        with self._lock:
            if len(self._numbers) > _MOST_SPELLINGS:
                self._numbers.clear()
            if new := [line for line in dict.fromkeys(lines) if line not in self._numbers]:
                if (profiles := scan(b"".join(new))) is None:
                    return None
                self._numbers.update(zip(new, self._enter(profiles, clean=False), strict=True))
            return pl.Series([self._numbers[line] for line in lines], dtype=pl.UInt32)

    def _enter(self, profiles: pl.DataFrame, clean: bool) -> range:
        self._parts.append((profiles, clean))
        self._count += profiles.height
        return range(self._count - profiles.height, self._count)

    def as_scanned(self, numbers: pl.Series) -> pl.DataFrame:
        """The input's columns for numbers that the scanner gave."""
        with self._lock:
            parts = list(self._parts)
        model = next(part for part, clean in parts if not clean)
        return pl.concat([model.clear(part.height) if clean else part for part, clean in parts])[numbers]

    def taken_from(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Clean rows with `PROFILE`. Those that came with the columns themselves get a profile each.

        The scanner must have finished.
        """
        if PROFILE in rows.columns:
            return rows
        numbers = pl.Series(self._enter(rows.select(list(self.fields)), clean=True), dtype=pl.UInt32)
        return rows.with_columns(*(pl.lit(None).alias(name) for name in self.fields), numbers.alias(PROFILE))

    def table(self, numbers: pl.Series) -> pl.DataFrame:
        """The clean attributes of each profile; null unless it is among `numbers`, so that dropped rows have no say.

        Scanned values are plain numbers and labels, so parsing them leaves nothing to report.
        """
        parts = []
        for clean, some in groupby(self._parts, lambda part: part[1]):
            part = pl.concat([profiles for profiles, _ in some], rechunk=True)
            if not clean:
                part = pl.DataFrame({name: f.parse(part[f.source], ReportBuilder()) for name, f in self.fields.items()})
            parts.append(part)
        used = np.zeros(self._count, bool)
        for chunk in numbers.get_chunks():
            used[chunk.to_numpy().astype(np.intp)] = True
        return pl.concat(parts, rechunk=True).select(pl.when(pl.Series(used)).then(pl.all()).name.keep())
