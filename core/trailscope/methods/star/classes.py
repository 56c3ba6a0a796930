"""Which class each row is in, and samples of rows that keep the rare classes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.limits import Limit
from trailscope.methods.star.blas import one_thread
from trailscope.methods.star.columns import as_text, is_plain

CLASSES = Limit("star_classes", 200, "classes", "Choose a label with fewer values, or colour by that column instead.")

_CLUSTER_ROWS = 20_000
_CLUSTER_STARTS = 4
_GLANCE = 2_000
_FEW_CLASSES = 8


@dataclass(frozen=True, eq=False)
class Classes:
    names: tuple[str, ...]
    codes: np.ndarray
    """For each row the number of its name, or -1."""

    @classmethod
    def none(cls, rows: int) -> "Classes":
        return cls((), np.full(rows, -1, np.int32))

    @classmethod
    def of(cls, series: pl.Series) -> "Classes":
        """A class for each value, in sorted order."""
        if not is_plain(series):
            raise TrailscopeError(f"The column {series.name!r} holds no plain values. Choose another as the label.")
        for seen in (series.gather(any_rows(len(series), _GLANCE, 0)), series):  # a glance mostly meets every class
            values = seen.unique().sort()
            values = values.filter(as_text(values).is_not_null())
            CLASSES.check(len(values))
            codes = _numbered(series, values)
            if np.count_nonzero(codes < 0) == series.null_count():
                break
        return cls(tuple(as_text(values)), codes)

    @classmethod
    def of_marks(cls, marked: Mapping[str, Sequence[int]], rows: int) -> "Classes":
        """Classes for the marked rows alone. A row marked twice keeps its last mark."""
        CLASSES.check(len(marked))
        codes = np.full(rows, -1, np.int32)
        for code, (name, numbers) in enumerate(marked.items()):
            if max(numbers, default=0) >= rows:
                raise TrailscopeError(
                    f"Row {max(numbers):,} is marked {name!r}, but the rows count from 0 to {rows - 1:,}. "
                    "Mark rows of this table."
                )
            codes[list(numbers)] = code
        return cls(tuple(marked), codes)

    @cached_property
    def sizes(self) -> np.ndarray:
        if not self.names:
            return np.zeros(0, np.int64)
        return np.bincount(self.codes + 1, minlength=len(self.names) + 1)[1:]

    @property
    def count(self) -> int:
        """How many classes have rows."""
        return int(np.count_nonzero(self.sizes))

    def without(self, rows: np.ndarray) -> "Classes":
        if not len(rows):
            return self
        codes = self.codes.copy()
        codes[rows] = -1
        return Classes(self.names, codes)

    def to_series(self, name: str) -> pl.Series:
        return pl.Series(name, [None, *self.names], pl.String).gather(self.codes + 1)


def _numbered(series: pl.Series, values: pl.Series) -> np.ndarray:
    """Each cell's place among `values`, or -1."""
    if len(values) > _FEW_CLASSES:
        places = pl.int_range(len(values), eager=True, dtype=pl.Int32)
        return series.replace_strict(values, places, default=-1).fill_null(-1).to_numpy(writable=True)
    codes = np.full(len(series), -1, np.int8)
    for place in range(len(values)):  # quicker than hashing every cell
        codes += series.eq_missing(values[place : place + 1]).to_numpy().view(np.int8) * np.int8(place + 1)
    return codes.astype(np.int32)


@one_thread()
def k_means(points: np.ndarray, count: int, seed: int, starts: int = 10, of: np.ndarray | None = None) -> np.ndarray:
    """The cluster of each of `points`, or of each of `of`, numbered by falling size. There may be fewer than asked."""
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    count = min(count, len(np.unique(points, axis=0)))
    with threadpool_limits(1, "openmp"):  # its threads add up in any order
        model = KMeans(count, n_init=starts, random_state=seed).fit(points)
    rank = np.argsort(np.argsort(-np.bincount(model.labels_, minlength=count), kind="stable"))
    return rank[model.labels_ if of is None else model.predict(of)].astype(np.int32)


def clustered(values: np.ndarray, count: int, seed: int) -> Classes:
    """K-Means clusters of the rows of (columns, rows) values."""
    rows = any_rows(values.shape[1], _CLUSTER_ROWS, seed)
    codes = k_means(values[:, rows].T, count, seed, _CLUSTER_STARTS, of=values.T)
    return Classes(tuple(f"cluster {code + 1}" for code in range(codes.max() + 1)), codes)


def any_rows(rows: int, most: int, seed: int) -> np.ndarray:
    """Up to `most` row numbers at random, in order."""
    return np.arange(rows) if rows <= most else np.sort(np.random.default_rng(seed).choice(rows, most, replace=False))


def draw(codes: np.ndarray, quotas: np.ndarray, seed: int) -> np.ndarray:
    """Up to `quotas[c]` rows of each class `c` at random, in order."""
    random = np.random.default_rng(seed)
    by_class = np.argsort(codes.astype(np.int16), kind="stable")
    cuts = np.searchsorted(codes[by_class], np.arange(len(quotas) + 1))
    members = [by_class[cuts[code] : cuts[code + 1]] for code in range(len(quotas))]
    picks = [
        random.choice(rows, min(len(rows), quota), replace=False) for rows, quota in zip(members, quotas, strict=True)
    ]
    return np.sort(np.concatenate([np.empty(0, np.int64), *picks]))


def fair_rows(codes: np.ndarray, most: int, seed: int) -> np.ndarray:
    """About `most` of the rows that have a class: a third is shared equally, so that rare classes stay in sight."""
    sizes = np.bincount(codes + 1)[1:]
    if sizes.sum() <= most:
        return np.flatnonzero(codes >= 0)
    floor = np.minimum(sizes, max(1, most // (3 * int(np.count_nonzero(sizes)))))
    rest = sizes - floor
    marks = np.round(np.cumsum(rest) * max(0, most - floor.sum()) / max(1, rest.sum())).astype(np.int64)
    return draw(codes, floor + np.diff(marks, prepend=0), seed)
