"""Forces on edges whose two ends stay put, as Holten and van Wijk have them."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from trailscope.methods.tracks.chains import Chains, fan_out
from trailscope.methods.tracks.partners import Partners
from trailscope.methods.tracks.pipeline import Hold
from trailscope.model.paths import offsets_of
from trailscope.threads import kernel_with

_SHRINK = 0.7  # of the step, a cycle
_SMOOTHING = 0.12  # of an edge's length: the springs' extra step in the last iteration, which rounds off corners


def simulate(
    chains: Chains, partners: Partners, schedule: list[int], step: float, stiffness: float, hold: Hold
) -> Iterator[Chains]:
    """Yield after each iteration, of which `schedule` has a count for each cycle. The edges change at a cycle's end."""
    order, corners = partners.order, chains.waypoints.xy
    products = (along[:, None] * along[partners.rows] for along in (corners[order + 1] - corners[order]).T.copy())
    ways = np.where(reduce(np.add, products) < 0, np.int8(-1), np.int8(1))
    costs = offsets_of(partners.counts + 4)
    for cycle, iterations in enumerate(schedule):
        points, share = 2**cycle, step * _SHRINK**cycle
        chains = chains.cut(points + 1)
        # The edges are copied out in the order of the index, where partners lie close by in memory.
        places = chains.first[order][:, None] + np.arange(points + 2)
        old, new = _taken(chains.xy, places.reshape(-1)), _taken(chains.xy, places.reshape(-1))
        links = share * chains.lengths[order], partners.counts, partners.rows, ways, partners.shares
        spring = float(stiffness * (share * (points + 1)) ** 2)
        for done in range(1, iterations + 1):
            if (cycle + 1, done) == (len(schedule), iterations):
                spring += stiffness * (_SMOOTHING * (points + 1)) ** 2
            fan_out(_iterate, costs, *old, *new, *links, points, spring, cost=costs[-1] * (points + 2) / 2)
            old, new = new, old
            if done == iterations:
                before = chains.xy.copy()
                _put(chains.xy, places.reshape(-1), *old)
                chains.xy[:] = hold(before, chains.xy)
            yield chains


def _taken(xy: np.ndarray, places: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """These points' x and y in turn, and on the sphere their z."""
    if xy.shape[1] == 2:
        return xy.view(complex).take(places).view(float), None
    return xy[places, :2].reshape(-1), xy[places, 2]


def _put(xy: np.ndarray, places: np.ndarray, flat: np.ndarray, z: np.ndarray | None) -> None:
    if z is None:
        xy.view(complex).put(places, flat.view(complex))
    else:
        xy[places, :2], xy[places, 2] = flat.reshape(-1, 2), z


@kernel_with(fastmath={"contract", "reassoc", "nsz"})
def _iterate(
    old: np.ndarray,
    old_z: np.ndarray | None,
    new: np.ndarray,
    new_z: np.ndarray | None,
    reach: np.ndarray,
    counts: np.ndarray,
    rows: np.ndarray,
    ways: np.ndarray,
    shares: np.ndarray,
    points: int,
    spring: float,
    lo: int,
    hi: int,
) -> None:
    """Attract matching points, then relax the springs. The springs are solved implicitly, so they cannot oscillate.

    On the sphere both act along chords, and the points then go back onto it.
    """
    most = rows.shape[1]
    xs, ys, pivots = np.empty(points), np.empty(points), np.empty(points)
    matches, gaps_x, gaps_y = np.empty(most, np.int64), np.empty(most), np.empty(most)
    zs, gaps_z = np.empty(points), np.empty(most)
    for k in range(points):
        pivots[k] = 1 / (1 + 2 * spring - (spring * spring * pivots[k - 1] if k else 0.0))
    for row in range(lo, hi):
        count, base, squared = counts[row], 2 * row * (points + 2), reach[row] ** 2 + 1e-200
        if not count:
            continue
        for slot in range(count):  # an opposed partner is walked from its far end
            matches[slot] = 2 * (rows[row, slot] * (points + 2) + (ways[row, slot] < 0) * (points + 1))
        x, y = old[base], old[base + 1]
        if old_z is not None:
            z = old_z[base // 2]
            square = x * x + y * y + z * z
        for k in range(points):
            px, py, fx, fy = old[base + 2 * k + 2], old[base + 2 * k + 3], 0.0, 0.0
            for slot in range(count):
                match = matches[slot] + 2 * (k + 1) * ways[row, slot]
                gaps_x[slot], gaps_y[slot] = old[np.uint64(match)] - px, old[np.uint64(match + 1)] - py
                if old_z is not None:
                    gaps_z[slot] = old_z[np.uint64(match >> 1)] - old_z[base // 2 + k + 1]
            fz = 0.0
            for slot in range(count):
                apart = gaps_x[slot] ** 2 + gaps_y[slot] ** 2 + squared
                pull = shares[row, slot] / (apart if old_z is None else apart + gaps_z[slot] ** 2)
                fx, fy = fx + pull * gaps_x[slot], fy + pull * gaps_y[slot]
                if old_z is not None:
                    fz += pull * gaps_z[slot]
            if old_z is not None:
                z = zs[k] = (old_z[base // 2 + k + 1] + squared * fz + spring * z) * pivots[k]
            x = xs[k] = (px + squared * fx + spring * x) * pivots[k]
            y = ys[k] = (py + squared * fy + spring * y) * pivots[k]
        x, y = old[base + 2 * points + 2], old[base + 2 * points + 3]
        if old_z is not None:
            z = old_z[base // 2 + points + 1]
        for k in range(points - 1, -1, -1):
            x = new[base + 2 * k + 2] = xs[k] + spring * pivots[k] * x
            y = new[base + 2 * k + 3] = ys[k] + spring * pivots[k] * y
            if new_z is not None:
                z = zs[k] + spring * pivots[k] * z
                lift = np.sqrt(square / (x * x + y * y + z * z))
                new[base + 2 * k + 2], new[base + 2 * k + 3], new_z[base // 2 + k + 1] = lift * x, lift * y, lift * z
