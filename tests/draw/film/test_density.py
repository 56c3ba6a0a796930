from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest

import trailscope as ts
from trailscope.draw.film.density import DensityThroughTime, span_of
from trailscope.draw.map.picture import panel_view
from trailscope.model.trails import Trails

START = datetime(2024, 5, 1, tzinfo=UTC)


def test_a_field_holds_the_objects_that_are_there_and_is_centred_on_them():
    hours = [0, 10, 6, 10]
    points = pl.DataFrame({"time": [START + timedelta(hours=each) for each in hours]})
    result = ts.density(Trails.of([[(0, 0), (1000, 0)], [(0, 400), (400, 400)]], points=points), radius=30)
    start, end = span_of(result._fields)
    through = DensityThroughTime(result._fields, panel_view(result.scene(), width=400), start, end, 3600)
    grid = through.plan.grid
    fields = {hour: through.at(start + 3600 * hour)[0].values[0] for hour in (0, 3, 8, 10)}
    assert [each.sum() * grid.cell_area for each in fields.values()] == pytest.approx([1, 1, 2, 2], rel=0.02)
    assert np.average(grid.centres()[0], weights=fields[3].sum(axis=0)) == pytest.approx(300, abs=3)
