"""Forces on edges whose two ends stay put, as Holten and van Wijk have them."""

from collections.abc import Iterator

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
    dx, dy = (corners[order + 1] - corners[order]).T.copy()
    ways = np.where(dx[:, None] * dx[partners.rows] + dy[:, None] * dy[partners.rows] < 0, np.int8(-1), np.int8(1))
    costs = offsets_of(partners.counts + 4)
    for cycle, iterations in enumerate(schedule):
        points, share = 2**cycle, step * _SHRINK**cycle
        chains = chains.cut(points + 1)
        # The edges are copied out in the order of the index, where partners lie close by in memory.
        places = chains.first[order][:, None] + np.arange(points + 2)
        old = chains.xy.view(complex).take(places.reshape(-1)).view(float)
        new = old.copy()
        links = share * chains.lengths[order], partners.counts, partners.rows, ways, partners.shares
        spring = float(stiffness * (share * (points + 1)) ** 2)
        for done in range(1, iterations + 1):
            if (cycle + 1, done) == (len(schedule), iterations):
                spring += stiffness * (_SMOOTHING * (points + 1)) ** 2
            fan_out(_iterate, costs, old, new, *links, points, spring, cost=costs[-1] * (points + 2) / 2)
            old, new = new, old
            if done == iterations:
                before = chains.xy.copy()
                chains.xy.view(complex).put(places, old.view(complex))
                chains.xy[:] = hold(before, chains.xy)
            yield chains


@kernel_with(fastmath={"contract", "reassoc", "nsz"})
def _iterate(
    old: np.ndarray,
    new: np.ndarray,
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
    """Attract matching points, then relax the springs. The springs are solved implicitly, so they cannot oscillate."""
    most = rows.shape[1]
    xs, ys, pivots = np.empty(points), np.empty(points), np.empty(points)
    matches, gaps_x, gaps_y = np.empty(most, np.int64), np.empty(most), np.empty(most)
    for k in range(points):
        pivots[k] = 1 / (1 + 2 * spring - (spring * spring * pivots[k - 1] if k else 0.0))
    for row in range(lo, hi):
        count, base, squared = counts[row], 2 * row * (points + 2), reach[row] ** 2 + 1e-200
        if not count:
            continue
        for slot in range(count):  # an opposed partner is walked from its far end
            matches[slot] = 2 * (rows[row, slot] * (points + 2) + (ways[row, slot] < 0) * (points + 1))
        x, y = old[base], old[base + 1]
        for k in range(points):
            px, py, fx, fy = old[base + 2 * k + 2], old[base + 2 * k + 3], 0.0, 0.0
            for slot in range(count):
                match = matches[slot] + 2 * (k + 1) * ways[row, slot]
                gaps_x[slot], gaps_y[slot] = old[np.uint64(match)] - px, old[np.uint64(match + 1)] - py
            for slot in range(count):
                pull = shares[row, slot] / (gaps_x[slot] ** 2 + gaps_y[slot] ** 2 + squared)
                fx, fy = fx + pull * gaps_x[slot], fy + pull * gaps_y[slot]
            x = xs[k] = (px + squared * fx + spring * x) * pivots[k]
            y = ys[k] = (py + squared * fy + spring * y) * pivots[k]
        x, y = old[base + 2 * points + 2], old[base + 2 * points + 3]
        for k in range(points - 1, -1, -1):
            x = new[base + 2 * k + 2] = xs[k] + spring * pivots[k] * x
            y = new[base + 2 * k + 3] = ys[k] + spring * pivots[k] * y
