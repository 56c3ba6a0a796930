"""Star coordinates."""

from dataclasses import replace
from functools import cache

import numpy as np
import polars as pl
import pytest

import trailscope as ts
from tests.methods.effects.harness import effect, no_effect
from tests.methods.flows.reference import graph_of
from trailscope.draw.star.plot import StarPlot
from trailscope.methods.star import swapping
from trailscope.model.table import Table
from trailscope.model.trails import Trails

AXES = list("abcdef")
MOVERS, FIXES = 12, 8
ROWS = MOVERS * FIXES


@cache
def measured(kind):
    """Three classes of four movers each. `d` follows `a`, `e` mirrors `b`, `gappy` lacks row 5, `wild` errs in 7."""
    random = np.random.default_rng(0)
    mover = np.arange(ROWS) // FIXES
    a, b, c, d, e, f, gappy, wild = random.normal(size=(8, ROWS))
    a += 3 * (mover % 3)
    b += 3 * (mover % 3 == 1)
    gappy[5] = np.nan
    wild[7] = 1e4
    columns = {"a": a, "b": b, "c": c, "d": a + d / 5, "e": e / 5 - b, "f": f, "gappy": gappy, "wild": wild}
    frame = pl.DataFrame(columns | {"crew": mover, "flag": mover % 2, "kind": np.array(list("pqr"))[mover % 3]})
    if kind == "table":
        return Table(frame)
    places = random.uniform(0, 1000, (ROWS, 2))
    if kind == "tracks":
        return Trails.of(places.reshape(MOVERS, FIXES, 2), points=frame)
    edges = graph_of(places, np.column_stack([np.arange(ROWS), np.roll(np.arange(ROWS), 1)]))
    edges = replace(edges, table=edges.table.hstack(frame))
    return edges if kind == "graph" else replace(edges, kind="trips", graph=None)


def star(run, **parameters):
    return run(measured(run.kind), **{"label": "kind", "fit": "none", "axes": AXES} | parameters)


def index(result):
    return result.metrics["silhouette"]


def idle(name, value, on=None, **others):
    no_effect("star", name, value, on, data=measured, **{"label": "kind", "fit": "none", "axes": AXES} | others)


@effect("star", "label")
def the_label_names_the_classes(run):
    assert list(star(run, label="kind").metrics["silhouette_by_class"]) == ["p", "q", "r"]
    assert list(star(run, label="flag").metrics["silhouette_by_class"]) == ["0", "1"]
    assert star(run, label="").metrics["classes"] == 0


@effect("star", "dims")
def points_fill_the_dimensions(run):
    assert [np.linalg.matrix_rank(star(run, dims=dims).points) for dims in (2, 3)] == [2, 3]


@effect("star", "fit")
def every_fit_parts_the_classes_and_fisher_keeps_the_angles(run):
    even = star(run, fit="none")
    for fit in ("fisher", "lda", "pairs", "silhouette"):
        fitted = star(run, fit=fit)
        assert index(fitted) > index(even) + 0.03
        assert fitted.axes["theta"].equals(even.axes["theta"]) == (fit == "fisher")


@effect("star", "axes")
def only_the_named_columns_are_projected(run):
    assert star(run, axes=["c", "a", "f"]).axes["axis"].to_list() == ["c", "a", "f"]
    automatic = set(star(run, axes=None).axes["axis"])
    assert automatic >= set(AXES)
    assert not automatic & {"kind", "id"}


@effect("star", "examples")
def the_fit_sees_so_many_rows_a_class(run):
    assert [star(run, fit="lda", examples=count).metrics["rows_seen_by_fit"] for count in (4, 9)] == [12, 27]
    assert "No class has 500 rows" in " ".join(star(run, fit="lda", examples=500).notes)


MARKED = {"p": [0, 1, 2], "q": [8, 9, 10]}
idle("examples", 4)
idle("examples", 2, fit="fisher", marked=MARKED)


@effect("star", "marked")
def the_fit_sees_the_marked_rows_alone(run):
    assert star(run, fit="lda", marked=MARKED).metrics["rows_seen_by_fit"] == 6
    assert star(run, fit="lda").metrics["rows_seen_by_fit"] == ROWS


@effect("star", "clusters")
def clusters_colour_and_without_a_label_are_the_classes(run):
    assert star(run, label=None, clusters=4).metrics["classes"] == 4
    labelled = star(run, clusters=5)
    assert labelled.metrics["classes"] == 3
    assert len(np.unique(StarPlot(labelled.projection, ROWS).colouring.rgb, axis=0)) == 5


@effect("star", "colour")
def a_column_colours_in_place_of_the_class(run):
    for colour, title, count in ((None, "kind", 3), ("flag", "flag", 2)):
        colouring = StarPlot(star(run, colour=colour).projection, ROWS).colouring
        assert (colouring.legend.title, len(np.unique(colouring.rgb, axis=0))) == (title, count)


@effect("star", "similarity")
def each_measure_follows_its_formula(run):
    values = star(run).projection.values
    b, e = values[1], values[4]
    expected = {
        "dsim": 1 - np.abs(b - e).mean() / 2,
        "psim": abs(np.corrcoef(b, e)[0, 1]),
        "csim": abs(b @ e) / np.linalg.norm(b) / np.linalg.norm(e),
    }
    for measure, value in expected.items():
        assert star(run, similarity=measure).similarity[1, 4] == pytest.approx(value)


@effect("star", "order")
def each_order_improves_what_it_aims_at(run):
    even, tour, dunn, topology = (star(run, order=order) for order in ("none", "tour", "dunn", "topology"))
    theta = tour.axes["theta"]
    assert abs((theta[0] - theta[3] + 180) % 360 - 180) < 20
    codes, nearest = even.projection.table.classes.codes, swapping.neighbours(even.projection.values)
    assert swapping.dunn(dunn.points.T, codes) > swapping.dunn(even.points.T, codes)
    assert swapping.topology(topology.points.T, nearest) > swapping.topology(even.points.T, nearest)
    assert sorted(dunn.axes["theta"]) == sorted(topology.axes["theta"]) == sorted(even.axes["theta"])
    assert "order only sets a start" in " ".join(star(run, order="tour", fit="silhouette").notes)


idle("order", "tour", fit="lda")
idle("order", "topology", fit="pairs")
idle("order", "dunn", axes=["a", "b", "c"])


@effect("star", "merge")
def like_columns_share_an_axis(run):
    assert star(run, merge="none").metrics["axes"] == 6
    for way in ("variance", "pca", "centroids"):
        groups = star(run, merge=way).axes["columns"].to_list()
        assert len(groups) == 4
        assert any({"a", "d"} <= set(group) for group in groups)


idle("merge", "pca", groups=[["a", "c"]])
idle("merge", "pca", merge_to=6)


@effect("star", "merge_to")
def so_many_axes_are_left(run):
    assert [star(run, merge="pca", merge_to=count).metrics["axes"] for count in (2, 5)] == [2, 5]


idle("merge_to", 3)
idle("merge_to", 3, merge="pca", groups=[["a", "c"]])


@effect("star", "groups")
def a_group_carries_the_mean_of_its_columns(run):
    apart, joined = star(run), star(run, groups=[["a", "c"]])
    assert joined.axes["axis"][0] == "a + c"
    assert np.allclose(joined.projection.values[0], apart.projection.values[[0, 2]].mean(axis=0))


@effect("star", "spread")
def four_axes_are_flat_in_the_papers_start_but_not_on_the_sphere(run):
    paper, sphere = (star(run, dims=3, axes=AXES[:4], spread=spread) for spread in ("paper", "sphere"))
    assert paper.axes["theta"].equals(paper.axes["phi"])
    assert [np.linalg.matrix_rank(each.points, 1e-9) for each in (paper, sphere)] == [2, 3]


idle("spread", "sphere")
idle("spread", "sphere", dims=3, fit="lda")


@effect("star", "tips")
@effect("star", "tips_3d")
def a_tip_replaces_that_axis_alone(run):
    for dims, name, tip in ((2, "tips", (0.5, 30.0)), (3, "tips_3d", (0.5, 30.0, 60.0))):
        fitted, moved = star(run, dims=dims, fit="lda"), star(run, dims=dims, fit="lda", **{name: {"a": tip}})
        assert moved.axes.row(0)[2:] == tip
        assert moved.axes[1:].equals(fitted.axes[1:])


idle("tips", {"a": (0.5, 30)}, dims=3)
idle("tips_3d", {"a": (0.5, 30, 60)})


@effect("star", "off")
def an_axis_that_is_off_has_no_length(run):
    assert star(run, off=["b"]).axes["alpha"].to_list() == [1, 0, 1, 1, 1, 1]
    assert star(run).axes["alpha"].to_list() == [1] * 6


@effect("star", "per", on="tracks")
def a_point_is_a_fix_or_a_track(run):
    assert [len(star(run, per=per).points) for per in ("fix", "track")] == [ROWS, MOVERS]


@effect("star", "derive", on="tracks")
def motion_adds_axes(run):
    plain, derived = (set(star(run, axes=None, derive=derive).axes["axis"]) for derive in (False, True))
    assert derived - plain == {"derived heading"}


@effect("star", "per", on="table")
@effect("star", "derive", on="table")
def a_plain_table_has_no_tracks(run):
    star(run)
    for given in ({"per": "track"}, {"derive": True}):
        with pytest.raises(ts.TrailscopeError, match="plain table"):
            star(run, **given)


idle("per", "track", on="trips graph")
idle("derive", True, on="trips graph")


@effect("star", "missing")
def a_gap_takes_the_mean_or_no_position(run):
    filled, skipped = (star(run, axes=["a", "gappy"], missing=missing) for missing in ("mean", "skip"))
    assert filled.projection.values[1, 5] == pytest.approx(filled.projection.values[1].mean())
    assert np.flatnonzero(np.isnan(skipped.points[:, 0])).tolist() == [5]


idle("missing", "skip")


@effect("star", "classic")
def classic_scales_start_at_zero(run):
    for classic, least in ((False, -1), (True, 0)):
        values = star(run, classic=classic).projection.values
        assert np.allclose([values.min(axis=1) - least, values.max(axis=1) - 1], 0)


@effect("star", "scales")
def a_fixed_scale_replaces_the_columns_own(run):
    fixed = star(run, scales={"a": {"low": -100, "high": 100, "mean": 0}})
    assert np.allclose(fixed.projection.values[0], measured("table").frame["a"] / 100)


idle("scales", {"wild": {"low": 0, "high": 1, "mean": 0}})


@effect("star", "seed")
def the_seed_decides_the_draw(run):
    first, again, other = (star(run, fit="fisher", seed=seed).points for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


idle("seed", 3)


@effect("star", "far_values")
def the_bulk_keeps_its_room_unless_scales_stay_linear(run):
    compressed, kept = (star(run, axes=["a", "wild"], far_values=way).projection for way in ("compress", "keep"))
    assert compressed.values[1].argmax() == kept.values[1].argmax() == 7
    assert np.ptp(np.delete(compressed.values[1], 7)) > 1.5
    assert np.ptp(np.delete(kept.values[1], 7)) < 0.01


idle("far_values", "keep")


@effect("star", "track")
def rows_that_share_the_value_are_held_out_together(run):
    together, singly = (star(run, fit="lda", track=track).projection.held_out for track in ("crew", ""))
    assert set(np.bincount(together // FIXES)) == {0, FIXES}
    assert len(np.unique(singly // FIXES)) > MOVERS / 2


idle("track", "crew")
