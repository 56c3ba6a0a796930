"""Simulated tracks, in metres."""

import numpy as np
import shapely

from trailscope.methods.avoid.params import Polygons
from trailscope.model.trails import Trails

ISLAND = shapely.Point(0, 0).buffer(300)


def ferries(count=30, passes=12, seed=0):
    """To and fro over 3 km, in a lane 100 m wide."""
    random = np.random.default_rng(seed)
    x = 3000 * np.abs(np.linspace(0, passes, 20 * passes + 1) % 2 - 1)
    return [np.column_stack([x, random.uniform(-50, 50) + random.normal(0, 2, len(x))]) for _ in range(count)]


def in_the_atlantic(lines, *places):
    """A copy of the lines at each longitude and latitude."""
    degrees = [111_200 * np.array([np.cos(np.radians(lat)), 1]) for _, lat in places]
    copies = [line / degree + place for place, degree in zip(places, degrees, strict=True) for line in lines]
    return Trails.of(copies, crs="EPSG:4326")


def ring(radius, middle=(0, 0)):
    angles = np.linspace(0, 2 * np.pi, 200)
    return middle + radius * np.column_stack([np.cos(angles), np.sin(angles)])


def past_the_island(count=80):
    """Over 12 km, in turn north and south of `ISLAND`."""
    random = np.random.default_rng(0)
    x = np.linspace(-6000, 6000, 121)
    sides = random.uniform(380, 700, count) * (-1) ** np.arange(count)
    return Trails.of([np.column_stack([x, np.full(len(x), side)]) for side in sides])


def as_polygons(shape):
    return Polygons("island", shapely.GeometryCollection([shape]).wkb)


def touching(paths, shape):
    """How many of the paths touch the shape, between their vertices too."""
    return int(shapely.intersects(shapely.linestrings(paths.xy, indices=paths.owners), shape).sum())
