"""Forces on whole tracks: only a track's two ends stay put, and its segments carry each other along."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from trailscope.methods.tracks import rdp
from trailscope.methods.tracks.chains import Chains, fan_out
from trailscope.methods.tracks.partners import Partners
from trailscope.methods.tracks.pipeline import Hold
from trailscope.model import sphere
from trailscope.threads import kernel_with

_SHRINK = 0.75  # of edges and of the spacing of their points, a cycle
_STEP_SHRINK = 0.87
_PIECES = 3  # of an edge; the kernels are written for this number
_OWN_LENGTH = 0.7  # the exponent by which a shorter edge has a shorter reach
_WITHIN = 1.5  # how far to the side partners lie, in reaches of a full edge
_SPRING = 0.5
_USUAL_STIFFNESS, _RESISTANCE = 0.1, 3.0
_QUIET, _CROWDING, _LEAST_ROOM = 0.8, 0.7, 0.25
_POINT_BUDGET = 2_000_000
_HELD_CYCLES = 4  # later ones move many points a little, which the final repair mends for less

# The attraction works on a block of edges at once, in a scratch array with a run of `_BLOCK` numbers for each of these.
_BLOCK = 64
_OWN, _OTHER, _SUMS, _REACH, _SHARE, _SIZE = (_BLOCK * run for run in (0, 8, 16, 28, 29, 30))


def longest_edge(chains: Chains) -> float:
    """The length to which segments are first cut. It sets the scale of the lanes: wide where tracks run straight."""
    extent = rdp.working_extent(chains.waypoints, 1.0)
    return float(np.clip(2 * rdp.usual(chains.lengths), extent / 64, extent / 6))


def _shortest_edge(chains: Chains) -> float:
    return float(chains.lengths.sum()) * _PIECES / _POINT_BUDGET


def budget_notes(chains: Chains, cycles: int) -> tuple[str, ...]:
    if _shortest_edge(chains) <= longest_edge(chains) * _SHRINK ** (cycles - 1):
        return ()
    return (f"Subdivision stopped at about {_POINT_BUDGET:,} points, so lanes are coarse. Bundle fewer tracks.",)


def simulate(
    chains: Chains,
    search: Callable[[Chains, np.ndarray], Partners],
    schedule: list[int],
    step: float,
    stiffness: float,
    hold: Hold,
) -> Iterator[Chains]:
    """Yield the tracks after each iteration. `search` finds partners within a distance to the side of each edge."""
    full = longest_edge(chains)
    shortest = _shortest_edge(chains)
    # Springs alone would smooth a stiff track's own bends away. It yields less to all forces instead.
    mobility = 1 / (1 + _RESISTANCE * (stiffness - _USUAL_STIFFNESS))
    chains, _ = chains.divided(max(full, shortest), 1)
    caps = np.full(len(chains.lengths), step * full)
    caps *= _room(search(chains, _WITHIN * caps), len(caps))
    for cycle, iterations in enumerate(schedule):
        longest = max(full * _SHRINK**cycle, shortest)
        chains, parts = chains.divided(longest, _PIECES)
        caps = np.repeat(caps, parts)
        widest = step * full * (_SHRINK * _STEP_SHRINK) ** cycle
        reach = np.minimum(widest * (chains.lengths / longest) ** _OWN_LENGTH, caps)
        partners = search(chains, _WITHIN * np.minimum(widest, caps))
        tracks, count = chains.paths.offsets, len(partners.order)
        # Each edge's points are copied out in the order of the index, where its partners lie close by in memory.
        points = (chains.first[partners.order][:, None] + np.arange(_PIECES + 1)).reshape(-1)
        rows = np.full(len(reach), count)
        rows[partners.order] = np.arange(count)
        pulls, carries = np.zeros((count + 1, 8)), np.empty(len(chains.xy))
        links = reach[partners.order], partners.counts, partners.rows, partners.shares
        springs = chains.first, chains.waypoints.offsets, reach, float(_SPRING * stiffness * mobility), carries
        before, blocks = chains.xy.copy(), -(-count // _BLOCK)
        for done in range(1, iterations + 1):
            if chains.waypoints.on_sphere:
                # Each edge sees its partners from above its own middle, and each track moves as it lies unrolled.
                edges = chains.xy.take(points, axis=0).reshape(count, _PIECES + 1, 3)
                own = np.ascontiguousarray(sphere.axes_at(edges[:, 1] + edges[:, 2])[:, :2])
                fan_out(
                    partial(_attract, axes=own), blocks, edges.reshape(-1), *links, pulls, cost=4 * partners.rows.size
                )
                flat, axes = sphere.unrolled(chains.xy, tracks)
                vectors = (pulls[:-1].reshape(count, _PIECES + 1, 2) @ own).reshape(-1, 1, 3)
                pulls[:-1] = mobility * sphere.dot(vectors, axes.take(points, axis=0)).reshape(count, 8)
                moved = flat.copy()
                fan_out(_move, tracks, moved, pulls, rows, *springs, cost=5 * tracks[-1])
                chains.xy[:] = sphere.shifted(chains.xy, axes, moved - flat)
            else:
                edges = chains.xy.view(complex).take(points).view(float)
                fan_out(partial(_attract, axes=None), blocks, edges, *links, pulls, cost=4 * partners.rows.size)
                pulls *= mobility
                fan_out(_move, tracks, chains.xy, pulls, rows, *springs, cost=5 * tracks[-1])
            if done == iterations and cycle < _HELD_CYCLES:
                chains.xy[:] = hold(before, chains.xy)
            yield chains


def _room(partners: Partners, count: int) -> np.ndarray:
    """The share of the widest reach that each edge may have: less in busy water, so that busy channels stay apart.

    An edge's own share of its partners' mean falls as traffic grows; it is compared with that of the quieter edges.
    """
    room = np.ones(count)
    own = (1 - partners.shares.sum(axis=1)).clip(1e-6)
    if len(own):
        room[partners.order] = np.clip((own / np.quantile(own, _QUIET)) ** _CROWDING, _LEAST_ROOM, 1)
    return room


@kernel_with(inline="always")
def _add_pulls(block: np.ndarray, k: int) -> None:
    """Add the pull of each edge's partner on the edge's point `k`, from the spot abreast of it."""
    for n in range(_BLOCK):
        x0, y0 = block[_OTHER + n], block[_OTHER + _BLOCK + n]
        x1, y1 = block[_OTHER + 2 * _BLOCK + n], block[_OTHER + 3 * _BLOCK + n]
        x2, y2 = block[_OTHER + 4 * _BLOCK + n], block[_OTHER + 5 * _BLOCK + n]
        x3, y3 = block[_OTHER + 6 * _BLOCK + n], block[_OTHER + 7 * _BLOCK + n]
        x, y = block[_OWN + 2 * k * _BLOCK + n] - x0, block[_OWN + (2 * k + 1) * _BLOCK + n] - y0
        place = 3 * (x * (x3 - x0) + y * (y3 - y0)) / ((x3 - x0) ** 2 + (y3 - y0) ** 2 + 1e-200)
        a, b, c = min(max(place, 0.0), 1.0), min(max(place - 1, 0.0), 1.0), min(max(place - 2, 0.0), 1.0)
        ax = a * (x1 - x0) + b * (x2 - x1) + c * (x3 - x2) - x
        ay = a * (y1 - y0) + b * (y2 - y1) + c * (y3 - y2) - y
        pull = block[_SHARE + n] * (block[_REACH + n] / (ax * ax + ay * ay + block[_REACH + n])) ** 2
        block[_SUMS + 3 * k * _BLOCK + n] += pull * ax
        block[_SUMS + (3 * k + 1) * _BLOCK + n] += pull * ay
        block[_SUMS + (3 * k + 2) * _BLOCK + n] += pull


@kernel_with(inline="always")
def _load_from_above(block: np.ndarray, at: int, edges: np.ndarray, edge: int, axes: np.ndarray, row: int) -> None:
    """The four points of an edge on the sphere, along the two axes of a row."""
    for run in range(8):
        total = 0.0
        for axis in range(3):
            total += edges[np.uint64(12 * edge + 3 * (run >> 1) + axis)] * axes[row, run & 1, axis]
        block[at + run * _BLOCK] = total


@kernel_with(fastmath={"contract", "nnan", "nsz"})
def _attract(
    edges: np.ndarray,
    reach: np.ndarray,
    counts: np.ndarray,
    rows: np.ndarray,
    shares: np.ndarray,
    pulls: np.ndarray,
    lo: int,
    hi: int,
    axes: np.ndarray | None = None,
) -> None:
    """For each edge's four points, the way to the weighted mean of their matches and themselves."""
    block, own = np.zeros(_SIZE), np.empty(_BLOCK)
    for start in range(lo * _BLOCK, hi * _BLOCK, _BLOCK):
        size, slots = min(_BLOCK, len(counts) - start), 0
        for n in range(size):
            if axes is not None:
                _load_from_above(block, _OWN + n, edges, start + n, axes, start + n)
            else:
                for run in range(8):
                    block[_OWN + run * _BLOCK + n] = edges[np.uint64(8 * (start + n) + run)]
            block[_REACH + n], own[n] = reach[start + n] ** 2 + 1e-200, 1.0
            slots = max(slots, counts[start + n])
        for n in range(_SUMS, _REACH):
            block[n] = 0.0
        for slot in range(slots):
            for n in range(size):
                row = np.uint64(start + n)
                if axes is not None:
                    _load_from_above(block, _OTHER + n, edges, rows[row, slot], axes, start + n)
                else:
                    for run in range(8):
                        block[_OTHER + run * _BLOCK + n] = edges[np.uint64(8 * rows[row, slot] + run)]
                block[_SHARE + n] = shares[row, slot]
                own[n] -= shares[row, slot]
            _add_pulls(block, 0)
            _add_pulls(block, 1)
            _add_pulls(block, 2)
            _add_pulls(block, 3)
        for n in range(size):
            for k in range(4):
                sums = _SUMS + 3 * k * _BLOCK + n
                per = 1 / (block[sums + 2 * _BLOCK] + max(own[n], 1e-3))
                pulls[start + n, 2 * k], pulls[start + n, 2 * k + 1] = block[sums] * per, block[sums + _BLOCK] * per


@kernel_with(fastmath={"contract"})
def _move(
    xy: np.ndarray,
    pulls: np.ndarray,
    rows: np.ndarray,
    first: np.ndarray,
    offsets: np.ndarray,
    reach: np.ndarray,
    stiffness: float,
    carries: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Apply the part of each pull that lies across the track, then relax the springs implicitly."""
    for track in range(lo, hi):
        start, end = first[offsets[track]], first[offsets[track + 1]] - 1
        if end - start < 2:
            continue
        ax, ay = xy[start + 1, 0] - xy[start, 0], xy[start + 1, 1] - xy[start, 1]
        behind, carried, e = np.sqrt(ax * ax + ay * ay), 0.0, offsets[track]
        for i in range(start + 1, end):
            if i == first[e + 1]:
                e += 1
                fx, fy = (
                    (pulls[rows[e - 1], 6] + pulls[rows[e], 0]) / 2,
                    (pulls[rows[e - 1], 7] + pulls[rows[e], 1]) / 2,
                )
                squared = reach[e - 1] * reach[e]
            else:
                fx, fy = pulls[rows[e], 2 * (i - first[e])], pulls[rows[e], 2 * (i - first[e]) + 1]
                squared = reach[e] ** 2
            bx, by = xy[i + 1, 0] - xy[i, 0], xy[i + 1, 1] - xy[i, 1]
            ahead, dot = np.sqrt(bx * bx + by * by), ax * bx + ay * by
            if dot > 0:
                along = (fx * (ax + bx) + fy * (ay + by)) / ((ax + bx) ** 2 + (ay + by) ** 2)
                fx, fy = fx - along * (ax + bx), fy - along * (ay + by)
            # A spring slackens as the track turns back, or it would drag a ferry away from its pier.
            both = behind * ahead
            spring = stiffness * squared * (both + dot) / (both * both * (behind + ahead)) if both * both > 0 else 0.0
            left, right = spring * ahead, spring * behind
            pivot = 1 / (1 + left + right - left * carried)
            xy[i, 0] = (xy[i, 0] + fx + left * xy[i - 1, 0]) * pivot
            xy[i, 1] = (xy[i, 1] + fy + left * xy[i - 1, 1]) * pivot
            carried = carries[i] = right * pivot
            ax, ay, behind = bx, by, ahead
        for i in range(end - 1, start, -1):
            xy[i, 0] += carries[i] * xy[i + 1, 0]
            xy[i, 1] += carries[i] * xy[i + 1, 1]
