"""Values that are easily misread: units, years, zones, codes, and longitudes past 180."""

import json
from datetime import UTC, datetime

import pytest

from tests.reading.samples import by_id, lines_of, read, utc


def flight(header, speed, steps=12):
    """200 m/s due north."""
    return header + "".join(
        f"\n{1650000000 + 10 * at},3c6444,{48 + at * 0.017986:.5f},9,{speed}" for at in range(steps)
    )


@pytest.mark.parametrize(("speed", "unit"), [(200, "m/s"), (389, "kn"), (720, "km/h")])
def test_the_distances_overrule_a_source_s_usual_unit(speed, unit):
    plane = read(flight("time,icao24,lat,lon,groundspeed", speed))
    assert (plane.speed_unit, plane.report.doubts) == (unit, ())


def test_a_header_s_unit_is_checked_and_the_user_s_is_obeyed():
    text = flight("time,id,lat,lon,speed_kmh", 389)
    assert read(text).speed_unit == "kn"
    assert "suggests km/h" in read(text).report.doubts[0]
    assert (read(text, speed_unit="mph").speed_unit, read(text, speed_unit="mph").report.doubts) == ("mph", ())


@pytest.mark.parametrize("header", ["time,icao24,lat,lon,velocity", "time,id,lat,lon,speed", "time,mmsi,lat,lon,sog"])
def test_a_speed_that_fits_no_unit_is_a_doubt(header):
    assert "does not agree with the distances" in read(flight(header, 3890)).report.doubts[0]


@pytest.mark.parametrize("options", [{}, {"time_format": "%d/%m/%y %H:%M"}])
def test_years_of_two_digits_are_never_in_the_future(options):
    now = datetime.now(UTC).year
    for year in (now, now - 99, now - 60):
        storm = read(f"id,time,lat,lon\na,21/08/{year % 100:02} 12:00,18,-60\n", **options)
        assert storm.points["time"][0] == utc(year, 8, 21, 12)


def test_zones_by_name():
    cells = ["2023-07-01 12:00:00.000 Europe/Lisbon", "2023-07-01 07:01 America/New_York"]
    cells += ["2023-07-01T13:02+02:00[Europe/Paris]", "2023-07-01 11:03", "2023-07-01 11:04 Mars/Olympus"]
    track = read("id,time,lat,lon\n" + "".join(f"a,{cell},38.7{at},-9.1\n" for at, cell in enumerate(cells)))
    assert track.points["time"].to_list() == [utc(2023, 7, 1, 11, minute) for minute in range(4)]
    assert track.report.dropped == {"missing or unreadable time": 1}


def test_a_track_runs_on_past_180_beside_others_below_0():
    lons = {"a": [178.5, 179.5, 181, 182.5], "b": [-170, -171, -172, -173]}
    storms = read("id,lat,lon\n" + "".join(f"{name},12,{lon}\n" for name in lons for lon in lons[name]))
    assert storms.coords[:, 0].tolist() == [178.5, 179.5, -179, -177.5, *lons["b"]]


def test_an_mmsi_that_a_spreadsheet_saved_is_the_same_vessel():
    spellings = ["244660123", '"244,660,123"', "244660123.0", "244 660 123", '"244,660,123.00"']
    ship = read(
        "MMSI,time,lat,lon\n" + "".join(f"{m},{1650000000 + 60 * at},52.00{at},4\n" for at, m in enumerate(spellings))
    )
    assert {name: len(line) for name, line in by_id(ship).items()} == {"244660123": 5}


def test_no_rate_of_turn_is_blank():
    ship = read("mmsi,lat,lon,ROT\n244660123,52,4,-128\n244660123,52.1,4,-127\n244660123,52.2,4,0\n")
    assert ship.per_point("ROT").to_list() == [None, -127, 0]


def test_stations_and_buoys_are_told_by_their_mmsi():
    moving = ["111244500", "244660123", "999000001"]
    ships = read("mmsi,lat,lon\n" + "".join(f"{m},52,4\n" for m in ["002442000", "2442001", "992446001", *moving]))
    assert (list(by_id(ships)), ships.report.dropped) == (moving, {"base station or aid to navigation": 3})
    assert len(read("mmsi,lat,lon\n2442001,52,4\n3442002,53,4\n")) == 2


def test_steps_of_one_id_are_joined_end_to_start():
    def step(name, lat, at):
        return f'{name},2023-07-01 12:0{at},{at},"LINESTRING (4.{at} {lat}, 4.{at + 1} {lat})"\n'

    text = "id,time,fuel,geometry\n" + "".join(step(*mover, at) for at in (2, 0, 1) for mover in [("a", 52), ("b", 53)])
    tracks = read(text)
    assert by_id(tracks) == {name: [[lon, lat] for lon in (4, 4.1, 4.2, 4.3)] for name, lat in [("a", 52), ("b", 53)]}
    assert tracks.points["time"].dt.minute().to_list() == [0, 1, 2, 3] * 2
    assert tracks.points["fuel"].to_list() == [0, 1, 2, 2] * 2
    assert len(read(text, kind="trips")) == 6


@pytest.mark.parametrize(
    ("lat", "lon", "units", "flagged"),
    [("latitudeE7", "longitudeE7", 1e7, False), ("lat_e6", "lng_e6", 1e6, False), ("lat", "lon", 1e7, True)],
)
def test_degrees_as_whole_numbers(lat, lon, units, flagged):
    track = read(json.dumps([{lat: round((-33.9 + at / 100) * units), lon: round(18.4 * units)} for at in range(3)]))
    assert lines_of(track) == [[[18.4, -33.9], [18.4, -33.89], [18.4, -33.88]]]
    assert bool(track.report.doubts) == flagged
