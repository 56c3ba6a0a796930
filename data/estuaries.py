"""The wide water that goes on inland from where OpenStreetMap's coastline crosses a river or closes a lagoon.

Its source is good to about 500 m and full of spikes and specks, so only water wider than that is kept, and rounded.
Lengths are in degrees.
"""

from functools import cache

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter1d
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

SPECK = 1e-4  # square degrees, about 1 km²
SMALLEST = 1e-3
GAP = 0.005  # narrower breaks in the water are closed
NARROWEST = 0.007
SMOOTHING = 0.005
SIMPLIFIED = 0.0003
WIDEST_MOUTH = 0.17  # of the outline: more of it along the coast means a second version of that coast
RAGGED = 1.12  # marshes and salt pans grow by more than this when their inlets are filled
TILE = 5


def estuaries(inland: np.ndarray, seas: shapely.Geometry, lakes: shapely.Geometry) -> np.ndarray:
    """Of the `inland` waters, those that reach the `seas` and are not among the `lakes` already."""
    inland = inland[shapely.area(inland) > SPECK]
    one, other = shapely.STRtree(inland).query(inland, "dwithin", GAP)
    _, body = connected_components(coo_array((np.ones(len(one)), (one, other)), (len(inland),) * 2))
    large = np.bincount(body, shapely.area(inland))[body] > SMALLEST
    shores = shapely.STRtree(_pieces(seas))
    coastal = np.unique(body[large][shores.query(inland[large], "dwithin", GAP)[0]])

    @cache
    def seas_in(*tiles: float) -> shapely.Geometry:
        return _clipped(seas, tuple(TILE * tile for tile in tiles))

    found = []
    for number in coastal:
        whole = shapely.union_all(inland[body == number])
        tiles = np.floor(np.divide(whole.bounds, TILE)) + np.array([0, 0, 1, 1])
        for water in shapely.get_parts(_rounded(whole - _clipped(seas_in(*tiles), whole.bounds))):
            shore = shapely.multilinestrings(shores.geometries[shores.query(water, "dwithin", GAP)])
            if water.area > SMALLEST and shore is not None and _is_estuary(water, shore, lakes):
                found.append(_joined(_smoothed(water), shore))
    return np.array(found)


def _is_estuary(water: shapely.Polygon, shore: shapely.Geometry, lakes: shapely.Geometry) -> bool:
    mouth = water.boundary.intersection(shore.buffer(GAP, quad_segs=2)).length
    return bool(
        0 < mouth < WIDEST_MOUTH * water.length
        and _closed(water, 8 * GAP).area < RAGGED * water.area
        and _clipped(lakes, water.bounds).intersection(water).area < water.area / 2
    )


def _pieces(seas: shapely.Geometry, vertices: int = 50) -> np.ndarray:
    """The coastline in short lines, which a tree can search."""
    rings = (shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(seas)))
    return np.array(
        [shapely.LineString(xy[i : i + vertices + 1]) for xy in rings for i in range(0, len(xy) - 1, vertices)]
    )


def _rounded(water: shapely.Geometry) -> shapely.Geometry:
    return _closed(water, GAP).buffer(-NARROWEST / 2, quad_segs=3).buffer(NARROWEST / 2, quad_segs=3)


def _joined(water: shapely.Geometry, shore: shapely.Geometry) -> shapely.Geometry:
    """With the notches filled that rounding leaves at the mouth."""
    mouth = shore.intersection(water.buffer(GAP, quad_segs=3)).buffer(SIMPLIFIED, quad_segs=1)
    return _closed(water.union(mouth), 3 * GAP).simplify(SIMPLIFIED)


def _closed(water: shapely.Geometry, gap: float) -> shapely.Geometry:
    return water.buffer(gap / 2, quad_segs=3).buffer(-gap / 2, quad_segs=3)


def _smoothed(water: shapely.Polygon) -> shapely.Geometry:
    rings = []
    for ring in shapely.get_rings(water):
        along = np.linspace(0, 1, int(3 * ring.length / SMOOTHING) + 8, endpoint=False)
        points = shapely.get_coordinates(shapely.line_interpolate_point(ring, along, normalized=True))
        rings.append(gaussian_filter1d(points, 3, axis=0, mode="wrap"))
    return shapely.make_valid(shapely.Polygon(rings[0], rings[1:]), method="structure")


def _clipped(shape: shapely.Geometry, box: tuple[float, ...]) -> shapely.Geometry:
    wider = np.add(box, np.array([-1, -1, 1, 1]) * 0.0123456)  # off the grid, where fast clipping can fail
    return shapely.make_valid(shapely.clip_by_rect(shape, *wider), method="structure", keep_collapsed=False)
