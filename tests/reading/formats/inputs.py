"""Small inputs in the formats other than CSV, built for these tests. Most hold the same two short tracks."""

import io
import json
import struct
from functools import reduce

import numpy as np
import pyais
import pyarrow as pa
import pyarrow.parquet as pq

START = 1_715_000_400  # 2024-05-06 13:00 UTC
PATHS = {
    "a": [[7.0, 54.0], [7.002, 54.001], [7.004, 54.002]],
    "b": [[7.5, 54.5], [7.502, 54.501], [7.504, 54.502]],
}
SECONDS = [START, START + 60, START + 120]
TIMES = [f"2024-05-06T13:0{minute}:00Z" for minute in range(3)]
MMSI = {"a": 211_000_001, "b": 211_000_002}


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def collection(features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": list(features)})


def timed(path, times=SECONDS):
    return [[*place, 0, time] for place, time in zip(path, times, strict=True)]


def kepler_trips(times=SECONDS):
    return collection(feature("LineString", timed(path, times), id=name) for name, path in PATHS.items())


def records():
    return [
        {"id": name, "time": time, "lon": lon, "lat": lat}
        for name, path in PATHS.items()
        for time, (lon, lat) in zip(TIMES, path, strict=True)
    ]


def moving_point(path, times=TIMES):
    return {"type": "MovingPoint", "datetimes": times, "coordinates": path, "interpolation": "Linear"}


def moving_features():
    wind = [{"datetimes": TIMES, "wind": {"type": "Measure", "values": [3, 4, 5]}}]
    return collection(
        {"type": "Feature", "id": name, "temporalGeometry": moving_point(path), "temporalProperties": wind}
        for name, path in PATHS.items()
    )


def gpx_points(path, times=TIMES, tag="trkpt"):
    stamps = [f"<time>{time}</time>" for time in times] if times else [""] * len(path)
    return "".join(
        f'<{tag} lon="{lon}" lat="{lat}">{stamp}</{tag}>' for (lon, lat), stamp in zip(path, stamps, strict=True)
    )


def gpx_track(*segments):
    return "<trk>" + "".join(f"<trkseg>{points}</trkseg>" for points in segments) + "</trk>"


def gpx(*parts):
    return f'<?xml version="1.0"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1">{"".join(parts)}</gpx>'


def kml(*parts):
    spaces = 'xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2"'
    return f"<kml {spaces}><Document>{''.join(parts)}</Document></kml>"


def kml_track(path):
    whens = "".join(f"<when>{time}</when>" for time in TIMES)
    places = "".join(f"<gx:coord>{lon} {lat} 0</gx:coord>" for lon, lat in path)
    return f"<Placemark><gx:Track>{whens}{places}</gx:Track></Placemark>"


def kml_line(path):
    vertices = "\n".join(f"{lon}, {lat}, 0" for lon, lat in path)
    return f"<Placemark><LineString><coordinates>{vertices}</coordinates></LineString></Placemark>"


def kml_points(path, name):
    return "".join(
        f"<Placemark><name>{name}</name><TimeStamp><when>{time}</when></TimeStamp>"
        f"<Point><coordinates>{lon},{lat}</coordinates></Point></Placemark>"
        for time, (lon, lat) in zip(TIMES, path, strict=True)
    )


def checksum(text):
    return f"{reduce(lambda total, byte: total ^ byte, text.encode(), 0):02X}"


def tag_block(text):
    return f"\\{text}*{checksum(text)}\\"


def sentences(sequence=None, **fields):
    """One AIS message. Each of several parts bears the number `sequence`."""
    found = []
    for sentence in pyais.encode_dict(fields):
        cells = sentence[1:-3].split(",")
        cells[0] = "AIVDM"
        cells[3] = "" if sequence is None else str(sequence)
        found.append(f"!{','.join(cells)}*{checksum(','.join(cells))}")
    return found


def position_reports():
    """Seconds since 1970 and the sentence, for a ship of class A and one of class B in turn."""
    return [
        (second, sentences(type=kind, mmsi=MMSI[name], lon=PATHS[name][at][0], lat=PATHS[name][at][1], speed=5.5)[0])
        for at, second in enumerate(SECONDS)
        for name, kind in (("a", 1), ("b", 18))
    ]


def voyage(name="a", sequence=3, **fields):
    """The two sentences of a static message."""
    usual = {"shipname": "NORDWIND", "ship_type": 70, "to_bow": 80, "to_stern": 20, "destination": "EMDEN"}
    return sentences(sequence, type=5, mmsi=MMSI[name], **usual | fields)


def ais_log():
    lines = [tag_block(f"s:quay,c:{second}") + sentence for second, sentence in position_reports()]
    first, second = voyage()
    lines[3:3] = [tag_block(f"g:1-2-77,c:{START}") + first, tag_block("g:2-2-77") + second]
    lines += sentences(type=24, mmsi=MMSI["b"], partno=0, shipname="MOEWE")
    return "\r\n".join([*lines, ""])


def gtfs_shapes():
    rows = [f"{name},{lat},{lon},{5 * at}" for name, path in PATHS.items() for at, (lon, lat) in enumerate(path)]
    return "\n".join(["shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence", *rows[::-1], ""])


GTFS_REST = {
    "agency.txt": "agency_id,agency_name\n1,Ferries\n",
    "stops.txt": "stop_id,stop_name,stop_lat,stop_lon\np,Pier,54.1,7.1\nq,Quay,54.2,7.2\n",
    "stop_times.txt": "trip_id,arrival_time,stop_id,stop_sequence\nt,10:00:00,p,1\nt,10:20:00,q,2\n",
    "transfers.txt": "from_stop_id,to_stop_id,transfer_type\np,q,0\n",
}

ARFF = """% Seeds, weighed
@RELATION seeds
@ATTRIBUTE 'dry mass' NUMERIC
@attribute girth real
@attribute note string
@attribute kind{oat,'wild rye'}

@DATA
1.5,2,'flat, brown',oat
% a second tray
?, 3.25, "it\\'s split", 'wild rye'
2 4 ? oat % set apart by blanks
"""

GML = """Creator "a test"
graph
[
  directed 1
  node [ id 1 label "Ems" graphics [ x 0.5 y 2 w 9 ] ]
  node [ id 2 label "Jümme" graphics [ x 300 y 4 ] ]
  edge [ source 1 target 2 value 7 ]
  edge [ source 1 target 2 value 2 ]
]
"""


def geoarrow(encoding, cells, interleaved=False, axes="xy", **columns):
    """A table whose geometry is nested lists of vertices, marked by the field's own metadata."""
    depth = {"point": 0, "linestring": 1, "multipoint": 1, "multilinestring": 2, "polygon": 2}[encoding]
    if interleaved:
        kind = pa.list_(pa.field(axes, pa.float64()), len(axes))
    else:
        kind = pa.struct([(axis, pa.float64()) for axis in axes])

    def nested(cell, depth):
        if cell is None or (interleaved and not depth):
            return cell
        return [nested(item, depth - 1) for item in cell] if depth else dict(zip(axes, cell, strict=True))

    for _ in range(depth):
        kind = pa.list_(kind)
    about = {"ARROW:extension:name": f"geoarrow.{encoding}", "ARROW:extension:metadata": '{"crs": "OGC:CRS84"}'}
    geometry = pa.array([nested(cell, depth) for cell in cells], kind)
    return pa.table(columns).append_column(pa.field("outline", kind, metadata=about), geometry)


def geoarrow_fixes(interleaved=False):
    rows = records()
    places = [[row["lon"], row["lat"]] for row in rows]
    return geoarrow("point", places, interleaved, id=[row["id"] for row in rows], time=[row["time"] for row in rows])


def geoparquet(table, encoding):
    """GeoParquet 1.1, which states the encoding for the whole file."""
    geo = {"version": "1.1.0", "primary_column": "outline", "columns": {"outline": {"encoding": encoding}}}
    schema = pa.schema([field.remove_metadata() for field in table.schema], {"geo": json.dumps(geo)})
    out = io.BytesIO()
    pq.write_table(pa.table(table.columns, schema=schema), out, row_group_size=4)
    return out.getvalue()


def arrow_file(table, stream=False):
    out = io.BytesIO()
    with (pa.ipc.new_stream if stream else pa.ipc.new_file)(out, table.schema) as writer:
        writer.write_table(table, max_chunksize=4)
    return out.getvalue()


def netcdf(layout):
    """The two tracks in one of the CF layouts: padded, contiguous or indexed. Or a grid."""
    from scipy.io import netcdf_file

    out = io.BytesIO()
    data = netcdf_file(out, "w")

    def add(name, values, dimensions, **attributes):
        for dimension, size in zip(dimensions, values.shape, strict=True):
            if dimension not in data.dimensions:
                data.createDimension(dimension, size)
        variable = data.createVariable(name, values.dtype, dimensions)
        variable[:] = values
        for key, value in attributes.items():
            setattr(variable, key, value)

    values = np.array([[[*place, at] for at, place in enumerate(path)] for path in PATHS.values()])
    add("buoy", np.array([[b"a", b""], [b"b", b""]]), ("trajectory", "letters"), cf_role="trajectory_id")
    dimensions = [("obs",)] * 3
    if layout == "padded":
        values = np.concatenate([values, np.full((2, 1, 3), -999.0)], axis=1)
        dimensions = [("trajectory", "obs")] * 3
    elif layout == "contiguous":
        values = values.reshape(6, 3)
        add("rowsize", np.array([3, 3], np.int32), ("trajectory",), sample_dimension="obs")
    elif layout == "indexed":
        values = values.swapaxes(0, 1).reshape(6, 3)
        add("which", np.array([0, 1] * 3, np.int32), ("obs",), instance_dimension="trajectory")
    else:
        values = values[0]
        dimensions = [("lon",), ("lat",), ("time",)]
    add("lon", values[..., 0], dimensions[0], _FillValue=-999.0)
    add("lat", values[..., 1], dimensions[1], _FillValue=-999.0)
    add("time", values[..., 2], dimensions[2], _FillValue=-999.0, units="minutes since 2024-5-6 13:0:0")
    data.flush()
    return out.getvalue()


def dbf(field, values, language=0, deleted=()):
    """A table of one text field, from bytes."""
    head = struct.pack("<B3BIHH17xB2x", 3, 124, 1, 1, len(values), 65, 41, language)
    about = field.ljust(11, b"\0") + b"C" + bytes(4) + bytes([40]) + bytes(15)
    rows = [(b"*" if at in deleted else b" ") + value.ljust(40) for at, value in enumerate(values)]
    return head + about + b"\r" + b"".join(rows) + b"\x1a"


REFUSED = {
    "IGC": "AXGD123\r\nHFDTE060524\r\nB1300005400000N00700000EA0050000520\r\nB1301005400060N00700120EA0051000530\r\n",
    "HURDAT2": "AL091999,  SAMPLE,  2,\n19990901, 0000,  , TD, 14.0N,  41.0W,  30, 1008\n"
    "19990901, 0600,  , TS, 14.4N,  42.2W,  35, 1005\n",
    "GPS log in NMEA": "$GPGGA,130000,5400.000,N,00700.000,E,1,08,0.9,5.4,M,46.9,M,,*47\n"
    "$GPRMC,130000,A,5400.000,N,00700.000,E,5.5,50.0,060524,,*1D\n",
    "TCX": '<?xml version="1.0"?><TrainingCenterDatabase><Activities/></TrainingCenterDatabase>',
    "FIT": b"\x0e\x10\x43\x08\x20\0\0\0.FIT\0\0" + bytes(34),
    "NetCDF-4": b"\x89HDF\r\n\x1a\n" + bytes(60),
    "Geography Markup Language": '<w:FeatureCollection xmlns:w="urn:w" xmlns:gml="http://www.opengis.net/gml/3.2"/>',
    "sparse or relational ARFF": "@relation r\n@attribute a real\n@attribute b real\n@data\n{1 2.5}\n",
    "TopoJSON": '{"type": "Topology", "objects": {}, "arcs": [[[0, 0], [1, 1]]]}',
    "Esri JSON": '{"geometryType": "esriGeometryPolyline", "features": [{"geometry": {"paths": [[[7, 54]]]}}]}',
    "Pajek": '*Vertices 2\n1 "a" 0.1 0.2\n2 "b" 0.3 0.4\n*Arcs\n1 2 1\n',
    "Graphviz DOT": "digraph G {\n  graph [rankdir=LR];\n  a -> b;\n  b -> c;\n}\n",
    "Moving Features in its CSV": "@stboundedby,CRS84,2D,7 54,8 55\n@columns,mfidref,trajectory\na,0,60,7 54 8 55\n",
}
