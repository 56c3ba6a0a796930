"""GraphML, GEXF, GPX, KML and OpenStreetMap XML. A document that declares entities is refused."""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any
from xml.etree.ElementTree import Element, ParseError, iterparse
from xml.parsers import expat

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.plane import LONLAT
from trailscope.reading.formats.osm import ways_table
from trailscope.reading.input.blobs import Blob
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.input.records import frame_of

_PROLOG_BYTES = 1 << 20
_DEEPEST = 64
_EDGE_ROLES = {"source": "source", "target": "target"}


def declared_encoding(head: bytes) -> str | None:
    found = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", head)
    return found[1].decode() if found and not found[1].lower().startswith(b"utf") else None


def xml_table(blob: Blob) -> RawTable:
    """`blob` is UTF-8, whatever its declaration says."""
    prolog = re.match(rb"\s*(<\?xml[^>]*\?>)?", blob.read(0, 4096))
    start = prolog.end() if prolog else 0
    try:
        _refuse_declarations(blob, start)
        with blob.open() as stream:
            stream.seek(start)
            events = iterparse(stream, ("start", "end"))
            _, root = next(events)
            kind, elements = _tag(root), _finished(blob.name, events)
            if kind == "osm":
                return _osm(blob.name, root, elements)
            if kind not in _READERS:
                raise TrailscopeError(f"{blob.name} is <{kind[:30]}> XML. Give GPX, KML, GraphML, GEXF, OSM or CSV.")
            deque(elements, maxlen=0)
        return _READERS[kind](blob.name, root)
    except (ParseError, expat.ExpatError) as error:
        raise TrailscopeError(f"{blob.name} is not valid XML ({error}). Correct it, or export it again.") from None


def _refuse_declarations(blob: Blob, start: int) -> None:
    """Entities can be declared only before the first element, and the parser never fetches an outside DTD."""
    parser, begun = expat.ParserCreate(), []

    def doctype(name: str, system: str | None, public: str | None, has_declarations: bool) -> None:
        if has_declarations:
            raise TrailscopeError(f"{blob.name} may declare XML entities, which are never read. Remove its DOCTYPE.")

    parser.StartDoctypeDeclHandler = doctype
    parser.StartElementHandler = lambda name, _: begun.append(name)
    for offset in range(start, start + _PROLOG_BYTES, _PROLOG_BYTES // 16):
        parser.Parse(blob.read(offset, _PROLOG_BYTES // 16))
        if begun:
            return
    raise ParseError("no first element")


def _finished(name: str, events: Iterator[tuple[str, Element]]) -> Iterator[Element]:
    """Each element once it is complete, its tag without the namespace."""
    depth = 0
    for event, element in events:
        depth += 1 if event == "start" else -1
        if depth > _DEEPEST:
            raise TrailscopeError(f"{name} nests its elements more than {_DEEPEST} deep. Export it again.")
        if event == "end":
            element.tag = _tag(element)
            yield element


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _graph(name: str, nodes: list[dict[str, Any]], edges: list[dict[str, Any]], directed: bool) -> RawTable:
    table = frame_of(edges) if edges else pl.DataFrame(schema=dict.fromkeys(_EDGE_ROLES, pl.String))
    node_table = RawTable.of(name, frame_of(nodes), typed=False, roles={"id": "id"}) if nodes else None
    return RawTable.of(name, table, typed=False, roles=_EDGE_ROLES, nodes=node_table, directed=directed, kind="graph")


def _graphml(name: str, root: Element) -> RawTable:
    keys = list(root.iter("key"))
    names = {key.get("id"): key.get("attr.name") or key.get("id") or "" for key in keys}

    def records(tag: str, own: tuple[str, ...]) -> Iterator[dict[str, Any]]:
        defaults = {
            names[key.get("id")]: text
            for key in keys
            if key.get("for") in (tag, "all") and (text := key.findtext("default"))
        }
        for element in root.iter(tag):
            record: dict[str, Any] = dict(defaults)
            for data in element.iterfind("data"):
                if not len(data):
                    record[names.get(data.get("key"), data.get("key") or "")] = data.text
                elif (box := data.find("*/Geometry")) is not None:  # yEd
                    record |= {"x": box.get("x"), "y": box.get("y"), "label": data.findtext("*/NodeLabel")}
            yield record | {key: element.get(key) for key in own if key in element.attrib}

    graph = root.find("graph")
    directed = graph is None or graph.get("edgedefault") != "undirected"
    table = _graph(name, list(records("node", ("id",))), list(records("edge", ("id", "source", "target"))), directed)
    stated = [data.text for data in root.iterfind("graph/data") if names.get(data.get("key")) == "crs"]
    return replace(table, nodes=replace(table.nodes, crs=stated[0])) if stated and table.nodes else table


def _gexf(name: str, root: Element) -> RawTable:
    def records(tag: str) -> Iterator[dict[str, Any]]:
        lists = [group for group in root.iter("attributes") if group.get("class") == tag]
        titles = {item.get("id"): item.get("title") for group in lists for item in group}
        for element in root.iter(tag):
            values = {
                titles.get(v.get("for")) or v.get("for") or "": v.get("value")
                for v in element.iterfind("attvalues/attvalue")
            }
            position = element.find("position")
            yield values | ({} if position is None else {axis: position.get(axis) for axis in "xy"}) | element.attrib

    graph = root.find("graph")
    directed = graph is not None and graph.get("defaultedgetype") == "directed"
    return _graph(name, list(records("node")), list(records("edge")), directed)


def _gpx(name: str, root: Element) -> RawTable:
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
    return _fixes(name, records, len(tracks) > 1)


def _fixes(name: str, records: list[dict[str, Any]], several: bool) -> RawTable:
    frame = frame_of(records) if records else pl.DataFrame(schema={"lon": pl.String, "lat": pl.String})
    return RawTable.of(
        name, frame, typed=False, roles={"lon": "lon", "lat": "lat", "id": "track" if several else ""}, crs=LONLAT
    )


def _kml(name: str, root: Element) -> RawTable:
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
        return _fixes(name, fixes, several=True)
    return RawTable.of(name, frame_of(shapes), roles={"geometry": "geometry"}, crs=LONLAT, kind="tracks")


def _osm(name: str, root: Element, elements: Iterator[Element]) -> RawTable:
    places, ways = {}, []
    for element in elements:
        if element.tag == "node":
            places[element.get("id")] = f"{element.get('lon')} {element.get('lat')}"
        elif element.tag == "way":
            tags = {tag.get("k"): tag.get("v") for tag in element.iterfind("tag")}
            if "highway" in tags:
                nodes = [
                    f"{nd.get('lon')} {nd.get('lat')}" if nd.get("lon") else nd.get("ref")
                    for nd in element.iterfind("nd")
                ]
                ways.append((element.get("id"), tags, nodes))
        if element.tag in ("node", "way", "relation"):
            root.clear()
    geometry = []
    for _, _, nodes in ways:
        # An extract lacks the nodes beyond its edge: the way goes on where they resume, and is not bridged.
        found = [node if node and " " in node else places.get(node) for node in nodes]
        runs = [list(run) for known, run in groupby(found, bool) if known]
        parts = ",".join(f"({','.join(map(str, run))})" for run in runs if len(run) > 1)
        geometry.append(f"MULTILINESTRING({parts})" if parts else None)
    return ways_table(name, [way[0] for way in ways], [way[1] for way in ways], pl.Series(geometry, dtype=pl.String))


_READERS = {"graphml": _graphml, "gexf": _gexf, "gpx": _gpx, "kml": _kml}
