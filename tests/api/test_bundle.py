"""What every bundler promises, on every kind of data."""

import numpy as np
import pytest

import trailscope as ts
from tests.builders import voyages
from trailscope.methods.registry import BUNDLERS
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.samples import catalogue


@pytest.fixture(scope="module")
def city():
    return catalogue.load("grid-city"), catalogue.roads("grid-city")


@pytest.mark.parametrize("method", BUNDLERS)
def test_every_trail_comes_back_once_between_its_ends_and_bundled(method, city):
    trips, roads = city
    before = trips.coords.copy()
    result = ts.bundle(trips, method, roads=roads)
    drawn = Paths(result.trails.coords, result.trails.offsets)
    assert result.trails.table.select(trips.table.columns).equals(trips.table)
    assert (drawn.starts == trips.geometry.starts).all()
    assert (drawn.ends == trips.geometry.ends).all()
    assert (trips.coords == before).all()
    assert result.metrics["ink"] < 0.97
    assert result.metrics["deviation"] > 0
    assert result.to_pandas().columns[:4].tolist() == ["trail", "id", "x", "y"]


@pytest.mark.parametrize("method", [name for name in BUNDLERS if name != "raeb"])
@pytest.mark.parametrize(
    "lines",
    [[[(1, 1)]], [[(0, 0), (5, 5)]], [[(2, 2), (2, 2)]] * 3, [[(i, 0), (i + 3, 0)] for i in range(6)]],
    ids=["one point", "one trail", "one spot", "one line"],
)
def test_degenerate_input_gives_finite_output_and_a_picture(method, lines):
    result = ts.bundle(Trails.of(lines), method)
    assert np.isfinite(result.trails.coords).all()
    assert np.isfinite(list(result.metrics.values())).all()
    assert result.formats()["svg"]().startswith(b"<svg")


def test_a_frame_or_an_earlier_result_serves_as_input():
    result = ts.bundle(ts.simplify(voyages(), epsilon=20))
    assert result.trails.table["id"].to_list() == [f"S{ship:02}" for ship in range(24)]
    assert result._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "magic"}, "choose from fdeb"),
        ({"method": "raeb"}, "needs a road network"),
        ({"threshold": 7}, "threshold should be less than"),
        ({"treshold": 0.5}, "no parameter 'treshold'"),
        ({"strength": float("nan")}, "strength should be"),
    ],
)
def test_a_bad_call_names_its_cause(arguments, message):
    with pytest.raises(ts.TrailscopeError, match=message):
        ts.bundle(voyages(), **arguments)
