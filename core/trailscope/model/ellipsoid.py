"""WGS 84, and series for its equal-area projections."""

from math import factorial, sqrt

import numpy as np

AXIS = 6378137.0
E2 = 0.0066943799901413165
"""The square of the eccentricity."""

_TERMS = np.array([(k + 1) / (2 * k + 1) * E2**k for k in range(7, -1, -1)])

AUTHALIC = _TERMS / _TERMS.sum()
"""Times the sine of a latitude, this polynomial in sin² gives the authalic latitude's sine. Highest power first."""

EARTH_RADIUS = AXIS * sqrt((1 - E2) * _TERMS.sum())
"""Of the sphere with the ellipsoid's area."""

SINE = np.array([(-1) ** k / factorial(2 * k + 1) for k in range(10, -1, -1)])
"""Times an angle, this polynomial in its square is the sine: exact to rounding up to a right angle, and SIMD."""
