"""What Graphviz writes as DOT, xdot or JSON: each edge's `pos` holds cubic Bézier curves, end to end."""

import json
import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from trailscope.errors import TrailscopeError
from trailscope.model.drawing import Drawing
from trailscope.model.paths import Paths

_Edge = tuple[str, str, str]
"""The tail, the head and `pos`."""

_COMMENT = r"/\*(?s:.*?)(?:\*/|\Z)|//[^\n]*|(?m:^#[^\n]*)"
_DOT = re.compile(rf"(?i)(?:\s|{_COMMENT})*+(?:strict\s+)?(?:di)?graph\b[^{{,;]{{0,200}}\{{")
_JSON = re.compile(r'\s*\{\s*"name"\s*:[^{}]{0,400}"directed"\s*:\s*\w+\s*,\s*"strict"')
_TOKEN = re.compile(rf'{_COMMENT}|"(?:[^"\\]++|\\(?s:.))*+"?|--|->|-?[\w.]+|\S')
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")

_T = np.linspace(0, 1, 9)[1:, None]
_BERNSTEIN = np.hstack([(1 - _T) ** 3, 3 * _T * (1 - _T) ** 2, 3 * _T**2 * (1 - _T), _T**3])
_AT_NODE = 1e-4  # of the drawing's size: Graphviz writes five digits


def recognises(head: str) -> bool:
    return bool(_DOT.match(head) or _JSON.match(head))


def read(text: str) -> Drawing:
    """An edge with no `pos` was not drawn, and so is missing."""
    places, edges = _of_json(text) if _JSON.match(text) else _of_dot(text)
    edges = [edge for edge in edges if edge[2].strip()]
    if not edges:
        raise TrailscopeError("No edge of this Graphviz file has a pos. Give the output of mingle, or of neato -n2.")
    centres = {name: _point(place) for name, place in places.items() if place}
    lines = [_curve(pos) for _, _, pos in edges]
    for number in np.flatnonzero(_stop_short(lines, list(centres.values()))):
        tail, head, _ = edges[number]
        if tail in centres and head in centres:
            lines[number] = _between(lines[number], np.array(centres[tail]), np.array(centres[head]))
    return Drawing(Paths.of(lines), form="scaled")


def _stop_short(lines: list[np.ndarray], centres: list[tuple[float, float]]) -> np.ndarray:
    """The layout programs end a curve at the rim of its node. mingle runs it to the centre, but not always its own."""
    from scipy.spatial import KDTree

    if not centres:
        return np.zeros(len(lines), bool)
    gaps, _ = KDTree(centres).query([line[[0, -1]] for line in lines])
    return np.asarray(gaps.max(axis=1) > _AT_NODE * np.ptp(centres, axis=0).max())


def _between(line: np.ndarray, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    backwards = np.dot(line[-1] - line[0], head - tail) < 0
    return np.vstack([tail, line[::-1] if backwards else line, head])


def _point(text: str) -> tuple[float, float]:
    x, y = text.rstrip("! ").split(",")[:2]
    return float(x), float(y)


def _curve(pos: str) -> np.ndarray:
    """The tips of arrows, `s,x,y` and `e,x,y`, are left out: the line is drawn on to its nodes."""
    pieces = []
    for spline in filter(str.strip, pos.split(";")):
        points = np.array([_point(word) for word in spline.split() if word[0] not in "se"])
        if len(points) > 3 and len(points) % 3 == 1:
            controls = points[np.arange(0, len(points) - 1, 3)[:, None] + np.arange(4)]
            points = np.vstack([points[:1], *(_BERNSTEIN @ controls)])
        pieces.append(points)
    return np.vstack(pieces)


def _of_json(text: str) -> tuple[dict[str, str], list[_Edge]]:
    graph = json.loads(text)
    places = {str(node["_gvid"]): str(node["pos"]) for node in graph.get("objects", ()) if "pos" in node}
    return places, [(str(edge["tail"]), str(edge["head"]), str(edge.get("pos", ""))) for edge in graph.get("edges", ())]


def _of_dot(text: str) -> tuple[dict[str, str], list[_Edge]]:
    places: dict[str, str] = {}
    edges: list[_Edge] = []
    for names, pos in _statements(text):
        if len(names) == 1 and pos:
            places[names[0]] = pos
        edges += [(tail, head, pos) for tail, head in pairwise(names)]
    return places, edges


def _statements(text: str) -> Iterator[tuple[list[str], str]]:
    """For each statement with attributes, the node or the chain of nodes that it is about, and its `pos`."""
    names: list[str] = []
    pos = before = last = ""
    in_attributes = False
    for token in _tokens(text):
        if in_attributes:
            if (before, last) == ("pos", "="):
                pos = _unquoted(token)
            elif token == "]":
                yield names, pos
                names, pos, in_attributes = [], "", False
        elif token == "[":
            in_attributes = True
        elif token in ("{", "}", ";") or token.lower() in _KEYWORDS:
            names = []
        elif token not in ("--", "->", ":", "=") and last not in (":", "="):
            names = [*names, _unquoted(token)] if last in ("--", "->") else [_unquoted(token)]
        before, last = last.strip('"'), token


def _tokens(text: str) -> Iterator[str]:
    """A label in HTML comes as one token, without its content."""
    depth = at = 0
    angles = re.compile("[<>]")
    while found := (angles if depth else _TOKEN).search(text, at):
        token, at = found.group(), found.end()
        if depth or token == "<":
            depth += 1 if token == "<" else -1
            if not depth:
                yield "<>"
        elif not token.startswith(("/*", "//", "#")):
            yield token


def _unquoted(token: str) -> str:
    return re.sub(r"\\\r?\n", "", token[1:-1]) if token.startswith('"') else token
