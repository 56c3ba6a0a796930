"""GPX: tracks, routes and waypoints."""

from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.tables import fixes_table
from trailscope.reading.formats.xml_syntax import xml_tree
from trailscope.reading.input.raw_table import RawTable


def recognises(file: InputFile) -> bool:
    return file.xml_root == "gpx"


def read(file: InputFile) -> RawTable:
    name = file.name
    root = xml_tree(file.text)
    tracks = [(track, list(track.iter("trkpt"))) for track in root.iterfind("trk")]
    tracks = (
        tracks or [(route, route.findall("rtept")) for route in root.iterfind("rte")] or [(root, root.findall("wpt"))]
    )
    records = []
    for number, (track, points) in enumerate(tracks, 1):
        head = {"track": f"{name}/{number}"} if len(tracks) > 1 else {}
        head |= {key: text for key in ("name", "type") if (text := track.findtext(key))}
        for point in points:
            leaves = {leaf.tag: leaf.text for leaf in point.iter() if not len(leaf) and leaf is not point}
            records.append(leaves | head | {"lon": point.get("lon"), "lat": point.get("lat")})
    return fixes_table(name, records, len(tracks) > 1)
