"""GPX: tracks, routes or waypoints."""

from xml.etree.ElementTree import Element

from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.layers import choose_features
from trailscope.reading.formats.tables import Record, fixes_table, with_dropped
from trailscope.reading.formats.xml_syntax import text_of, xml_tree
from trailscope.reading.input.raw_table import RawTable


def recognises(file: InputFile) -> bool:
    return file.xml_root == "gpx"


def read(file: InputFile) -> RawTable:
    root = xml_tree(file.text)
    kinds = {
        "tracks": _fixes(file.name, [(track, _segments(track)) for track in root.iter("trk")]),
        "routes": _fixes(file.name, [(route, [route.findall("rtept")]) for route in root.iter("rte")]),
        "waypoints": _fixes(file.name, [(root, [list(root.iter("wpt"))])]),
    }
    chosen, dropped = choose_features(file, kinds)
    fixes = kinds[chosen]
    return with_dropped(fixes_table(file, fixes, several=bool(fixes) and "track" in fixes[0]), dropped)


def _segments(track: Element) -> list[list[Element]]:
    """The format defines a break between segments. Points that stand outside any make one of their own."""
    found = [track.findall("trkpt"), *(list(child.iter("trkpt")) for child in track if child.tag != "trkpt")]
    return [points for points in found if points]


def _fixes(name: str, tracks: list[tuple[Element, list[list[Element]]]]) -> list[Record]:
    records = []
    for number, (track, segments) in enumerate(tracks, 1):
        about = {key: text for key in ("name", "type") if (text := text_of(track.find(key)))}
        for part, points in enumerate(segments, 1):
            if len(segments) > 1:
                label = {"track": f"{name}/{number}.{part}"}
            else:
                label = {"track": f"{name}/{number}"} if len(tracks) > 1 else {}
            for point in points:
                leaves = {leaf.tag: text_of(leaf) for leaf in point.iter() if not len(leaf) and leaf is not point}
                records.append(leaves | label | about | {"lon": point.get("lon"), "lat": point.get("lat")})
    return records
