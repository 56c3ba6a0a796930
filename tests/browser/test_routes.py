import json

from tests.cli.test_match import LINES, TRIPS


def deviations(tab):
    """KDEEB's and RAEB's, in metres."""
    rows = tab.settle().page.get_by_role("row").all_inner_texts()[1:3]
    return [float(row.split("\t")[4].replace(",", "")) for row in rows]


def test_three_linked_maps_keep_their_view_when_awareness_moves(tab):
    kdeeb, raeb = deviations(tab.open("routes"))
    assert raeb < kdeeb / 2
    moved = tab.pan(-60, 40, number=2).settle().cameras()
    assert moved == [moved[2]] * 3
    tab.nudge("routes:raeb.awareness").settle()
    assert deviations(tab)[1] < raeb
    assert tab.cameras() == moved


def test_trips_then_roads(tab, tmp_path):
    (tmp_path / "trips.csv").write_text(TRIPS)
    shape = {"type": "MultiLineString", "coordinates": LINES}
    (tmp_path / "roads.geojson").write_text(json.dumps({"type": "Feature", "properties": {}, "geometry": shape}))
    assert "KDEEB alone" in tab.open("routes?sample=us-flights").upload(tmp_path / "trips.csv").text()
    assert "1 of 3 matched" in tab.upload(tmp_path / "roads.geojson", box="road-files").text()
    assert len(tab.cameras()) == 3
