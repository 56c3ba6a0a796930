"""Forces on whole tracks: only a track's two ends stay put, and its segments carry each other along."""

from collections.abc import Callable, Iterator

import numpy as np

from trailscope.internals import simd
from trailscope.internals.intrinsics import prefetch
from trailscope.internals.numba_parts import NO_REFERENCE_COUNTS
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

_SHAPE = 10  # numbers that describe an edge in a plane: see `_shape`
_AHEAD = 8  # what an edge needs is asked into the cache so many edges early

_kernel = kernel_with(fastmath={"contract"}, **NO_REFERENCE_COUNTS)
_step = kernel_with(forceinline=True, fastmath={"contract"}, **NO_REFERENCE_COUNTS)


def longest_edge(chains: Chains) -> float:
    """The length to which segments are first cut. It sets the scale of the lanes: wide where tracks run straight."""
    extent = rdp.working_extent(chains.waypoints, 1.0)
    return float(np.clip(2 * rdp.usual(chains.lengths), extent / 64, extent / 6))


def _shortest_edge(chains: Chains) -> float:
    return float(chains.lengths.sum()) * _PIECES / _POINT_BUDGET


def budget_notes(chains: Chains, full: float, cycles: int) -> tuple[str, ...]:
    if _shortest_edge(chains) <= full * _SHRINK ** (cycles - 1):
        return ()
    return (f"Subdivision stopped at about {_POINT_BUDGET:,} points, so lanes are coarse. Bundle fewer tracks.",)


def simulate(
    chains: Chains,
    full: float,
    search: Callable[[Chains, np.ndarray], Partners],
    schedule: list[int],
    step: float,
    stiffness: float,
    hold: Hold,
) -> Iterator[Chains]:
    """Yield the tracks after each iteration.

    `full` is their `longest_edge`. `search` finds partners within a distance to the side of each edge.
    """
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
        before = chains.xy.copy() if cycle < _HELD_CYCLES else None
        iterate = _iteration(chains, partners, reach, float(_SPRING * stiffness * mobility), float(mobility))
        for done in range(1, iterations + 1):
            iterate()
            if done == iterations and before is not None:
                chains.xy[:] = hold(before, chains.xy)
            yield chains
        del iterate, partners  # the next cycle's are larger still


def _iteration(
    chains: Chains, partners: Partners, reach: np.ndarray, spring: float, mobility: float
) -> Callable[[], None]:
    """A function that attracts and moves the points of `chains` once."""
    order, tracks, count = partners.order, chains.paths.offsets, len(partners.order)
    # The edges are copied out in the order of the index, where partners lie close by in memory.
    firsts = chains.first.take(order)
    edges = np.empty((count, 3 * (_PIECES + 1) if chains.waypoints.on_sphere else _SHAPE))
    links = order, reach.take(order), partners.counts, partners.rows, partners.shares, mobility
    pulls = np.zeros((len(reach), _PIECES + 1, 2))
    springs = chains.first, chains.waypoints.offsets, reach, spring, np.empty(len(chains.xy))

    def attract(axes: np.ndarray) -> None:
        fan_out(_attract, count, edges, axes, *links, pulls, cost=4 * partners.rows.size)

    def in_plane() -> None:
        fan_out(_copy_out, count, chains.xy, firsts, edges, cost=4 * count)
        attract(np.empty((0, 2, 3)))
        fan_out(_move, tracks, chains.xy, pulls, *springs, cost=5 * tracks[-1])

    def on_sphere() -> None:
        """Each edge sees its partners from above its own middle, and each track moves as it lies unrolled."""
        fan_out(_copy_out, count, chains.xy, firsts, edges, cost=4 * count)
        own = np.ascontiguousarray(sphere.axes_at(edges[:, 1::4] + edges[:, 2::4])[:, :2])
        attract(own)
        flat, axes = sphere.unrolled(chains.xy, tracks)
        fan_out(_turn_pulls, count, order, firsts, own, axes, pulls, cost=20 * count)
        moved = flat.copy()
        fan_out(_move, tracks, moved, pulls, *springs, cost=5 * tracks[-1])
        chains.xy[:] = sphere.shifted(chains.xy, axes, moved - flat)

    return on_sphere if chains.waypoints.on_sphere else in_plane


def _room(partners: Partners, count: int) -> np.ndarray:
    """The share of the widest reach that each edge may have: less in busy water, so that busy channels stay apart.

    An edge's own share of its partners' mean falls as traffic grows; it is compared with that of the quieter edges.
    """
    room = np.ones(count)
    own = (1 - partners.shares.sum(axis=1, dtype=float)).clip(1e-6)
    if len(own):
        room[partners.order] = np.clip((own / np.quantile(own, _QUIET)) ** _CROWDING, _LEAST_ROOM, 1)
    return room


@_step
def _shape(x: simd.Vector, y: simd.Vector) -> tuple:
    """An edge through four points, in the form that is quickest to follow: five pairs of x and y.

    They are its start; its chord, scaled to measure places in pieces; what each of its first two pieces has more than
    the next; and its last piece.
    """
    chord_x, chord_y = x[3] - x[0], y[3] - y[0]
    scale = _PIECES / (chord_x * chord_x + chord_y * chord_y + 1e-200)
    first, second, last = (x[1] - x[0], y[1] - y[0]), (x[2] - x[1], y[2] - y[1]), (x[3] - x[2], y[3] - y[2])
    bends = first[0] - second[0], first[1] - second[1], second[0] - last[0], second[1] - last[1]
    return x[0], y[0], scale * chord_x, scale * chord_y, bends[0], bends[1], bends[2], bends[3], last[0], last[1]


@_step
def _from_start(shape: tuple, places: simd.Vector) -> tuple[simd.Vector, simd.Vector]:
    """The way from an edge's start to each of these places on it, which run from 0 to 3."""
    in_first, in_two = simd.minimum(places, 1), simd.minimum(places, 2)
    x = places * shape[8] + in_two * shape[6] + in_first * shape[4]
    y = places * shape[9] + in_two * shape[7] + in_first * shape[5]
    return x, y


@_step
def _ahead_of(row: int, stop: int) -> np.uint64:
    return np.uint64(np.minimum(np.int64(row) + _AHEAD, stop - 1))


@_kernel
def _copy_out(xy: np.ndarray, firsts: np.ndarray, edges: np.ndarray, lo: int, hi: int) -> None:
    """Each edge's `_shape`. On the sphere, its four points, axis by axis."""
    for row in range(np.uint64(lo), np.uint64(hi)):
        if xy.shape[1] == 3:
            for k in range(edges.shape[1]):
                edges[row, k] = xy[np.uint64(firsts[row] + (k & 3)), k >> 2]
            continue
        later = firsts[_ahead_of(row, hi)]
        prefetch(xy, 2 * later)
        prefetch(xy, 2 * later + 7)
        p = simd.load(xy, 2 * firsts[row], 8)
        shape = _shape(simd.packed((p[0], p[2], p[4], p[6])), simd.packed((p[1], p[3], p[5], p[7])))
        for k in range(_SHAPE):
            edges[row, k] = shape[k]


@_step
def _stored(edges: np.ndarray, edge: np.int64) -> tuple:
    """The `_shape` of an edge in a plane."""
    s = edges[np.uint64(edge)]
    return s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7], s[8], s[9]


@_step
def _from_above(edges: np.ndarray, edge: np.int64, axes: np.ndarray, row: np.int64) -> tuple:
    """The `_shape` of an edge on the sphere, along the two axes of a row."""
    x, y, z = simd.load(edges, 12 * edge, 4), simd.load(edges, 12 * edge + 4, 4), simd.load(edges, 12 * edge + 8, 4)
    east, north = simd.load(axes, 6 * row, 3), simd.load(axes, 6 * row + 3, 3)
    return _shape(east[0] * x + east[1] * y + east[2] * z, north[0] * x + north[1] * y + north[2] * z)


@_step
def _gaps(x: simd.Vector, y: simd.Vector, shape: tuple) -> tuple[simd.Vector, simd.Vector]:
    """The way from each point to the spot abreast of it on an edge."""
    x, y = x - shape[0], y - shape[1]
    places = simd.minimum(simd.maximum(x * shape[2] + y * shape[3], 0), _PIECES)
    spot_x, spot_y = _from_start(shape, places)
    return spot_x - x, spot_y - y


@_step
def _with_partner(sums: tuple, x: simd.Vector, y: simd.Vector, partner: tuple, share: float, squared: float) -> tuple:
    """Add to the sums of the pulls in x and in y, of their weights and of the shares. `squared` is of the reach."""
    gap_x, gap_y = _gaps(x, y, partner)
    nearness = squared / (gap_x * gap_x + (gap_y * gap_y + squared))
    weight = share * nearness * nearness
    return sums[0] + weight * gap_x, sums[1] + weight * gap_y, sums[2] + weight, sums[3] + share


@_kernel
def _attract(
    edges: np.ndarray,
    axes: np.ndarray,
    order: np.ndarray,
    reach: np.ndarray,
    counts: np.ndarray,
    rows: np.ndarray,
    shares: np.ndarray,
    mobility: float,
    pulls: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """For each edge's four points, `mobility` times the way to the weighted mean of their matches and themselves.

    `pulls` are by the edges' own numbers, and all else by rows. `axes` are empty in a plane.
    """
    for row in range(np.uint64(lo), np.uint64(hi)):
        later = _ahead_of(row, hi)
        prefetch(pulls, 8 * order[later])
        for slot in range(min(rows.shape[1], 8)):
            prefetch(edges, rows[later, slot] * edges.shape[1])
            prefetch(edges, (rows[later, slot] + 1) * edges.shape[1] - 1)
        own = _from_above(edges, np.int64(row), axes, np.int64(row)) if len(axes) else _stored(edges, np.int64(row))
        x, y = _from_start(own, simd.packed((0.0, 1.0, 2.0, 3.0)))
        x, y = own[0] + x, own[1] + y
        squared = reach[row] ** 2 + 1e-200
        zero = simd.packed((0.0, 0.0, 0.0, 0.0))
        sums = zero, zero, zero, 0.0
        if len(axes):
            for slot in range(counts[row]):
                partner = _from_above(edges, np.int64(rows[row, slot]), axes, np.int64(row))
                sums = _with_partner(sums, x, y, partner, shares[row, slot], squared)
        else:
            for slot in range(counts[row]):
                sums = _with_partner(sums, x, y, _stored(edges, np.int64(rows[row, slot])), shares[row, slot], squared)
        sum_x, sum_y, weights, shared = sums
        scale = mobility / (weights + max(1 - shared, 1e-3))
        x, y = sum_x * scale, sum_y * scale
        simd.store(pulls, 8 * order[row], simd.packed((x[0], y[0], x[1], y[1], x[2], y[2], x[3], y[3])))


@_kernel
def _turn_pulls(
    order: np.ndarray, firsts: np.ndarray, own: np.ndarray, axes: np.ndarray, pulls: np.ndarray, lo: int, hi: int
) -> None:
    """From along each edge's `own` axes to along the `axes` of its points."""
    for row in range(lo, hi):
        for k in range(_PIECES + 1):
            edge, point, x, y = order[row], firsts[row] + k, 0.0, 0.0
            for axis in range(3):
                part = pulls[edge, k, 0] * own[row, 0, axis] + pulls[edge, k, 1] * own[row, 1, axis]
                x += part * axes[point, 0, axis]
                y += part * axes[point, 1, axis]
            pulls[edge, k, 0], pulls[edge, k, 1] = x, y


@_step
def _dot(a: simd.Vector, b: simd.Vector) -> float:
    products = a * b
    return products[0] + products[1]


@_kernel
def _move(
    xy: np.ndarray,
    pulls: np.ndarray,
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
        solved, point = simd.load(xy, 2 * start, 2), simd.load(xy, 2 * start + 2, 2)
        before, carried = point - solved, 0.0
        behind = np.sqrt(_dot(before, before))
        edge, edge_start = offsets[track], start
        for i in range(start + 1, end):
            pull, squared = simd.load(pulls, 8 * edge + 2 * (i - edge_start), 2), reach[np.uint64(edge)] ** 2
            if i == first[np.uint64(edge + 1)]:  # a waypoint belongs to two edges
                edge, edge_start = edge + 1, i
                pull = 0.5 * (pull + simd.load(pulls, 8 * edge, 2))
                squared = reach[np.uint64(edge - 1)] * reach[np.uint64(edge)]
            following = simd.load(xy, 2 * i + 2, 2)
            after = following - point
            ahead, dot = np.sqrt(_dot(after, after)), _dot(before, after)
            if dot > 0:
                tangent = before + after
                pull -= _dot(pull, tangent) / _dot(tangent, tangent) * tangent
            # A spring slackens as the track turns back, or it would drag a ferry away from its pier.
            both = behind * ahead
            spring = stiffness * squared * (both + dot) / (both * both * (behind + ahead)) if both * both > 0 else 0.0
            left, right = spring * ahead, spring * behind
            pivot = 1 / (1 + left + right - left * carried)
            solved = (point + pull + left * solved) * pivot
            simd.store(xy, 2 * i, solved)
            carried = carries[np.uint64(i)] = right * pivot
            point, before, behind = following, after, ahead
        for i in range(end - 1, start, -1):
            point = simd.load(xy, 2 * i, 2) + carries[np.uint64(i)] * point
            simd.store(xy, 2 * i, point)
