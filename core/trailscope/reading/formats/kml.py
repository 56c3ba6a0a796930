"""KML: tracks, lines or points. Links to other files are never followed."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from xml.etree.ElementTree import Element

from trailscope.model.plane import LONLAT
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.layers import choose_features
from trailscope.reading.formats.tables import Record, fixes_table, with_dropped
from trailscope.reading.formats.xml_syntax import text_of, xml_tree
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.input.records import frame_of

_OTHERS = {
    "Polygon": "an area or a model",
    "Model": "an area or a model",
    "GroundOverlay": "a picture",
    "PhotoOverlay": "a picture",
    "NetworkLink": "a link to another file",
}


def recognises(file: InputFile) -> bool:
    return file.xml_root == "kml"


def read(file: InputFile) -> RawTable:
    root = xml_tree(file.text)
    kinds: dict[str, list[Record]] = {"tracks": [], "lines": [], "points": []}
    unread: list[tuple[str, Record]] = [(why, {}) for tag, why in _OTHERS.items() for _ in root.iter(tag)]
    folders = {mark: number for number, folder in enumerate(root.iter("Folder"), 1) for mark in folder}
    for number, mark in enumerate(root.iter("Placemark"), 1):
        label = {"name": text_of(mark.find("name"))}
        found = {
            "tracks": [label | fix for fix in _track_fixes(mark, f"{file.name}/{number}")],
            "lines": [_with_values(label | {"geometry": line}, _extended_data(mark)) for line in _lines(mark)],
            "points": [label | point for point in _points(mark, f"{file.name}/{folders.get(mark, 0)}")],
        }
        for kind, records in found.items():
            kinds[kind] += records
        if not any(found.values()) and not any(element.tag in _OTHERS for element in mark.iter()):
            unread.append(("a placemark with no position", label))
    chosen, dropped = choose_features(file, kinds)
    if chosen == "lines":
        frame = frame_of(kinds[chosen])
        table = RawTable.of(file.name, frame, typed=False, roles={"geometry": "geometry"}, crs=LONLAT, kind="tracks")
    elif chosen == "points":
        table = _points_table(file.name, kinds[chosen])
    else:
        table = fixes_table(file, kinds[chosen], several=True)
    return with_dropped(table, dropped + unread)


def _track_fixes(mark: Element, label: str) -> Iterator[Record]:
    """The tracks of one placemark are apart, unless it says to interpolate between them."""
    tracks = list(mark.iter("Track"))
    joined = len(tracks) == 1 or text_of(mark.find(".//interpolate")) in ("1", "true")
    for number, track in enumerate(tracks, 1):
        arrays = {array.get("name", ""): array.findall("value") for array in track.iter("SimpleArrayData")}
        for at, (when, where) in enumerate(zip_longest(track.iterfind("when"), track.iterfind("coord"))):
            numbers = (text_of(where) or "").replace(",", " ").split()
            fix = dict(zip_longest(("lon", "lat"), numbers[:2]))
            fix |= {"track": label if joined else f"{label}.{number}", "time": text_of(when)}
            yield _with_values(fix, {name: text_of(items[at]) for name, items in arrays.items() if at < len(items)})


def _extended_data(mark: Element) -> Record:
    values = {data.get("name", ""): text_of(data.find("value")) for data in mark.iter("Data")}
    return values | {data.get("name", ""): text_of(data) for data in mark.iter("SimpleData")}


def _with_values(record: Record, values: Record) -> Record:
    return record | {name: value for name, value in values.items() if name not in record}


def _vertices(geometry: Element) -> list[list[str]]:
    text = " ".join((text_of(geometry.find("coordinates")) or "").split())
    return [vertex.split(",")[:2] for vertex in re.sub(" ?, ?", ",", text).split()]


def _lines(mark: Element) -> Iterator[str]:
    rings = [*mark.iterfind("LinearRing"), *mark.iterfind("MultiGeometry/LinearRing")]
    for line in [*mark.iter("LineString"), *rings]:
        yield f"LINESTRING({','.join(map(' '.join, _vertices(line)))})"


def _points(mark: Element, folder: str) -> Iterator[Record]:
    time = text_of(mark.find("TimeStamp/when")) or text_of(mark.find("TimeSpan/begin"))
    for point in mark.iter("Point"):
        place = next(iter(_vertices(point)), [])
        fix = dict(zip_longest(("lon", "lat"), place)) | {"folder": folder} | ({"time": time} if time else {})
        yield _with_values(fix, _extended_data(mark))


def _points_table(name: str, points: list[Record]) -> RawTable:
    """Which column tells the tracks apart is left to the guessing: it may be the name, the folder or a value."""
    frame = frame_of(points)
    if frame["folder"].n_unique() == 1:
        frame = frame.drop("folder")
    table = RawTable.of(name, frame, typed=False, roles={"lon": "lon", "lat": "lat"}, crs=LONLAT)
    return replace(table, roles=table.roles | {"time": "time"}) if "time" in frame.columns else table
