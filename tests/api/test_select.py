import json
from datetime import UTC, date, datetime

import numpy as np
import polars as pl
import pytest
import shapely

import trailscope as ts
from tests.builders import voyages
from trailscope.api.select import Selection, select
from trailscope.model.plane import LONLAT, transform
from trailscope.model.table import Table
from trailscope.samples import catalogue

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


def test_every_filter_at_once_on_anything_that_read_takes():
    part = ts.select(voyages(), area=(-74.1, 40, -73.9, 41), hours=(0, 3), weekdays="wed", where={"kind": "tug"})
    assert part.table["id"].to_list() == ["S00", "S02", "S04", "S06", "S08"]
    assert part.bounds()[2] == -73.9
    assert (
        "The selection keeps 90 of 960 fixes (9.4 %) and leaves out 870. "
        "Selected: in the box -74.1, 40, -73.9, 41; Wed, 00:00 to 03:00 (UTC); kind tug."
    ) in ts.simplify(part).notes


def test_nothing_asked_is_all_of_it():
    data = ts.read(voyages())
    assert ts.select(data) is data


def test_density_averages_over_the_selected_hours_only():
    week = pl.datetime_range(datetime(2024, 5, 1, tzinfo=UTC), datetime(2024, 5, 8, tzinfo=UTC), "20m", eager=True)
    ferry = pl.DataFrame({"id": "a", "time": week, "lon": 5 + np.sin(np.arange(len(week))) / 50, "lat": 55.0})
    mornings = ts.select(ferry, hours=(6, 9))
    whole, part = (ts.density(each, radius=300, cell=100).metrics for each in (ferry, mornings))
    assert (part["hours"], part["integral"]) == pytest.approx((21, whole["integral"]))
    assert ts.density(ts.select(mornings, weekdays="thu,sat"), cell=100).metrics["hours"] == pytest.approx(6)


def test_a_date_alone_is_the_whole_day():
    assert ts.select(voyages(), start="2024-05-01", end=date(2024, 5, 1)).size == 960


@pytest.mark.parametrize("kind", ["tracks", "table"])
def test_hours_are_in_the_zone_that_the_data_was_read_in(kind):
    text = voyages().write_csv(datetime_format="%Y-%m-%d %H:%M:%S").encode()
    local = ts.read(text, timezone="Asia/Tokyo", kind=kind)
    part = ts.select(local, hours=(1, 2), end="2024-05-01T01:30")
    assert (part.to_polars()["time"].min(), part.to_polars()["time"].max()) == tuple(
        datetime(2024, 4, 30, 16, minute, tzinfo=UTC) for minute in (0, 30)
    )
    assert "(Asia/Tokyo)" in part.report.notes[-1]


@pytest.mark.parametrize("form", ["file", "geojson", "wkt", "list"])
def test_polygons_come_in_many_forms(form, tmp_path):
    shape = shapely.box(-74.1, 40, -73.9, 41)
    (path := tmp_path / "port.geojson").write_text(shapely.to_geojson(shape))
    area = {"file": str(path), "geojson": shape.__geo_interface__, "wkt": shape.wkt, "list": [shape, shape]}[form]
    np.testing.assert_allclose(ts.select(voyages(), area=area).coords, ts.select(voyages(), area=shape.bounds).coords)


def test_polygons_in_another_crs():
    corners = transform(shapely.get_coordinates(shapely.box(-74.1, 40.2, -73.9, 40.5)), LONLAT, "EPSG:32618")
    crs = {"type": "name", "properties": {"name": "EPSG:32618"}}
    feature = {"type": "Feature", "properties": {}, "geometry": shapely.Polygon(corners).__geo_interface__}
    part = ts.select(voyages(), area={"type": "FeatureCollection", "crs": crs, "features": [feature]})
    assert part.bounds()[2] == pytest.approx(-73.9, abs=1e-3)


@pytest.mark.parametrize(("ends", "joined"), [("both", all), ("either", any)])
def test_edges_stay_by_their_ends_and_keep_their_nodes(ends, joined):
    flights = catalogue.load("us-flights")
    part = ts.select(flights, area=(-125, 32, -114, 42), ends=ends)
    inside = [joined(-125 <= x <= -114 and 32 <= y <= 42 for x, y in pair) for pair in flights.end_coords]
    assert part.table["id"].equals(flights.table["id"].filter(inside))
    for side in ("source", "target"):
        names = [each.graph.nodes["id"].gather(getattr(each.graph, side)) for each in (part, flights)]
        assert names[0].equals(names[1].filter(inside))
    np.testing.assert_array_equal(part.graph.coords[part.graph.target], part.end_coords[:, 1])
    assert part.graph.nodes.height == len({*part.graph.source, *part.graph.target})


def test_an_attribute_of_nodes_is_asked_of_the_ends():
    flights = catalogue.load("us-flights")
    expected = flights.table.filter(origin_state="TX", destination_state="TX")["id"]
    assert ts.select(flights, where={"state": "TX"}).table["id"].equals(expected)
    with pytest.raises(ts.TrailscopeError, match=r"node ORD at both ends.*either end"):
        ts.select(flights, where="node=ORD")
    assert len(ts.select(flights, where="node=ORD", ends="either")) > 200


def test_a_table_is_filtered_by_rows():
    part = ts.select(ts.read(voyages(), kind="table"), area=(-74.1, 40, -73.9, 41), hours=(0, 3), where="kind=tug")
    assert part.frame.equals(
        ts.read(voyages(), kind="table").frame.filter(pl.col("lon") <= -73.9, pl.col("time").dt.hour() < 3, kind="tug")
    )


def test_a_table_of_trips_is_filtered_by_their_ends():
    rows = Table(pl.DataFrame({"pickup_lon": [1, 1, 5], "pickup_lat": 1, "dropoff_lon": [1, 5, 5], "dropoff_lat": 1}))
    assert [len(ts.select(rows, area=(0, 0, 2, 2), ends=ends)) for ends in ("both", "either")] == [1, 2]


def test_roads_are_clipped():
    roads = catalogue.roads("grid-city")
    west, south, east, north = roads.lines.bounds()
    part = ts.select(roads, area=(west, south, (west + east) / 2, north))
    assert part.kind == "roads"
    assert 0.4 < part.lines.paths.lengths().sum() / roads.lines.paths.lengths().sum() < 0.6


ROWS = Table(
    pl.DataFrame(
        {
            "code": [70, 71, 80, None],
            "Depth": pl.Series([0.1, 2.0, float("nan"), 9.5], dtype=pl.Float32),
            "name": pl.Series(["a,b", "1..2", "75", None], dtype=pl.Categorical),
            "laden": [True, False, None, True],
        }
    ).with_row_index("row")
)


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ({"code": 70}, [0]),
        ({"code": [70, 80.0]}, [0, 2]),
        ({"code": (70, 80)}, [0, 1, 2]),
        ({"code": range(70, 80)}, [0, 1]),
        ("code=..70,80", [0, 2]),
        ({"depth": (2, None)}, [1, 3]),
        ({"Depth": 0.1}, [0]),
        ("Depth=..0.1", [0]),
        ('name="a,b"', [0]),
        ("name=1..2,70..79", [1, 2]),
        ({"laden": True}, [0, 3]),
        (["laden=True", "code=70..", "code=71"], [0]),
    ],
)
def test_values_and_ranges(where, rows):
    assert ts.select(ROWS, where=where).frame["row"].to_list() == rows


def test_a_value_that_is_not_there_is_remarked_on():
    assert "has no value fery. It has ferry, tug." in ts.select(voyages(), where="kind=tug,fery").report.notes[-1]


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"area": (0, 0, 1, 1)}, "Nothing lies in the area. The data lies within -74, 40.2"),
        ({"area": (-74, 41, -73, 40)}, "inverted"),
        ({"area": (-73, 40, -75, 41)}, "inverted: its west, -73, lies east of its east, -75"),
        ({"area": (10, 40, -75, 41)}, "inverted.*write its east as 285"),
        ({"area": (-74, 40, -74, 41)}, "is empty"),
        ({"area": shapely.Polygon([(0, 0), (1, 1), (2, 2)])}, "is empty"),
        ({"area": shapely.Point(0, 0)}, "no polygons"),
        ({"area": "POLYGON ((0 0"}, "no polygons"),
        ({"area": (47, -123, 48, -122)}, "longitude first"),
        ({"area": (1, 2, 3)}, "four numbers"),
        ({"area": (1, 2, 3, float("nan"))}, "finite"),
        ({"area": "port.gpkg"}, "There is no file port.gpkg"),
        ({"start": "2024-05-02", "end": "2024-05-01"}, "ends before it starts"),
        ({"start": "May"}, "such as 2024-05-01"),
        ({"start": 2024}, "such as 2024-05-01"),
        ({"hours": (6, 25)}, "between 0 and 24"),
        ({"hours": (6, 6)}, "is empty"),
        ({"weekdays": [0, 1]}, "such as mon-fri"),
        ({"weekdays": "sun"}, r"Nothing is in the selection: Sun \(UTC\). It runs from Wed 2024-05-01 00:00"),
        ({"zone": "Mars"}, "such as UTC"),
        ({"where": {"type": "tug"}}, "no attribute 'type' to filter by; choose from id, weight, kind"),
        ({"where": {"kind": "Tug"}}, "has no value Tug. It has ferry, tug."),
        ({"where": {"kind": []}}, "a value or a range"),
        ({"where": {"weight": (3, 1)}}, "lower end first"),
        ({"where": "weight>=3"}, "NAME=LOW..HIGH"),
        ({"where": "time=3"}, "Use start, end"),
        ({"ends": "one"}, "'both' or 'either'"),
    ],
)
def test_a_selection_that_cannot_serve_gets_a_plain_message(asked, message):
    with pytest.raises(ts.TrailscopeError, match=message):
        ts.select(voyages(), **asked)


@pytest.mark.parametrize(
    ("asked", "message"), [({"hours": (6, 9)}, "no times"), ({"area": (0, 0, 1, 1)}, "no columns")]
)
def test_data_that_lacks_what_is_asked_for(asked, message):
    with pytest.raises(ts.TrailscopeError, match=message):
        ts.select(ROWS, **asked)


@pytest.mark.parametrize("area", ["port.geojson", {"name": "port.geojson"}, {"name": "a", "wkt": "POINT (0 0)"}])
def test_a_stored_selection_never_opens_a_file(area, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "port.geojson").write_text(shapely.to_geojson(shapely.box(0, 0, 1, 1)))
    with pytest.raises(ts.TrailscopeError, match="area should be"):
        Selection.of(area=area)


def test_a_selection_comes_back_from_json():
    selection = Selection.of(
        area="170,-5,-170,5", hours="22-6,12", weekdays="fri-mon", where={"a": (1, 2), "b": [1, 2]}
    )
    assert Selection.of(**json.loads(selection.model_dump_json())) == selection
