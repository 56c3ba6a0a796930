import json
from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest
import shapely

import trailscope as ts
from tests.builders import voyages
from trailscope.api.recipes import Recipe, Step
from trailscope.model.trails import Trails
from trailscope.samples import catalogue

NARROWS = (-74.065, 40.603, -74.025, 40.612)
EQUATOR = (-0.01, 0, 0.01, 0)
ACROSS_BOTH_LANES = (-73.9, 40.4, -73.9, 40.2)
MAY = datetime(2024, 5, 1, tzinfo=UTC)


def ship(metres_north, seconds=60):
    """One track on the zero meridian, with a fix at each distance from the equator."""
    line = np.column_stack([np.zeros(len(metres_north)), np.array(metres_north) / 111_195])
    times = [MAY + timedelta(seconds=seconds * i) for i in range(len(line))]
    return Trails.of([line], crs="EPSG:4326", points=pl.DataFrame({"time": times}))


def each_way(data, gate=EQUATOR, **parameters):
    return ts.count(data, gate, **parameters).to_polars().select("forward", "backward").row(0)


@pytest.fixture(scope="module")
def ships():
    return ts.read(voyages(), columns={"type": "kind"})


def test_the_narrows_has_the_crossings_that_shapely_finds():
    week = catalogue.load("harbour-week")
    steps = np.flatnonzero(week.geometry.owners[:-1] == week.geometry.owners[1:])
    lines = shapely.linestrings(np.stack([week.coords[steps], week.coords[steps + 1]], axis=1))
    expected = shapely.intersects(lines, shapely.LineString(np.reshape(NARROWS, (2, 2)))).sum()
    row = ts.count(week, NARROWS, swing=0).to_polars().row(0, named=True)
    assert row["passes"] == row["crossings"] == expected == 330
    assert row["forward_is"] == "north"
    assert 320 <= ts.count(week, NARROWS).metrics["gates"][0]["passes"] <= 330


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("swing", [None, 0])
@pytest.mark.parametrize(
    ("north", "passes"),
    [
        ([-900, 0, 900], 1),
        ([-900, 0, 0, 0, 900], 1),
        ([-900, 0, -900], 0),
        ([-900, -400, 0], 0),
        ([0, 400, 900], 0),
    ],
)
def test_a_fix_on_the_gate_counts_once_and_a_touch_not_at_all(north, passes, swing, way):
    assert each_way(ship(way * np.array(north)), swing=swing) == (passes, 0)[::way]


@pytest.mark.parametrize(
    ("north", "seconds", "expected"),
    [
        pytest.param([30, -30] * 20 + [30, -30], 60, (0, 0), id="moored"),
        pytest.param([-2000, -500, *[30, -30] * 20, 500, 2000], 60, (1, 0), id="moors on its way through"),
        pytest.param([-2000, -500, *[30, -30] * 20, -500, -2000], 60, (0, 0), id="moors and goes back"),
        pytest.param(250 * np.sin(np.arange(900) / 20 + 1), 180, (0, 0), id="turns with the tide at anchor"),
        pytest.param([-150, 150] * 5, 60, (5, 4), id="a short ferry"),
        pytest.param([-20, 20], 30, (1, 0), id="a short walk"),
        pytest.param([-900, -10, 10, 900], 600, (1, 0), id="drifts through"),
    ],
)
def test_swings_do_not_count(north, seconds, expected):
    assert each_way(ship(north, seconds)) == expected


def test_swings_are_reported_and_can_be_counted():
    moored = ship([30, -30] * 20)
    assert "39 of 39 crossings" in ts.count(moored, EQUATOR).notes[0]
    assert each_way(moored, swing=0) == (19, 20)


def test_a_pass_has_its_place_and_time_between_the_fixes():
    (row,) = ts.count(ship([-1000, 3000], 400), EQUATOR).passes.to_dicts()
    assert abs(row["time"] - MAY - timedelta(seconds=100)) < timedelta(milliseconds=1)
    assert (row["x"], row["y"]) == pytest.approx((0, 0))


def test_hours_and_categories_add_up(ships):
    result = ts.count(ships, {"Both": ACROSS_BOTH_LANES, "Ferries": (-73.9, 40.31, -73.9, 40.4)})
    assert result.to_polars().select("name", "passes", "forward", "backward", "movers", "forward_is").rows() == [
        ("Both", 24, 24, 0, 24, "east"),
        ("Ferries", 12, 0, 12, 12, "west"),
    ]
    assert result.by_hour().filter(name="Both")["passes"].to_list() == [2, 3, 3, 3, 3, 3, 3, 3, 1] + [0] * 15
    assert ts.count(ships, ACROSS_BOTH_LANES, zone="Asia/Tokyo").by_hour()["passes"][9] == 2
    assert result.by_category().select("name", "category", "passes").rows() == [
        ("Both", "ferry", 12),
        ("Both", "tug", 12),
        ("Ferries", "ferry", 12),
    ]
    assert json.loads(json.dumps(result.metrics))["gates"][1]["by_category"]["ferry"]["backward"] == 12


def test_a_bundled_result_is_counted_on_its_raw_tracks(ships):
    simplified = ts.simplify(ships, 50_000)
    assert each_way(simplified, (-73.9, 40.31, -73.9, 40.33)) == (0, 12)


def test_two_subsets_give_a_signed_change(ships):
    result = ts.count(ships, (-73.9, 40.31, -73.9, 40.4), before="kind=ferry", after={"where": {"kind": "tug"}})
    assert result.to_polars().select("before", "after", "change").row(0) == (12, 0, -12)
    assert result.metrics["change_unit"] == "passes"


def test_periods_of_unlike_length_are_compared_as_rates(ships):
    periods = {"before": "2024-05-01T01:00..2024-05-01T03:00", "after": "2024-05-01T03:00..2024-05-01T07:00"}
    result = ts.count(ships, ACROSS_BOTH_LANES, **periods)
    assert result.to_polars().select("before", "after", "change").row(0) == pytest.approx((3, 3, 0))
    assert result.metrics["change_unit"] == "passes an hour"


def test_a_long_edge_is_counted_on_its_great_circle():
    flight = Trails.of([[(170, 50), (-130, 50)]], "trips", "EPSG:4326")
    assert each_way(flight, (-160, 55, -160, 53)) == (1, 0)
    assert each_way(flight, (-160, 51, -160, 49)) == (0, 0)
    assert each_way(flight, (179, 54, -179, 50)) == (1, 0)


def test_planar_and_projected_data_take_gates_in_their_own_coordinates():
    line = [[(580_000, 4_490_000), (580_000, 4_500_000)]]
    gate = (579_000, 4_495_000, 581_000, 4_495_000)
    assert each_way(Trails.of(line), gate) == (1, 0)
    assert each_way(Trails.of(line, crs="EPSG:32618"), gate) == (1, 0)
    assert each_way(Trails.of(line, crs="EPSG:32618"), NARROWS) == (1, 0)


LINES = {"North": [[-73.9, 40.4], [-73.9, 40.31]], "South": [[-73.9, 40.3], [-73.9, 40.2]]}
FEATURES = [
    {"type": "Feature", "properties": {"name": name}, "geometry": {"type": "LineString", "coordinates": line}}
    for name, line in LINES.items()
]


@pytest.mark.parametrize(
    "gates",
    [
        LINES,
        {name: shapely.LineString(line) for name, line in LINES.items()},
        ("g.geojson", json.dumps({"type": "FeatureCollection", "features": FEATURES}).encode()),
        ("g.csv", b"name,x1,y1,x2,y2\nNorth,-73.9,40.4,-73.9,40.31\nSouth,-73.9,40.3,-73.9,40.2\n"),
        ("g.csv", b"gate,lon,lat\nNorth,-73.9,40.4\nNorth,-73.9,40.31\nSouth,-73.9,40.3\nSouth,-73.9,40.2\n"),
        ("g.csv", b'id,wkt\nNorth,"LINESTRING(-73.9 40.4,-73.9 40.31)"\nSouth,"LINESTRING(-73.9 40.3,-73.9 40.2)"\n'),
    ],
)
def test_gates_come_in_many_forms(ships, gates):
    assert ts.count(ships, gates).to_polars().select("name", "forward").rows() == [("North", 12), ("South", 12)]


@pytest.mark.parametrize("extension", ["geojson", "gpkg", "parquet"])
def test_exported_gates_count_the_same_again(ships, tmp_path, extension):
    first = ts.count(ships, LINES)
    first.save(tmp_path / f"gates.{extension}")
    assert ts.count(ships, tmp_path / f"gates.{extension}").to_polars().equals(first.to_polars())


@pytest.mark.parametrize(
    ("gates", "parameters", "message"),
    [
        ((1, 2, 1, 2), {}, "Gate 1 has no length"),
        ([], {}, "no gate to count at"),
        ((1, 2, 3), {}, "That is no gate"),
        ((1, 2, 3, float("nan")), {}, "not all finite"),
        ((40.6, -174, 40.7, -174), {}, "longitude first"),
        (shapely.Point(1, 2), {}, "this is a Point"),
        (NARROWS, {"category": "colour"}, "no column 'colour'"),
        (NARROWS, {"before": "kind=tug"}, "both before and after"),
        (NARROWS, {"before": "2001-01-01..2001-01-02", "after": "kind=tug"}, "holds none of the data's time"),
    ],
)
def test_bad_input_gets_a_plain_answer(ships, gates, parameters, message):
    with pytest.raises(ts.TrailscopeError, match=message):
        ts.count(ships, gates, **parameters)


def test_a_gate_that_nothing_crosses_says_so(ships):
    result = ts.count(ships, {"Far": (10, 10, 11, 11)})
    assert result.to_polars().select("passes", "movers").row(0) == (0, 0)
    assert any(note.startswith("Nothing crosses Far.") for note in result.notes)
    assert result.by_category().is_empty()


def test_data_with_no_times_is_counted_but_not_by_hour():
    result = ts.count(Trails.of([[(0, -1), (0, 1)]]), (-1, 0, 1, 0))
    assert result.metrics["gates"][0]["passes"] == 1
    assert "no times" in result.notes[0]
    with pytest.raises(ts.TrailscopeError, match="no times"):
        result.by_hour()


def test_an_archive_counts_as_memory_does(tmp_path):
    fixes = voyages()
    for number, part in enumerate((fixes[::2], fixes[1::2])):
        part.write_csv(tmp_path / f"{number}.csv")
    asked = {"category": "kind", "before": "hours=0-2", "after": "hours=2-8"}
    whole, in_parts = (ts.count(data, LINES, **asked) for data in (ts.read(tmp_path), ts.scan(tmp_path)))
    assert in_parts.metrics == whole.metrics
    assert in_parts.passes.equals(whole.passes)
    assert in_parts.formats()["png"]().startswith(b"\x89PNG")


def test_a_recipe_holds_its_gates_and_never_names_a_file(ships, tmp_path):
    result = ts.count(ships, LINES, before="kind=tug", after="weekdays=wed")
    recipe = Recipe.from_json(Recipe(page="lanes", steps=(Step.made("count", result.params),)).to_json().encode())
    assert recipe.run(recipe.steps[0], ships).metrics == result.metrics
    result.save(tmp_path / "gates.geojson")
    with pytest.raises(ts.TrailscopeError, match="damaged"):
        recipe.run(Step(call="count", parameters={"gates": str(tmp_path / "gates.geojson")}), ships)
