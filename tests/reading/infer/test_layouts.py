"""The layouts that publishers use, each read with no option set."""

import numpy as np
import pytest
import zstandard

from tests.reading.samples import by_id, guessed, lines_of, read, utc, zipped
from trailscope import TrailscopeError

NOAA = """MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselType,Status,Length,Width
367000001,2020-06-30T00:02:00,40.602,-74.02,-51.0,-60.6,511.0,70.0,0.0,0,0
367000002,2020-06-30T00:00:00,40.7,-74.1,102.3,360.0,12.0,1025,5.0,30,9
367000001,2020-06-30T00:00:00,40.6,-74.0,10.0,20.0,21.0,70.0,15.0,0,0
367000002,2020-06-30T00:01:00,91,181,0,0,0,1025,5.0,30,9
"""
NEW_NOAA = (
    "mmsi,base_date_time,longitude,latitude,sog,vessel_type\n367000001,2020-06-30 00:04:00,-74.04,40.604,9.5,70\n"
)


def test_older_noaa_is_sorted_and_repaired():
    ships = read(NOAA)
    assert by_id(ships) == {"367000001": [[-74.0, 40.6], [-74.02, 40.602]], "367000002": [[-74.1, 40.7]]}
    values = {role: ships.per_point(name).to_list() for role, name in ships.roles.items()}
    assert values == {
        "speed": [10.0, 51.4, None],
        "heading": [20.0, 349.0, None],
        "type": ["Cargo", "Cargo", "Towing"],
        "status": [None, "Under way using engine", "Moored"],
        "length": [None, None, 30],
        "width": [None, None, 9],
    }
    assert ships.per_point("Heading").to_list() == [21, None, 12]
    assert (ships.speed_unit, ships.report.dropped) == ("kn", {"position not available": 1})


def test_newer_noaa_has_longitude_first_and_is_packed():
    ships = read(zstandard.compress(NEW_NOAA.encode()), name="ais.csv.zst")
    assert by_id(ships) == {"367000001": [[-74.04, 40.604]]}


def test_daily_files_of_both_layouts_join_into_one_track():
    files = [("new.csv", NEW_NOAA.encode()), ("old.csv", NOAA.encode())]
    ships = read(files)
    assert ships.geometry.counts.tolist() == [3, 1]
    assert ships.per_point(ships.roles["speed"]).to_list() == [10, 51.4, 9.5, None]
    assert ships.report.first_lines() == {"position not available": [("old.csv", 5)]}
    assert read(files, columns=ships.report.columns).digest == ships.digest
    assert read(files[::-1]).report.digest == ships.report.digest


def test_danish_ais():
    row = "01/06/2018 00:0{}:00,{},{},55.{},12.5,Moored,0.0\n"
    text = "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,Navigational status,SOG\n"
    text += row.format(0, "Class A", 219000001, 1) * 3 + row.format(9, "Class A", 219000001, 11)
    ships = read(text + row.format(0, "Base Station", "002190001", 5))
    assert ships.points["time"].to_list() == [utc(2018, 6, 1), utc(2018, 6, 1, 0, 9)]
    assert ships.report.dropped == {"repeat of an earlier fix": 2, "base station or aid to navigation": 1}
    assert "either order" in ships.report.doubts[0]
    settled = read(text, day_first=False)
    assert (settled.points["time"][0], settled.report.doubts) == (utc(2018, 1, 6), ())


def test_one_file_a_voyage_in_a_zip_with_litter():
    voyage = "time,longitude,latitude\n2021-01-01 10:00,{0}.5,50.1\n2021-01-01 10:10,{0}.6,50.2\n"
    files = {"v/anna.csv": voyage.format(3), "v/bo.csv": voyage.format(4), "__MACOSX/v/._anna.csv": b"\0\5\x16\7"}
    ships = read(zipped(files | {"v/.DS_Store": b"\0\0\0\1Bud1", "README.txt": "Two voyages.\nEnjoy them."}))
    assert by_id(ships) == {"anna": [[3.5, 50.1], [3.6, 50.2]], "bo": [[4.5, 50.1], [4.6, 50.2]]}
    assert "README.txt" in " ".join(ships.report.notes)


def test_voyages_of_one_name_in_two_folders_stay_apart():
    ships = read(zipped({f"{folder}/log.csv": f"lon,lat\n{folder}.5,50\n{folder}.6,50" for folder in (3, 4)}))
    assert list(by_id(ships)) == ["3/log.csv", "4/log.csv"]


@pytest.mark.parametrize("encoding", ["gbk", "utf-8-sig"])
def test_chinese_exports(encoding):
    ships = read("MMSI,经度(°),纬度(°),时间,速度(kn)\n412000001,121.5,31.2,2019/3/4 5:06:07,8.5\n".encode(encoding))
    assert (by_id(ships), ships.speed_unit) == ({"412000001": [[121.5, 31.2]]}, "kn")
    assert ships.points["time"][0] == utc(2019, 3, 4, 5, 6, 7)
    text = "日期,时间,车牌号,经度,纬度\n20160831,235926,粤B1,114.01,22.5\n20160901,26,粤B1,114.02,22.5\n"
    taxis = read(text.encode(encoding))
    assert list(by_id(taxis)) == ["粤B1"]
    assert taxis.points["time"].to_list() == [utc(2016, 8, 31, 23, 59, 26), utc(2016, 9, 1, 0, 0, 26)]
    assert not taxis.report.doubts


def test_movebank():
    birds = read("""\
event-id,visible,timestamp,location-long,location-lat,tag-local-identifier,individual-local-identifier
1,true,2009-05-27 14:00:00.000,24.5,61.2,91,Gull A
2,true,2009-05-27 20:00:00.000,,,91,Gull A
3,false,2009-05-28 05:00:00.000,60.5,11.2,91,Gull A
4,true,2009-05-28 08:00:00.000,24.6,61.3,91,Gull A""")
    assert by_id(birds) == {"Gull A": [[24.5, 61.2], [24.6, 61.3]]}
    assert birds.report.dropped == {"marked as not visible": 1, "missing or unreadable coordinates": 1}


def test_opensky():
    planes = read("""time,icao24,lat,lon,velocity,heading
1600000000,4009e1,51.0,0.5,230.5,90
1600000010,4009e1,51.0,0.533,230.5,90
1600000000,040090,48.0,2.5,100,10""")
    assert list(by_id(planes)) == ["040090", "4009e1"]
    assert planes.points["time"][0] == utc(2020, 9, 13, 12, 26, 40)
    assert (planes.speeds().tolist(), planes.report.doubts) == ([100, 230.5, 230.5], ())


def test_t_drive_has_no_header():
    taxis = read("7,2008-02-02 15:36:08,116.51172,39.92123\n7,2008-02-02 15:46:08,116.51135,39.93883\n")
    assert by_id(taxis) == {"7": [[116.51172, 39.92123], [116.51135, 39.93883]]}
    assert (guessed(taxis, "header"), taxis.report.doubts) == ("no", ())


@pytest.mark.parametrize("rows", [2, 30])
def test_geolife_has_a_preamble(rows):
    text = "Geolife trajectory\nWGS 84\nAltitude is in Feet\nReserved 3\n0,2,255,My Track,0,0,2,8421376\n0\n"
    text += "".join(
        f"39.98{at:02}1,116.3184,0,{492 + at % 2},39744.12{at:02},2008-10-23,02:53:{at:02}\n" for at in range(rows)
    )
    walk = read(text.replace("\n", "\r\n"), name="20081023.plt")
    assert (walk.table["id"].to_list(), walk.size, walk.report.rows_read) == (["20081023"], rows, rows)
    assert walk.coords[0].tolist() == [116.3184, 39.98001]
    assert walk.points["time"][1] == utc(2008, 10, 23, 2, 53, 1)


def test_porto_has_a_line_in_each_cell():
    taxis = read('''"TRIP_ID","TIMESTAMP","POLYLINE"
"1372636858620000589","1372636858","[[-8.61,41.14],[-8.62,41.15]]"
"1372636858620000590","1372637303","[]"
"1372636858620000591","1372637303","[[-8.6,41.1]]"''')
    assert by_id(taxis) == {
        "1372636858620000589": [[-8.61, 41.14], [-8.62, 41.15]],
        "1372636858620000591": [[-8.6, 41.1]],
    }
    assert taxis.seconds().tolist() == [1372636858, 1372636873, 1372637303]
    assert taxis.report.first_lines() == {"no line in the geometry": [("data.csv", 3)]}


@pytest.mark.parametrize(
    "header",
    [
        "pickup_datetime, pickup_longitude, pickup_latitude, dropoff_longitude, dropoff_latitude",
        "Trip_Pickup_DateTime,Start_Lon,Start_Lat,End_Lon,End_Lat",
        "starttime,start station longitude,start station latitude,end station longitude,end station latitude",
        "time,lon1,lat1,lon2,lat2",
        "time,lon,lat,dest_lon,dest_lat",
    ],
)
def test_trips(header):
    trips = read(
        f"{header}\n\n2014-01-09 20:45:25, -73.99, 40.73, -73.98, 40.75\n2014-01-09 20:46:12, 0, 0, -73.9, 40.7\n"
    )
    assert (trips.kind, lines_of(trips)) == ("trips", [[[-73.99, 40.73], [-73.98, 40.75]]])
    assert trips.table["time"].to_list() == [utc(2014, 1, 9, 20, 45, 25)]
    assert trips.report.first_lines() == {"position is (0, 0)": [("data.csv", 4)]}


def test_taxi_zones_need_a_node_table():
    trips = "tpep_pickup_datetime,PULocationID,DOLocationID\n2023-01-01 00:32:10,161,141\n"
    alone = read(trips)
    assert alone.kind == "table"
    assert "node table" in alone.report.doubts[0]
    zones = 'LocationID,zone,the_geom\n141,Hill,"POLYGON ((0 40, 2 40, 2 42, 0 42, 0 40))"\n161,Town,POINT (5 45)\n'
    graph = read(trips, zones)
    assert lines_of(graph) == [[[5, 45], [1, 41]]]
    assert graph.graph.nodes["name"].to_list() == ["Hill", "Town"]


def test_citi_bike_keeps_station_ids_as_typed():
    trips = read("""ride_id,started_at,start_station_id,end_station_id,start_lat,start_lng,end_lat,end_lng
A1,2023-06-01 08:00:00,7756.10,7756.1,40.7,-73.9,40.8,-73.95""")
    assert trips.table.select("id", "start_station_id", "end_station_id").row(0) == ("A1", "7756.10", "7756.1")
    assert lines_of(trips) == [[[-73.9, 40.7], [-73.95, 40.8]]]


@pytest.mark.parametrize("together", [False, True])
def test_flowmap_tables_list_unknown_nodes(together):
    flows, places = "origin,dest,count\nNA,FR,12\nFR,XX,3\n", "id,name,lat,lon\nNA,Namibia,-22,17\nFR,France,46,2\n"
    files = [("locations.csv", places.encode()), ("flows.csv", flows.encode())]
    graph = read(files) if together else read(flows, places)
    assert (graph.kind, lines_of(graph), graph.weights.tolist()) == ("graph", [[[17, -22], [2, 46]]], [12])
    assert graph.report.rows_read == 2
    assert sum(graph.report.dropped.values()) == 1
    assert "XX" in " ".join(graph.report.notes)


@pytest.mark.parametrize("layout", ["force", "circle"])
def test_gephi_tables_are_offered_a_layout(layout):
    edges, nodes = "Source,Target,Type,Weight\n1,2,Undirected,2\n2,3,Undirected,1\n", "Id,Label\n1,Ann\n2,Bo\n3,Cy\n"
    with pytest.raises(TrailscopeError, match="layout"):
        read(edges, nodes)
    graph = read(edges, nodes, layout=layout)
    assert graph.graph.nodes["name"].to_list() == ["Ann", "Bo", "Cy"]
    assert (graph.paths.lengths() > 100).all()
    assert not graph.graph.directed
    assert np.array_equal(read(edges, layout=layout).coords, graph.coords)


@pytest.mark.parametrize("together", [False, True])
def test_openflights_has_no_headers(together):
    airports = r"""1,"Nadi","Nadi","Fiji","NAN","NFFN",-17.7554,177.4429,59,12,"U","Pacific/Fiji"
2,"Honolulu, Intl","Honolulu","United States","HNL","PHNL",21.3206,-157.9242,13,-10,"N",\N
3,"South Pole","Stephen's Island","Antarctica",\N,"NZSP",-90,0,9300,12,"U",\N
4,"Apia","Apia","Samoa","APW","NSFA",-13.8299,-172.0083,58,13,"U",\N
"""
    routes = "FJ,2,NAN,1,HNL,2,,0,738\nFJ,2,HNL,2,APW,4,Y,0,738\nFJ,\\N,APW,4,NAN,1,,0,73G\n"
    graph = (
        read([("routes.dat", routes.encode()), ("airports.dat", airports.encode())])
        if together
        else read(routes, airports)
    )
    assert lines_of(graph)[0] == [[177.4429, -17.7554], [-157.9242, 21.3206]]
    assert len(graph) == 3
    assert graph.paths.lengths()[0] == pytest.approx(5.1e6, rel=0.03)
    assert [0, -90] in read("1,3\n", airports, columns={"node_id": "column_1"}).coords.tolist()
