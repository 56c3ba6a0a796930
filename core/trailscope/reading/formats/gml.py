"""Graphs in GML, the Graph Modelling Language, through NetworkX."""

import re
from typing import Any

from trailscope.errors import TrailscopeError
from trailscope.reading import limits
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.json_syntax import object_at
from trailscope.reading.formats.tables import Record, graph_table
from trailscope.reading.input.raw_table import RawTable

_START = re.compile(r'(?:\s++|#.*+|(?!graph\b)\w++[ \t]++(?:"[^"]*+"|[\d.]++))*+graph\s*+\[')


def recognises(file: InputFile) -> bool:
    return bool(_START.match(file.first_text))


def read(file: InputFile) -> RawTable:
    import networkx as nx

    limits.DOCUMENT_BYTES.check(file.text.size)
    text = file.text.read().decode(errors="replace")
    # Many files repeat an edge without declaring a multigraph, which NetworkX would refuse.
    text = _START.sub(r"\g<0> multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text.splitlines(), label=None)
    except (nx.NetworkXError, ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise TrailscopeError(
            f"{file.name} is not a sound GML graph ({str(error)[:80]}). Save it as GraphML with Gephi."
        ) from None
    nodes = [{"id": node} | _values(values) | _position(values) for node, values in graph.nodes(data=True)]
    edges = [{"source": a, "target": b} | _values(values) for a, b, values in graph.edges(data=True)]
    return graph_table(file.name, nodes, edges, graph.is_directed())


def _values(values: dict[str, Any]) -> Record:
    return {key: str(value) for key, value in values.items() if not isinstance(value, dict | list)}


def _position(values: dict[str, Any]) -> Record:
    return _values({axis: value for axis, value in object_at(values, "graphics").items() if axis in ("x", "y")})
