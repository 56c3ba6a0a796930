"""Files in formats other than plain CSV that were once misread, refused, or read only in part."""

import io
import json
import re
from datetime import date, time

import pytest

import trailscope as ts
from tests.reading import samples
from tests.reading.formats import inputs
from tests.reading.formats.inputs import PATHS, SECONDS, TIMES, collection, feature, gpx, gpx_points, gpx_track
from tests.reading.samples import by_id, lines_of, read, zipped
from trailscope import TrailscopeError

BOTH = list(PATHS.values())
LICENCE = "Conditions\n\nThese traces come as they are, with no promise.\nCopy, change, or share them, with credit.\n"


def seconds(trails):
    return trails.seconds().tolist()


def test_a_gtfs_feed_gives_its_shapes_and_not_its_stops():
    found = read(zipped({"shapes.txt": inputs.gtfs_shapes(), "fares.csv": "a,b\n1,2\n"} | inputs.GTFS_REST))
    assert (by_id(found), found.report.doubts) == (PATHS, ())
    assert all(name in " ".join(found.report.notes) for name in inputs.GTFS_REST)
    with pytest.raises(TrailscopeError, match=r"GTFS feed has no shapes\.txt"):
        read(zipped(inputs.GTFS_REST))


@pytest.mark.parametrize("name", ["LICENCE.txt", "conditions.txt", "about.md"])
@pytest.mark.parametrize("kind", [None, "table"])
def test_a_licence_is_passed_over(name, kind):
    trace = "".join(f"{512000.5 + 40 * at} {5870000.5 + 25 * at} {SECONDS[0] + 4 * at}\n" for at in range(6))
    report = read(zipped({name: LICENCE, "one.txt": trace, "two.txt": trace}), kind=kind).report
    assert (report.files, report.rows_read) == (("one.txt", "two.txt"), 12)
    assert f"{name} holds no table and was passed over." in report.notes
    assert list(report.columns) == ([] if kind else ["x", "y", "time"])


def test_a_remark_too_short_to_be_prose_is_passed_over():
    report = read(zipped({"info.txt": "Second try\nby Ann\n", "a.txt": "mass,girth\n1,2\n3,4\n"})).report
    assert (report.files, report.notes[-1]) == (("a.txt",), "Passed over, because they hold only words: info.txt.")


def _in_cells(header, cell):
    return header + "".join(f'\n{name},"{cell(path)}"' for name, path in PATHS.items())


def _wkt_with_measures(path):
    return "LINESTRING M (" + ", ".join(f"{x} {y} {second}" for x, y, _, second in inputs.timed(path)) + ")"


def _geojson_in_a_cell(path):
    return json.dumps(feature("LineString", inputs.timed(path)), separators=(",", ":")).replace('"', '""')


TIMED_LINES = {
    "fourth coordinate": inputs.kepler_trips(),
    "in milliseconds": inputs.kepler_trips([1000 * second for second in SECONDS]),
    "numbers in quotes": re.sub(r"([\d.]+)(?=[,\]])", r'"\1"', inputs.kepler_trips()),
    "spelled": inputs.kepler_trips(TIMES),
    "GeoJSON in a cell": _in_cells("id,_geojson", _geojson_in_a_cell),
    "WKT with measures": _in_cells("id,wkt", _wkt_with_measures),
    "list": json.dumps([{"id": name, "path": path, "timestamps": SECONDS} for name, path in PATHS.items()]),
    "waypoints": json.dumps(
        [
            {"id": name, "waypoints": [{"coordinates": [x, y], "timestamp": at} for x, y, _, at in inputs.timed(path)]}
            for name, path in PATHS.items()
        ]
    ),
    "list in a cell": _in_cells("id,path,times", lambda path: f'{path}","{SECONDS}'),
    "datetimes": collection(feature("LineString", path, id=name, datetimes=TIMES) for name, path in PATHS.items()),
    "coordinateProperties": collection(
        feature("MultiLineString", [path], id=name, coordinateProperties={"times": [TIMES]})
        for name, path in PATHS.items()
    ),
}


@pytest.mark.parametrize("way", TIMED_LINES)
def test_lines_keep_the_times_of_their_vertices(way):
    found = read(TIMED_LINES[way])
    assert (found.kind, by_id(found), seconds(found)) == ("tracks", PATHS, SECONDS * 2)
    assert read(TIMED_LINES[way], columns=found.report.columns).digest == found.digest


def test_points_with_a_list_of_one_time():
    points = (feature("Point", place, times=[time]) for place, time in zip(PATHS["a"], TIMES, strict=True))
    assert seconds(read(collection(points))) == SECONDS


def test_a_distance_along_a_road_is_no_time():
    assert read(inputs.kepler_trips([0, 170.5, 341])).kind == "roads"


def test_a_file_that_is_cut_short_is_named_in_an_error(tmp_path):
    text = json.dumps(inputs.records())
    (tmp_path / "monday.json").write_text(text)
    (tmp_path / "tuesday.json").write_text(text[:-30])
    with pytest.raises(TrailscopeError, match=r"tuesday\.json is not valid JSON"):
        ts.read(tmp_path)


def test_kml_lines_beside_a_track_are_counted_and_can_be_chosen():
    text = inputs.kml(inputs.kml_track(PATHS["a"]), *map(inputs.kml_line, BOTH))
    found = read(text)
    assert (lines_of(found), seconds(found)) == ([PATHS["a"]], SECONDS)
    assert found.report.dropped == {"lines beside the tracks": 2}
    assert lines_of(read(text, layer="lines")) == BOTH


def test_kml_points_with_times_are_tracks():
    found = read(inputs.kml(inputs.kml_points(PATHS["a"], "cutter")))
    assert (lines_of(found), seconds(found)) == ([PATHS["a"]], SECONDS)
    assert by_id(read(inputs.kml(*(inputs.kml_points(path, name) for name, path in PATHS.items())))) == PATHS


def test_the_links_of_a_web_service_are_not_the_table():
    links = [{"rel": "next", "href": "page-2"}]
    assert lines_of(read(collection([feature("LineString", PATHS["a"], weight=2)], links=links))) == [PATHS["a"]]
    assert by_id(read(json.dumps({"links": links, "items": inputs.records()}))) == PATHS


def test_a_gpx_track_without_times_is_kept():
    tracks = gpx_track(gpx_points(PATHS["a"])), gpx_track(gpx_points(PATHS["b"], None))
    for source in gpx(*tracks), [(f"{at}.gpx", gpx(track).encode()) for at, track in enumerate(tracks)]:
        found = read(source)
        assert (lines_of(found), found.report.dropped) == (BOTH, {})
        assert "read without" in " ".join(found.report.doubts)
    timed = read(gpx(*tracks), columns={"time": "time"})
    assert (seconds(timed), timed.report.dropped) == (SECONDS, {"missing or unreadable time": 3})


@pytest.mark.parametrize("times", [None, TIMES])
def test_gpx_segments_are_trails_of_their_own(times):
    assert lines_of(read(gpx(gpx_track(*(gpx_points(path, times) for path in BOTH))))) == BOTH


def test_gpx_times_may_stand_between_line_breaks():
    assert seconds(read(gpx(gpx_track(gpx_points(PATHS["a"], [f"\n\t{time}\n" for time in TIMES]))))) == SECONDS


def test_a_graphml_key_for_nothing_in_particular_is_for_all():
    found = read(samples.GRAPHML.replace('for="edge" ', "").replace("<edge ", '<edge directed="true" '))
    assert (found.weights.tolist(), found.graph.directed) == ([7, 2], True)


def test_a_workbook_that_counts_from_1904():
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"date_1904": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["lon", "lat", "date", "time"])
        for at, place in enumerate(PATHS["a"]):
            sheet.write_row(at + 1, 0, place)
            sheet.write(at + 1, 2, date(2024, 5, 6), book.add_format({"num_format": "dd.mm.yyyy"}))
            sheet.write(at + 1, 3, time(13, at), book.add_format({"num_format": "hh:mm"}))
    assert seconds(read(out.getvalue())) == SECONDS


def test_a_quoted_cell_of_two_lines_that_each_look_like_a_row():
    found = read('id,cargo,lon,lat\nk,none,7,54\nk,"salt, tar, rope\nfish, oil",7.1,54.1\nk,none,7.2,54.2\n')
    assert (by_id(found), found.report.dropped) == ({"k": [[7, 54], [7.1, 54.1], [7.2, 54.2]]}, {})


def test_two_stray_quotes_do_not_swallow_a_row():
    found = read('id,cargo,lon,lat\nk,none,7,54\nk,"salt,7.1,54.1\nk,pipe 3",7.2,54.2\n')
    assert found.report.rows_kept == 3


def test_multipoints_are_fixes():
    found = read(collection(feature("MultiPoint", path, id=name) for name, path in PATHS.items()))
    assert (found.kind, by_id(found)) == ("tracks", PATHS)


@pytest.mark.parametrize("stated", [False, True])
def test_points_of_four_coordinates(stated):
    points = [
        feature("Point", [*place, 12, second + 7 * stated], **({"time": time} if stated else {}))
        for place, second, time in zip(PATHS["a"], SECONDS, TIMES, strict=True)
    ]
    found = read(collection(points))
    assert (lines_of(found), seconds(found)) == ([PATHS["a"]], SECONDS)


@pytest.mark.parametrize(
    ("name", "encoding", "cpg", "language"),
    [
        ("Größe", "cp1252", None, 0x57),
        ("Größe", "utf-8", None, 0x57),
        ("Größe", "cp850", None, 0x02),
        ("Allée", "cp1252", "UTF-8", 0),
        ("Łódź", "iso8859-2", "88592", 0x57),
        ("Мост", "cp1251", "ANSI 1251", 0),
        ("Мост", "cp866", None, 0x26),
        ("長安街", "gbk", "GBK", 0),
        ("表参道", "cp932", None, 0x13),
    ],
)
def test_shapefiles_in_any_code_page(tmp_path, name, encoding, cpg, language):
    files = dict(samples.gis_files(tmp_path, "s.shp", BOTH))
    files["s.dbf"] = inputs.dbf(name.encode(encoding), [name.encode(encoding), b"plain"], language)
    files.pop("s.cpg", None)
    files |= {"s.cpg": cpg.encode()} if cpg else {}
    assert read(list(files.items())).lines.table[name].to_list() == [name, "plain"]


def test_json_on_one_line_is_not_held_to_the_limit_on_lines(monkeypatch):
    monkeypatch.setenv("TRAILSCOPE_MAX_LINE_BYTES", "100000")
    rows = [row | {"note": "ø" * 100_001} for row in inputs.records()]
    found = read(json.dumps(rows, ensure_ascii=False))
    assert (by_id(found), found.report.doubts) == (PATHS, ())


def test_geoparquet_with_points_as_geoarrow():
    found = read(inputs.geoparquet(inputs.geoarrow_fixes(), "point"))
    assert (by_id(found), seconds(found), found.plane.crs) == (PATHS, SECONDS * 2, "EPSG:4326")


def test_ogc_moving_features():
    found = read(inputs.moving_features())
    assert (by_id(found), seconds(found)) == (PATHS, SECONDS * 2)
    assert found.points["wind"].to_list() == [3, 4, 5] * 2


def test_raw_ais_without_times():
    found = read("\n".join(sentence for _, sentence in inputs.position_reports()))
    assert by_id(found) == {str(inputs.MMSI[name]): path for name, path in PATHS.items()}
    assert "no time" in " ".join(found.report.notes)


@pytest.mark.parametrize(
    "wrapping",
    [
        "// saved at noon\n%s",
        "# a log\n%s\n",
        "/* two\nlines */ %s",
        "The data:\n\n```json\n%s\n```\nDone.",
        "var a = %s;",
    ],
)
def test_json_with_text_around_it(wrapping):
    rows = [row | {"page": "a//b#c"} for row in inputs.records()]
    found = read(wrapping % json.dumps(rows, indent=1).replace("[", "[ // fixes", 1))
    assert (by_id(found), found.table["page"][0]) == (PATHS, "a//b#c")
    assert "around the JSON" in " ".join(found.report.notes)


def test_a_fence_inside_a_quoted_cell_is_text():
    assert read('n,text\n1,"see\n```\n[[1, 2]]\n```\nabove"\n2,plain\n').frame["n"].to_list() == [1, 2]


def test_arff():
    assert len(read("% A long preface.\n" * 5000 + inputs.ARFF)) == 3
    found = read(inputs.ARFF + "1,2,3,4,5\n")
    assert found.frame.columns == ["dry mass", "girth", "note", "kind"]
    assert found.frame.rows() == [
        (1.5, 2, "flat, brown", "oat"),
        (None, 3.25, "it's split", "wild rye"),
        (2, 4, None, "oat"),
    ]
    assert found.report.rejects["line"].to_list() == [13]


@pytest.mark.parametrize("name", inputs.REFUSED)
def test_known_formats_never_pass_as_a_table(name):
    content = inputs.REFUSED[name]
    for source in content, zipped({"one.txt": content, "two.txt": content, "README": LICENCE}):
        with pytest.raises(TrailscopeError, match=rf"{name}.*\. .*(Convert|Save|Export|Take)"):
            read(source)
    beside = read(zipped({"one.txt": content, "two.csv": samples.TRACKS})).report
    assert (beside.files, name in " ".join(beside.notes)) == (("two.csv",), True)


@pytest.mark.parametrize(
    "content", [samples.TRACKS, zipped({"a.txt": samples.TRACKS, "b.txt": samples.TRACKS})], ids=len
)
def test_a_limit_of_no_columns_is_named(monkeypatch, content):
    monkeypatch.setenv("TRAILSCOPE_MAX_COLUMNS", "0")
    with pytest.raises(TrailscopeError, match="TRAILSCOPE_MAX_COLUMNS"):
        read(content)
