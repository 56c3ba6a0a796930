"""OpenStreetMap XML."""

from collections.abc import Iterator
from itertools import groupby
from xml.etree.ElementTree import Element

import polars as pl

from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.osm import WAY_TAGS, ways_table
from trailscope.reading.formats.xml_syntax import xml_elements
from trailscope.reading.input.raw_table import RawTable


def recognises(file: InputFile) -> bool:
    return file.xml_root == "osm"


def read(file: InputFile) -> RawTable:
    with xml_elements(file.text) as (root, elements):
        return ways_table(file.name, _ways(root, elements), file.report)


def _ways(root: Element, elements: Iterator[Element]) -> pl.DataFrame:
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
                state = {key: element.get(key) for key in ("action", "visible") if key in element.attrib}
                packed = ",".join(f'"{key}"=>"{value}"' for key, value in (tags | state).items())
                ways.append(((element.get("id"), tags["highway"], tags.get("name"), packed), nodes))
        if element.tag in ("node", "way", "relation"):
            root.clear()
    rows = []
    for cells, nodes in ways:
        # An extract lacks the nodes beyond its edge: the way goes on where they resume, and is not bridged.
        found = [node if node and " " in node else places.get(node) for node in nodes]
        runs = [list(run) for known, run in groupby(found, bool) if known]
        parts = ",".join(f"({','.join(map(str, run))})" for run in runs if len(run) > 1)
        rows.append((*cells, f"MULTILINESTRING({parts})" if parts else None))
    schema = dict.fromkeys(["id", "highway", "name", WAY_TAGS, "geometry"], pl.String)
    return pl.DataFrame(rows, schema, orient="row")
