from dataclasses import replace

import numpy as np
import polars as pl

import trailscope as ts
from tests.methods.tracks.builders import channel
from trailscope.api import scores
from trailscope.api.scores import Entry, Scores
from trailscope.cli import main
from trailscope.model.trails import Trails
from trailscope.samples import catalogue

FRAME = pl.DataFrame(
    {
        "method": ["Input", "A & <b>", "B", "C"],
        "ink": [1.0, 0.4, 0.5, None],
        "distortion": [1.0, 1.2, 0.9, None],
        "ambiguity_4": [0.0, 0.0, 0.0001, None],
        "ambiguity_5": [0.0, 0.0, 0.0, None],
        "seconds": [0.0, 0.0, 2.0, None],
        "note": [None, None, "Beware", "It failed"],
        "bundles": [0, 3, 40, None],
        "in_bundles": [0.0, 0.2, 0.9, None],
        "crossings": [9, 5, 5, None],
    }
)


def test_the_best_follows_each_figures_way_and_must_beat_another():
    table = scores.marked(FRAME, [False, True, True, False], "m")
    assert table.best == {(1, "Ink"), (2, "Distortion"), (2, "In bundles")}


def test_every_output_gives_the_ways_and_the_marks():
    table = scores.marked(FRAME, [False, True, True, False], "m")
    html, latex = scores.for_screen(table).html(), table.latex().decode()
    for piece in ("Ink&nbsp;↓", "<strong>0.400</strong>", "A &amp; &lt;b&gt;", "† Beware.", ">It failed</td>"):
        assert piece in html
    assert html.count("Ambiguity") == 1
    assert "Zero in every row: Ambiguity δ=4, 5." in html
    assert r"A \& $<$b$>$ & \textbf{0.400} & 1.200" in latex
    assert r"Better & $\downarrow$ & $\rightarrow$1" in latex


def test_neither_the_input_nor_an_idle_row_nor_one_that_erases_is_best():
    ferries = Trails.of([[*line, *line[-2::-1]] for line in channel(12)])
    entries = ts.compare(ferries, ["fdeb", {"method": "fdeb", "strength": 0.5}, "edge-path"]).scores.entries
    found = Scores(ferries, [*entries, Entry("Idle", replace(entries[1].result, trails=ferries))])
    assert found.frame["ink"].arg_min() == 3
    assert {row for row, _ in found.marked().best} == {1, 2}


def test_a_rows_bundles_do_not_depend_on_the_others_and_maps_do_not_count_them(monkeypatch):
    flights = catalogue.load("us-flights").take(np.arange(0, 5366, 20))
    alone, together = ts.compare(flights, ["edge-path"]), ts.compare(flights, ["hcp", "edge-path"])
    with monkeypatch.context() as patch:
        patch.setattr(scores.LaneRuler, "figures", None)
        assert alone.formats()["svg"]()
        assert "Bundles" not in alone.scores.shown(bundles=False).headings
    columns = ["bundles", "in_bundles", "crossings"]
    assert alone.to_polars()[columns].equals(together.to_polars()[[0, 2], columns])
    assert alone.metrics["Edge-Path"]["in_bundles"] > alone.metrics["Input"]["in_bundles"]


def test_the_terminal_says_which_way_is_better(capsys):
    edges = ["tests/release/inputs/edges.csv", "--nodes", "tests/release/inputs/nodes.csv"]
    assert main(["compare", *edges, "--method", "edge-path", "--method", "hcpp"]) == 0
    lines = capsys.readouterr().out.splitlines()
    ink = next(line.split() for line in lines if line.startswith("Ink"))
    assert ink[:3] == ["Ink", "lower", "1.000"]
    assert ink.count("*") == 1
    assert any(line.startswith("Zero in every row: Ambiguity") for line in lines)
