"""Trails and places in world coordinates."""

import numpy as np

from trailscope import threads, work
from trailscope.draw.map.view import mercator_y
from trailscope.model.paths import Box, Paths, for_kernel
from trailscope.model.plane import mean_longitude, unwrap
from trailscope.model.trails import Trails, frame_of
from trailscope.threads import kernel

_EXACT_POINTS = 150_000
_MESH = 256
_MESH_ERROR = 3e-6  # of the extent: a pixel at 300 times the opening zoom


def meridian(trails: Trails) -> float:
    """The longitude that the map is centred on."""
    if not trails.plane.geographic:
        return 0.0
    starts = trails.end_coords[:: len(trails) // 10_000 + 1, 0]
    centre = mean_longitude(trails.plane.lonlat(starts)[:, 0])
    return float(round(centre / 10) * 10)


def places_in_world(places: np.ndarray, geographic: bool, centre: float) -> np.ndarray:
    places = np.asarray(places, float).reshape(-1, 2)
    return np.column_stack([unwrap(places[:, 0], centre), mercator_y(places[:, 1])]) if geographic else places


def in_world(trails: Trails, centre: float) -> Paths:
    """Each trail starts within 180° of `centre` and runs on without a jump."""
    if not trails.plane.geographic:
        return trails.paths
    return work.stage("world", (trails, centre), lambda: _through_mesh(trails, centre) or _exactly(trails, centre))


def box_of(trails: Trails) -> Box:
    """What the camera opens on."""
    return work.stage("box", (trails,), lambda: frame_of(in_world(trails, meridian(trails)).xy))


def _exactly(trails: Trails, centre: float) -> Paths:
    paths = Paths(places_in_world(trails.lonlat, True, centre), trails.offsets)
    x = paths.xy[:, 0]
    if len(x) and np.ptp(x) > 180:
        turns = np.concatenate([[0], np.round(np.diff(x) / 360).cumsum()])
        x -= 360 * (turns - turns[paths.offsets[:-1]][paths.owners])
    return paths


def _through_mesh(trails: Trails, centre: float) -> Paths | None:
    """A method's many vertices, by interpolating the projection on a mesh; None where that is not accurate enough."""
    if trails.anchors is None or trails.size < _EXACT_POINTS:
        return None
    west, south, east, north = trails.paths.bounds()
    step = max(east - west, north - south, 1.0) / (_MESH - 1)

    def project(shift: float) -> np.ndarray:
        along = (np.arange(_MESH + 1) + shift) * step
        nodes = np.stack(np.meshgrid(west + along, south + along), axis=-1).reshape(-1, 2)
        return places_in_world(trails.plane.inverse_lonlat(nodes), True, centre).reshape(_MESH + 1, _MESH + 1, 2)

    mesh, middles = project(0), project(0.5)[:-1, :-1]
    between = (mesh[1:, 1:] + mesh[1:, :-1] + mesh[:-1, 1:] + mesh[:-1, :-1]) / 4
    if not np.abs(between - middles).max() <= _MESH_ERROR * np.ptp(mesh[..., 0]):
        return None
    out = np.empty_like(trails.paths.xy)
    threads.fan_out(_interpolate, len(out), trails.paths.xy, for_kernel(mesh), west, south, step, out)
    return Paths(out, trails.offsets)


@kernel
def _interpolate(
    xy: np.ndarray, mesh: np.ndarray, west: float, south: float, step: float, out: np.ndarray, lo: int, hi: int
) -> None:
    for i in range(lo, hi):
        u, v = (xy[i, 0] - west) / step, (xy[i, 1] - south) / step
        column, row = int(u), int(v)
        u, v = u - column, v - row
        for axis in range(2):
            below = mesh[row, column, axis] * (1 - u) + mesh[row, column + 1, axis] * u
            above = mesh[row + 1, column, axis] * (1 - u) + mesh[row + 1, column + 1, axis] * u
            out[i, axis] = below * (1 - v) + above * v
