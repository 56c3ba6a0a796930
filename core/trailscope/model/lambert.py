"""Lambert's azimuthal equal-area projection of WGS 84, as a SIMD kernel.

Every method starts by projecting all its points, which takes PROJ longer than RDP takes to simplify them. The formulas
are those of PROJ's `laea`, with series in place of its sines and logarithm. The two agree within a micrometre.
"""

from math import cos, radians, sin, sqrt

import numpy as np

from trailscope import threads
from trailscope.model.ellipsoid import AUTHALIC, AXIS, E2, EARTH_RADIUS, SINE
from trailscope.model.paths import for_kernel
from trailscope.threads import kernel_with

MOST_LATITUDE = 89.0
"""Of the centre. The formulas fail at a pole."""

_DEGREE = np.pi / 180
_ANTIPODE = 1e-10
_POINTS_A_PIECE = 50_000


def projected(lonlat: np.ndarray, lon0: float, lat0: float) -> np.ndarray:
    """(n, 2) metres about this centre. They are infinite for the point opposite it, and for no place on Earth."""
    sine = sin(radians(lat0))
    sine0 = sine * float(np.polyval(AUTHALIC, sine * sine))
    cosine0 = sqrt(1 - sine0 * sine0)
    stretch = AXIS * cos(radians(lat0)) / (sqrt(1 - E2 * sine * sine) * EARTH_RADIUS * cosine0)
    out = np.empty((len(lonlat), 2))
    arguments = for_kernel(lonlat).reshape(-1), lon0, sine0, cosine0, stretch, out.reshape(-1)
    threads.fan_out(_project, len(out), *arguments, pieces=len(out) // _POINTS_A_PIECE + 1)
    return out


@kernel_with(inline="always")
def _polynomial(terms: np.ndarray, x: float) -> float:
    total = 0.0
    for k in range(len(terms)):
        total = total * x + terms[k]
    return total


@kernel_with(fastmath={"contract"})
def _project(
    lonlat: np.ndarray, lon0: float, sine0: float, cosine0: float, stretch: float, out: np.ndarray, lo: int, hi: int
) -> None:
    given, xy = lonlat[2 * lo :], out[2 * lo :]
    for i in range(hi - lo):
        lon, lat = given[2 * i], given[2 * i + 1]
        angle = lat * _DEGREE
        sine = angle * _polynomial(SINE, angle * angle)
        sine *= _polynomial(AUTHALIC, sine * sine)
        cosine = np.sqrt(max(1 - sine * sine, 0.0))
        half = (lon - lon0 - 360 * np.floor((lon - lon0) * (1 / 360) + 0.5)) * (_DEGREE / 2)
        rest = np.pi / 2 - abs(half)
        half_sine, half_cosine = half * _polynomial(SINE, half * half), rest * _polynomial(SINE, rest * rest)
        east, along = cosine * 2 * half_sine * half_cosine, cosine * (1 - 2 * half_sine * half_sine)
        nearness = 1 + sine0 * sine + cosine0 * along
        scale = EARTH_RADIUS * np.sqrt(2 / nearness)
        sound = (abs(lat) <= 90) & (nearness > _ANTIPODE)
        xy[2 * i] = scale * stretch * east if sound else np.inf
        xy[2 * i + 1] = scale * (1 / stretch) * (cosine0 * sine - sine0 * along) if sound else np.inf
