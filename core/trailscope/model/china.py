"""GCJ-02 and BD-09: the shifted longitudes and latitudes of Chinese maps, which PROJ does not know.

Neither has an official definition. These are the formulas in common use. Outside a box around China nothing is shifted.
"""

import numpy as np

GCJ02, BD09 = "GCJ-02", "BD-09"
SHIFTED = (GCJ02, BD09)

_WEST, _SOUTH, _EAST, _NORTH = 73.66, 3.86, 135.05, 53.55
_RADIUS = 6_378_245.0  # Krasovsky's ellipsoid
_ECCENTRICITY_SQUARED = 0.006693421622965943
_CLOSE_ENOUGH = 5e-10  # degrees, before a last round that leaves a micrometre
_MOST_ROUNDS = 12


def shifted(lonlat: np.ndarray, crs: str) -> np.ndarray:
    """(n, 2) coordinates from WGS 84 to `crs`."""
    out = np.array(lonlat, np.float64)
    inside = _in_china(out)
    out[inside] = _shift(out[inside], crs)
    return out


def unshifted(coords: np.ndarray, crs: str) -> np.ndarray:
    """(n, 2) coordinates from `crs` to WGS 84. The shift varies slowly: a round leaves a fiftieth of the error."""
    out = np.array(coords, np.float64)
    inside = _in_china(out)
    wanted = out[inside]
    estimate = wanted.copy()
    for _ in range(_MOST_ROUNDS):
        error = _shift(estimate, crs) - wanted
        estimate -= error
        if np.abs(error).max(initial=0) < _CLOSE_ENOUGH:
            break
    out[inside] = estimate
    return out


def _in_china(lonlat: np.ndarray) -> np.ndarray:
    lon, lat = lonlat.T
    return (lon > _WEST) & (lon < _EAST) & (lat > _SOUTH) & (lat < _NORTH)


def _shift(lonlat: np.ndarray, crs: str) -> np.ndarray:
    gcj = _gcj02(lonlat)
    return _bd09(gcj) if crs == BD09 else gcj


def _gcj02(lonlat: np.ndarray) -> np.ndarray:
    x, y = (lonlat - (105, 35)).T

    def waves(along: np.ndarray, heights: dict[float, int]) -> np.ndarray:
        """Sine waves, by their half period in degrees."""
        return np.sum([2 / 3 * height * np.sin(np.pi / half * along) for half, height in heights.items()], axis=0)

    common = 0.1 * x * y + waves(x, {1 / 6: 20, 1 / 2: 20})
    root = np.sqrt(np.abs(x))
    east = common + 300 + x + 2 * y + 0.1 * x * x + 0.1 * root + waves(x, {1: 20, 3: 40, 12: 150, 30: 300})
    north = common - 100 + 2 * x + 3 * y + 0.2 * y * y + 0.2 * root + waves(y, {1: 20, 3: 40, 12: 160, 30: 320})
    latitude = np.radians(lonlat[:, 1])
    squeeze = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    parallel_radius = _RADIUS * np.cos(latitude) / np.sqrt(squeeze)
    meridian_radius = _RADIUS * (1 - _ECCENTRICITY_SQUARED) / squeeze**1.5
    return lonlat + np.degrees(np.column_stack([east / parallel_radius, north / meridian_radius]))


def _bd09(gcj: np.ndarray) -> np.ndarray:
    lon, lat = gcj.T
    radius = np.hypot(lon, lat) + 2e-5 * np.sin(np.radians(3000 * lat))
    angle = np.arctan2(lat, lon) + 3e-6 * np.cos(np.radians(3000 * lon))
    return np.column_stack([radius * np.cos(angle) + 0.0065, radius * np.sin(angle) + 0.006])
