"""Sampling and moving of tracks, whose turns and round trips must outlast the rounds.

Three things shorten a line in plain KDEEB. Even samples cut the tip off a way out and back, so here vertices are only
dropped and added. The density's gradient points to the inside of every bend, even for a track that is alone, so that
share of a step is left out. And Laplacian smoothing shrinks every curve, so tracks get Taubin's, which spares corners.
"""

import numpy as np

from trailscope.model import sphere
from trailscope.model.paths import Paths
from trailscope.threads import kernel

# Shares of the spacing.
_SHORTEST, _LONGEST = 0.6, 1.4
_JITTER = 0.15  # a shorter way back is no turn

_OWN_PULL = 0.25
"""A track alone steps this share of a chord's length to the inside, for each radian between chords of one radius."""
_SHORT_BEND = 0.5


def resampled(paths: Paths, places: np.ndarray, spacing: float) -> tuple[Paths, np.ndarray]:
    """Vertices that crowd together go, unless the track turns back there, and long segments are divided.

    `places` has a number for each vertex, and is returned for the new ones.
    """
    kept, pieces = np.empty((2, len(paths.xy) + len(paths)), np.int64)
    offsets = np.zeros_like(paths.offsets)
    flat = sphere.unrolled(paths.xy, paths.offsets)[0] if paths.on_sphere else paths.xy
    count = _choose(flat, paths.offsets, spacing, kept, pieces, offsets)
    if paths.on_sphere:
        if not count:
            return paths, places
        samples, reached = np.arange(offsets[-1]), np.cumsum(pieces[:count]) - 1
        points = sphere.at(paths.xy[kept[:count]], np.interp(samples, reached, np.arange(count)))
        return Paths(points, offsets), np.interp(samples, reached, places[kept[:count]])
    xy, new_places = np.empty((offsets[-1], 2)), np.empty(offsets[-1])
    _divide(paths.xy, places, kept[:count], pieces, xy, new_places)
    return Paths(xy, offsets), new_places


def moved(samples: Paths, steps: np.ndarray, window: int, passes: int) -> np.ndarray:
    """The samples after their `steps`, and so many `passes` of smoothing, which leaves sharp turns alone.

    `window` samples make a kernel radius.
    """
    flat, size = samples.xy.reshape(-1), len(samples.xy)
    turns = np.zeros(size + 2 * window)
    _turn(flat, 2 * window, turns[2 * window : size])
    _clear_ends(samples.offsets, window, turns[window:])
    xy, ease = samples.xy.copy(), np.zeros_like(samples.xy)
    inner = slice(2, -2)
    _step_aside(flat, steps.reshape(-1)[inner], turns[1:], window, xy.reshape(-1)[inner], ease.reshape(-1)[inner])
    ease[samples.offsets[:-1]] = ease[samples.offsets[1:] - 1] = 0
    return _smoothed(xy.reshape(-1), ease.reshape(-1), np.array([0.5, -0.5] * passes, float)).reshape(-1, 2)


@kernel
def _choose(
    xy: np.ndarray, offsets: np.ndarray, spacing: float, kept: np.ndarray, pieces: np.ndarray, new: np.ndarray
) -> int:
    """List the vertices that stay, each with the number of samples that lead up to it. Returns how many there are."""
    count, total, one = np.uint64(0), 0, np.uint64(1)
    for path in range(len(offsets) - 1):
        i, last = np.uint64(offsets[path]), np.uint64(offsets[path + 1] - 1)
        kept[count], pieces[count] = i, 1
        count += one
        total += 1
        while True:
            x, y = xy[i, 0], xy[i, 1]
            tip, furthest, squared = i, 0.0, 0.0
            while i < last and squared < (_SHORTEST * spacing) ** 2:
                i += one
                dx, dy = xy[i, 0] - x, xy[i, 1] - y
                squared = dx * dx + dy * dy
                if furthest > (_JITTER * spacing) ** 2:
                    progress = dx * (xy[tip, 0] - x) + dy * (xy[tip, 1] - y)
                    if progress < furthest - _JITTER * spacing * np.sqrt(furthest):
                        i, squared = tip, furthest
                        break
                if squared > furthest:
                    tip, furthest = i, squared
            kept[count], pieces[count] = i, 1
            if squared > (_LONGEST * spacing) ** 2:
                pieces[count] = max(int(np.sqrt(squared) / spacing + 0.382), 2)
            total += pieces[count]
            count += one
            if i == last:
                break
        new[path + 1] = total
    return int(count)


@kernel
def _divide(
    xy: np.ndarray, places: np.ndarray, kept: np.ndarray, pieces: np.ndarray, out: np.ndarray, out_places: np.ndarray
) -> None:
    slot = a = np.uint64(0)
    for k in range(len(kept)):
        b = np.uint64(kept[k])
        for piece in range(1, pieces[k]):
            t = piece / pieces[k]
            out[slot, 0] = xy[a, 0] + t * (xy[b, 0] - xy[a, 0])
            out[slot, 1] = xy[a, 1] + t * (xy[b, 1] - xy[a, 1])
            out_places[slot] = places[a] + t * (places[b] - places[a])
            slot += np.uint64(1)
        out[slot, 0], out[slot, 1], out_places[slot] = xy[b, 0], xy[b, 1], places[b]
        slot += np.uint64(1)
        a = b


@kernel
def _turn(flat: np.ndarray, gap: int, out: np.ndarray) -> None:
    """How far the chord after each sample swings to the left of the chord before it."""
    own, after = flat[gap:], flat[2 * gap :]
    for i in range(len(out)):
        ax, ay = own[2 * i] - flat[2 * i], own[2 * i + 1] - flat[2 * i + 1]
        bx, by = after[2 * i] - own[2 * i], after[2 * i + 1] - own[2 * i + 1]
        out[i] = (ax * by - ay * bx) / np.sqrt(ax * ax + ay * ay + 1e-12)


@kernel
def _clear_ends(offsets: np.ndarray, window: int, turns: np.ndarray) -> None:
    """Chords that reach into another track mean nothing."""
    for offset in offsets:
        turns[max(offset - window, 0) : offset + window] = 0.0


@kernel
def _step_aside(
    flat: np.ndarray, steps: np.ndarray, turns: np.ndarray, window: int, out: np.ndarray, ease: np.ndarray
) -> None:
    """Move samples across their track. At a tip that is across the way out and back, so the tip does not retreat."""
    own, after = flat[2:], flat[4:]
    here, later = turns[window:], turns[2 * window :]
    for i in range(len(out) // 2):
        ax, ay = own[2 * i] - flat[2 * i], own[2 * i + 1] - flat[2 * i + 1]
        bx, by = after[2 * i] - own[2 * i], after[2 * i + 1] - own[2 * i + 1]
        a, b = np.sqrt(ax * ax + ay * ay), np.sqrt(bx * bx + by * by)
        cosine = (ax * bx + ay * by) / (a * b + 1e-12)
        ease[2 * i] = ease[2 * i + 1] = max(cosine, 0.0)
        b = b if cosine >= 0 else -b
        nx, ny = -(ay * b + by * a), ax * b + bx * a
        scale = 1 / np.sqrt(nx * nx + ny * ny + 1e-24)
        step = (steps[2 * i] * nx + steps[2 * i + 1] * ny) * scale
        # A bend that lasts counts in full. A short one may be a kink, which is for the bundle to pull straight.
        left = max(min(min(turns[i], here[i]), later[i]), _SHORT_BEND * here[i], 0.0)
        right = min(max(max(turns[i], here[i]), later[i]), _SHORT_BEND * here[i], 0.0)
        step -= min(max(step, _OWN_PULL * right), _OWN_PULL * left)
        out[2 * i] = own[2 * i] + step * scale * nx
        out[2 * i + 1] = own[2 * i + 1] + step * scale * ny


@kernel
def _smoothed(flat: np.ndarray, ease: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """For each of `shares`, every sample goes that share, times its `ease`, towards the middle of its neighbours."""
    other, freedom = flat.copy(), ease[2:]
    for share in shares:
        own, after, out = flat[2:], flat[4:], other[2:-2]
        for i in range(len(out)):
            out[i] = own[i] + share * freedom[i] * (0.5 * (flat[i] + after[i]) - own[i])
        flat, other = other, flat
    return flat
