import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trailscope as ts
from tests.builders import voyages
from tests.methods.effects import inputs
from tests.methods.tracks.builders import channel
from trailscope.api import trials as sweep
from trailscope.api.trials import Trial
from trailscope.methods.registry import BUNDLERS, bundler
from trailscope.metrics.canvas import Canvas
from trailscope.metrics.ink import ink
from trailscope.metrics.lengths import Lengths
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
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


def test_a_row_that_erases_round_trips_says_so_however_much_others_grow():
    before = Paths.of([[(0, 0), (50, 0), (0, 1)], [(0, 5), (100, 5)]])
    after = Paths.of([[(0, 0), (0, 1)], [(0, 5), (50, 95), (100, 5)]])
    lengths = Lengths.of(before, after, np.zeros(2, bool))
    assert lengths.share_kept > 1
    assert (lengths + Lengths()).erases


def test_edge_path_cannot_win_on_tracks_by_dropping_their_length():
    ferries = Trails.of([[*line, *line[-2::-1]] for line in channel(12)])
    found = ts.compare(ferries, ["fdeb", "edge-path"])
    table = found.to_polars()
    assert table.columns[-6:] == ["seconds", "note", "length_kept", "bundles", "in_bundles", "crossings"]
    assert table["length_kept"].to_list() == pytest.approx([1, 1, 0], abs=0.1)
    assert table["note"].to_list() == [None, None, "Loses 100 % of the length"]
    assert any(note.startswith("Edge-Path: Loses") for note in found.notes)
    erasing = sweep.trial(ferries, "edge-path", bundler("edge-path").params(), "k", 2)
    assert sweep.pareto_front([erasing, Trial(0, 0.99, 3.0)]) == [1]


def test_every_method_hands_a_moored_vessel_back():
    jitter = np.random.default_rng(0).normal((500, -70), 0.1, (200, 2))
    found = ts.compare(Trails.of([jitter, *channel(12)]), list(BUNDLERS), roads=inputs.roads())
    for result in found.results:
        assert np.array_equal(result.trails.paths[0], jitter), result.title


@pytest.mark.parametrize(("kind", "added"), [("trips", []), ("tracks", ["Straight"])])
def test_with_roads_the_routes_are_a_row_and_ink_covers_the_matched_trails(kind, added):
    town = inputs.in_town(kind)
    lines = [town.paths[i] for i in range(len(town))]
    far = [[(1500, y), (2200, 700 - y)] for y in range(0, 700, 20)]
    trails = Trails.of(lines + far, kind)
    found = ts.compare(trails, ["raeb", {"method": "raeb", "reach": 5}, "fdeb"], roads=inputs.roads())
    table = found.to_polars()
    assert table["method"].to_list()[4:] == ["Matched routes", *added]
    assert table["deviation"][4] == 0
    assert f"cover the {len(town)} of {len(trails)} trails" in found.notes[-1]
    for row, result in enumerate(found.results, 1):
        matched = result.trails.paths.take(np.arange(len(town)))
        assert table["ink"][row] == ink(town.paths, matched, Canvas.around(trails.frame))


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
