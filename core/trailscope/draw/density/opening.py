"""The part of a worldwide field that its map opens on."""

import numpy as np

from trailscope.draw.map.cut import quietest
from trailscope.methods.density.views import Fields
from trailscope.model.paths import Box

_SOUTH, _NORTH = -60.0, 75.0  # degrees: beyond these, a Mercator map gives the few polar routes most of its room
_LEFT_OUT = 0.005  # of the density, at either pole
_ROUND = 359.0  # degrees


def within_one_world(fields: Fields, box: Box) -> Box:
    """The box, cut where the least density lies if it circles the globe, and without nearly empty polar ends."""
    grid, (west, south, east, north) = fields.plan.grid, box
    if not grid.spherical or fields.plan.params.bounds:
        return box
    total, (lon, lat) = sum(fields.weighted()[1:], fields.weighted()[0]), grid.centres()
    if east - west > _ROUND:
        west = quietest(np.interp(np.arange(360), lon, total.sum(axis=0, dtype=np.float64), period=360)) - 360
        east = west + 360
    above = np.cumsum(total.sum(axis=1, dtype=np.float64))
    first, last = np.searchsorted(above, above[-1] * np.array([_LEFT_OUT, 1 - _LEFT_OUT]))
    return west, max(south, min(float(lat[last]), _SOUTH)), east, min(north, max(float(lat[first]), _NORTH))
