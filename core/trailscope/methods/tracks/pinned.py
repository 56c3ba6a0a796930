"""Forces on edges whose two ends stay put, as Holten and van Wijk have them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from trailscope.methods.tracks.chains import Chains, fan_out
from trailscope.methods.tracks.partners import Partners
from trailscope.model.paths import offsets_of
from trailscope.threads import kernel_with

_SHRINK = 0.7  # of the step, a cycle


def simulate(
    chains: Chains, partners: Partners, schedule: list[int], step: float, stiffness: float
) -> Iterator[Chains]:
    """Yield the edges after each iteration. `schedule` has the iterations of each cycle."""
    costs = offsets_of(partners.counts + 2)
    links = partners.order, partners.counts, partners.order[partners.rows].astype(np.int32), partners.shares
    for cycle, iterations in enumerate(schedule):
        points, share = 2**cycle, step * _SHRINK**cycle
        chains = chains.cut(points + 1)
        spare = chains.xy.copy()
        forces = points, float(share), float(stiffness * (share * (points + 1)) ** 2)
        for _ in range(iterations):
            arrays = chains.xy.reshape(-1), spare.reshape(-1), chains.first, chains.waypoints.xy
            fan_out(_iterate, costs, *arrays, *links, *forces, cost=costs[-1] * (points + 4) / 4)
            chains, spare = replace(chains, xy=spare), chains.xy
            yield chains


@kernel_with(fastmath={"contract"})
def _iterate(
    old: np.ndarray,
    new: np.ndarray,
    first: np.ndarray,
    ends: np.ndarray,
    order: np.ndarray,
    counts: np.ndarray,
    edges: np.ndarray,
    shares: np.ndarray,
    points: int,
    step: float,
    spring: float,
    lo: int,
    hi: int,
) -> None:
    """Attract matching points, then relax the springs. The springs are solved implicitly, so they cannot oscillate."""
    xs, ys, to_x, to_y = np.empty(points), np.empty(points), np.empty(points), np.empty(points)
    pivots = np.empty(points)
    for k in range(points):
        pivots[k] = 1 / (1 + 2 * spring - (spring * spring * pivots[k - 1] if k else 0.0))
    for row in range(lo, hi):
        if not counts[row]:
            continue
        e = order[row]
        dx, dy = ends[e + 1, 0] - ends[e, 0], ends[e + 1, 1] - ends[e, 1]
        reach = step * step * (dx * dx + dy * dy)  # squared
        base = 2 * (first[e] + 1)
        for k in range(points):
            xs[k] = to_x[k] = old[base + 2 * k]
            ys[k] = to_y[k] = old[base + 2 * k + 1]
        for slot in range(counts[row]):
            q, gain = edges[row, slot], shares[row, slot] * reach
            opposed = dx * (ends[q + 1, 0] - ends[q, 0]) + dy * (ends[q + 1, 1] - ends[q, 1]) < 0
            start, stride = 2 * (first[q] + (points if opposed else 1)), -2 if opposed else 2
            for k in range(points):
                ax, ay = old[np.uint64(start + stride * k)] - xs[k], old[np.uint64(start + stride * k + 1)] - ys[k]
                pull = gain / (ax * ax + ay * ay + reach)
                to_x[k] += pull * ax
                to_y[k] += pull * ay
        x, y = ends[e, 0], ends[e, 1]
        for k in range(points):
            x = to_x[k] = (to_x[k] + spring * x) * pivots[k]
            y = to_y[k] = (to_y[k] + spring * y) * pivots[k]
        x, y = ends[e + 1, 0], ends[e + 1, 1]
        for k in range(points - 1, -1, -1):
            x = new[base + 2 * k] = to_x[k] + spring * pivots[k] * x
            y = new[base + 2 * k + 1] = to_y[k] + spring * pivots[k] * y
