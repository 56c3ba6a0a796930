"""Tulip's TLP files, and bends as Tulip spells them. An edge is the polyline through its bends."""

import re

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.drawing import Drawing
from trailscope.model.paths import Paths

COLUMNS = ("bends", "viewLayout")

_EDGE = re.compile(r"\(edge\s+(\d+)\s+(\d+)\s+(\d+)\s*\)")
_LAYOUT = re.compile(r'\(property\s+0\s+layout\s+"viewLayout"')
_DEFAULT = re.compile(r'\(default\s+"([^"]*)"\s+"([^"]*)"')
_VALUE = re.compile(r'\((node|edge)\s+(\d+)\s+"([^"]*)"')
_POINT = re.compile(r"\(([^(),]+),([^(),]+)(?:,[^(),]+)?\)")


def recognises(head: str) -> bool:
    return head.lstrip().startswith("(tlp")


def read(text: str) -> Drawing:
    start = _LAYOUT.search(text)
    if start is None:
        raise TrailscopeError("This Tulip file has no viewLayout. Save the graph after bundling into that property.")
    layout = text[start.end() :].partition("(property")[0]
    default = _DEFAULT.search(layout)
    usual_place, usual_bends = map(str, default.groups()) if default else ("(0,0,0)", "()")
    stated: dict[tuple[str, str], str] = {(kind, number): value for kind, number, value in _VALUE.findall(layout)}
    lines = []
    for edge, source, target in _EDGE.findall(text):
        first, last = (stated.get(("node", node), usual_place) for node in (source, target))
        lines.append(_points(first + stated.get(("edge", edge), usual_bends) + last))
    return Drawing(Paths.of(lines))


def bends_in(cells: pl.Series) -> Paths:
    """From cells such as `((1,2,0),(3,4,0))`, or `()` for a straight edge."""
    try:
        return Paths.of(_points((cell or "").replace("[", "(").replace("]", ")")) for cell in cells)
    except ValueError:
        raise TrailscopeError(f"The column {cells.name} should hold bends such as ((1,2,0),(3,4,0)).") from None


def _points(text: str) -> np.ndarray:
    return np.array(_POINT.findall(text), np.float64)
