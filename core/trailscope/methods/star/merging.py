"""Columns that share an axis (section 3.1.2). A group is a tuple of column numbers."""

from collections.abc import Sequence

import numpy as np

from trailscope.errors import TrailscopeError
from trailscope.methods.star.classes import any_rows, k_means
from trailscope.methods.star.columns import listed
from trailscope.metrics.silhouette import centroids

Groups = tuple[tuple[int, ...], ...]

MOST_AXES = 12
_PCA_VALUES = 1_000_000


def traits(values: np.ndarray, way: str, rows: np.ndarray, codes: np.ndarray, seed: int) -> np.ndarray:
    """A point for each column, for K-Means to group. Class means come from `rows`, whose classes are `codes`."""
    if way == "variance":
        return np.array([[column.var()] for column in values])
    if way == "centroids":
        means, sizes = centroids(values[:, rows].T, codes)
        return means[sizes > 0].T
    from sklearn.decomposition import PCA

    sample = values[:, any_rows(values.shape[1], _PCA_VALUES // len(values), seed)]
    if (sample == sample[0]).all():
        return np.zeros((len(values), 1))
    return PCA(min(2, *sample.shape), svd_solver="full").fit_transform(sample)


def grouped(points: np.ndarray, count: int | None, seed: int) -> Groups:
    """The columns in at most `count` groups, by K-Means over their traits."""
    count = count or min(MOST_AXES, max(2, len(points) * 3 // 4))
    cluster = k_means(points.round(12), count, seed)
    return tuple(sorted(tuple(np.flatnonzero(cluster == one).tolist()) for one in np.unique(cluster)))


def named_groups(names: Sequence[str], given: Sequence[Sequence[str]]) -> Groups:
    """The given groups, and a group of its own for every other column, in the order of the columns."""
    number = {name: index for index, name in enumerate(names)}
    members = [name for group in given for name in group]
    for name in members:
        if name not in number:
            raise TrailscopeError(f"A group names {name!r}, which is not in use; choose from {listed(names, 30)}.")
    if len(set(members)) < len(members):
        twice = next(name for name in members if members.count(name) > 1)
        raise TrailscopeError(f"The groups name {twice!r} twice. Put each column on one axis.")
    alone = [(number[name],) for name in number.keys() - set(members)]
    return tuple(sorted(alone + [tuple(sorted(number[name] for name in group)) for group in given if group]))


def axis_names(names: Sequence[str], groups: Groups) -> list[str]:
    """A merged axis is called "a + b", in brackets if a column already bears that name."""
    taken, found = set(names), []
    for group in groups:
        name = " + ".join(names[member] for member in group)
        while len(group) > 1 and name in taken:
            name = f"({name})"
        taken.add(name)
        found.append(name)
    return found


def merged(values: np.ndarray, groups: Groups) -> np.ndarray:
    """(axes, rows): each axis carries the mean of its members."""
    if len(groups) == len(values):
        return values
    out = np.zeros((len(groups), values.shape[1]))
    for axis, group in zip(out, groups, strict=True):
        for member in group:
            axis += values[member]
        axis /= len(group)
    return out
