"""KML: tracks and lines."""

from trailscope.model.plane import LONLAT
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.tables import fixes_table
from trailscope.reading.formats.xml_syntax import xml_tree
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.input.records import frame_of


def recognises(file: InputFile) -> bool:
    return file.xml_root == "kml"


def read(file: InputFile) -> RawTable:
    name = file.name
    root = xml_tree(file.text)
    fixes, shapes = [], []
    marks = list(root.iter("Placemark"))
    for number, mark in enumerate(marks, 1):
        label = {"name": mark.findtext("name")}
        for track in mark.iterfind("Track") if mark.find("MultiTrack") is None else mark.iterfind("MultiTrack/Track"):
            for when, where in zip(track.iterfind("when"), track.iterfind("coord"), strict=False):
                place = dict(zip(("lon", "lat"), (where.text or "").split(), strict=False))
                fixes.append(label | place | {"track": f"{name}/{number}", "time": when.text})
        for path in ("LineString/coordinates", "MultiGeometry/LineString/coordinates"):
            for line in mark.iterfind(path):
                pairs = ",".join(" ".join(vertex.split(",")[:2]) for vertex in (line.text or "").split())
                shapes.append(label | {"geometry": f"LINESTRING({pairs})"})
    if fixes or not shapes:
        return fixes_table(name, fixes, several=True)
    return RawTable.of(name, frame_of(shapes), roles={"geometry": "geometry"}, crs=LONLAT, kind="tracks")
