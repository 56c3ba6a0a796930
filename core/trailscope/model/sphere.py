"""Points on a sphere about the origin, as (n, 3) arrays, and the great circles between them.

The Earth's points are in metres. Any other radius serves too: each function takes it from the points that it is given.
"""

import numpy as np

from trailscope import threads
from trailscope.threads import kernel, kernel_with

RADIUS = 6_371_008.8
METRES_PER_DEGREE = 111_195.0
"""Along a great circle, to the nearest metre."""

_SHORT = 0.1  # radians; below this a series gives an arc from its chord
_SERIAL_POINTS = 50_000

Vector = tuple[float, float, float]


def points_of(lonlat: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(lonlat).T
    parallel = RADIUS * np.cos(lat)
    return np.column_stack([parallel * np.cos(lon), parallel * np.sin(lon), RADIUS * np.sin(lat)])


def lonlat_of(points: np.ndarray) -> np.ndarray:
    x, y, z = points.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.sqrt(x * x + y * y))]))


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i->...", a, b)


def norms(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(dot(vectors, vectors))


def radius_of(points: np.ndarray) -> float:
    return float(norms(points[0])) if len(points) else RADIUS


def onto(vectors: np.ndarray, radius: float = 1.0) -> np.ndarray:
    """The points of the sphere in these directions. No direction at all gives the north pole."""
    sizes = norms(vectors)
    points = vectors * (radius / np.maximum(sizes, 1e-300))[..., None]
    points[sizes == 0, 2] = radius
    return points


def distances(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """From each of `a` to the same row of `b`: along the great circle, or straight for (n, 2) points in a plane."""
    if a.shape[-1] == 2:
        return np.hypot(*(b - a).T)
    return 2 * norms(a) * np.arctan2(norms(b - a), norms(b + a))


def chord_of(arc: float | np.ndarray) -> np.ndarray:
    """The straight distance between two places that lie so far apart on the Earth."""
    return 2 * RADIUS * np.sin(np.minimum(arc / RADIUS, np.pi) / 2)


def at(points: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The point at each place: 7.25 lies a quarter of the way along the arc from point 7 to point 8."""
    out = np.empty((len(places), 3))
    given = (np.require(array, np.float64, ["C", "W"]) for array in (points, places))
    threads.fan_out(_at, len(out), *given, out, pieces=len(out) // _SERIAL_POINTS + 1)
    return out


def between(a: np.ndarray, b: np.ndarray, share: float | np.ndarray) -> np.ndarray:
    """So far along the way from each of `a` to the same row of `b`, on the sphere or in a plane."""
    if a.shape[-1] == 2:
        return a + np.asarray(share)[..., None] * (b - a)
    return at(np.stack([a, b], axis=1).reshape(-1, 3), 2.0 * np.arange(len(a)) + share)


def axes_at(points: np.ndarray) -> np.ndarray:
    """(n, 3, 3): the unit vectors east, north and up at each point."""
    up, lon = onto(points), np.arctan2(points[:, 1], points[:, 0])
    east = np.column_stack([-np.sin(lon), np.cos(lon), np.zeros(len(lon))])
    return np.stack([east, np.cross(up, east), up], axis=1)


def flattened(points: np.ndarray, axes: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Each point on the azimuthal equidistant map about its centre, which is a row of `axes`."""
    local = np.column_stack([dot(points, axes[centres, axis]) for axis in range(3)])
    aside = norms(local[:, :2])
    scale = radius_of(points) * np.arctan2(aside, local[:, 2]) / np.maximum(aside, 1e-300)
    return local[:, :2] * scale[:, None]


def raised(xy: np.ndarray, axes: np.ndarray, centres: np.ndarray, radius: float = RADIUS) -> np.ndarray:
    """The inverse of `flattened`."""
    angle = norms(xy) / radius
    local = *(xy.T * np.sinc(angle / np.pi)), radius * np.cos(angle)
    return np.sum([part[:, None] * axes[centres, axis] for axis, part in enumerate(local)], axis=0)


def on_own_axes(points: np.ndarray) -> np.ndarray:
    """The points turned to their principal axes, so that a grid laid over them does not depend on where north is."""
    axes = np.linalg.eigh(points.T @ points)[1]
    turned = np.sum([points[:, [axis]] * axes[axis] for axis in range(3)], axis=0)  # equal points stay equal
    return turned * np.where((turned**3).sum(axis=0) < 0, -1, 1)


def unrolled(points: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The traces that paths leave on a plane as the sphere rolls along them, which keep every length and every turn.

    Also (n, 2, 3): the directions on the sphere that the plane's x and y have at each vertex. So a planar step that
    looks only along its own path serves on the sphere: take it on the trace, and give the moves to `shifted`.
    """
    xy, axes = np.empty((len(points), 2)), np.empty((len(points), 2, 3))
    _unroll(points, offsets, xy, axes)
    return xy, axes


def shifted(points: np.ndarray, axes: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """The points after short (n, 2) moves along their `axes`."""
    out = np.empty_like(points)
    _shift(points, axes, moves, out)
    return out


@kernel_with(inline="always")
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel_with(inline="always")
def _sum(p: float, a: Vector, q: float, b: Vector) -> Vector:
    return p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]


@kernel_with(inline="always")
def _row(points: np.ndarray, i: int, scale: float) -> Vector:
    return scale * points[i, 0], scale * points[i, 1], scale * points[i, 2]


@kernel_with(inline="always")
def _radius(points: np.ndarray, i: int) -> float:
    return np.sqrt(points[i, 0] ** 2 + points[i, 1] ** 2 + points[i, 2] ** 2)


@kernel
def _angle(a: Vector, b: Vector) -> float:
    """Between two unit vectors."""
    gap, both = _sum(1.0, b, -1.0, a), _sum(1.0, b, 1.0, a)
    squared = _dot(gap, gap)
    if squared < _SHORT**2:
        return np.sqrt(squared) * (1 + squared * (1 / 24 + squared * (3 / 640 + squared * 5 / 7168)))
    return 2 * np.arctan2(np.sqrt(squared), np.sqrt(_dot(both, both)))


@kernel
def _square_to(a: Vector) -> Vector:
    """Some unit vector at a right angle to a unit vector: north, except near the poles."""
    towards = (0.0, 0.0, 1.0) if abs(a[2]) < 0.9 else (1.0, 0.0, 0.0)
    way = _sum(1.0, towards, -_dot(towards, a), a)
    return _sum(1 / np.sqrt(_dot(way, way)), way, 0.0, a)


@kernel
def _between(a: Vector, b: Vector, angle: float, share: float) -> Vector:
    """Of unit vectors. Any great circle joins two opposite points."""
    if angle < _SHORT:
        share += share * (1 - share) * (1 - 2 * share) * angle * angle / 6  # even along the arc, not along the chord
        point = _sum(1 - share, a, share, b)
        return _sum(1 / np.sqrt(_dot(point, point)), point, 0.0, a)
    way = _sum(1.0, b, -_dot(a, b), a)
    size = np.sqrt(_dot(way, way))
    if size < 1e-7:
        way, size = _square_to(a), 1.0
    return _sum(np.cos(share * angle), a, np.sin(share * angle) / size, way)


@kernel
def _at(points: np.ndarray, places: np.ndarray, out: np.ndarray, lo: int, hi: int) -> None:
    for k in range(lo, hi):
        i = int(places[k])
        point = _row(points, i, 1.0)
        if places[k] > i and i + 1 < len(points):
            radius = _radius(points, i)
            a, b = _row(points, i, 1 / radius), _row(points, i + 1, 1 / radius)
            point = _sum(radius, _between(a, b, _angle(a, b), places[k] - i), 0.0, a)
        out[k, 0], out[k, 1], out[k, 2] = point


@kernel
def measure(points: np.ndarray, offsets: np.ndarray, steps: np.ndarray, lo: int, hi: int) -> None:
    """The arc from each vertex to the next of its path."""
    for path in range(lo, hi):
        radius = _radius(points, offsets[path])
        for i in range(offsets[path], offsets[path + 1] - 1):
            steps[i] = radius * _angle(_row(points, i, 1 / radius), _row(points, i + 1, 1 / radius))
        steps[offsets[path + 1] - 1] = 0.0


@kernel
def resample(
    points: np.ndarray, offsets: np.ndarray, steps: np.ndarray, out: np.ndarray, new: np.ndarray, lo: int, hi: int
) -> None:
    """Fill `out` with points that are evenly spaced along each path. `steps` are from `measure`."""
    for path in range(lo, hi):
        i, last, first, final = offsets[path], offsets[path + 1] - 1, new[path], new[path + 1] - 1
        radius, spacing, behind = _radius(points, i), steps[i:last].sum() / (final - first), 0.0
        out[first, 0], out[first, 1], out[first, 2] = _row(points, i, 1.0)
        for k in range(first + 1, final):
            wanted = (k - first) * spacing
            while behind + steps[i] < wanted and i + 1 < last:
                behind += steps[i]
                i += 1
            a, b = _row(points, i, 1 / radius), _row(points, min(i + 1, last), 1 / radius)
            share = (wanted - behind) / steps[i] if steps[i] > 0 else 0.0
            out[k, 0], out[k, 1], out[k, 2] = _sum(radius, _between(a, b, steps[i] / radius, share), 0.0, a)
        out[final, 0], out[final, 1], out[final, 2] = _row(points, last, 1.0)


@kernel
def _unroll(points: np.ndarray, offsets: np.ndarray, xy: np.ndarray, axes: np.ndarray) -> None:
    """The axes are carried along each arc without turning (parallel transport)."""
    for path in range(len(offsets) - 1):
        radius = _radius(points, offsets[path])
        a = _row(points, offsets[path], 1 / radius)
        u, x, y = _square_to(a), 0.0, 0.0
        for i in range(offsets[path], offsets[path + 1]):
            v = a[1] * u[2] - a[2] * u[1], a[2] * u[0] - a[0] * u[2], a[0] * u[1] - a[1] * u[0]
            xy[i, 0], xy[i, 1] = x, y
            axes[i, 0, 0], axes[i, 0, 1], axes[i, 0, 2] = u
            axes[i, 1, 0], axes[i, 1, 1], axes[i, 1, 2] = v
            b = _row(points, min(i + 1, offsets[path + 1] - 1), 1 / radius)
            gap = _sum(1.0, b, -1.0, a)
            dx, dy = _dot(gap, u) + 1e-100, _dot(gap, v)
            scale = radius * _angle(a, b) / np.sqrt(dx * dx + dy * dy)
            x, y = x + scale * dx, y + scale * dy
            closeness = 1 + _dot(a, b)
            u = _sum(1.0, u, -dx / closeness, _sum(1.0, a, 1.0, b)) if closeness > 1e-9 else _square_to(b)
            a = b


@kernel
def _shift(points: np.ndarray, axes: np.ndarray, moves: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(points)):
        dx, dy = moves[i, 0], moves[i, 1]
        squared = points[i, 0] ** 2 + points[i, 1] ** 2 + points[i, 2] ** 2
        scale = np.sqrt(squared / (squared + dx * dx + dy * dy))
        for axis in range(3):
            out[i, axis] = scale * (points[i, axis] + dx * axes[i, 0, axis] + dy * axes[i, 1, axis])


@kernel
def span(points: np.ndarray, offsets: np.ndarray, out: np.ndarray, lo: int, hi: int) -> None:
    """How far each path reaches from the vertex that lies farthest from its start."""
    for path in range(lo, hi):
        radius, far = _radius(points, offsets[path]), offsets[path]
        origin = _row(points, far, 1 / radius)
        for _ in range(2):
            origin, most = _row(points, far, 1 / radius), 0.0
            for i in range(offsets[path], offsets[path + 1]):
                gap = _sum(1 / radius, _row(points, i, 1.0), -1.0, origin)
                if _dot(gap, gap) > most:
                    far, most = i, _dot(gap, gap)
        out[path] = radius * _angle(origin, _row(points, far, 1 / radius))
