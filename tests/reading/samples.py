"""Small inputs, written for these tests."""

import io
import struct
import zipfile
import zlib
from datetime import UTC, datetime

import numpy as np
import polars as pl

from trailscope.reading.options import ReadOptions
from trailscope.reading.reader import load

TRACKS = """id,time,lon,lat,name,depth
a,2021-03-14T10:00:00,12.3001,55.1002,Ærø,1.5
b,2021-03-14T10:00:30,12.9001,55.6002,Møn,20
a,2021-03-14T10:01:00,12.3021,55.1012,Ærø,2.25
b,2021-03-14T10:01:30,12.9031,55.6022,Møn,
a,2021-03-14T10:02:00,12.3041,55.1032,Ærø,3
"""
LINES = {
    "a": [[12.3001, 55.1002], [12.3021, 55.1012], [12.3041, 55.1032]],
    "b": [[12.9001, 55.6002], [12.9031, 55.6022]],
}
PICTURE = b"\x89PNG\r\n\x1a\n" + bytes(range(256))


def read(content, nodes=None, name="data.csv", **options):
    def file(name, content):
        return (
            content if isinstance(content, list) else (name, content.encode() if isinstance(content, str) else content)
        )

    return load(file(name, content), nodes and file("nodes.csv", nodes), ReadOptions.of(**options))


def lines_of(trails):
    return [trails.geometry[at].tolist() for at in range(len(trails))]


def by_id(trails):
    return dict(zip(trails.table["id"], lines_of(trails), strict=True))


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


def guessed(data, option):
    return [guess.value for guess in data.report.guesses if guess.option == option][-1]


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def workbook(sheets):
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return out.getvalue()


def parquet(frame):
    out = io.BytesIO()
    frame.write_parquet(out, row_group_size=2)
    return out.getvalue()


def gis_files(folder, name, lines, crs="EPSG:4326", layer=None, **columns):
    """Write lines with GDAL, and give every file in the folder."""
    import pyogrio.raw
    import shapely

    shapes = shapely.to_wkb([shapely.LineString(line) for line in lines])
    fields = [np.array(values, object) for values in columns.values()]
    pyogrio.raw.write(folder / name, shapes, fields, list(columns), geometry_type="LineString", crs=crs, layer=layer)
    return [(path.name, path.read_bytes()) for path in sorted(folder.iterdir())]


def pbf(nodes, ways):
    """OpenStreetMap PBF from {id: (lon, lat)} and {id: (node ids, tags)}."""

    def varint(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)

    def field(number, value):
        if isinstance(value, int):
            return varint(number << 3) + varint(value)
        return varint(number << 3 | 2) + varint(len(value)) + value

    def deltas(numbers):
        return b"".join(varint(step << 1 ^ step >> 63) for step in np.diff([0, *numbers]).tolist())

    def block(kind, payload):
        body = field(2, len(payload)) + field(3, zlib.compress(payload))
        head = field(1, kind) + field(3, len(body))
        return struct.pack(">I", len(head)) + head + body

    words = ["", *{word: None for _, tags in ways.values() for pair in tags.items() for word in pair}]
    lon, lat = ([round(place[axis] * 1e7) for place in nodes.values()] for axis in (0, 1))
    dense = field(1, deltas(nodes)) + field(8, deltas(lat)) + field(9, deltas(lon))
    lines = b"".join(
        field(
            3,
            field(1, way)
            + field(2, bytes(map(words.index, tags)))
            + field(3, bytes(map(words.index, tags.values())))
            + field(8, deltas(refs)),
        )
        for way, (refs, tags) in ways.items()
    )
    table = field(1, b"".join(field(1, word.encode()) for word in words))
    header = field(4, b"OsmSchema-V0.6") + field(4, b"DenseNodes")
    return block(b"OSMHeader", header) + block(b"OSMData", table + field(2, field(2, dense)) + field(2, lines))


def tracks_frame():
    return pl.read_csv(TRACKS.encode(), try_parse_dates=True)


GEOJSON = """{"type": "FeatureCollection", "features": [
{"type": "Feature", "properties": {"highway": "primary", "oneway": "yes", "maxspeed": "30 mph"},
 "geometry": {"type": "LineString", "coordinates": [[8.0, 50.0, 9], [8.1, 50.0, 9]]}},
{"type": "Feature", "properties": {"highway": "service", "oneway": -1, "maxspeed": 36},
 "geometry": {"type": "MultiLineString", "coordinates": [[[8.1, 50.0], [8.1, 50.1]], [[8.2, 50.0], [8.2, 50.1]]]}},
{"type": "Feature", "properties": {"highway": "bus_stop"}, "geometry": {"type": "Point", "coordinates": [8, 50]}},
{"type": "Feature", "properties": null, "geometry": null}]}"""

GPX = """<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1"><trk><name>Ride</name><trkseg>
<trkpt lat="52.10" lon="-8.60"><ele>19.5</ele><time>2019-02-18T07:45:50Z</time></trkpt>
<trkpt lat="52.11" lon="-8.61"><ele>21</ele><time>2019-02-18T07:47:50Z</time></trkpt>
</trkseg></trk></gpx>"""

GRAPHML = """<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="node" attr.name="x"/><key id="d1" for="node" attr.name="y"/>
<key id="d2" for="edge" attr.name="weight"><default>2</default></key><graph edgedefault="undirected">
<node id="a"><data key="d0">0</data><data key="d1">0.5</data></node>
<node id="b"><data key="d0">300</data><data key="d1">4</data></node>
<edge source="a" target="b"><data key="d2">7</data></edge><edge source="b" target="a"/></graph></graphml>"""

GEXF = """<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz"><graph defaultedgetype="undirected">
<nodes><node id="a" label="A"><viz:position x="0" y="0.5" z="0"/></node>
<node id="b" label="B"><viz:position x="300" y="4"/></node></nodes>
<edges><edge source="a" target="b" weight="7"/><edge source="b" target="a" weight="2"/></edges></graph></gexf>"""

NODE_LINK = """{"directed": false, "nodes": [{"id": "a", "x": 0, "y": 0.5}, {"id": "b", "x": 300, "y": 4}],
"links": [{"source": "a", "target": "b", "weight": 7}, {"source": "b", "target": "a", "weight": 2}]}"""

OSM_NODES = {1: (8.0, 50.0), 2: (8.1, 50.0), 3: (8.1, 50.1)}
OSM_WAYS = {
    10: ([1, 2], {"highway": "motorway", "maxspeed": "108"}),
    11: ([2, 3], {"highway": "residential", "name": "Weg"}),
    12: ([1, 3], {"highway": "footway"}),
    13: ([1, 3], {"waterway": "river"}),
}
OSM = "\n".join(
    [
        '<?xml version="1.0"?><osm version="0.6">',
        *(f'<node id="{node}" lon="{lon}" lat="{lat}"/>' for node, (lon, lat) in OSM_NODES.items()),
        *(
            f'<way id="{way}">'
            + "".join(f'<nd ref="{ref}"/>' for ref in refs)
            + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
            + "</way>"
            for way, (refs, tags) in OSM_WAYS.items()
        ),
        "</osm>",
    ]
)
