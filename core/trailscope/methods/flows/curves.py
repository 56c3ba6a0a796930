"""Bézier curves from each edge's own ends and the control points of its route."""

import numpy as np

from trailscope import threads
from trailscope.methods.flows.network import LinkGraph
from trailscope.methods.flows.routing import Routes
from trailscope.model import sphere
from trailscope.model.paths import Paths, for_kernel, offsets_of
from trailscope.threads import kernel

_FEWEST, _MOST = 10, 96  # vertices of a curve
_ACROSS = 40  # further vertices for a control polygon as long as the data's extent
_PIECE = 30_000  # vertices that are drawn on the sphere at a time
_NEGLIGIBLE = 1e-13  # of the largest Bernstein weight


def control_polygons(
    edges: Paths, network: LinkGraph, routes: Routes, points: np.ndarray, reach: np.ndarray | None = None
) -> Paths:
    """Each edge's start, the `points` of the nodes on its route, and its end.

    `reach` holds a squared radius for each link: only points inside that circle about the link's middle are used.
    """
    reach = np.full(len(network), np.inf) if reach is None else reach
    if edges.on_sphere:
        middle = sphere.between(network.xy[network.tail], network.xy[network.head], 0.5)
        reach = np.where(reach < (np.pi * sphere.RADIUS) ** 2, sphere.chord_of(np.sqrt(reach)) ** 2, np.inf)
    else:
        middle = (network.xy[network.tail] + network.xy[network.head]) / 2
    given = (edges.xy, network.link, network.against, routes.nodes, routes.start, routes.count, points, middle, reach)
    counts = np.empty(len(edges), np.int64)
    threads.fan_out(_gather, len(edges), *given, counts, np.empty((0, points.shape[1])))
    offsets = offsets_of(counts)
    xy = np.empty((offsets[-1], points.shape[1]))
    threads.fan_out(_gather, offsets, *given, offsets, xy)
    return Paths(xy, offsets)


def curves(polygons: Paths, smoothing: int, strength: float, extent: float) -> Paths:
    """The Bézier curve of each polygon, after `smoothing` rounds of inserting midpoints. Ends are exact.

    `strength` moves the control points from even places on the straight line (0) to their own (1).
    """
    detail = _FEWEST + _ACROSS * np.sqrt(max(smoothing, 1) * polygons.lengths() / extent)
    counts = np.where((polygons.counts > 2) & (strength > 0), np.minimum(detail, _MOST).astype(np.int64), 2)
    draw = _on_sphere if polygons.on_sphere else _in_plane
    return draw(polygons, 2**smoothing, strength, offsets_of(counts))


def _on_sphere(polygons: Paths, scale: int, strength: float, offsets: np.ndarray) -> Paths:
    """Each curve is drawn on the equidistant map about its edge's middle, where the edge is straight and true."""
    xy = np.empty((offsets[-1], 3))

    def draw(lo: int, hi: int) -> None:
        some = polygons.take(np.arange(lo, hi))
        pieces = np.full(len(some.xy), scale)  # midpoints go on the great circles, which neighbouring edges share
        pieces[some.offsets[1:] - 1] = 1
        first = offsets_of(pieces)
        places = np.interp(np.arange(first[-1]), first, np.arange(len(first)))
        some = Paths(sphere.at(some.xy, places), first[some.offsets])
        axes = sphere.axes_at(sphere.between(some.starts, some.ends, 0.5))
        flat = Paths(sphere.flattened(some.xy, axes, some.owners), some.offsets)
        drawn = _in_plane(flat, 1, strength, offsets[lo : hi + 1] - offsets[lo])
        xy[offsets[lo] : offsets[hi]] = sphere.raised(drawn.xy, axes, drawn.owners)

    threads.fan_out(draw, offsets, pieces=int(offsets[-1]) // _PIECE + 1)
    xy[offsets[:-1]], xy[offsets[1:] - 1] = polygons.starts, polygons.ends
    return Paths(xy, offsets)


def _in_plane(polygons: Paths, scale: int, strength: float, offsets: np.ndarray) -> Paths:
    xy = np.empty((offsets[-1], 2))
    reciprocal = 1 / np.arange(1, polygons.counts.max(initial=2) * scale + 2)
    given = (polygons.xy, polygons.offsets, scale, float(strength), for_kernel(reciprocal))
    threads.fan_out(_bezier, offsets, *given, xy, offsets)
    return Paths(xy, offsets)


@kernel
def _gather(
    ends: np.ndarray,
    links: np.ndarray,
    against: np.ndarray,
    nodes: np.ndarray,
    start: np.ndarray,
    count: np.ndarray,
    points: np.ndarray,
    middle: np.ndarray,
    reach: np.ndarray,
    offsets: np.ndarray,
    xy: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Fill `xy`; while that is empty, count each polygon's corners into `offsets`."""
    for edge in range(lo, hi):
        link, used = links[edge], 1
        for i in range(count[link] if link >= 0 else 0):
            node = nodes[start[link] + (count[link] - 1 - i if against[edge] else i)]
            squared = 0.0
            for axis in range(points.shape[1]):
                squared += (points[node, axis] - middle[link, axis]) ** 2
            if squared < reach[link]:
                for axis in range(points.shape[1] if len(xy) else 0):
                    xy[offsets[edge] + used, axis] = points[node, axis]
                used += 1
        if len(xy):
            for axis in range(points.shape[1]):
                xy[offsets[edge], axis], xy[offsets[edge] + used, axis] = ends[2 * edge, axis], ends[2 * edge + 1, axis]
        else:
            offsets[edge] = used + 1


@kernel
def _bezier(
    corners: np.ndarray,
    first: np.ndarray,
    scale: int,
    strength: float,
    reciprocal: np.ndarray,
    xy: np.ndarray,
    offsets: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Bernstein weights are taken relative to the largest and outwards from it, so no degree overflows."""
    control = np.empty((len(reciprocal), 2))
    for path in range(lo, hi):
        begin, last = first[path], first[path + 1] - 1
        degree, steps = (last - begin) * scale, offsets[path + 1] - offsets[path] - 1
        for axis in range(2):
            origin, span = corners[begin, axis], corners[last, axis] - corners[begin, axis]
            xy[offsets[path], axis], xy[offsets[path] + steps, axis] = origin, corners[last, axis]
            control[degree, axis] = span
            for i in range(degree):
                a, b = corners[begin + i // scale, axis], corners[begin + i // scale + 1, axis]
                own = a - origin + (b - a) * (i % scale) / scale
                control[i, axis] = strength * own + (1 - strength) * span * i / degree
        for step in range(1, steps):
            odds, peak = step / (steps - step), (degree + 1) * step // steps
            total, x, y = 1.0, control[peak, 0], control[peak, 1]
            weight, i = 1.0, peak
            while i < degree and weight > _NEGLIGIBLE:
                weight *= (degree - i) * reciprocal[i] * odds
                i += 1
                total, x, y = total + weight, x + weight * control[i, 0], y + weight * control[i, 1]
            weight, i, odds = 1.0, peak, 1 / odds
            while i > 0 and weight > _NEGLIGIBLE:
                weight *= i * reciprocal[degree - i] * odds
                i -= 1
                total, x, y = total + weight, x + weight * control[i, 0], y + weight * control[i, 1]
            xy[offsets[path] + step, 0] = corners[begin, 0] + x / total
            xy[offsets[path] + step, 1] = corners[begin, 1] + y / total
