import json

import numpy as np
import polars as pl
import pytest

import trailscope as ts
from trailscope.draw.star.plot import StarPlot


def two_classes(rows, far, distance, columns=4):
    random = np.random.default_rng(0)
    values, kind = random.normal(size=(rows, columns)), np.arange(rows) % 2
    values[:, 0] += 4 * kind
    values[:, 1] += 2 * kind
    values[np.arange(far), random.integers(columns, size=far)] = distance * random.choice([-1, 1], far)
    return pl.DataFrame(values).with_columns(kind=kind)


def width_and_length(result, far):
    """The bulk's standard deviations as drawn, in radii of the plot."""
    return np.sqrt(np.linalg.eigvalsh(np.cov(StarPlot(result.projection, 10_000).points[far:].T)))


@pytest.mark.parametrize("fit", ["none", "fisher", "lda", "pairs", "silhouette"])
@pytest.mark.parametrize(("rows", "far", "distance", "columns"), [(40, 2, 1e6, 5), (200, 3, 500, 4), (600, 24, 60, 6)])
def test_a_few_far_rows_leave_two_classes_their_room(fit, rows, far, distance, columns):
    result = ts.star(two_classes(rows, far, distance, columns), "kind", fit=fit)
    width, length = width_and_length(result, far)
    assert length > 0.2
    assert width > 0.12 * length
    assert "far from the rest" in " ".join(result.notes)


def test_a_rare_flag_cannot_stand_in_for_the_pictures_width():
    table = two_classes(600, 0, 0).with_columns(flag=pl.int_range(600) < 12)
    width, length = width_and_length(ts.star(table, "kind"), 12)
    assert width > 0.15 * length


def test_the_zoom_follows_the_bulk_of_every_class():
    table = two_classes(600, 24, 500, columns=2)
    assert width_and_length(ts.star(table, "kind", fit="none", far_values="keep"), 24)[1] > 0.2
    rare = table.with_columns(kind=pl.int_range(600) < 24)
    assert (
        np.hypot(*StarPlot(ts.star(rare, "kind", fit="none", far_values="keep").projection, 600).points.T).max() < 1.1
    )


def test_far_values_keep_their_order_and_the_bulk_its_proportions():
    raw = np.r_[-1e9, -1e3, np.linspace(0, 1, 60), 50, 1e5]
    values = ts.star(pl.DataFrame({"a": raw, "b": np.sin(np.arange(64))})).projection.values[0]
    assert np.allclose(values[[0, -1]], [-1, 1])
    assert (np.diff(values) > 0).all()
    assert np.allclose(np.diff(values[2:-2], 2), 0)


def test_an_axes_file_carries_the_compression():
    table = two_classes(200, 3, 500)
    fitted = ts.star(table, "kind", fit="lda")
    content = fitted.formats()["json"]()
    assert json.loads(content)["version"] == 2
    assert np.allclose(ts.star(table.head(9), apply=content).points, fitted.points[:9])
