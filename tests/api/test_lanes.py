import json
from dataclasses import replace

import numpy as np
import polars as pl
import pyogrio
import pytest
import shapely

import trailscope as ts
from tests.builders import voyages, voyages_csv
from tests.methods.lanes import planted
from tests.methods.lanes.checks import check_consistent
from tests.methods.routes.towns import roads_of, trips_of
from trailscope.api.recipes import Recipe, Step
from trailscope.cli import main
from trailscope.methods.lanes.params import LanesParams
from trailscope.methods.routes.matching.matcher import MatchParams
from trailscope.methods.tracks.fdeb import FdebParams
from trailscope.model.trails import Trails

FIRST = ["lane", "from_node", "to_node", "passes", "forward", "backward", "movers", "weight"]


@pytest.fixture(scope="module")
def fork():
    """Lane 1 leads to the port, lane 2 from A and lane 3 from B."""
    return ts.bundle(planted.fork())


def test_each_trail_has_its_sequence(fork):
    sequences = ts.lanes(fork).sequences.select("lanes", "forward").rows()
    assert sequences == [([2, 1], [True, True])] * 120 + [([3, 1], [True, True])] * 80 + [([1, 2], [False, False])] * 40


def test_raw_data_is_bundled_first(fork):
    assert ts.lanes(fork.source).to_polars().equals(ts.lanes(fork).to_polars())
    assert ts.lanes(fork.source, "kdeeb", rounds=3).basis.params.rounds == 3


def test_shares_are_of_the_type_unless_another_attribute_is_named(fork):
    typed = ts.lanes(replace(fork.source, roles={"type": "type"}))
    assert typed.to_polars().select("share_tanker", "share_ferry").to_numpy() == pytest.approx(
        np.array([(2 / 3, 1 / 3), (1, 0), (0, 1)])
    )
    many = ts.lanes(fork, category="id").to_polars().select(pl.col("^share_.*$"))
    assert many.columns[12:] == ["share_other"]
    assert many.sum_horizontal().to_numpy() == pytest.approx(1)


def test_a_measured_speed_comes_before_a_computed_one(fork):
    source = replace(fork.source, points=fork.source.points.with_columns(sog=10.0), roles={"speed": "sog"})
    assert ts.lanes(replace(source, speed_unit="kn")).to_polars()["speed"].to_list() == pytest.approx([5.144] * 3, 1e-3)


def test_any_subset_is_counted_on_the_same_network(fork):
    lanes = ts.lanes(fork)
    assert lanes.count(where="type=ferry")["passes"].to_list() == [80, 0, 80]
    assert lanes.count(~pl.col("forward"))["passes"].to_list() == [40, 40, 0]
    assert lanes.count().equals(lanes.to_polars().select(lanes.count().columns))


def test_periods_of_one_length_are_compared_in_passes_and_others_as_rates(fork):
    even = ts.lanes(fork, before="2024-05-02..2024-05-03", after="2024-05-07..2024-05-08")
    assert even.change_unit == "passes"
    assert even.to_polars()["change"].to_list() == [0, -48, 48]
    uneven = ts.lanes(fork, before="2024-05-02..2024-05-04", after="2024-05-07..2024-05-08")
    assert uneven.change_unit == "passes a day"
    assert uneven.to_polars()["change"].to_list() == pytest.approx([0, -24, 24], abs=1e-6)


def test_the_raw_tracks_of_a_lane_are_its_own_stretch_of_them(fork):
    tracks = ts.lanes(fork).tracks_on(3)
    assert tracks.table["type"].to_list() == ["ferry"] * 80
    assert tracks.coords[:, 1].min() > -1500
    assert tracks.paths.starts[:, 1].min() > 12_000
    assert tracks.points.height == tracks.size


def test_too_few_movers_hide_a_lane_everywhere():
    main_way, home = [(0, 0), (10_000, 0)], [(0, 0), (5000, 0), (5000, 4000)]
    lines = [np.array(line, float) for line in [main_way] * 5 + [home] * 4]
    data = planted.ships(lines, id=[*"abcde", *"zzzz"], type=[*"xxxxx", *"yyyy"])
    assert ts.lanes(data, strength=0).trails.coords[:, 1].max() > 3900
    lanes = ts.lanes(data, strength=0, min_movers=2, category="type", before="type=x", after="type=y")
    check_consistent(lanes)
    assert lanes.trails.coords[:, 1].max() < 100
    assert (lanes.metrics["hidden_lanes"], lanes.metrics["hidden_passes"]) == (1, 4)
    assert lanes.metrics["off_lane"] == pytest.approx(16 / 86, abs=0.01)
    assert any(note.startswith("Lanes hidden for having fewer than 2 movers: 1.") for note in lanes.notes)
    assert lanes.sequences["lanes"][-1].to_list() == [1]
    assert "share_y" not in lanes.to_polars().columns
    assert lanes.to_polars()["after"].to_list() == lanes.count(where="type=y")["passes"].to_list() == [None, None]


@pytest.mark.parametrize(
    ("lines", "parameters", "reason"),
    [
        ([[(0, 0), (900, 0)], [(0, 500), (0, 900)]], {}, "no way is taken 2 times"),
        ([[(0, 0), (900, 0)]] * 3, {"min_movers": 4}, "no way is taken by 4 different movers"),
        ([[(0, 0)], [(5, 5), (5, 5)]], {}, "nothing moves"),
        ([[(0, 0), (900, 0)]], {"width": 5000, "min_passes": 1}, "no trail goes far enough"),
    ],
)
def test_no_lanes_is_a_plain_answer_with_every_export(lines, parameters, reason):
    lanes = ts.lanes(Trails.of(lines), category="id", before="id=0", after="id=1", **parameters)
    assert any(note.startswith(f"There are no lanes: {reason}") for note in lanes.notes), lanes.notes
    assert lanes.metrics["lanes"] == lanes.junctions.height == lanes.count().height == 0
    assert lanes.sequences["lanes"].list.len().to_list() == [0] * len(lines)
    assert all(make() for extension, make in lanes.formats().items() if extension != "png")


def test_data_without_times_has_lanes_but_no_periods():
    data = Trails.of([[(0, 0), (900, 0)]] * 3)
    lanes = ts.lanes(data)
    assert lanes.to_polars().select("passes", "speed").rows() == [(3, None)]
    assert "The data has no times, so passes have no hours, and lanes no speeds." in lanes.notes
    with pytest.raises(ts.TrailscopeError, match="no time"):
        ts.lanes(data, before="..2024-01-01", after="2024-01-01..")


@pytest.mark.parametrize(
    ("parameters", "complaint"),
    [
        ({"width": 0}, "width should be greater than 0"),
        ({"width": 0.001}, "Make the lanes wider"),
        ({"category": "flag"}, "no column 'flag'"),
        ({"before": "type=ferry"}, "both before and after"),
        ({"method": "kdeeb"}, "bundled or matched already"),
        ({"radius": 5}, "no parameter 'radius'"),
    ],
)
def test_bad_parameters_are_named(fork, parameters, complaint):
    with pytest.raises(ts.TrailscopeError, match=complaint):
        ts.lanes(fork, **parameters)


@pytest.mark.parametrize("extension", ["csv", "parquet", "geojson", "gpkg"])
def test_an_export_has_a_line_a_lane(extension, tmp_path):
    lanes, path = ts.lanes(ts.read(voyages())), tmp_path / f"lanes.{extension}"
    lanes.save(path)
    if extension == "csv":
        table = pl.read_csv(path)
        lines = shapely.from_wkt(table["geometry"].to_list())
    else:
        table = pl.read_parquet(path) if extension == "parquet" else pl.DataFrame(pyogrio.read_arrow(path)[1])
        lines = shapely.from_wkb(table[:, -1].to_list())
    assert len(lanes.trails) > 1
    assert table.columns[:8] == FIRST
    assert table.select(FIRST).rows() == lanes.to_polars().select(FIRST).rows()
    assert np.allclose(shapely.get_coordinates(lines), lanes.trails.lonlat)


def test_the_command_writes_lanes_and_prints_their_figures(tmp_path, capsys):
    (tmp_path / "ships.csv").write_bytes(voyages_csv())
    flags = ["--method", "kdeeb", "--rounds", "5", "--min-passes", "3", "--json", "-o", str(tmp_path / "lanes.csv")]
    assert main(["lanes", str(tmp_path / "ships.csv"), *flags]) == 0
    expected = ts.lanes(tmp_path / "ships.csv", "kdeeb", rounds=5, min_passes=3)
    assert json.loads(capsys.readouterr().out).items() >= expected.metrics.items()
    assert pl.read_csv(tmp_path / "lanes.csv")["passes"].to_list() == expected.to_polars()["passes"].to_list()


def test_an_archive_is_refused_with_a_way_out(tmp_path):
    (tmp_path / "ships.csv").write_bytes(voyages_csv())
    with pytest.raises(ts.TrailscopeError, match="Lanes need the data in memory"):
        ts.lanes(ts.scan(tmp_path / "ships.csv"))


def replayed(step, data, roads=None):
    recipe = Recipe.from_json(Recipe(page="lanes", steps=(step,)).to_json().encode())
    return recipe.run(recipe.steps[0], data, roads)


def test_a_recipe_makes_the_same_lanes_again(fork):
    params = LanesParams.of(before="..2024-05-05", after="2024-05-05..", category="type")
    lanes = ts.lanes(fork, **dict(params))
    step = Step.made("lanes", params, lanes.params).upon(Step.made("bundle", FdebParams(), fork.params, method="fdeb"))
    assert step.automatic.keys() >= {"width", "min_passes", "epsilon"}
    assert replayed(step, fork.source).to_polars().equals(lanes.to_polars())
    with pytest.raises(ts.TrailscopeError, match="no parameter 'roads'"):
        replayed(step.but(parameters=step.parameters | {"roads": "roads.geojson"}), fork.source)


def test_a_recipe_matches_first():
    step = Step.made("lanes", LanesParams()).upon(Step.made("match", MatchParams(reach=30)))
    lanes = replayed(step, trips_of([(0, 20), (900, 20)], [(0, 50), (900, 50)]), roads_of([(0, 0), (900, 0)]))
    assert (lanes.method, lanes.metrics["passes"], lanes.metrics["trails_off_lane"]) == ("match", 1, 1)
