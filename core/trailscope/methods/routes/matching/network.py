"""Road lines joined into a directed graph, wherever they share a vertex."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.limits import Limit
from trailscope.model.paths import Paths, for_kernel, offsets_of
from trailscope.model.plane import Plane
from trailscope.model.roads import Roads

if TYPE_CHECKING:
    from scipy.sparse import csr_array

VERTICES = Limit("road_vertices", 20_000_000, "road vertices", "Cut the road file down to the area of the trails.")

CLASS_SCORES = {"motorway": 1.0, "trunk": 1.0, "primary": 0.75, "secondary": 0.5, "tertiary": 0.5}
"""By OpenStreetMap's `highway`. A slip road counts as the road that it serves."""
MINOR_SCORE = 0.25

_SAME_VERTEX = 1e-8  # of the network's extent: a millimetre in 100 km
_LANDMARKS = 8


class Arcs(NamedTuple):
    """The graph as kernels take it. Arc `2 * link` runs along a link and arc `2 * link + 1` against it."""

    firsts: np.ndarray
    """`leaving[firsts[node]:firsts[node + 1]]` are the open arcs out of a node."""
    leaving: np.ndarray
    tails: np.ndarray
    """The node at which each arc starts. It ends at `tails[arc ^ 1]`."""
    open: np.ndarray
    lengths: np.ndarray
    """By link."""
    paces: np.ndarray
    """By link: seconds a metre at the speed limit, or 0 where that is unknown."""


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    """A link is a piece of road between two nodes. A place is a link and a share of its length, from 0 to 1."""

    links: Paths
    lines: np.ndarray
    """The road line that each link is part of."""
    classes: np.ndarray
    """Each link's class, as a score from 0.25 to 1."""
    arcs: Arcs

    @classmethod
    def of(cls, roads: Roads, plane: Plane) -> Self:
        """Join the lines, in the plane of the trails. A stretch that is drawn twice becomes one link."""
        VERTICES.check(roads.lines.size)
        lines, table = roads.lines.on(plane).paths, roads.lines.table
        vertex, owners = _vertex_numbers(roads), lines.owners
        at = np.flatnonzero((owners[:-1] == owners[1:]) & (vertex[:-1] != vertex[1:]))
        if not len(at):
            raise TrailscopeError("The road file has no lines with any length. Give a file of road lines.")
        kept, ways = _distinct(vertex[at], vertex[at + 1], _column(table, "oneway")[owners[at]])
        at = at[kept]
        a, b, line = vertex[at], vertex[at + 1], owners[at]
        degree = np.bincount(np.concatenate([a, b]))
        goes_on = (line[1:] == line[:-1]) & (a[1:] == b[:-1]) & (degree[a[1:]] == 2) & (ways[1:] == ways[:-1]).all(1)
        first = np.flatnonzero(np.concatenate([[True], ~goes_on]))
        last = np.append(first[1:], len(at)) - 1
        links = Paths(lines.xy[np.insert(at + 1, first, at[first])], offsets_of(last - first + 2))
        tails = np.unique(np.column_stack([a[first], b[last]]).ravel(), return_inverse=True)[1]
        is_open = ways[first].ravel()
        leaving = np.flatnonzero(is_open)[np.argsort(tails[is_open], kind="stable")]
        speeds = _column(table, "speed_limit")[line[first]]
        arcs = Arcs(
            offsets_of(np.bincount(tails[is_open], minlength=tails.max() + 1)),
            for_kernel(leaving, np.int64),
            for_kernel(tails, np.int64),
            is_open,
            links.lengths(),
            np.divide(1, speeds, out=np.zeros(len(links)), where=speeds > 0),
        )
        return cls(links, line[first], _class_scores(table)[line[first]], arcs)

    @cached_property
    def along(self) -> np.ndarray:
        """Each vertex's share of the way along its link."""
        run = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(self.links.xy, axis=0).T))])
        owners, offsets = self.links.owners, self.links.offsets
        start = run[offsets[:-1]]
        return (run - start[owners]) / np.maximum(run[offsets[1:] - 1] - start, 1e-300)[owners]

    @cached_property
    def matrix(self) -> "csr_array":
        """Node to node, the length of the shortest open arc."""
        from scipy.sparse import csr_array

        arcs = self.arcs
        order = arcs.leaving[np.argsort(arcs.lengths[arcs.leaving // 2], kind="stable")]
        nodes = len(arcs.firsts) - 1
        order = order[np.unique(arcs.tails[order] * nodes + arcs.tails[order ^ 1], return_index=True)[1]]
        ends = arcs.tails[order].astype(np.int32), arcs.tails[order ^ 1].astype(np.int32)
        return csr_array((arcs.lengths[order // 2], ends), shape=(nodes, nodes))

    @cached_property
    def pieces(self) -> np.ndarray:
        """For each link, the number of its connected piece, whatever the one-way streets."""
        return self._components("weak")[self.arcs.tails[::2]]

    @cached_property
    def districts(self) -> np.ndarray:
        """For each link, a number shared by links that can all reach each other; negative on one-way dead ends."""
        start, end = self._components("strong")[self.arcs.tails].reshape(-1, 2).T
        return for_kernel(np.where(start == end, start, -1 - self.pieces), np.int64)

    @cached_property
    def landmarks(self) -> np.ndarray:
        """A row a node: distances from a few outlying nodes, then those to them, negated.

        By the triangle inequality, no way from u to v is shorter than the greatest entry of row v less row u.
        """
        from scipy.sparse.csgraph import dijkstra

        districts = self.districts
        numbers, sizes = np.unique(districts, return_counts=True)
        main = np.flatnonzero(districts == numbers[sizes.argmax()])
        angles = np.arange(_LANDMARKS) * 2 * np.pi / _LANDMARKS
        x, y = self.links.starts[main].T
        nodes = [self.arcs.tails[2 * main[(x * np.cos(angle) + y * np.sin(angle)).argmax()]] for angle in angles]
        table = np.vstack([dijkstra(self.matrix, indices=nodes), -dijkstra(self.matrix.T, indices=nodes)])
        return for_kernel(table.T)

    def _components(self, connection: str) -> np.ndarray:
        from scipy.sparse.csgraph import connected_components

        return connected_components(self.matrix, connection=connection)[1]


def _vertex_numbers(roads: Roads) -> np.ndarray:
    """One number for all the vertices at one spot."""
    coords = roads.lines.coords
    if not len(coords):
        return np.zeros(0, np.int64)
    coords = coords - coords.min(axis=0)
    x, y = np.rint(coords / ((coords.max() or 1.0) * _SAME_VERTEX)).astype(np.int64).T
    return np.unique(x << 32 | y, return_inverse=True)[1]


def _distinct(a: np.ndarray, b: np.ndarray, oneway: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first segment between each pair of vertices, and whether any of them is open along it and against it."""
    _, first, same = np.unique(np.minimum(a, b) << 32 | np.maximum(a, b), return_index=True, return_inverse=True)
    sense = np.where(a == a[first[same]], oneway, -oneway)
    ways = np.column_stack([np.bincount(same, sense >= 0) > 0, np.bincount(same, sense <= 0) > 0])
    order = np.argsort(first)
    return first[order], ways[order]


def _column(table: pl.DataFrame, name: str) -> np.ndarray:
    if name not in table.columns:
        return np.zeros(table.height)
    return np.nan_to_num(table[name].cast(pl.Float64).to_numpy(), posinf=0, neginf=0)


def _class_scores(table: pl.DataFrame) -> np.ndarray:
    if "road_class" not in table.columns:
        return np.full(table.height, MINOR_SCORE)
    names = table["road_class"].cast(pl.String).str.to_lowercase().str.extract("([a-z]+)").fill_null("")
    return names.replace_strict(CLASS_SCORES, default=MINOR_SCORE, return_dtype=pl.Float64).to_numpy()
