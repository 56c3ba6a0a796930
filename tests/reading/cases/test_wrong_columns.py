"""Files whose names mislead or say nothing: the values decide which column plays which role."""

import json

import numpy as np
import polars as pl
import pytest

from tests.reading.samples import by_id, guessed, lines_of, read, utc, zipped

PLACES = "id,lat,lon\nA,48.1,11.6\nB,48.8,9.2\nC,50.1,8.7\nD,49.5,11.1\n"


def doubts(data):
    return " ".join(data.report.doubts)


def fleet(header, row, movers=2, steps=7):
    """`row` gives the line of a mover at a step."""
    return "\n".join([*filter(None, [header]), *(row(mover, at) for mover in range(movers) for at in range(steps)), ""])


def points(features):
    features = [
        {"type": "Feature", "properties": properties, "geometry": {"type": "Point", "coordinates": place}}
        for properties, place in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def test_a_clock_is_no_latitude():
    taxis = read(
        fleet("", lambda m, at: f"{310 + m},08:1{at}:00,{121.4 + at / 250:.3f},{31.2 + m / 9:.3f},{at % 2},25")
    )
    assert taxis.report.columns == {"id": "column_1", "time": "column_2", "lon": "column_3", "lat": "column_4"}
    assert (len(taxis), taxis.report.doubts) == (2, ())


@pytest.mark.parametrize("movers", [1, 3])
def test_a_heading_called_track_is_no_id(movers):
    def row(m, at):
        return f"2023-07-02 09:0{at}:00,pl{m},{47 + m / 20 + at / 500:.3f},{8 + at / 6:.3f},{88 + at // 3}"

    planes = read(fleet("time,airframe,lat,lon,track", row, movers))
    assert planes.geometry.counts.tolist() == [7] * movers
    assert "track does not give" in doubts(planes)


def test_a_track_number_is_an_id():
    walks = read(fleet("track,lat,lon", lambda m, at: f"{m + 1},{47 + at / 500:.3f},8.5{m}", 3))
    assert (list(by_id(walks)), walks.report.doubts) == (["1", "2", "3"], ())


def test_a_vague_name_that_cuts_one_movement_into_pieces_is_flagged():
    text = fleet("trip,time,lat,lon", lambda m, at: f"{at // 9},{1688288400 + 20 * at},{47 + at / 500:.3f},8.5", 1, 18)
    assert "no id at all fits as well" in doubts(read(text))


def test_row_numbers_are_no_id():
    trace = read(points(({"id": at}, [7 + at / 900, 51 + at / 4000]) for at in range(9)))
    assert trace.geometry.counts.tolist() == [9]
    assert "only counts the rows" in doubts(trace)


def test_the_second_of_the_minute_is_no_time():
    seconds = [1688288440 + 73 * at for at in range(7)]
    ship = read(
        points(
            ({"mmsi": 230123000, "timestamp": second % 60, "received": 1000 * second}, [24 + at / 200, 59.8])
            for at, second in enumerate(seconds)
        )
    )
    assert (ship.report.columns["time"], ship.seconds().tolist()) == ("received", seconds)
    assert "than timestamp" in doubts(ship)


@pytest.mark.parametrize("header", ["Alus;Aika;Leveys;Pituus", "Statek;Czas;Szerokość;Długość", "Meli;Saa;Upana;Urefu"])
def test_coordinates_in_any_language(header):
    ships = read(fleet(header, lambda m, at: f"{'XY'[m]}ra;22.05.2023 11:0{at};{59 + m},3{at};22,1{at}"))
    assert {name: line[0] for name, line in by_id(ships).items()} == {"Xra": [22.1, 59.3], "Yra": [22.1, 60.3]}


def test_areas_and_scattered_places_are_no_track():
    square = '"POLYGON (({0} {1}, {0}.1 {1}, {0}.1 {1}.1, {0} {1}))"'
    zones = read("visits,shape\n" + "".join(f"{at},{square.format(4 + at, 50)}\n" for at in range(5)))
    towns = read("name,lat,lon\nOslo,59.9,10.7\nLima,-12.0,-77.0\nRome,41.9,12.5\nPerth,-31.9,115.9\nCork,51.9,-8.5\n")
    for places in zones, towns:
        assert places.geometry.counts.tolist() == [1] * 5
        assert "a place of its own" in doubts(places)


def test_bare_x_y_and_time_in_several_files():
    def trip(number):
        return "".join(
            f"{512000.5 + 35 * at} {5403000.5 + 400 * number + 20 * at} {1400000000 + 3 * at}\n" for at in range(8)
        )

    trips = read(zipped({f"run_{number}.txt": trip(number) for number in range(3)}))
    assert trips.report.columns == {"x": "column_1", "y": "column_2", "time": "column_3"}
    assert list(by_id(trips)) == ["run_0", "run_1", "run_2"]


def test_two_pairs_of_coordinates_are_a_trip():
    rows = "".join(f"45.{at},9.{at},45.46,9.19,{3**at}\n" for at in range(1, 5))
    flows = read("dwelling_lat,dwelling_lng,office_lat,office_lng,n_commuters\n" + rows)
    assert (flows.kind, lines_of(flows)[0]) == ("trips", [[9.1, 45.1], [9.19, 45.46]])
    assert flows.weights.tolist() == [3, 9, 27, 81]
    assert "from dwelling_lat to office_lat" in doubts(flows)


def test_x_and_y_with_a_prefix_and_their_rival():
    def row(m, at):
        return f"{m},{1500000000000 + 100 * at},{3.5 * m},{2.5 * at},{7100 + at},{900 + 4 * m - 2 * at}"

    cars = read(fleet("Car_ID,Log_Time,Lane_X,Lane_Y,Grid_X,Grid_Y", row))
    assert cars.report.columns == {"id": "Car_ID", "time": "Log_Time", "x": "Lane_X", "y": "Lane_Y"}
    assert "Grid_X, Grid_Y could be too" in doubts(cars)


def test_tabs_beat_the_blanks_in_a_header():
    header = "Sample time\tSubject name\tCursor position X\tCursor position Y"
    cursors = read(fleet(header, lambda m, at: f"{20 * at}\tS{m}\t{100 + 30 * at}\t{200 + 150 * m + 7 * at}"))
    assert (guessed(cursors, "separator"), list(by_id(cursors)), cursors.plane.crs) == ("tab", ["S0", "S1"], None)


@pytest.mark.parametrize(("name", "flagged"), [("cnt", False), ("PAX_TOTAL", False), ("utasok", True)])
def test_a_weight_under_any_name(name, flagged):
    graph = read(f"from,to,year,{name}\nA,B,2019,700\nB,C,2019,2\nC,D,2020,31\n", PLACES)
    trips = read(f"lat1,lon1,lat2,lon2,{name}\n48,11,49,9,700\n49,9,50,8,2\n50,8,49,11,31\n")
    for flows in graph, trips:
        assert (flows.weights.tolist(), bool(flows.report.doubts)) == ([700, 2, 31], flagged)


def test_a_total_beats_its_parts_which_are_named():
    text = "area1,area2,rad,gesamt,bahn\nA,B,90,310,220\nB,C,1,9,8\nC,D,20,45,25\nA,D,2,6,4\n"
    graph = read(text, PLACES)
    assert graph.weights.tolist() == [310, 9, 45, 6]
    assert "bahn" in doubts(graph)
    assert read(text, PLACES, columns={"weight": "rad"}).weights.tolist() == [90, 1, 20, 2]
    unweighted = read(text, PLACES, columns={"weight": ""})
    assert (unweighted.weights.tolist(), unweighted.report.doubts) == ([1] * 4, ())


def test_single_journeys_count_once_and_their_count_is_named():
    rows = "".join(f"2022-02-14 08:1{at}:2{at},48.{at},11.1,48.2,11.{at},{at + 1}\n" for at in range(4))
    trips = read("time,lat1,lon1,lat2,lon2,rider_count\n" + rows)
    assert trips.weights.tolist() == [1] * 4
    assert "rider_count could be a weight" in doubts(trips)


def test_a_date_of_fourteen_digits_is_a_time():
    floats = read(fleet("id,date,lat,lon", lambda m, at: f"f{m},2022111{at}063000,{-40 - m},{20 + at / 9:.2f}"))
    assert floats.points["time"][1] == utc(2022, 11, 11, 6, 30)


@pytest.mark.parametrize(("first", "hour"), [(2022111106, 6), (20221111, 0), (1668146400, 6)])
def test_numbers_that_are_times_under_an_unknown_name(first, hour):
    buoy = read(fleet("kiedy,lat,lon", lambda m, at: f"{first + at},-40,{20 + at / 9999:.5f}", 1))
    assert buoy.points["time"][0] == utc(2022, 11, 11, hour)


def test_counts_on_straight_lines_and_on_tracks():
    flows = read('n_trips,geometry\n5,"LINESTRING (4 52, 5 53)"\n70,"LINESTRING (4 52, 6 51)"\n')
    assert flows.weights.tolist() == [5, 70]
    herds = read(fleet("id,lat,lon,head_count", lambda m, at: f"h{m},{m},{36 + at / 99},{30 + 9 * m}"))
    assert "head_count could be a weight" in doubts(herds)


def test_a_time_that_cannot_be_read_is_named():
    def ships(stamp):
        return read(fleet("id,heard,lat,lon", lambda m, at: f"s{m},{stamp.format(at)},{54 + m},{10 + at / 500}"))

    assert ships("2022-11-05 06:0{}:00Z.250").points["time"][1] == utc(2022, 11, 5, 6, 1, 0, 250_000)
    assert "heard looks like a time" in doubts(ships("day 309 of 2022 at 06:0{}:00"))


def test_both_coordinates_in_one_cell():
    text = fleet(
        "time,Position,Direction", lambda m, at: f'{1688288400 + 60 * at},"{47 + at / 500},{8.0 + at / 6}",89', 1
    )
    plane = read(text)
    assert (lines_of(plane)[0][0], plane.size, plane.report.doubts) == ([8, 47], 7, ())
    assert lines_of(read(text, columns={"lon_lat": "Position"}))[0][0] == [47, 8]
    trips = read('origin,destination\n"(35.68, 139.69)","(34.69, 135.5)"\n')
    assert (trips.kind, lines_of(trips)) == ("trips", [[[139.69, 35.68], [135.5, 34.69]]])


def test_node_coordinates_by_the_end_of_their_names():
    graph = read("from,to\nA,B\n", "GEOID,CENTLAT,CENTLONG\nA,+40.1,-075.2\nB,+41.3,-074.4\n")
    assert (lines_of(graph), graph.report.doubts) == ([[[-75.2, 40.1], [-74.4, 41.3]]], ())


def test_edge_ends_are_the_columns_that_share_their_values():
    graph = read("9,u,v\n7,v,w\n40,w,u\n3,u,w\n", layout="circle", header=False)
    assert (graph.graph.nodes["id"].to_list(), graph.weights.tolist()) == (["u", "v", "w"], [9, 7, 40, 3])


def test_columns_that_the_user_names_are_obeyed():
    text = fleet(
        "time,boat,lat,lon,track", lambda m, at: f"{1688288400 + 60 * at},b{m},{47 + m},{8 + at / 99},{at % 2}"
    )
    ships = read(text, columns={"id": "track"})
    assert set(ships.table["id"]) == {"0", "1"}


def plain_tables():
    from sklearn import datasets

    for name in ("iris", "wine", "digits", "diabetes", "breast_cancer"):
        found = getattr(datasets, f"load_{name}")()
        yield name, pl.DataFrame(found.data[:300], list(map(str, found.feature_names)), orient="row")
    random = np.random.default_rng(0)
    days = pl.date_range(utc(2020, 1, 1), utc(2020, 7, 18), eager=True)
    minutes = pl.datetime_range(utc(2020, 1, 1), utc(2020, 1, 1, 3, 19), "1m", eager=True)
    walk, other = 50 + random.normal(0, 0.3, (2, 200)).cumsum(axis=1)
    noise = random.normal(0, 1, (3, 200))
    yield (
        "sales",
        pl.DataFrame({"Tag": days, "Umsatz": (60 + 9 * noise[0]).round(2), "Marge": (20 + noise[1]).round(2)}),
    )
    yield "prices", pl.DataFrame({"Tag": days, "Hoch": (walk + 0.2).round(6), "Tief": (walk - 0.2).round(6)})
    yield "weather", pl.DataFrame({"Zeit": minutes, "Wärme": (walk / 3).round(2), "Feuchte": other.round(2)})
    yield "shaking", pl.DataFrame({"time": minutes, "a_x": noise[0], "a_y": noise[1], "a_z": noise[2]})
    yield "merged", pl.DataFrame({"item": np.arange(200), "stock_x": noise[0], "stock_y": noise[1]})


def test_plain_tables_stay_tables():
    for name, frame in plain_tables():
        table = read(frame.write_csv())
        assert (name, table.kind, table.report.doubts) == (name, "table", ())
        if frame.width > 3 and name != "shaking":
            assert (name, read(frame.write_csv(include_header=False)).kind) == (name, "table")


def test_a_few_far_places_with_a_code_each_are_no_track():
    places = read("GEOID,lat,lon\n01001,32.5,-86.6\n06037,34.2,-118.2\n36061,40.8,-74.0\n48201,29.9,-95.4\n")
    assert len(places) == places.size == 4


def test_a_remark_that_repeats_by_chance_is_no_id():
    rows = [f"0{at},{remark},{10 + at % 2 + at / 1e4},50" for at, remark in enumerate("ababcdab")]
    assert read("\n".join(["ID,Note,Longitude,Latitude", *rows, ""])).report.columns["id"] == "ID"
