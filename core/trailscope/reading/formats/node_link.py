"""Graphs in node-link JSON, as D3, NetworkX and Cytoscape write them."""

from typing import Any

from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.json_syntax import are_web_links, flattened, objects_in
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.input.records import frame_of


def recognises(file: InputFile) -> bool:
    return _links(file.json) is not None


def _links(document: Any) -> list[Any] | None:
    elements = document.get("elements", document) if isinstance(document, dict) else None
    if not isinstance(elements, dict):
        return None
    links = elements.get("links", elements.get("edges"))
    return links if isinstance(links, list) and not are_web_links(links) and (links or "nodes" in elements) else None


def read(file: InputFile) -> RawTable:
    document = file.json
    nodes = document.get("elements", document).get("nodes")
    return _node_link(file.name, nodes, _links(document) or [], document.get("directed"))


def _node_link(name: str, nodes: Any, links: list[Any], directed: Any) -> RawTable:
    records = [flattened(node) for node in objects_in(nodes)]
    for number, record in enumerate(records):
        for key in ("pos", "position", "coordinates"):
            if isinstance(record.get(key), list) and len(record[key]) in (2, 3) and "x" not in record:
                record["x"], record["y"] = record.pop(key)[:2]
        if "id" not in record:
            record["id"] = record.get("key", number)
    edges = [flattened(link) if isinstance(link, dict) else _pair(link) for link in links]
    table = frame_of(edges) if any(edges) else frame_of(edges, ("source", "target"))
    node_table = RawTable.of(name, frame_of(records)) if records else None
    roles = {"source": "source", "target": "target"}
    return RawTable.of(name, table, roles=roles, nodes=node_table, directed=directed is not False, kind="graph")


def _pair(link: Any) -> dict[str, Any]:
    return dict(zip(("source", "target"), link, strict=False)) if isinstance(link, list) else {}
