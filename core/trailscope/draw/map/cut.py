"""The world is shown once: where it is cut, and what becomes of the lines and images that reach past its edges."""

import numpy as np
import shapely

from trailscope.draw.map.view import View
from trailscope.model.paths import Box, Paths, offsets_of

_AS_QUIET = 1.02  # times the least traffic


def quietest(traffic: np.ndarray) -> float:
    """The longitude to cut at, given the traffic across each whole degree from 0° east: amid the widest quiet run."""
    quiet = traffic <= _AS_QUIET * traffic.min()
    if quiet.all():
        return 180.0
    start = int(np.argmin(quiet))
    runs = np.flatnonzero(np.diff(np.roll(quiet, -start), prepend=False, append=False)).reshape(-1, 2)
    first, stop = runs[np.argmax(runs[:, 1] - runs[:, 0])]
    return float((start + (first + stop) // 2) % 360)


def traffic_of(lonlat: Paths, weights: np.ndarray) -> np.ndarray:
    """The weight that crosses each whole degree of longitude from 0° east, and a trace more near a vertex."""
    lon = lonlat.xy[:, 0]
    shares = (weights / weights.max() if weights.any() else np.ones(len(weights)))[lonlat.owners]
    shares[lonlat.offsets[1:] - 1] = 0
    degrees = np.floor(lon).astype(np.int64)
    steps = (np.diff(degrees, append=0) + 180) % 360 - 180
    first = (np.minimum(degrees, degrees + steps) + 1) % 360
    changes = np.bincount(first, shares, 720) - np.bincount(first + np.abs(steps), shares, 720)
    crossing = np.cumsum(changes).reshape(2, 360).sum(axis=0).round(6).clip(0)
    return crossing + 1e-7 * (np.bincount(np.rint(lon).astype(np.int64) % 360, minlength=360) > 0)


def turns_into(paths: Paths, west: float, east: float) -> list[float]:
    """The whole turns of longitude by which to move the paths, so that all parts of them come between these edges."""
    low, _, high, _ = paths.bounds()
    return [360.0 * turn for turn in range(int(np.floor((west - high) / 360)) + 1, int(np.ceil((east - low) / 360)))]


def leaving(paths: Paths, world: Box) -> np.ndarray:
    """Which paths reach past the edges of the world."""
    x, y = paths.xy.T
    beyond = (x < world[0]) | (x > world[2]) | (y < world[1]) | (y > world[3])
    return np.logical_or.reduceat(beyond, paths.offsets[:-1])


def within(paths: Paths, world: Box) -> tuple[Paths, np.ndarray]:
    """The pieces of the paths inside the world, and the path of each. What leaves at one side comes in at the other.

    A piece of each path keeps the path's number, and the further ones follow. A path wholly past a pole is a point.
    """
    numbers, cut = np.arange(len(paths)), np.flatnonzero(leaving(paths, world))
    if not len(cut):
        return paths, numbers
    starts = paths.starts[cut].clip(world[:2], world[2:])
    paths_cut, lines = paths.take(cut), cut[paths.counts[cut] > 1]
    some = paths.take(lines)
    shapes = shapely.linestrings(some.xy, indices=some.owners) if len(lines) else np.empty(0, object)
    turns = turns_into(paths_cut, world[0], world[2])
    clipped = [
        shapely.clip_by_rect(shapely.transform(shapes, lambda xy, by=by: np.add(xy, (by, 0))), *world) for by in turns
    ]
    parts, index = shapely.get_parts(np.concatenate([np.empty(0, object), *clipped]), return_index=True)
    pieces = Paths(shapely.get_coordinates(parts), offsets_of(shapely.get_num_coordinates(parts)))
    owners = np.tile(lines, len(turns))[index]
    drawn, first = np.unique(owners, return_index=True)
    further = np.delete(np.arange(len(pieces)), first)
    kept = paths.with_some(cut, Paths(starts, np.arange(len(cut) + 1))).with_some(drawn, pieces.take(first))
    more = pieces.take(further)
    whole = Paths(np.vstack([kept.xy, more.xy]), np.append(kept.offsets, more.offsets[1:] + len(kept.xy)))
    return whole, np.append(numbers, owners[further])


def clear_beyond(image: np.ndarray, view: View) -> np.ndarray:
    """Set to zero the pixels of a view's image that lie outside the world, and give the image back."""
    if view.world is None:
        return image
    (left, bottom), (right, top) = np.rint(view.pixels(np.reshape(view.world, (2, 2))).clip(0, 1e9)).astype(np.int64)
    image[:top] = image[bottom:] = image[:, :left] = image[:, right:] = 0
    return image
