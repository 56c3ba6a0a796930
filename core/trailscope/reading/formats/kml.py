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
            "lines": [label | {"geometry": line} for line in _lines(mark)],
            "points": [label | point for point in _points(mark, f"{file.name}/{folders.get(mark, 0)}")],
        }
        for kind, records in found.items():
            kinds[kind] += records
        if not any(found.values()) and not any(element.tag in _OTHERS for element in mark.iter()):
            unread.append(("a placemark with no position", label))
    chosen, dropped = choose_features(file, kinds)
    if chosen == "lines":
        frame = frame_of(kinds[chosen])
        table = RawTable.of(file.name, frame, roles={"geometry": "geometry"}, crs=LONLAT, kind="tracks")
    elif chosen == "points":
        table = _points_table(file.name, kinds[chosen])
    else:
        table = fixes_table(file, kinds[chosen], several=True)
    return with_dropped(table, dropped + unread)


def _track_fixes(mark: Element, label: str) -> Iterator[Record]:
    for track in mark.iter("Track"):
        for when, where in zip_longest(track.iterfind("when"), track.iterfind("coord")):
            numbers = (text_of(where) or "").replace(",", " ").split()
            yield dict(zip_longest(("lon", "lat"), numbers[:2])) | {"track": label, "time": text_of(when)}


def _vertices(geometry: Element) -> list[list[str]]:
    text = " ".join((text_of(geometry.find("coordinates")) or "").split())
    return [vertex.split(",")[:2] for vertex in re.sub(" ?, ?", ",", text).split()]


def _lines(mark: Element) -> Iterator[str]:
    rings = [*mark.iterfind("LinearRing"), *mark.iterfind("MultiGeometry/LinearRing")]
    for line in [*mark.iter("LineString"), *rings]:
        yield f"LINESTRING({','.join(map(' '.join, _vertices(line)))})"


def _points(mark: Element, folder: str) -> Iterator[Record]:
    time = text_of(mark.find("TimeStamp/when")) or text_of(mark.find("TimeSpan/begin"))
    values = {data.get("name", ""): text_of(data.find("value")) for data in mark.iter("Data")}
    values |= {data.get("name", ""): text_of(data) for data in mark.iter("SimpleData")}
    for point in mark.iter("Point"):
        place = next(iter(_vertices(point)), [])
        yield values | dict(zip_longest(("lon", "lat"), place)) | {"folder": folder} | ({"time": time} if time else {})


def _points_table(name: str, points: list[Record]) -> RawTable:
    """Which column tells the tracks apart is left to the guessing: it may be the name, the folder or a value."""
    frame = frame_of(points)
    if frame["folder"].n_unique() == 1:
        frame = frame.drop("folder")
    table = RawTable.of(name, frame, typed=False, roles={"lon": "lon", "lat": "lat"}, crs=LONLAT)
    return replace(table, roles=table.roles | {"time": "time"}) if "time" in frame.columns else table
