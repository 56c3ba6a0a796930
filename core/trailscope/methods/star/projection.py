"""From data and parameters to points: the whole method."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from trailscope import work
from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.methods.star import holdout, merging
from trailscope.methods.star.axes import Axes, project
from trailscope.methods.star.classes import Classes, clustered, draw, fair_rows
from trailscope.methods.star.columns import Columns, column, is_plain, listed, prepare
from trailscope.methods.star.layout import AxisLayout, TrainingRows, arrange, needs_classes
from trailscope.methods.star.params import Fit, StarParams
from trailscope.methods.star.rows import Rows, rows_of
from trailscope.methods.star.similarity import similarity
from trailscope.metrics.silhouette import Silhouette, silhouette
from trailscope.model.data import Data

_FISHER_EXAMPLES = 5
_LESSON_ROWS, _LESSON_VALUES = 50_000, 2_000_000  # a fit learns from no more
_NO_ROWS = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Prepared:
    """All that does not depend on the axes."""

    rows: Rows
    columns: Columns
    key: tuple[object, ...]
    """Identifies `columns` to `work.stage`."""
    unplaced: np.ndarray
    """The rows that get no position."""
    classes: Classes
    """What is scored: the label, or else the marks, or else the clusters."""
    marks: Classes
    clusters: Classes | None

    @property
    def labels(self) -> Classes:
        """What a fit learns from."""
        return self.marks if self.marks.count >= 2 else self.classes


def table_of(data: Data, params: StarParams) -> Rows:
    label = params.label if params.per == "track" else None
    key = (data, params.per, params.derive, label)
    return work.stage("star rows", key, lambda: rows_of(data, params.per, params.derive, label))


def automatic_fit(table: Prepared) -> Fit:
    return "none" if table.labels.count < 2 else "fisher" if table.labels is table.marks else "silhouette"


def prepared(data: Data, params: StarParams) -> Prepared:
    key: tuple[object, ...] = (data, params.per, params.derive, params.label)
    rows = table_of(data, params)
    frame, label = rows.frame, params.label
    labels = None if label is None else work.stage("star classes", key, lambda: Classes.of(column(frame, label)))
    key += (params.axes, params.scales, params.classic, params.far_values)

    def scaled() -> Columns:
        offered = frame if params.axes is not None else frame.drop(rows.ids, strict=False)
        return prepare(offered, params.axes, label, params.scales, params.classic, params.far_values == "compress")

    columns = work.stage("star columns", key, scaled)
    unplaced = columns.gaps if params.missing == "skip" else _NO_ROWS
    if len(unplaced) == frame.height:
        raise TrailscopeError(
            f"Every row misses a value, in {listed(columns.missing)}. Leave those out, or set missing to mean."
        )
    marks = Classes.of_marks(params.marked, frame.height).without(unplaced)
    clusters = None
    if count := params.clusters:
        found = work.stage(
            "star clusters", (*key, count, params.seed), lambda: clustered(columns.values, count, params.seed)
        )
        clusters = found.without(unplaced)
    if params.colour is not None:
        column(frame, params.colour)
    unlabelled = marks if marks.count >= 2 or clusters is None else clusters
    return Prepared(rows, columns, key, unplaced, labels.without(unplaced) if labels else unlabelled, marks, clusters)


@dataclass(frozen=True, eq=False)
class StarProjection:
    table: Prepared
    params: StarParams
    """With `fit` filled in."""
    training: TrainingRows
    layout: AxisLayout

    @classmethod
    def of(cls, table: Prepared, params: StarParams) -> "StarProjection":
        labels = table.labels
        params = params.but(fit=params.fit or automatic_fit(table))
        rows = _NO_ROWS
        if learner := needs_classes(params):
            if labels.count < 2:
                raise TrailscopeError(
                    f"{learner} needs at least two classes, and there {'is one' if labels.count else 'are none'}. "
                    "Name a label column with several values, mark rows of two classes, or ask for K-Means clusters."
                )
            key = (*table.key, params.model_dump(include={"fit", "examples", "marked", "clusters", "missing", "seed"}))
            rows = work.stage("star training rows", key, lambda: _training_rows(table, params, labels.codes))
        training = TrainingRows.of(labels.codes, rows)
        found = cls(table, params, training, arrange(table.columns, training, params, table.key))
        found._numbers([*params.hand_set(), *params.off])
        return found

    @property
    def key(self) -> tuple[object, ...]:
        """Identifies the points and their classes to `work.stage`."""
        return *self.table.key, self.params.model_dump(
            exclude={"colour", "tips_3d" if self.params.dims == 2 else "tips"}
        )

    @cached_property
    def names(self) -> list[str]:
        return merging.axis_names(self.table.columns.names, self.layout.groups)

    @cached_property
    def members(self) -> list[list[str]]:
        """The columns on each axis."""
        columns = self.table.columns.names
        return [[columns[member] for member in group] for group in self.layout.groups]

    @cached_property
    def values(self) -> np.ndarray:
        """(axes, rows)."""
        return merging.merged(self.table.columns.values, self.layout.groups)

    @cached_property
    def adjusted(self) -> Axes:
        """The fitted axes with those set by hand in their place."""
        tips, hand_set = self.layout.axes.tips, self.params.hand_set()
        for number, tip in zip(self._numbers(hand_set), hand_set.values(), strict=True):
            tips[number] = tip
        return Axes(*tips.T)

    @cached_property
    def axes(self) -> Axes:
        """As `adjusted`, with α = 0 for those switched off."""
        tips = self.adjusted.tips
        tips[self._numbers(self.params.off), 0] = 0
        return Axes(*tips.T)

    @cached_property
    def points(self) -> np.ndarray:
        """(rows, dims), finite also for the rows that are to get no position."""
        return project(self.values, self.axes)

    @cached_property
    def score(self) -> Silhouette | None:
        return work.stage("star score", self.key, lambda: silhouette(self.points, self.table.classes.codes))

    @cached_property
    def similarity(self) -> np.ndarray:
        measure, seed = self.params.similarity, self.params.seed
        key = (*self.table.key, self.layout.groups, measure, seed)
        return work.stage("star similarity", key, lambda: similarity(self.values, measure, seed))

    @property
    def examples(self) -> int | None:
        return _examples(self.params)

    @cached_property
    def tracks(self) -> np.ndarray | None:
        """Each row's track. None where rows are held out singly, as they must be when the tracks are the classes."""
        name = self.params.track
        if not name or name == self.params.label:
            return None
        ids = column(self.table.rows.frame, name)
        if not is_plain(ids):
            raise TrailscopeError(f"The column {name!r} holds no plain values. Choose another as the track column.")
        return work.stage("star tracks", (*self.table.key, name), lambda: holdout.track_numbers(ids))

    @cached_property
    def held_out(self) -> np.ndarray | None:
        """The rows that `unseen` scores; None if there is no fit to judge."""
        classes = self.table.classes
        if not len(self.training.rows):
            return None
        if self._fits_again:
            return None if self._by_hand else holdout.held_out(classes, self.tracks, self.params.seed)
        return holdout.untouched(classes, self.tracks, self.training.rows)

    @property
    def _by_hand(self) -> bool:
        return bool(self.params.hand_set() or self.params.off)

    @property
    def _fits_again(self) -> bool:
        """Whether the fit leaves too little unseen. Even a few rows at random touch most of a few tracks."""
        if self.table.labels is self.table.marks:
            return False
        few = 0 < (self.examples or 0) < self.table.classes.sizes.max()
        return not few or (self.tracks is not None and not self._by_hand)

    @cached_property
    def unseen(self) -> float | None:
        """The index on rows whose classes the fit did not see; None if no fit saw any, or no such score exists.

        A fit that learnt from a few rows is scored on the others. One that learnt from all is made again without a
        third of them and scored on that third, which says nothing about axes changed by hand.
        """
        return work.stage("star unseen", self.key, self._unseen)

    def _unseen(self) -> float | None:
        table, params, held = self.table, self.params, self.held_out
        if held is None or not len(held):
            return None
        layout = replace(self.layout, axes=self.axes)
        if self._fits_again:
            rest = table.classes.without(held)
            if rest.count < 2:
                return None
            training = TrainingRows.of(rest.codes, _training_rows(table, params, rest.codes))
            layout = arrange(table.columns, training, params, table.key)
        if self.tracks is not None:
            points = project(merging.merged(table.columns.values, layout.groups), layout.axes)
            return holdout.index_of_tracks(points, table.classes, held)
        points = project(merging.merged(table.columns.values[:, held], layout.groups), layout.axes)
        return holdout.index_of_rows(points, Classes(table.classes.names, table.classes.codes[held]))

    def _numbers(self, names: Iterable[str]) -> list[int]:
        number = {name: index for index, name in enumerate(self.names)}
        try:
            return [number[name] for name in names]
        except KeyError as error:
            raise TrailscopeError(
                f"There is no axis {error.args[0]!r}; choose from {listed(self.names, 30)}."
            ) from None


def _examples(params: StarParams) -> int | None:
    return params.examples or (_FISHER_EXAMPLES if params.fit == "fisher" else None)


def _training_rows(table: Prepared, params: StarParams, codes: np.ndarray) -> np.ndarray:
    examples = _examples(params)
    if examples and table.labels is not table.marks:
        return draw(codes, np.full(codes.max() + 1, min(examples, len(codes))), params.seed)
    return fair_rows(codes, min(_LESSON_ROWS, _LESSON_VALUES // len(table.columns.values)), params.seed)
