import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trailscope as ts
from tests.builders import voyages
from trailscope.api import sweep
from trailscope.api.sweep import Trial
from trailscope.methods.registry import BUNDLERS, bundler
from trailscope.samples import catalogue


def test_the_table_holds_what_each_method_reports_alone():
    flights = catalogue.load("us-flights").take(np.arange(0, 5366, 6))
    table = ts.compare(flights, ["edge-path", {"method": "kdeeb", "rounds": 3}]).to_polars()
    alone = ts.bundle(flights, "kdeeb", rounds=3).metrics
    assert table["method"].to_list() == ["Input", "Edge-Path", "KDEEB"]
    assert table.row(0)[1:5] == (1, 1, 1, 0)
    assert table.row(2)[1:10] == (*list(alone.values())[1:5], *alone["ambiguity"])
    assert table["ink"][1:].max() < 0.9


def test_one_method_twice_and_one_that_does_not_fit():
    found = ts.compare(voyages(), [{"method": "fdeb", "strength": 0.2}, "fdeb", "raeb", "density"])
    _, weak, full, refused = found.to_polars().to_dicts()
    assert weak["method"] == "FDEB (strength 0.2)"
    assert weak["ink"] > full["ink"]
    assert "needs a road network" in refused["note"]
    assert [result is None for result in found.results] == [False, False, True, False]
    assert b"Displacement (m)" in found.formats()["tex"]()
    assert b"Scheepens" in found.formats()["html"]()


@given(st.lists(st.tuples(st.floats(0, 1), st.floats(0.5, 2)), min_size=1, max_size=20), st.floats(1, 1.6))
def test_the_front_and_the_pick_agree_with_a_plain_search(points, most):
    trials = [Trial(i, ink, distortion) for i, (ink, distortion) in enumerate(points)]
    scores = {(each.ink, each.cost) for each in trials}
    unbeaten = {a for a in scores if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in scores)}
    assert {(trials[i].ink, trials[i].cost) for i in sweep.pareto_front(trials)} == unbeaten
    best = sweep.least_ink(trials, most)
    allowed = [each.ink for each in trials if each.cost <= most - 1 + 1e-12]
    assert (None if best is None else trials[best].ink) == min(allowed, default=None)


@pytest.mark.parametrize("method", BUNDLERS)
def test_every_offered_sweep_has_several_valid_values(method):
    trails = ts.read(voyages())
    for name in sweep.sweepable(method):
        values = [getattr(bundler(method).params.of(**{name: v}), name) for v in sweep.values_for(method, name, trails)]
        assert len(set(values)) > 1, name
