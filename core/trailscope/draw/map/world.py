"""Trails and places in world coordinates."""

from dataclasses import replace

import numpy as np

from trailscope import threads, work
from trailscope.draw.map.cut import quietest, traffic_of
from trailscope.draw.map.view import View, latitude_of, mercator_y
from trailscope.model import arcs
from trailscope.model.paths import Box, Paths, for_kernel
from trailscope.model.plane import mean_longitude, unwrap
from trailscope.model.trails import Trails

_POLE = 89.99  # degrees: lines run on past the top of the map, and do not slide along it
_HIGHEST_BOW = 78.0  # degrees: a great circle that bows further towards a pole leaves the opening view
_BOWS_LEFT_OUT = 0.01  # of their vertices, to the north and to the south
_MESHES = (32, 96, 256)  # nodes a side, tried in turn
_MESH_ERROR = 1e-6  # of the extent: a pixel at 1,000 times the opening zoom


def meridian(trails: Trails) -> float:
    """The longitude that the map is centred on. For wide data it lies opposite the one that least traffic crosses."""
    if not trails.plane.geographic:
        return 0.0
    if trails.plane.spherical:
        lonlat = Paths(trails.lonlat, trails.offsets)
        return work.stage("meridian", (trails,), lambda: quietest(traffic_of(lonlat, trails.weights)) - 180)
    starts = trails.end_coords[:: len(trails) // 10_000 + 1, 0]
    centre = mean_longitude(trails.plane.lonlat(starts)[:, 0])
    return centre if len(trails) == 1 else float(round(centre / 10) * 10)


def in_one_world(view: View, trails: Trails) -> View:
    """The view, knowing the edges of the world about these trails."""
    return replace(view, west=meridian(trails) - 180) if trails.plane.geographic else view


def places_in_world(places: np.ndarray, geographic: bool, centre: float) -> np.ndarray:
    places = np.asarray(places, float).reshape(-1, 2)
    return np.column_stack([unwrap(places[:, 0], centre), mercator_y(places[:, 1])]) if geographic else places


def in_world(trails: Trails, centre: float) -> Paths:
    """Each trail starts within 180° of `centre` and runs on without a jump, along great circles."""
    if not trails.plane.geographic:
        return trails.paths
    return work.stage("world", (trails, centre), lambda: _in_world(trails, centre))


def box_of(trails: Trails) -> Box:
    """What holds these trails on a map."""
    return work.stage("box", (trails,), lambda: _box(trails))


def _box(trails: Trails) -> Box:
    if not trails.plane.geographic:
        return trails.paths.bounds()
    centre = meridian(trails)
    drawn = in_world(trails, centre)
    vertices = drawn if len(drawn.xy) == trails.size else projected(Paths(trails.lonlat, trails.offsets), centre)
    west, south, east, north = vertices.bounds()
    if trails.kind != "tracks" and vertices is not drawn:
        top, heights = float(mercator_y(_HIGHEST_BOW)), drawn.xy[:: len(drawn.xy) // 50_000 + 1, 1]
        low, high = np.quantile(heights, [_BOWS_LEFT_OUT, 1 - _BOWS_LEFT_OUT]).tolist()
        south, north = min(south, max(low, -top)), max(north, min(high, top))
    if west < centre - 180 or east > centre + 180:
        west, east = centre - 180, centre + 180
    south, north = np.clip([south, north], -180, 180).tolist()
    return west, south, east, north


def _in_world(trails: Trails, centre: float) -> Paths:
    quick = _through_mesh(trails, centre)
    if quick is None:
        return _exactly(trails, centre)
    if not arcs.may_bow(quick):
        return quick
    lonlat = Paths(np.column_stack([quick.xy[:, 0], latitude_of(quick.xy[:, 1])]), quick.offsets)
    return projected(arcs.curved(lonlat)[0], centre)


def _exactly(trails: Trails, centre: float) -> Paths:
    return projected(arcs.curved(Paths(trails.lonlat, trails.offsets))[0], centre)


def projected(lonlat: Paths, centre: float) -> Paths:
    """As `in_world`, but with the same vertices."""
    lon, lat = lonlat.xy.T
    paths = Paths(np.column_stack([unwrap(lon, centre), mercator_y(lat, _POLE)]), lonlat.offsets)
    x = paths.xy[:, 0]
    if len(x) and np.ptp(x) > 180:
        turns = np.concatenate([[0], np.round(np.diff(x) / 360).cumsum()])
        x -= 360 * (turns - turns[paths.offsets[:-1]][paths.owners])
    return paths


def _through_mesh(trails: Trails, centre: float) -> Paths | None:
    """A method's many vertices, by interpolating the projection on a mesh; None where that is not accurate enough."""
    if trails.anchors is None or trails.plane.spherical:
        return None
    tried = (_interpolated(trails, centre, size) for size in _MESHES if 4 * size**2 < trails.size)
    return next((paths for paths in tried if paths is not None), None)


def _interpolated(trails: Trails, centre: float, size: int) -> Paths | None:
    from trailscope.draw.map.mesh import interpolate  # it loads Numba

    west, south, east, north = trails.paths.bounds()
    steps = np.maximum([east - west, north - south], 1.0) / (size - 4)
    corner = np.array([west, south]) - 1.5 * steps  # a cubic needs two nodes on either side
    nodes = corner + steps * np.stack(np.meshgrid(np.arange(size), np.arange(size)), axis=-1)

    def exactly(xy: np.ndarray) -> np.ndarray:
        return places_in_world(trails.plane.inverse_lonlat(xy.reshape(-1, 2)), True, centre)

    def interpolated(xy: np.ndarray) -> np.ndarray:
        out = np.empty_like(xy)
        threads.fan_out(interpolate, len(out), xy, mesh, corner, steps, out)
        return out

    mesh = for_kernel(exactly(nodes).reshape(nodes.shape))
    middles = (nodes[1:-2, 1:-2] + steps / 2).reshape(-1, 2)
    if not np.abs(interpolated(middles) - exactly(middles)).max() <= _MESH_ERROR * np.ptp(mesh, axis=(0, 1)).max():
        return None
    return Paths(interpolated(trails.paths.xy), trails.offsets)
