"""The two halves of the grid's recipe: a quadtree over the nodes, and the Voronoi diagram of its cells and nodes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trailscope.methods.flows.network import scattered
from trailscope.model import sphere
from trailscope.model.paths import Box

_GROWTH = 0.3  # away from the nodes, a cell may be as wide as this share of the distance to them
_JITTER = 0.5  # of a cell; between the exact middles of squares, roads could run in only two directions
_FACE = np.pi / 2 * sphere.RADIUS
_WIDEST = 500_000.0  # metres, on the sphere
_RIM = 48  # sites round a planar diagram, which close its outer cells


class Diagram(NamedTuple):
    vertices: np.ndarray
    sides: np.ndarray
    """The two vertices of each side of a cell."""
    sites: np.ndarray
    """For each vertex, the three sites whose cells meet there."""


@dataclass(frozen=True, eq=False)
class _Square:
    """The plane as one face. A place on it is its face and its distances from the face's corner."""

    corner: np.ndarray
    side: float
    faces = 1

    def places(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.zeros(len(points), np.int64), points - self.corner

    def points(self, _: np.ndarray, places: np.ndarray) -> np.ndarray:
        return places + self.corner


@dataclass(frozen=True, eq=False)
class _Cube:
    """The sphere as six faces of equal angles. They lie along the data's own `axes`, so north plays no part."""

    axes: np.ndarray
    side = _FACE
    faces = 6

    @classmethod
    def about(cls, points: np.ndarray) -> "_Cube":
        axes = np.linalg.eigh(points.T @ points)[1]
        return cls(axes * np.where(((points @ axes) ** 3).sum(axis=0) < 0, -1, 1))

    def places(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        turned = points @ self.axes
        axis = np.abs(turned).argmax(axis=1)
        local = np.take_along_axis(turned, (axis[:, None] + np.arange(3)) % 3, axis=1)
        angles = np.arctan2(local[:, 1:], np.abs(local[:, :1]))
        return axis + 3 * (local[:, 0] < 0), (angles * sphere.RADIUS + _FACE / 2).clip(0, _FACE * (1 - 1e-12))

    def points(self, face: np.ndarray, places: np.ndarray) -> np.ndarray:
        local = np.column_stack([np.where(face < 3, 1.0, -1.0), np.tan((places - _FACE / 2) / sphere.RADIUS)])
        turned = np.take_along_axis(local, (np.arange(3) - face[:, None]) % 3, axis=1)
        return sphere.onto(turned @ self.axes.T, sphere.RADIUS)


def quadtree(nodes: np.ndarray, box: Box | None, size: float, finest: float) -> tuple[np.ndarray, ...]:
    """For each leaf, a point near its middle, its width, and whether it is empty. `box` is None on the sphere.

    Cells among the nodes are `size` wide, and are split while they hold more than one, but stay wider than `finest`.
    """
    from scipy.spatial import KDTree

    surface: _Square | _Cube
    if box is None:
        surface, widest, size = _Cube.about(nodes), _WIDEST, min(size, _WIDEST)
        across = int(np.ceil(_FACE / size / 2 ** int(np.log2(_FACE / size / 8))))
    else:
        surface = _Square(np.array(box[:2]), size * 2 ** np.ceil(np.log2(max(box[2] - box[0], box[3] - box[1]) / size)))
        widest, across = np.inf, 1
    tree, (node_face, node_places) = KDTree(nodes), surface.places(nodes)
    cells, leaves = np.indices((surface.faces, across, across)).reshape(3, -1).T, []
    while len(cells):
        width = surface.side / across
        held = np.sort(_keys(node_face, (node_places // width).astype(np.int64), across))
        keys = _keys(cells[:, 0], cells[:, 1:], across)
        count = np.searchsorted(held, keys, "right") - np.searchsorted(held, keys)
        split = (count > 1) & (width > 2.001 * finest)
        if width > size * (1 + 1e-9):
            away = tree.query(surface.points(cells[:, 0], (cells[:, 1:] + 0.5) * width))[0]
            split |= width > np.minimum(_GROWTH * away, widest)
        split &= across < 2**29
        whole = cells[~split]
        jitter = _JITTER * (scattered(2 * len(whole)).reshape(-1, 2) - 0.5)
        middles = surface.points(whole[:, 0], (whole[:, 1:] + 0.5 + jitter) * width)
        leaves.append((middles, np.full(len(whole), width), count[~split] == 0))
        cells = (cells[split, None] * (1, 2, 2) + np.indices((1, 2, 2)).reshape(3, 4).T).reshape(-1, 3)
        across *= 2
    return tuple(np.concatenate(part) for part in zip(*leaves, strict=True))


def _keys(face: np.ndarray, cell: np.ndarray, across: int) -> np.ndarray:
    return (face * across + cell[:, 0]) * across + cell[:, 1]


def voronoi(sites: np.ndarray) -> Diagram:
    """In the plane, or for (n, 3) sites on the sphere. Sites that all but coincide share a cell."""
    from scipy.spatial import ConvexHull, Delaunay

    if sites.shape[1] == 3:
        mesh = ConvexHull(sites / sphere.RADIUS)
        vertices, usable = mesh.equations[:, :3] * sphere.RADIUS, np.ones(len(mesh.simplices), bool)
    else:
        middle = np.median(sites, axis=0)
        radius = 1.2 * sphere.norms(sites - middle).max()
        angles = 2 * np.pi * (np.arange(_RIM) + scattered(_RIM) / 2) / _RIM
        mesh = Delaunay(np.vstack([(sites - middle) / radius, np.column_stack([np.cos(angles), np.sin(angles)])]))
        centres = _circumcentres(mesh.points[mesh.simplices])
        vertices, usable = middle + radius * centres, sphere.norms(centres) < 2
    one, other = np.repeat(np.arange(len(vertices)), 3), mesh.neighbors.ravel()
    sides = np.column_stack([one, other])[(one < other) & usable[one] & usable[other]]
    return Diagram(vertices[usable], (np.cumsum(usable) - 1)[sides], mesh.simplices[usable])


def _circumcentres(triangles: np.ndarray) -> np.ndarray:
    a, b = triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]
    towards = (sphere.dot(a, a)[:, None] * b - sphere.dot(b, b)[:, None] * a)[:, ::-1] * (1, -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return triangles[:, 0] + towards / (2 * (a[:, :1] * b[:, 1:] - a[:, 1:] * b[:, :1]))
