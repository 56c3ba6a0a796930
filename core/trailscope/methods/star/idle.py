"""Notes on settings that cannot change a star plot, and on limits that decided it."""

from collections.abc import Iterator

import polars as pl

from trailscope.methods.star import merging
from trailscope.methods.star.columns import listed
from trailscope.methods.star.far_values import with_bulk
from trailscope.methods.star.layout import needs_classes
from trailscope.methods.star.params import ColumnScale, StarParams
from trailscope.methods.star.projection import StarProjection
from trailscope.params import no_effect
from trailscope.wording import counted


def on_settings(star: StarProjection, usual_track: str | None) -> Iterator[str]:
    """`usual_track` is the automatic track column."""
    yield from _on_rows(star)
    yield from _on_merging(star)
    yield from _on_angles(star)
    yield from _on_learning(star, usual_track)
    yield from on_dimensions(star.params)


def on_dimensions(params: StarParams) -> Iterator[str]:
    """The settings that belong to the other number of dimensions."""
    for name in ("spread", "tips_3d") if params.dims == 2 else ("tips",):
        if getattr(params, name):
            yield no_effect(name, f"the plot has {params.dims} dimensions")


def _on_rows(star: StarProjection) -> Iterator[str]:
    params, table = star.params, star.table
    if not table.rows.of_tracks:
        if params.per == "track":
            yield no_effect("per", "trips and edges are one row each already")
        if params.derive:
            yield no_effect("derive", "trips and edges have no fixes between their ends")
    if params.missing == "skip" and not table.columns.missing:
        yield no_effect("missing", "no value is missing")
    if params.far_values == "keep" and not _has_far_values(star):
        yield no_effect("far_values", "no column with a scale of its own has values far from the rest")
    if unused := [name for name in params.scales if name not in table.columns.scales]:
        yield f"The scales of {listed(unused)} have no effect, as those columns are not on an axis."
    if table.clusters and params.clusters and table.clusters.count < params.clusters:
        yield f"The rows are too alike for {params.clusters} clusters, so there are {table.clusters.count}."


def _has_far_values(star: StarProjection) -> bool:
    columns = star.table.columns
    return any(
        with_bulk(pl.Series(values), ColumnScale(low=values.min(), high=values.max(), mean=0)).bulk
        for (name, scale), values in zip(columns.scales.items(), columns.values, strict=True)
        if name not in star.params.scales and scale.categories is None
    )


def _on_merging(star: StarProjection) -> Iterator[str]:
    params, columns, axes = star.params, len(star.table.columns.names), len(star.names)
    if params.groups:
        if params.merge != "none":
            yield no_effect("merge", "the given groups take its place")
        if params.merge_to:
            yield no_effect("merge_to", "the given groups decide the number of axes")
    elif params.merge == "none":
        if params.merge_to:
            yield no_effect("merge_to", "merge is none. Choose variance, pca or centroids")
    elif axes == columns:
        yield no_effect("merge", f"merge_to leaves enough axes for {counted(columns, 'column')}")
    elif params.merge_to and axes < params.merge_to:
        yield f"The columns are too alike for {params.merge_to} axes, so they are merged to {axes}."
    elif not params.merge_to and axes == merging.MOST_AXES < columns * 3 // 4:
        yield f"The {columns:,} columns are merged to {axes} axes, the automatic limit. Set merge_to for more."


def _on_angles(star: StarProjection) -> Iterator[str]:
    params, layout = star.params, star.layout
    starting = {"order": params.order != "none", "spread": params.dims == 3 and params.spread is not None}
    for name in (name for name, given in starting.items() if given):
        if params.fit in ("lda", "pairs"):
            yield no_effect(name, f"the fit {params.fit} turns every axis. The fits none and fisher keep the angles")
        elif params.fit == "silhouette":
            yield f"The fit silhouette turns every axis, so {name} only sets a start. The fits none and fisher keep it."
        elif name == "order" and not layout.moved:
            yield no_effect(name, "no other order of these axes is better")
    if layout.cut_short:
        yield "Ordering stopped at its limit of trials, and a better order may exist. Merge columns, or choose fewer."
    if params.similarity != "dsim" and params.order != "tour":
        yield "The setting similarity changes only the similarity matrix, since the order is not tour."


def _on_learning(star: StarProjection, usual_track: str | None) -> Iterator[str]:
    params, table = star.params, star.table
    seen, labelled = len(star.training.rows), int(table.labels.sizes.sum())
    if params.fit != "none" and len(params.hand_set()) == len(star.names):
        yield no_effect("fit", "every axis is set by hand")
    if params.examples and not needs_classes(params):
        yield no_effect("examples", "nothing is fitted to the classes")
    elif params.examples and table.labels is table.marks:
        yield no_effect("examples", "the fit learns from the marked rows")
    elif params.examples and params.examples > table.labels.sizes.max():
        yield f"No class has {params.examples:,} rows, so the fit learns from all of them."
    elif not star.examples and 0 < seen < labelled:
        yield f"The fit learns from a sample of {seen:,} of the {labelled:,} rows with a class, which is its limit."
    if params.track not in (None, usual_track) and not seen:
        yield no_effect("track", "nothing is fitted, so no rows are held out")
    if params.seed and not (seen or params.clusters or params.order != "none" or params.merge != "none"):
        yield "The setting seed has no effect on the points, as nothing is fitted, clustered, ordered or merged."
