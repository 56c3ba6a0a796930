import json
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest

import trailscope as ts
from trailscope.api.recipes import Recipe, RecipeInput, Step
from trailscope.cli import main
from trailscope.samples import catalogue


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def figures(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_every_public_name_loads_and_none_does_before_it_is_used():
    assert all(getattr(ts, name).__name__ == name for name in ts.__all__)
    code = "import sys, trailscope; print(trailscope.__version__, {'numpy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == [
        metadata.version("trailscope"),
        "set()",
    ]


@pytest.mark.parametrize("name", ["harbour-hour", "us-flights", "grid-city", "grid-city-roads"])
def test_a_name_stands_for_a_file(name):
    assert ts.read(f"sample:{name}") is ts.read(Path(f"sample:{name}")) is ts.sample(name)


@pytest.mark.parametrize(
    "load", [ts.sample, lambda name: ts.read(f"sample:{name}"), lambda name: ts.scan(f"sample:{name}")]
)
def test_a_wrong_name_lists_the_right_ones(load):
    with pytest.raises(ts.TrailscopeError, match=r"no sample 'harbor'; choose from harbour-week, .*coquimbo-roads"):
        load("harbor")


def test_a_real_file_goes_first():
    Path("sample:harbour-hour").write_text("id,lon,lat\na,1,2\na,2,3\n")
    assert ts.read("sample:harbour-hour").size == 2
    assert ts.sample("harbour-hour").size > 1000


@pytest.mark.parametrize("name", ["harbour-hour", "us-flights", "grid-city", "port-day", "mine-trucks"])
def test_with_options_a_sample_is_read_like_a_file(name):
    whole, again = ts.sample(name), ts.read(f"sample:{name}", encoding="utf-8")
    assert (again.kind, len(again), again.size, again.plane.crs) == (
        whole.kind,
        len(whole),
        whole.size,
        whole.plane.crs,
    )
    assert np.array_equal(np.sort(again.coords, axis=0), np.sort(whole.coords, axis=0))
    assert again.roles.items() >= whole.roles.items()
    assert len(ts.read(f"sample:{name}", kind="table")) == whole.report.rows_read


def test_where_roads_are_asked_for_a_sample_stands_for_its_roads():
    trips, roads = ts.select("sample:grid-city", where={"id": ["1", "2"]}), ts.sample("grid-city-roads")
    for given in "sample:grid-city", "sample:grid-city-roads", ts.sample("grid-city"):
        assert ts.match(trips, given).roads is roads
    again = ts.read("sample:grid-city", kind="roads", road_rules="none")
    assert again.lines.table["road_class"].to_list() == roads.lines.table["road_class"].to_list()
    with pytest.raises(ts.TrailscopeError, match="port-day has no roads; choose from coquimbo-roads"):
        ts.match(trips, "sample:port-day")


def test_a_sample_lends_its_nodes():
    flights = ts.read(b"origin,destination\nJFK,LAX\n", nodes="sample:us-flights")
    assert flights.coords.round().tolist() == [[-74, 41], [-118, 34]]
    with pytest.raises(ts.TrailscopeError, match="no node table"):
        ts.read(b"origin,destination\nJFK,LAX\n", nodes="sample:port-day")


@pytest.mark.parametrize("name", ["harbour-hour", "port-day"])
def test_a_scanned_sample_gives_the_same_result(name):
    in_parts = ts.simplify(ts.scan(f"sample:{name}"), 50, avoid="none")
    assert in_parts.metrics == pytest.approx(ts.simplify(f"sample:{name}", 50, avoid="none").metrics)


def test_a_sample_holds_no_polygons():
    for keyword, call in ("area", ts.select), ("avoid", ts.simplify):
        with pytest.raises(ts.TrailscopeError, match="no polygons in harbour-hour"):
            call("sample:port-day", **{keyword: "sample:harbour-hour"})


def test_commands_take_samples(capsys):
    assert figures(capsys, "inspect", "sample:us-flights")["kind"] == "graph"
    assert figures(capsys, "simplify", "sample:port-day")["points_before"] == ts.sample("port-day").size
    some = ["sample:grid-city", "--where", "id=1,2"]
    assert figures(capsys, "match", *some, "--roads", "sample:grid-city")["matched"] == 2
    assert main(["inspect", "sample:nothing"]) == 2


def test_a_recipe_runs_from_a_sample(capsys):
    report, step = ts.sample("harbour-hour").report, Step(call="simplify", parameters={"epsilon": 50})
    upload = RecipeInput(files=("moved.parquet",), digest=report.digest, columns=report.columns)
    Path("file.json").write_text(Recipe(page="tracks", input=upload, steps=(step,)).to_json())
    Path("own.json").write_text(Recipe(page="tracks", sample="harbour-hour", steps=(step,)).to_json())
    runs = [figures(capsys, "run", recipe, "sample:harbour-hour") for recipe in ("file.json", "own.json")]
    assert runs[0] == runs[1]
    assert main(["run", "own.json", "sample:port-day"]) == 2


def test_only_simulated_samples_lack_a_file():
    assert all(catalogue.data_file(name) or each.simulated for name, each in catalogue.SAMPLES.items())
