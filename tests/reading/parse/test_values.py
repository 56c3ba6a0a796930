"""Ids, numbers, degrees and times, however they are spelled, and the choice of columns."""

import pandas as pd
import polars as pl
import pytest

import trailscope as ts
from tests.reading.samples import LINES, TRACKS, by_id, guessed, lines_of, read, utc
from trailscope import TrailscopeError


def times_of(*cells, **options):
    return read("id;time;lon;lat\n" + "".join(f"a;{cell};1.{at}001;50\n" for at, cell in enumerate(cells)), **options)


def test_ids_are_kept_as_typed():
    ids = ["7756.10", "7756.1", "4009e1", "040090", "NA", "1372636858620000589", "1372636858620000590"]
    tracks = read("id,lon,lat\n" + "".join(f"{name},10,50\n" for name in [*ids, ""]))
    assert tracks.table["id"].to_list() == ids
    assert tracks.report.dropped == {"missing id": 1}


def test_markup_and_formulas_stay_text():
    names = ["<b>x</b>", "**x**", "@@=x", "=1+1"]
    tracks = read("id,lon,lat,^.*$,*\n" + "".join(f"{name},10,50,{name},1\n" for name in names))
    assert tracks.table["id"].to_list() == tracks.per_trail("(^.*$)").to_list() == names


def test_semicolons_and_decimal_commas():
    assert by_id(read("id;lat;lon\na;55,1;12,3")) == by_id(read("id,lat,lon\na,55.1,12.3")) == {"a": [[12.3, 55.1]]}


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,234.5", "12", "−3"], [1234.5, 12, -3]),
        (["1.234,5", "1.234", "n/a"], [1234.5, 1234, None]),
        (["1 234 567", "1e3", " 4 "], [1234567, 1000, 4]),
        (["0,125", "1,250", "NaN"], [0.125, 1.25, None]),
    ],
)
def test_spellings_of_numbers(cells, numbers):
    table = read("k\tn\n" + "".join(f"k\t{cell}\n" for cell in cells))
    assert (table.frame["n"].to_list(), table.report.doubts) == (numbers, ())


def test_a_comma_before_three_digits_is_flagged():
    assert "decimal mark" in read("k\tn\na\t1,250\n").report.doubts[0]
    assert read("k\tn\na\t1,250\n", decimal=",").frame["n"][0] == 1.25


@pytest.mark.parametrize(
    ("lat", "lon"),
    [("40°42'45\"N", "74°0'36\"W"), ("N 40 42.75", "W 74 0.6"), ("40,7125°", "-74.01°"), ("40.7125N", "74.01 w")],
)
def test_spellings_of_degrees(lat, lon):
    assert read(f"id;lat;lon\na;{lat};{lon}\n").coords[0] == pytest.approx([-74.01, 40.7125])


def test_swapped_axes_are_put_right_and_flagged():
    tracks = read("id,lat,lon\na,121.5,31.2\na,121.6,31.3\n")
    assert lines_of(tracks) == [[[121.5, 31.2], [121.6, 31.3]]]
    assert "past 90" in tracks.report.doubts[0]


def test_unnamed_axes_that_fit_either_way_are_flagged():
    text = "7,2008-02-02 15:36:08,12.511,55.921\n7,2008-02-02 15:46:08,12.512,55.938\n"
    assert "which column is latitude" in read(text).report.doubts[0]
    settled = read(text, columns={"lat": "column_3", "lon": "column_4"})
    assert (settled.coords[0].tolist(), settled.report.doubts) == ([55.921, 12.511], ())


def test_longitudes_to_360_wrap_but_a_faulty_one_does_not():
    assert read("lon,lat\n285.9,40\n286,40\n").coords[:, 0].tolist() == [-74.1, -74]
    assert read("lon,lat\n10,40\n200,40\n11,40\n").report.dropped == {"coordinates out of range": 1}


def test_planar_data_stays_as_typed_until_a_crs_is_named():
    text = "id,x,y\na,0,0\na,583000.123456789,4507000.1\n"
    assert (lines_of(read(text)), read(text).plane.crs) == ([[[0, 0], [583000.123456789, 4507000.1]]], None)
    assert read(text, crs="epsg:32618").lonlat[1] == pytest.approx([-74.017, 40.71], abs=0.01)
    assert read(TRACKS, crs="planar").plane.crs is None
    with pytest.raises(TrailscopeError, match="name their CRS"):
        read("lon,lat\n583000,4507000\n")


def test_zero_is_a_place_in_data_that_goes_there():
    assert read("lon,lat\n0,0\n5,0\n10,0\n").size == 3


@pytest.mark.parametrize("blank", ["", "NaN", "inf", "null", "x"])
def test_a_missing_coordinate_is_dropped_and_counted(blank):
    tracks = read(TRACKS + f"a,2021-03-14T10:03:00,{blank},55.1,Ærø,3\n")
    assert by_id(tracks) == LINES
    assert (tracks.report.rows_read, tracks.report.rows_kept) == (6, 5)
    assert tracks.report.first_lines() == {"missing or unreadable coordinates": [("data.csv", 7)]}


@pytest.mark.parametrize(
    "cell",
    [
        *["2018-06-13T14:05:00Z", "2018-06-13 16:05:00.000+0200", "13.06.2018 14:05", "6/13/18 2:05 PM"],
        *["13-Jun-2018 14:05:00", "June 13, 2018 2:05pm", "Wed, 13 Jun 2018 14:05:00 GMT", "2018-06-13 10:05 EDT"],
        *["20180613140500", "20180613T140500Z", "2018年6月13日 14:05", "1528898700", "1528898700000"],
        *["1528898700000000000", "43264.58680555556"],
    ],
)
def test_spellings_of_time(cell):
    assert times_of(cell).points["time"][0] == utc(2018, 6, 13, 14, 5)


def test_one_date_settles_the_order_of_all():
    tracks = times_of("01/06/2018", "13/06/2018")
    assert (tracks.points["time"].to_list(), tracks.report.doubts) == ([utc(2018, 6, 1), utc(2018, 6, 13)], ())


def test_a_date_outside_the_sample_settles_the_order():
    days = ["01/06/2018"] * 12_000
    days[5001] = "01/13/2018"
    tracks = read("id,time,lon,lat\n" + "".join(f"{at},{day},1,50\n" for at, day in enumerate(days)))
    assert (tracks.points["time"].min(), tracks.size, tracks.report.doubts) == (utc(2018, 1, 6), 12_000, ())


def test_offsets_order_the_night_that_clocks_go_back():
    tracks = times_of("2021-10-31T02:10+01:00", "2021-10-31T02:50+02:00")
    assert tracks.points["time"].to_list() == [utc(2021, 10, 31, 0, 50), utc(2021, 10, 31, 1, 10)]
    assert tracks.coords[:, 0].tolist() == [1.1001, 1.0001]


def test_a_zone_applies_only_to_times_that_state_none():
    tracks = times_of("2021-07-01 12:00", "2021-07-01T10:05Z", timezone="Europe/Oslo")
    assert tracks.points["time"].to_list() == [utc(2021, 7, 1, 10), utc(2021, 7, 1, 10, 5)]


def test_unreadable_times_name_the_option_that_reads_them():
    with pytest.raises(TrailscopeError, match=r"'2018\|164'.*time format"):
        times_of("2018|164")
    assert times_of("2018|164", time_format="%Y|%j").points["time"][0] == utc(2018, 6, 13)


def test_a_date_beats_a_ten_digit_count_and_can_be_overruled():
    text = "id,count,date,lon,lat\na,1600000000,2018-06-13,1,50\n"
    assert read(text).report.columns["time"] == "date"
    assert read(text, columns={"time": "Count"}).points["time"][0].year == 2020
    assert "time" not in read(text, columns={"time": ""}).attributes()


def test_an_id_is_found_by_its_values_and_flagged():
    tracks = read(TRACKS.replace("id,", "bird,").replace("name", "note"))
    assert by_id(tracks) == LINES
    assert "bird tells the tracks apart" in tracks.report.doubts[0]


def test_an_id_that_counts_rows_is_not_the_track():
    assert len(read("id,time,lon,lat\n" + "".join(f"{at},2020-01-01 10:0{at},1.00{at},50\n" for at in range(6)))) == 1


@pytest.mark.parametrize(("speed", "unit"), [(11.1, "m/s"), (40, "km/h"), (21.6, "kn"), (24.9, "mph")])
def test_the_speed_unit_is_measured(speed, unit):
    tracks = read(
        "time,lon,lat,speed\n" + "".join(f"{1600000000 + 10 * at},8,50.{at:03},{speed}\n" for at in range(20))
    )
    assert (tracks.speed_unit, guessed(tracks, "speed_unit"), tracks.report.doubts) == (unit, unit, ())


def test_reserved_names_are_renamed():
    tracks = read("mmsi,id,lon,lat,x,weight\n1,7,10,50,3,4\n1,8,11,50,5,6\n")
    assert tracks.to_polars().columns == ["trail", "id", "x", "y", "id_2", "x_2", "weight_2", "weight"]


def test_a_table_keeps_its_order_names_and_types():
    table = read("x,y,time,kind,code,ok\n2.5,3,2020-01-01,b,007,true\n,1,2019-01-01,a,010,false\n", kind="table")
    assert table.frame.rows() == [
        (2.5, 3, utc(2020, 1, 1), "b", "007", True),
        (None, 1, utc(2019, 1, 1), "a", "010", False),
    ]
    assert table.frame.columns == ["x", "y", "time", "kind", "code", "ok"]
    assert table.frame.dtypes[:2] == [pl.Float64, pl.Int64]


@pytest.mark.parametrize("header", ["", "a,b,c,d,kind\n"])
def test_measurements_are_not_taken_for_coordinates(header):
    assert read(header + "5.1,3.5,1.4,0.2,setosa\n4.9,3.1,1.5,0.1,setosa\n").frame.shape == (2, 5)


def test_the_library_warns_of_doubts_and_explains_bad_options():
    with pytest.warns(UserWarning, match="day first"):
        ts.read(b"time,lon,lat\n01/06/2018,1,50\n")
    for options, message in [
        ({"columns": {"lat": "nope"}}, "no column 'nope' for lat; choose from id, time"),
        ({"columns": {"colour": "name"}}, "should map roles"),
        ({"encoding": "zlib"}, "text encoding"),
        ({"crs": "EPSG:999999"}, "not a known CRS"),
        ({"kind": "graph"}, "no source and target"),
        ({"gap": 3}, "no parameter 'gap'"),
    ]:
        with pytest.raises(TrailscopeError, match=message):
            ts.read(TRACKS.encode(), **options)


def test_hemispheres_in_columns_of_their_own():
    assert read("lat,N/S,lon,E/W\n40.5,N,74.1,W\n").coords.tolist() == [[-74.1, 40.5]]
    assert read("lon,lat,flagged\n74.1,40.5,S\n").coords.tolist() == [[74.1, 40.5]]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("id,lon,lat\n1.37264E+18,1,2\n", "rounded the ids"),
        ("id;x;y;v\na;1.234;5.678;1,5\n", "marking thousands"),
        ("time,lon,lat\n" + "".join(f"2020-01-13 10:00,{at}.5,50\n" for at in range(10)), "no id was found"),
    ],
)
def test_what_may_have_been_misread_is_flagged(text, doubt):
    assert doubt in read(text).report.doubts[0]


def test_bare_edge_and_node_lists():
    assert lines_of(read("1 2\n2 3\n", "1 0 0\n2 100 200\n3 300 -400\n"))[1] == [[100, 200], [300, -400]]
    assert read("1 2\n2 3\n", layout="circle").graph.nodes.height == 3


def test_pandas_columns_of_any_type():
    odd = {"z": [1j, 2j], "mixed": [{"a": 1}, 3], "term": pd.period_range("2020", periods=2), 5: pd.cut([1, 2], 2)}
    tracks = ts.read(pd.DataFrame({"id": [7.0, None], "x": [1, 2], "y": [3, 4], **odd}))
    assert (by_id(tracks), tracks.per_trail("mixed")[0]) == ({"7": [[1, 3]]}, '{"a": 1}')
