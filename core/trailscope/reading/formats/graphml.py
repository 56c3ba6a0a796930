"""Graphs in GraphML."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.tables import graph_table, with_dropped
from trailscope.reading.formats.xml_syntax import text_of, xml_tree
from trailscope.reading.input.raw_table import RawTable


def recognises(file: InputFile) -> bool:
    return file.xml_root == "graphml"


def read(file: InputFile) -> RawTable:
    name = file.name
    root = xml_tree(file.text)
    keys = list(root.iter("key"))
    names = {key.get("id"): key.get("attr.name") or key.get("id") or "" for key in keys}

    def records(tag: str, own: tuple[str, ...]) -> Iterator[dict[str, Any]]:
        defaults = {
            names[key.get("id")]: text
            for key in keys
            if key.get("for", "all") in (tag, "all") and (text := text_of(key.find("default")))
        }
        for element in root.iter(tag):
            record: dict[str, Any] = dict(defaults)
            for data in element.iterfind("data"):
                if not len(data):
                    record[names.get(data.get("key"), data.get("key") or "")] = text_of(data)
                elif (box := data.find("*/Geometry")) is not None:  # yEd
                    record |= {"x": box.get("x"), "y": box.get("y"), "label": data.findtext("*/NodeLabel")}
            yield record | {key: element.get(key) for key in own if key in element.attrib}

    graph = root.find("graph")
    usual = "false" if graph is not None and graph.get("edgedefault") == "undirected" else "true"
    directed = any(edge.get("directed", usual) in ("true", "1") for edge in root.iter("edge"))
    edges = list(records("edge", ("id", "source", "target")))
    table = graph_table(name, list(records("node", ("id",))), edges, directed)
    table = with_dropped(table, [("a hyperedge", dict(edge.attrib)) for edge in root.iter("hyperedge")])
    stated = [data.text for data in root.iterfind("graph/data") if names.get(data.get("key")) == "crs"]
    return replace(table, nodes=replace(table.nodes, crs=stated[0])) if stated and table.nodes else table
