"""Selecting from tracks, which are cut: at fixes for the window and attributes, and at the very border otherwise."""

import numpy as np

from trailscope.methods.selection.clipping import Clipped, Cuts, has_step, ticks_at
from trailscope.methods.selection.region import Region
from trailscope.model.paths import Paths, gather, runs
from trailscope.model.plane import LONLAT, transform, unwrap
from trailscope.model.timetable import DAY, Timetable
from trailscope.model.trails import Trails


def within_region(clipped: Clipped, region: Region) -> Clipped:
    trails = clipped.trails
    places = trails.lonlat if region.in_degrees else trails.coords
    paths = Paths(places, trails.offsets)
    inside = region.contains(paths.starts).repeat(paths.counts)
    near, offsets = gather(paths.offsets, np.flatnonzero(region.may_cut(paths)))
    doubtful = Paths(places.take(near, axis=0), offsets)
    inside[near] = region.contains(doubtful.xy)
    steps, shares = region.crossings(doubtful.xy, has_step(doubtful))
    steps = near[steps]

    def is_inside(steps: np.ndarray, shares: np.ndarray) -> np.ndarray:
        return region.contains(_between(places[steps], places[steps + 1], shares, region.in_degrees))

    def coords_at(steps: np.ndarray, shares: np.ndarray) -> np.ndarray:
        on_border = region.snapped(_between(places[steps], places[steps + 1], shares, region.in_degrees))
        return places_in(on_border, region.crs, trails.plane.crs)

    return clipped.cut(inside, Cuts(steps, shares, is_inside, coords_at))


def within_timetable(clipped: Clipped, timetable: Timetable) -> Clipped:
    """A piece ends on the last tick that is open."""
    trails = clipped.trails
    times, crs = trails.points["time"], trails.plane.crs
    ticks, known = times.dt.epoch("us").fill_null(0).to_numpy(), times.is_not_null().to_numpy()
    steps = np.flatnonzero(has_step(trails.geometry)[:-1] & known[:-1] & known[1:] & (np.diff(ticks) > 0))
    before, after = ticks[steps], ticks[steps + 1]
    is_new = (np.diff(before // DAY, prepend=-(2**62)) != 0) | (before // DAY != after // DAY)
    changes = timetable.changes(before[is_new], after[is_new])
    met, offsets = runs(np.searchsorted(changes, before, "right"), np.searchsorted(changes, after, "right"))
    steps = steps.repeat(np.diff(offsets))
    moments = changes[met] - ~timetable.is_open(changes)[met]
    shares = (moments - ticks[steps]) / (ticks[steps + 1] - ticks[steps])

    def is_inside(steps: np.ndarray, shares: np.ndarray) -> np.ndarray:
        return timetable.is_open(ticks_at(times, steps, shares).to_numpy())

    def coords_at(steps: np.ndarray, shares: np.ndarray) -> np.ndarray:
        space = crs and LONLAT
        a, b = (places_in(trails.coords[each], crs, space) for each in (steps, steps + 1))
        return places_in(_between(a, b, shares, crs is not None), space, crs)

    return clipped.cut(timetable.is_open(ticks) & known, Cuts(steps, shares, is_inside, coords_at))


def whole(trails: Trails) -> Clipped:
    return Clipped(trails, np.ones(trails.size, bool))


def places_in(coords: np.ndarray, crs: str | None, wanted: str | None) -> np.ndarray:
    return coords if crs is None or wanted is None else transform(coords, crs, wanted)


def _between(a: np.ndarray, b: np.ndarray, shares: np.ndarray, in_degrees: bool) -> np.ndarray:
    """In degrees a step takes the short way round."""
    moves = b - a
    if in_degrees:
        moves[:, 0] = unwrap(moves[:, 0], 0)
    places = a + shares[:, None] * moves
    if in_degrees:
        places[:, 0] = unwrap(places[:, 0], 0)
    return places
