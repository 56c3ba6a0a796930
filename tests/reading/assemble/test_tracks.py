import gzip
import random

import polars as pl
import pytest

from tests.reading.samples import LINES, TRACKS, by_id, lines_of, read
from trailscope import threads
from trailscope.reading.options import ReadOptions
from trailscope.reading.rejects import dropped_rows


def track(lons, minutes=None, **options):
    rows = [
        f"a,{1600000000 + 60 * minute},{lon},0.5\n" for lon, minute in zip(lons, minutes or range(99), strict=False)
    ]
    return read("id,time,lon,lat\n" + "".join(rows), **options)


SLOW = [10 + at / 1000 for at in range(10)]


def test_ten_slow_fixes_survive_a_jump_before_them():
    assert track([2.8, *SLOW]).geometry.counts.tolist() == [1, 10]
    assert track([2.8, *SLOW], max_speed=0).geometry.counts.tolist() == [11]


def test_a_spike_is_dropped_and_the_track_stays_whole():
    tracks = track([*SLOW[:5], 17, *SLOW[5:]])
    assert (len(tracks), tracks.coords[:, 0].tolist()) == (1, SLOW)
    assert tracks.report.first_lines() == {"lone fix far off its track": [("data.csv", 7)]}


def test_gaps_split_and_the_pieces_share_their_id():
    minutes = [0, 1, 2, 3, 4, 300, 301, 302, 303, 304]
    assert track(SLOW, minutes).table["id"].to_list() == ["a", "a"]
    assert len(track(SLOW, minutes, max_gap=0)) == 1
    assert len(track(SLOW, minutes, max_gap=30)) == 10


def test_daily_fixes_and_fast_aircraft_are_not_split():
    assert len(track(SLOW, range(0, 14400, 1440))) == 1
    assert len(track([10 + 0.14 * at for at in range(10)])) == 1


def test_the_antimeridian_is_a_short_step():
    tracks = track([178.99, 179, -179, -178.99], [0, 10, 600, 610], max_gap=0)
    assert tracks.paths.lengths() == pytest.approx([224_900], rel=0.01)


def test_shuffled_rows_with_a_bad_one_give_the_same_tracks():
    header, *rows = TRACKS.splitlines()
    rows.append("c,yesterday,1,2,X,1")
    for seed in range(5):
        random.Random(seed).shuffle(rows)
        tracks = read("\n".join([header, *rows]))
        assert by_id(tracks) == LINES
        assert tracks.to_polars().equals(read(TRACKS).to_polars())


def test_each_id_keeps_its_weight():
    tracks = read("id,lon,lat,weight,colour\nb,1,50,2,red\na,5,50,3,blue\nc,,50,9,pink\nb,2,50,2,red\na,6,50,3,blue\n")
    assert tracks.table.select("id", "weight", "colour").rows() == [("b", 2, "red"), ("a", 3, "blue")]


def test_without_times_a_sequence_column_orders_the_points():
    assert lines_of(read("id,seq,x,y\na,10,3,3\na,2,1,1\n")) == [[[1, 1], [3, 3]]]


def test_a_stray_point_does_not_shrink_the_picture():
    tracks = read("id,lon,lat\n" + "".join(f"a,{lon},50\n" for lon in SLOW * 2) + "b,-70,-30\n")
    assert (tracks.size, round(tracks.extent, -2)) == (21, 600)


def test_large_files_that_differ_in_one_row_differ_in_their_digests():
    frame = pl.select(id=pl.int_range(60_000) // 100, x=pl.int_range(60_000), y=1.0)
    other = frame.with_columns(y=pl.when(x=31_337).then(2.0).otherwise(1.0))
    a, b = read(frame.write_csv()), read(other.write_csv())
    assert a.digest != b.digest
    assert a.report.digest != b.report.digest
    with threads.using(1):
        assert read(frame.write_csv()).digest == a.digest


def test_dropped_rows_come_back_as_they_were_typed():
    text = f"Title\n{TRACKS}\nb,soon,1.50,2,line,\n".replace("depth", "line")
    rows = dropped_rows(("data.csv", text.encode()), ReadOptions(), read(text).report)
    assert rows.rows() == [("data.csv", 9, "missing or unreadable time", "b", "soon", "1.50", "2", "line", None)]


@pytest.mark.parametrize(
    ("header", "early", "late", "times"),
    [
        ("Year,Month,Day", "2021,3,9", "2021,10,1", ["2021-03-09 00:00:00", "2021-10-01 00:00:00"]),
        ("day,month,year,hour", "9,3,2021,6", "9,3,2021,18", ["2021-03-09 06:00:00", "2021-03-09 18:00:00"]),
        (
            "year,month,day,hour,min,seconds",
            "2021,03,09,6,5,7.5",
            "2021,03,09,6,10,0",
            ["2021-03-09 06:05:07.500000", "2021-03-09 06:10:00"],
        ),
        ("year,month,day,time", "2021,3,9,23:50", "2021,3,10,00:05", ["2021-03-09 23:50:00", "2021-03-10 00:05:00"]),
    ],
)
def test_a_time_spread_over_columns_is_put_together(header, early, late, times):
    text = f"id,lon,lat,{header}\na,10.6,50,{late}\na,10.5,50,{early}\n"
    tracks = read(text, max_gap=0)
    assert [str(time.replace(tzinfo=None)) for time in tracks.points["time"]] == times
    assert by_id(tracks) == {"a": [[10.5, 50], [10.6, 50]]}
    assert "put together" in tracks.report.notes[0]
    assert read(text, columns={"time": ""}).coords[0, 0] == 10.6


def test_a_whole_time_beats_its_parts_and_a_missing_part_drops_the_row():
    text = "id,lon,lat,year,month,day,time\na,10.5,50,2021,3,9,2020-01-01 10:00\na,10.6,50,2021,,9,2020-01-01 10:05\n"
    assert read(text).points["time"].dt.year().to_list() == [2020, 2020]
    parts = "\n".join(line.rpartition(",")[0] for line in text.splitlines())
    assert read(parts).report.dropped == {"missing or unreadable time": 1}


def test_the_report_names_the_compression():
    assert read(gzip.compress(TRACKS.encode())).report.notes == ("Unpacked from gzip.", *read(TRACKS).report.notes)
