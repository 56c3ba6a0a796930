import io
import json

import numpy as np
import polars as pl
import pytest
from PIL import Image

import trailscope as ts
from trailscope.cli import main
from trailscope.methods import registry
from trailscope.methods.bundler import Bundler, Bundling
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.params import Params, param


class BendParams(Params):
    bend: float = param(0.1, "Bend", "How far each middle moves aside, in lengths.", ge=0, le=1)
    stairs: int = param(0, "Stairs", "Rounds the bend down to so many steps.", ge=0, le=10)


def run(trails, params):
    """A straight trail's distortion is exactly hypot(1, 2 * bend)."""
    bend = np.floor(params.bend * params.stairs) / params.stairs if params.stairs else params.bend
    paths = trails.paths.resampled(3)
    xy = paths.xy.copy()
    xy[1::3] += bend * (xy[2::3] - xy[::3])[:, ::-1] * [-1, 1]
    return Bundling(Paths(xy, paths.offsets), params)


BEND = Bundler("Bend", "Bends.", "No paper.", BendParams, run, ("bend", lambda _: [0.05, 0.1, 0.2]))


@pytest.fixture(autouse=True)
def _bend(monkeypatch):
    monkeypatch.setitem(registry.BUNDLERS, "bend", f"{__name__}:BEND")


def trips(seed=0):
    return Trails.of(np.random.default_rng(seed).normal(0, 40, (40, 2, 2)) + np.array([(0, 0), (1000, 600)]), "trips")


def test_a_row_is_what_the_method_gives_alone_and_the_front_is_unbeaten():
    found = ts.sweep(trips(), [{"method": "kdeeb", "rounds": 3, "values": [40, 10]}, "bend", "raeb"])
    table = found.to_polars()
    alone = ts.bundle(trips(), "kdeeb", rounds=3, radius=40)
    assert table.select("parameter", "value", "ink", "distortion").row(1) == ("radius", 40, alone.ink, alone.distortion)
    runs = table.drop_nulls("ink").select("ink", (pl.col("distortion") - 1).abs(), "pareto").rows()
    assert [a[2] for a in runs] == [not any(b[0] < a[0] and b[1] < a[1] for b in runs) for a in runs]
    assert "needs a road network" in table["note"][-1]
    assert f"numpy {np.__version__}" in table["versions"][0]
    formats = found.formats()
    assert Image.open(io.BytesIO(formats["png"]())).convert("L").getextrema()[0] < 100
    assert all(b"Pareto front" in formats[kind]() for kind in ("svg", "html"))


@pytest.mark.parametrize("target", [1.001, 1.05, 2.0])
def test_the_search_finds_the_known_setting_within_or_beyond_the_values(target):
    row = ts.sweep(trips(), "bend", distortion=target, tolerance=1e-4).to_polars().row(1, named=True)
    assert row["reached"]
    assert row["distortion"] == pytest.approx(target, abs=1e-4)
    assert row["distortion"] == pytest.approx(np.hypot(1, 2 * row["value"]))


def test_equal_ink_is_really_run_at_the_setting():
    row = ts.sweep(trips(), {"method": "kdeeb", "rounds": 3}, ink=0.6).to_polars().row(1, named=True)
    assert row["ink"] == ts.bundle(trips(), "kdeeb", rounds=3, radius=row["value"]).ink == pytest.approx(0.6, abs=0.005)


@pytest.mark.parametrize(("method", "target"), [({"method": "bend"}, 3), ({"method": "bend", "stairs": 2}, 1.2)])
def test_a_method_that_stops_short_or_jumps_past_says_so_and_is_not_best(method, target):
    found = ts.sweep(trips(), method, distortion=target)
    assert found.to_polars()["reached"].to_list() == [None, False]
    assert f"Does not reach distortion {target} ± 0.005 with bend from" in found.notes[-1]
    assert b"Does not reach" in found.formats()["tex"]()
    assert not found.shown().best


def test_the_command_puts_several_files_in_one_table(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate("ab"):
        ts.simplify(trips(seed), 0).save(f"{name}.parquet")
    line = ["sweep", "a.parquet", "b.parquet", "--each", "--method", "bend:values=0.1/0.4", "--distortion", "1.1"]
    assert main([*line, "-o", "out.csv", "--json"]) == 0
    printed, table = json.loads(capsys.readouterr().out), pl.read_csv("out.csv")
    assert table.select("data", "method").rows() == [("a", "Input"), ("a", "Bend"), ("b", "Input"), ("b", "Bend")]
    assert [row["ink"] for row in printed["rows"]] == table["ink"].to_list()
    assert main([*line, "-o", "out.tex"]) == 0
    assert "Versions: trailscope" in capsys.readouterr().out
    assert (tmp_path / "out.tex").read_text("utf-8").count(r"\midrule") == 3


@pytest.mark.parametrize(
    ("methods", "keywords", "cause"),
    [
        ([], {}, "Name the bundlers"),
        (["density"], {}, "no bundling method"),
        ([len], {}, "by name"),
        ([{"method": "bend", "vary": "colour"}], {}, "choose from bend, stairs"),
        ([{"method": "bend", "values": 3}], {}, "list of numbers"),
        ([{"method": "bend", "values": [7]}], {}, "but is 7"),
        (["bend"], {"ink": 0.5, "distortion": 1.1}, "one of the two"),
        (["bend"], {"ink": float("nan")}, "above 0"),
        (["raeb"], {}, "needs a road network"),
    ],
)
def test_bad_input_names_its_cause(methods, keywords, cause):
    with pytest.raises(ts.TrailscopeError, match=cause):
        ts.sweep(trips(), methods, **keywords)
