"""Plain sentences on what happened to a table's columns, rows and classes on the way to a star plot."""

from collections.abc import Iterator

import numpy as np

from trailscope.methods.star import holdout
from trailscope.methods.star.columns import listed
from trailscope.methods.star.projection import StarProjection


def remarks(star: StarProjection) -> tuple[str, ...]:
    return (*_on_columns(star), *_on_classes(star), *_on_axes(star), *_on_tracks(star))


def _counted(counts: dict[str, int]) -> str:
    return listed(f"{name} ({count:,})" for name, count in counts.items())


def _rows(count: int) -> str:
    return "1 row has" if count == 1 else f"{count:,} rows have"


def _on_columns(star: StarProjection) -> Iterator[str]:
    columns = star.table.columns
    if columns.left_out:
        yield f"Columns left out: {listed(f'{name} ({why})' for name, why in columns.left_out.items())}."
    if coded := [name for name, scale in columns.scales.items() if scale.categories]:
        yield f"Categories count as evenly spaced numbers, in sorted order, in {listed(coded)}."
    if columns.missing:
        fate = "Those rows get no position" if star.params.missing == "skip" else "Each stands at its column's mean"
        yield f"{_rows(len(columns.gaps))} missing values: {_counted(columns.missing)}. {fate}."
    if columns.beyond:
        yield f"Some values lie outside the range that the axes were made for: {_counted(columns.beyond)}."
    if columns.far:
        yield f"Values far from the rest are drawn nearer, on a logarithmic scale: {_counted(columns.far)}."


def _on_classes(star: StarProjection) -> Iterator[str]:
    table, classes = star.table, star.table.classes
    unlabelled = len(classes.codes) - len(table.unplaced) - int(classes.sizes.sum())
    if star.params.label is not None and unlabelled:
        yield f"{_rows(unlabelled)} no label: they are projected, but not scored."
    if table.marks.count == 1:
        yield "Rows of one class are marked. Mark a second class for the fit to learn from them."
    elif classes.count == 1:
        yield "There is one class, and an index needs two."
    if classes is table.marks and classes.count >= 2:
        yield "Only the marked rows have a class, so the index covers them alone."
    if classes.count >= 2 and (loners := [classes.names[code] for code in np.flatnonzero(classes.sizes == 1)]):
        yield f"A class of one row scores 0: {listed(loners)}."
    if star.params.label in table.columns.scales:
        yield "The label is also an axis, which flatters the index."


def _on_tracks(star: StarProjection) -> Iterator[str]:
    classes = star.table.classes
    if star.tracks is None or star.held_out is None:
        return
    judged = holdout.judged(classes, star.held_out)
    if judged.sum() < 2:
        yield "There is no index on unseen rows: fewer than two classes have a track that the fit can do without."
    elif unjudged := [classes.names[code] for code in np.flatnonzero((classes.sizes > 0) & ~judged)]:
        yield f"The index on unseen rows leaves out classes with no whole track to spare: {listed(unjudged)}."


def _on_axes(star: StarProjection) -> Iterator[str]:
    axes, seen = len(star.names), len(star.training.rows)
    if star.params.fit not in ("none", "fisher") and axes >= seen:
        yield (
            f"With {axes:,} axes and {seen:,} rows to learn from, a fit can part any classes. "
            "Trust the index on unseen rows."
        )
    if star.params.fit == "lda" and star.training.codes.max() < star.params.dims:
        classes = star.training.codes.max() + 1
        yield f"{classes} classes give LDA too few directions; PCA of what is left fills the rest."
    if star.params.dims == 3 and np.linalg.matrix_rank(star.axes.vectors, 1e-6) < 3:
        remedy = " Set the 3D start to sphere." if star.params.spread == "paper" and axes > 2 else ""
        yield f"These axes lie in one plane, so the 3D view is flat.{remedy}"
