import polars as pl
import pytest

import trailscope as ts
from tests.builders import voyages
from trailscope.api.select import Selection, select

WINDOW = Selection(start="2024-05-01T02:00:00Z", end="2024-05-01T05:00:00+02:00")


@pytest.mark.parametrize("kind", ["tracks", "table"])
def test_a_window_keeps_exactly_the_fixes_inside_it(kind):
    expected = voyages().filter(pl.col("time").is_between(WINDOW.start, WINDOW.end.astimezone(WINDOW.start.tzinfo)))
    kept = select(ts.read(voyages(), kind=kind), WINDOW).to_polars()
    assert 0 < kept.height < voyages().height
    assert kept["time"].to_list() == expected["time"].to_list()


def test_a_window_keeps_the_trips_that_start_inside_it():
    assert select(ts.read(voyages()).as_trips(), WINDOW).table["id"].to_list() == ["S06", "S07", "S08", "S09"]


def test_a_category_filter():
    assert select(ts.read(voyages()), Selection(column="kind", values=("tug",))).table["kind"].to_list() == ["tug"] * 12


def test_an_empty_window_is_explained():
    with pytest.raises(ts.TrailscopeError, match="Nothing falls in the time window"):
        select(ts.read(voyages()), Selection(start="2030-01-01T00:00:00"))
