"""Every feature, layer and file is read, counted as dropped or named as passed over, in memory and in parts."""

import io
import json
import sqlite3
import tarfile
from contextlib import closing

import pytest

import trailscope as ts
from tests.reading import samples
from tests.reading.formats import inputs
from tests.reading.formats.inputs import PATHS, collection, feature, gpx, gpx_points, gpx_track
from tests.reading.samples import TRACKS, by_id, lines_of, read, zipped
from trailscope import TrailscopeError

pytestmark = pytest.mark.filterwarnings("ignore::trailscope.api.read.GuessWarning")

BOTH = list(PATHS.values())
RIDE = gpx(
    gpx_points(PATHS["b"], None, "wpt"),
    f"<rte>{gpx_points(PATHS['b'], None, 'rtept')}</rte>",
    gpx_track(gpx_points(PATHS["a"])),
)


def written(folder, files):
    for name, content in files.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def scanned(folder):
    return ts.simplify(ts.scan(folder)).report


def test_gpx_routes_and_waypoints_beside_a_track():
    found = read(RIDE)
    assert found.report.dropped == {"routes beside the tracks": 3, "waypoints beside the tracks": 3}
    assert (lines_of(found), lines_of(read(RIDE, layer="routes"))) == ([PATHS["a"]], [PATHS["b"]])


def test_kml_features_that_are_no_trails():
    others = "<Placemark><Polygon/></Placemark><Placemark/><NetworkLink><Link><href>b.kml</href></Link></NetworkLink>"
    found = read(inputs.kml(inputs.kml_line(PATHS["a"]), inputs.kml_points(PATHS["b"], "b"), others))
    assert (found.report.rows_read, found.report.rows_kept, len(found.report.dropped)) == (7, 1, 4)


def test_a_kml_track_with_more_places_than_times():
    found = read(inputs.kml(inputs.kml_track(PATHS["a"]).replace(f"<when>{inputs.TIMES[-1]}</when>", "")))
    assert found.report.dropped == {"missing or unreadable time": 1}


def test_kml_keeps_its_extended_data_and_the_breaks_in_a_multitrack():
    count = '<ExtendedData><Data name="count"><value>4</value></Data></ExtendedData><LineString>'
    assert read(inputs.kml(inputs.kml_line(PATHS["a"]).replace("<LineString>", count))).weights.tolist() == [4]
    pulse = f'<gx:SimpleArrayData name="pulse">{"<gx:value>90</gx:value>" * 3}</gx:SimpleArrayData></gx:Track>'
    tracks = "".join(map(inputs.kml_track, BOTH)).replace("Placemark>", "x>").replace("</gx:Track>", pulse)
    found = read(inputs.kml(f"<Placemark><gx:MultiTrack>{tracks}</gx:MultiTrack></Placemark>"))
    assert (by_id(found), found.table["pulse"].to_list()) == (
        {"data.csv/1.1": BOTH[0], "data.csv/1.2": BOTH[1]},
        [90, 90],
    )


def test_edges_that_are_no_pairs():
    assert read(samples.GRAPHML.replace("</graph>", "<hyperedge/></graph>")).report.dropped == {"a hyperedge": 1}
    pairs = json.loads(samples.NODE_LINK) | {"links": [["a", "b"], ["a"], 7]}
    assert read(json.dumps(pairs)).report.dropped == {"missing source or target": 2}


def test_pages_of_geojson_and_collections_of_geometry():
    first, second = (feature("LineString", path, weight=1) for path in BOTH)
    second["geometry"] = {"type": "GeometryCollection", "geometries": [second["geometry"]]}
    found = read(collection([first, None]) + "\n" + collection([second]))
    assert (lines_of(found), found.report.rows_read) == (BOTH, 3)


def test_of_several_lists_in_json_the_others_are_named():
    found = read(json.dumps({"ships": [{"id": "a"}] * 9, "fixes": inputs.records()}))
    assert by_id(found) == PATHS
    assert "holds fixes, ships; only fixes was read" in found.report.doubts[0]


def test_the_tiles_of_a_geopackage_are_named(tmp_path):
    samples.gis_files(tmp_path, "s.gpkg", BOTH)
    with closing(sqlite3.connect(tmp_path / "s.gpkg")) as database, database:
        database.execute("INSERT INTO gpkg_contents (table_name, data_type) VALUES ('chart', 'tiles')")
    assert "passed over: chart." in " ".join(ts.read(tmp_path / "s.gpkg").report.notes)


def test_a_geopackage_that_lacks_its_stated_column(tmp_path):
    samples.gis_files(tmp_path, "s.gpkg", BOTH)
    with closing(sqlite3.connect(tmp_path / "s.gpkg")) as database, database:
        database.execute("UPDATE gpkg_geometry_columns SET column_name = 'outline'")
    with pytest.raises(TrailscopeError, match="column of geometry is missing"):
        ts.read(tmp_path / "s.gpkg")


def test_a_short_table_of_words_in_an_archive_is_not_prose():
    table = "vessel,longitude,latitude,destination\nNordwind,7,54,Wilhelmshaven\n"
    assert read(zipped({"a.txt": table, "b.txt": table})).report.files == ("a.txt", "b.txt")


def test_deleted_records_of_a_shapefile_are_counted(tmp_path):
    files = dict(samples.gis_files(tmp_path, "s.shp", BOTH)) | {"s.dbf": inputs.dbf(b"name", [b"a", b"b"], deleted=[0])}
    found = read(list(files.items()))
    assert (lines_of(found.lines), found.report.dropped) == (BOTH[1:], {"marked as deleted": 1})


@pytest.mark.parametrize("part", ["s.shp", "s.shx", "s.dbf"])
def test_a_part_of_a_shapefile_that_is_cut_short(tmp_path, part):
    files = dict(samples.gis_files(tmp_path, "s.shp", BOTH, label=["a", "b"]))
    with pytest.raises(TrailscopeError, match=f"{part} is damaged"):
        read(list((files | {part: files[part][:-8]}).items()))


def test_a_tar_with_a_link_or_a_damaged_header():
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        entry = tarfile.TarInfo("a.csv")
        entry.size = len(TRACKS.encode())
        archive.addfile(entry, io.BytesIO(TRACKS.encode()))
        link = tarfile.TarInfo("b.csv")
        link.type = tarfile.SYMTYPE
        archive.addfile(link)
    assert "b.csv holds no table and was passed over." in read(out.getvalue()).report.notes
    with pytest.raises(TrailscopeError, match="cannot be unpacked"):
        read(out.getvalue().replace(b"b.csv", b"c.csv"))


DAMAGED = {
    "late.json": json.dumps(inputs.records())[:90],
    "late.geojson": "[",
    "late.kml": inputs.kml(inputs.kml_track(PATHS["a"]))[:-9],
    "late.xml": samples.GPX[:-9],
    "late.csv": "<html><body>Not found</body></html>",
    "late.jsonl": bytes(range(200)),
    "late.dat": samples.parquet(samples.tracks_frame())[:-9],
    "late.zip": zipped({"a.csv": TRACKS})[4:],
}


@pytest.mark.parametrize("name", DAMAGED)
def test_a_damaged_member_is_an_error(tmp_path, name):
    files = {"early.csv": TRACKS, name: DAMAGED[name]}
    for way, source in (ts.read, zipped(files)), (ts.read, tmp_path), (scanned, written(tmp_path, files)):
        with pytest.raises(TrailscopeError, match=name):
            way(source)


FOLDERS = {
    "AIS": {"a.nmea": inputs.ais_log() + "noise\n", "a.igc": inputs.REFUSED["IGC"], "README.md": "<p a='"},
    "GPX": {"a.gpx": RIDE, "b.gpx": gpx(gpx_track(gpx_points(PATHS["b"], None))), "index.html": "<html><br>"},
    "GTFS": {"shapes.txt": inputs.gtfs_shapes()} | inputs.GTFS_REST,
    "mixed": {
        "a.json": inputs.moving_features(),
        "b.nc": inputs.netcdf("padded"),
        "c.ods": zipped({"mimetype": "", "content.xml": ""}),
    },
    "GeoArrow": {"a.parquet": inputs.geoparquet(inputs.geoarrow_fixes(), "point"), "empty.csv": ""},
}


@pytest.mark.parametrize("name", FOLDERS)
def test_a_folder_is_accounted_for_alike_in_parts(tmp_path, name):
    whole = ts.read(written(tmp_path, FOLDERS[name])).report
    parts = scanned(tmp_path)
    assert all(file in whole.files or file in " ".join(whole.notes) for file in FOLDERS[name])
    assert (parts.files, parts.rows_read, parts.dropped) == (whole.files, whole.rows_read, whole.dropped)
    assert (set(parts.notes), set(parts.doubts)) == (set(whole.notes), set(whole.doubts))


def test_a_folder_of_a_refused_format_is_refused_by_that_name_in_parts(tmp_path):
    with pytest.raises(TrailscopeError, match=r"a\.igc is an IGC flight log"):
        scanned(written(tmp_path, {"a.igc": inputs.REFUSED["IGC"], "b.igc": inputs.REFUSED["IGC"]}))
