"""What people are told of a reading: by `inspect`, on every result, and in a saved picture."""

import json

import polars as pl
import pytest

import trailscope as ts
from tests.builders import voyages
from trailscope.cli import main

DROPPED = "Rows dropped (coordinates out of range): 2."


@pytest.fixture
def with_bad_rows(tmp_path):
    rows = voyages()
    rows[3, "lat"] = rows[40, "lat"] = 95.0
    rows.write_csv(tmp_path / "ships.csv")
    return tmp_path / "ships.csv"


@pytest.fixture
def one_far_trip(tmp_path):
    """Five walks in Leiden, and two fixes in Naples."""
    walks = [
        (f"w{w}", f"2024-05-0{w + 1} 09:{s}0:00", 4.49 + s / 200, 52.16 + w * s / 900)
        for w in range(5)
        for s in range(6)
    ]
    far = [("w0", f"2024-05-20 09:{s}0:00", 14.25 + s / 200, 40.85) for s in range(2)]
    pl.DataFrame(walks + far, ["id", "time", "lon", "lat"], orient="row").write_csv(tmp_path / "walks.csv")
    return tmp_path / "walks.csv"


RESULTS = {
    "simplify": ts.simplify,
    "bundle": lambda source: ts.bundle(source, "kdeeb", rounds=1),
    "density": ts.density,
    "compare": lambda source: ts.compare(source, ["edge-path", "density"]),
    "star": lambda source: ts.star(source, per="track"),
}


@pytest.mark.parametrize(
    ("make", "way"),
    [(make, way) for make in RESULTS for way in (str, ts.read)] + [(make, ts.scan) for make in list(RESULTS)[:3]],
)
def test_every_result_carries_the_report_and_says_what_was_dropped(with_bad_rows, make, way):
    result = RESULTS[make](way(with_bad_rows))
    assert result.report.dropped == {"coordinates out of range": 2}
    assert [note for note in result.notes if "out of range" in note] == [DROPPED]
    assert DROPPED not in result.method_notes


def test_a_match_says_what_was_dropped_from_its_roads():
    lines = [[[10, 50], [10.01, 50]], []]
    features = [{"type": "Feature", "geometry": {"type": "LineString", "coordinates": line}} for line in lines]
    roads = json.dumps({"type": "FeatureCollection", "features": features}).encode()
    result = ts.match(b"start_lon,start_lat,end_lon,end_lat\n10.001,50,10.009,50\n", roads)
    assert result.report.rows_kept == 1
    assert any(note.startswith("Roads: Rows dropped") for note in result.notes)


def test_inspect_speaks_in_sentences_and_columns(tmp_path, capsys):
    rows = [
        "ship,time,lon,lat,name",
        *(f"a,2024-05-01 10:0{at}:00,114.0000{at},10.1234{at},\x1b[2JX" for at in range(1, 4)),
    ]
    (tmp_path / "a.csv").write_text("\n".join([*rows, "a,2024-05-01 10:09:00,,,", ""]))
    assert main(["inspect", str(tmp_path / "a.csv"), "--column", "id=ship"]) == 0
    text = capsys.readouterr().out
    assert "a.csv: 1 track of 3 fixes.\nRows: 4 read, 3 kept." in text
    assert "longitude 114.00001 to 114.00003, latitude 10.12341 to 10.12343" in text
    assert ["ship", "id", "a", "|", "a", "|", "a"] in [line.split() for line in text.splitlines()]
    assert "missing or unreadable coordinates  1     5" in text
    assert not set("{}\x1b") & set(text)


def test_small_figures_keep_their_digits_and_long_names_their_distance(one_far_trip, capsys):
    assert main(["density", str(one_far_trip)]) == main(["star", str(one_far_trip)]) == 0
    figures = dict(line.split("  ", 1) for line in capsys.readouterr().out.splitlines())
    assert float(figures["peak"]) == pytest.approx(ts.density(one_far_trip).metrics["peak"], rel=0.05)
    assert figures["rows with missing values"].strip() == "0"
