"""Worldwide data, turned about, and a plain geometry of the sphere that shares no code with the product."""

from dataclasses import replace

import numpy as np
from pyproj import Geod
from scipy.spatial.transform import Rotation

from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT, Plane
from trailscope.model.trails import Trails

RADIUS = 6_371_008.8
GEOD = Geod(a=RADIUS, b=RADIUS)
QUARTER_TURNS = [Rotation.from_rotvec(np.pi / 2 * np.array(axis)) for axis in ((1, 0, 0), (2 / 7, 3 / 7, -6 / 7))]


def turned_places(lonlat, turn):
    lon, lat = np.radians(lonlat).T
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = np.einsum("ij,nj->in", turn.as_matrix(), points)
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))


def turned(trails, turn):
    coords = turned_places(trails.coords, turn)
    graph = trails.graph and replace(trails.graph, coords=turned_places(trails.graph.coords, turn))
    return replace(trails, geometry=Paths(coords, trails.offsets), plane=Plane.around(coords, LONLAT), graph=graph)


def apart(a, b):
    return GEOD.inv(*np.transpose(a), *np.transpose(b))[2]


def steps_of(trails):
    steps = np.append(apart(trails.coords[:-1], trails.coords[1:]), 0)
    steps[trails.offsets[1:] - 1] = 0
    return steps


def lengths_of(trails):
    return np.add.reduceat(steps_of(trails), trails.offsets[:-1])


def middles_of(trails):
    along = np.append(0, np.cumsum(steps_of(trails)))[:-1]
    halfway = (along[trails.offsets[:-1]] + along[trails.offsets[1:] - 1]) / 2
    before = np.minimum(np.searchsorted(along, halfway, "right") - 1, trails.offsets[1:] - 2)
    start, end = trails.coords[before].T, trails.coords[before + 1].T
    return np.column_stack(GEOD.fwd(*start, GEOD.inv(*start, *end)[0], halfway - along[before])[:2])


def moved_by_turning(trails, bundle, turn, upright=None):
    """The mean distance between the middles of a drawing and of one made on the turned globe, over their length."""
    upright, other = upright or bundle(trails), bundle(turned(trails, turn))
    gaps = apart(middles_of(upright.trails), turned_places(middles_of(other.trails), turn.inv()))
    return float(np.mean(gaps / lengths_of(trails)))


def anywhere(count, seed=0):
    random = np.random.default_rng(seed)
    return np.column_stack([random.uniform(-180, 180, count), np.degrees(np.arcsin(random.uniform(-1, 1, count)))])


def near(places, metres, random):
    ways, reach = random.uniform(0, 360, len(places)), metres * np.sqrt(random.random(len(places)))
    return np.column_stack(GEOD.fwd(*places.T, ways, reach)[:2])


def trips(count=600, seed=0):
    """Between scattered places round forty towns."""
    random, towns = np.random.default_rng(seed), anywhere(40, seed)
    pairs = random.integers(0, 40, (3 * count, 2))
    gaps = apart(towns[pairs[:, 0]], towns[pairs[:, 1]])
    ends = near(towns[pairs[(gaps > 1e6) & (gaps < 12e6)][:count].ravel()], 150e3, random)
    return Trails.of(Paths.straight(ends[::2], ends[1::2]), "trips", LONLAT)


def voyages(routes=12, ships=8, fixes=60, seed=0):
    """Ships that follow routes with one bend each, up to 150 km to the side, all over the globe."""
    random, lines = np.random.default_rng(seed), []
    for start in anywhere(routes, seed):
        way = random.uniform(0, 360)
        *bend, back = GEOD.fwd(*start, way, 3e6)
        corners = np.array([start, bend, GEOD.fwd(*bend, back + 180 + random.uniform(30, 60), 3e6)[:2]])
        for _ in range(ships):
            a, b, c = near(corners, 150e3, random)
            lines.append(
                near(np.array([a, *GEOD.npts(*a, *b, fixes // 2), b, *GEOD.npts(*b, *c, fixes // 2), c]), 2e3, random)
            )
    return Trails.of(lines, crs=LONLAT)
