"""Graphs in GEXF, the format of Gephi."""

from collections.abc import Iterator
from typing import Any

from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.tables import graph_table
from trailscope.reading.formats.xml_syntax import text_of, xml_tree
from trailscope.reading.input.raw_table import RawTable


def recognises(file: InputFile) -> bool:
    return file.xml_root == "gexf"


def read(file: InputFile) -> RawTable:
    name = file.name
    root = xml_tree(file.text)

    def records(tag: str) -> Iterator[dict[str, Any]]:
        lists = [group for group in root.iter("attributes") if group.get("class") == tag]
        titles = {item.get("id"): item.get("title") for group in lists for item in group}
        defaults = {
            item.get("title") or "": text
            for group in lists
            for item in group
            if (text := text_of(item.find("default")))
        }
        for element in root.iter(tag):
            values = defaults | {
                titles.get(v.get("for")) or v.get("for") or "": v.get("value")
                for v in element.iterfind("attvalues/attvalue")
            }
            position = element.find("position")
            yield values | ({} if position is None else {axis: position.get(axis) for axis in "xy"}) | element.attrib

    graph = root.find("graph")
    directed = graph is not None and graph.get("defaultedgetype") == "directed"
    return graph_table(name, list(records("node")), list(records("edge")), directed)
