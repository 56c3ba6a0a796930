"""Graphs in node-link JSON, as D3, NetworkX and Cytoscape write them."""

from typing import Any

import polars as pl

from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.json_syntax import flattened, objects_in
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.input.records import frame_of


def recognises(file: InputFile) -> bool:
    return _links(file.json) is not None


def _links(document: Any) -> list[Any] | None:
    elements = document.get("elements", document) if isinstance(document, dict) else None
    if not isinstance(elements, dict):
        return None
    links = elements.get("links", elements.get("edges"))
    return links if isinstance(links, list) else None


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
    edges = [flattened(link) for link in objects_in(links)] or [
        {"source": pair[0], "target": pair[1]} for pair in links if isinstance(pair, list) and len(pair) > 1
    ]
    table = frame_of(edges) if edges else pl.DataFrame(schema={"source": pl.String, "target": pl.String})
    node_table = RawTable.of(name, frame_of(records)) if records else None
    roles = {"source": "source", "target": "target"}
    return RawTable.of(name, table, roles=roles, nodes=node_table, directed=directed is not False, kind="graph")
