"""The automatic steps, in order: merge columns, order the axes, fit them to the classes."""

from dataclasses import dataclass, replace

import numpy as np

from trailscope import work
from trailscope.methods.star import discriminants, learning, merging, swapping, tour
from trailscope.methods.star.axes import Axes, even_angles, start
from trailscope.methods.star.blas import one_thread
from trailscope.methods.star.columns import Columns
from trailscope.methods.star.merging import Groups
from trailscope.methods.star.params import StarParams
from trailscope.methods.star.similarity import similarity


@dataclass(frozen=True, eq=False)
class TrainingRows:
    """The rows whose classes the automatic steps may see."""

    rows: np.ndarray
    codes: np.ndarray
    """From 0, skipping no number."""

    @classmethod
    def of(cls, codes: np.ndarray, rows: np.ndarray) -> "TrainingRows":
        return cls(rows, np.unique(codes[rows], return_inverse=True)[1])


@dataclass(frozen=True, eq=False)
class AxisLayout:
    """`axes` follows `groups`, which are in the order of the columns."""

    groups: Groups
    order: np.ndarray
    """The axes as they follow each other round the star before the fit."""
    axes: Axes
    moved: bool
    """Whether ordering moved any axis."""
    cut_short: bool
    """Whether ordering ran out of trials."""


def needs_classes(params: StarParams) -> str | None:
    """The first setting that learns from classes, if any."""
    if params.fit not in (None, "none"):
        return f"The fit {params.fit}"
    if params.order == "dunn":
        return "Ordering by the Dunn index"
    return "Merging by centroids" if params.merge == "centroids" and not params.groups else None


def arrange(columns: Columns, training: TrainingRows, params: StarParams, key: tuple[object, ...]) -> AxisLayout:
    """`key` identifies `columns`."""
    examples = (training.rows, training.codes)
    if params.groups or params.merge == "none":
        groups = merging.named_groups(columns.names, params.groups)
    else:
        settings = (params.merge, params.merge_to, params.seed, examples if params.merge == "centroids" else None)
        groups = work.stage("star groups", (*key, *settings), lambda: _groups(columns, training, params))
    key = (*key, groups, params.seed, params.order, params.similarity if params.order == "tour" else None, params.dims)
    key += (params.spread if params.dims == 3 else None, examples if params.order == "dunn" else None)
    ordered = work.stage("star order", key, lambda: _ordered(columns, groups, training, params))
    if params.fit == "none":
        return ordered

    def fitted() -> Axes:
        x = merging.merged(columns.values[:, training.rows], groups).T
        return _fitted(x, training.codes, ordered.axes, params)

    return replace(ordered, axes=work.stage("star fit", (*key, params.fit, examples), fitted))


@one_thread()
def _groups(columns: Columns, training: TrainingRows, params: StarParams) -> Groups:
    work.progress(0, "Merging columns")
    traits = merging.traits(columns.values, params.merge, training.rows, training.codes, params.seed)
    return merging.grouped(traits, params.merge_to, params.seed)


def _ordered(columns: Columns, groups: Groups, training: TrainingRows, params: StarParams) -> AxisLayout:
    values = merging.merged(columns.values, groups)
    places = even = start(even_angles(len(values)), params.dims, params.spread)
    order = swapping.Order(np.arange(len(values)))
    if params.order == "tour":
        distance = 1 - similarity(values, params.similarity, params.seed)
        order = swapping.Order(tour.shortest_tour(distance, params.seed))
        places = start(tour.tour_angles(distance, order.axes), params.dims, params.spread)
    elif params.order == "dunn":
        order = swapping.by_dunn(values[:, training.rows], training.codes, places.directions, params.seed)
    elif params.order == "topology":
        order = swapping.by_topology(values, places.directions, params.seed)
    axes = places.take(np.argsort(order.axes))
    return AxisLayout(groups, order.axes, axes, not np.allclose(axes.tips, even.tips), order.cut_short)


@one_thread()
def _fitted(x: np.ndarray, codes: np.ndarray, even: Axes, params: StarParams) -> Axes:
    work.progress(0, "Fitting the axes")
    x = np.ascontiguousarray(x)
    if params.fit == "fisher":
        return Axes(discriminants.fisher(x, codes, even.directions), even.theta, even.phi)
    if params.fit == "lda":
        matrix = discriminants.lda(x, codes, params.dims)
    elif params.fit == "pairs":
        matrix = learning.pairs(x, codes, params.dims, params.seed)
    else:
        matrix = learning.best_silhouette(x, codes, even.vectors, params.seed)
    return Axes.of(matrix) if matrix.any() else even
