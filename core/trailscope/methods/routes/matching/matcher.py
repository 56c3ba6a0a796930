"""Map matching: the shortest path for a trip, and ST-matching (Lou et al. 2009) for a GPS trace."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from trailscope import threads, work
from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.limits import Limit
from trailscope.methods.routes.matching import search
from trailscope.methods.routes.matching.network import RoadNetwork
from trailscope.methods.routes.matching.snapping import Snapper
from trailscope.methods.routes.matching.stretches import Stretches
from trailscope.model.along import Origin
from trailscope.model.data import trails_in
from trailscope.model.paths import Paths, for_kernel, offsets_of
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.params import METRES, Params, no_effect, param
from trailscope.threads import kernel

TRAILS = Limit("matched_trails", 1_000_000, "trails to match to roads", "Filter them, or bundle them with kdeeb.")

REASONS = (
    "",
    "far from any road",
    "on roads that do not connect",
    "blocked by one-way streets",
    "a single fix",
    "leaves the road network",
)
"""Why a trail has no route, by its code in `Matching.reasons`."""
_FAR, _APART, _ONE_WAY, _SINGLE, _LEAVES = 1, 2, 3, 4, 5

_REACH = 200.0  # metres
_DISTRICTS = 3  # tried for each end of a trip
_CANDIDATES = 8  # for each fix
_LOST_FIXES = 2  # more of them in a row break a trace
_CHUNK = 4096  # trips, or a tenth of the fixes, between reports of progress
_SPUR = 2.5  # noises: a shorter way out and back is jitter

Matches = tuple[Stretches, np.ndarray, np.ndarray]
"""The `pieces`, `spans` and `reasons` of a `Matching`, for some of its trails."""


class MatchParams(Params):
    reach: float | None = param(
        None,
        "Search radius",
        "How far from a road a point may lie and still be matched to it. Automatic: 200 m, or on planar data twice "
        "the length of a typical road link.",
        unit=METRES,
        gt=0,
    )
    noise: float | None = param(
        None,
        "GPS noise",
        "The standard deviation of the position error, for tracks. Automatic: a tenth of the automatic search radius.",
        unit=METRES,
        symbol="σ",
        gt=0,
    )


@dataclass(frozen=True, eq=False)
class Matching:
    source: Paths
    network: RoadNetwork
    params: MatchParams
    """As used."""
    pieces: Stretches
    """A route for each matched trail, in order; several for a trace with breaks."""
    spans: np.ndarray
    """(pieces, 2): the first and the last vertex of `source` that each stands for."""
    reasons: np.ndarray
    """For each trail, 0 if it was matched, and otherwise its place in `REASONS`."""
    notes: tuple[str, ...] = ()

    @property
    def owners(self) -> np.ndarray:
        """The trail of each piece."""
        return np.searchsorted(self.source.offsets, self.spans[:, 0], "right") - 1

    @property
    def matched(self) -> np.ndarray:
        return np.flatnonzero(self.reasons == 0)

    def left_out(self, trails: Trails) -> pl.DataFrame:
        """A row for each trail that has no route: `trail`, `id` and `reason`."""
        index = np.flatnonzero(self.reasons)
        reasons = pl.Series(REASONS).gather(self.reasons[index])
        return pl.DataFrame({"trail": index, "id": trails.table["id"].gather(index), "reason": reasons})

    def as_trails(self, trails: Trails) -> Trails:
        """A trail for each piece. Its `trail` is the number in `trails`; `piece` counts a broken trace's parts."""
        owners = self.owners
        paths = self.pieces.drawn(self.network)
        table = trails.as_trips().table[owners].with_columns(trail=owners)
        if trails.kind == "tracks":
            table = table.with_columns(piece=np.arange(len(owners)) - np.searchsorted(owners, owners))
        anchors = np.stack([trails.plane.inverse(paths.starts), trails.plane.inverse(paths.ends)], axis=1)
        graph = trails.graph and trails.graph.take(owners)
        routes = replace(trails, geometry=paths, anchors=anchors, table=table, points=pl.DataFrame(), graph=graph)
        return replace(routes, origin=Origin(trails, paths.offsets, self.spans))

    @property
    def routes(self) -> Stretches:
        """One route for each of `matched`."""
        return self.pieces.grouped(np.searchsorted(self.owners, self.matched))

    @cached_property
    def paths(self) -> Paths:
        """One path for each of `matched`. Where a trace has no route, its own fixes stand in."""
        paths = self.spliced(self.pieces.drawn(self.network))
        return paths.take(self.matched) if self.reasons.any() else paths

    def spliced(self, pieces: Paths) -> Paths:
        """Every trail, with the vertices of each span replaced by that piece's path."""
        size, (first, last) = len(self.source.xy), self.spans.T
        if (last - first + 1).sum() == size and len(pieces) == len(self.source):
            return pieces
        covered = np.cumsum(np.bincount(first, minlength=size) - np.bincount(last + 1, minlength=size + 1)[:size])
        counts, sources = 1 - covered, np.arange(size)
        counts[first], sources[first] = pieces.counts, size + pieces.offsets[:-1]
        offsets = offsets_of(counts)
        rows = np.repeat(sources - offsets[:-1], counts) + np.arange(offsets[-1])
        return Paths(np.concatenate([self.source.xy, pieces.xy])[rows], offsets[self.source.offsets])


def matching_of(trails: Trails, roads: Roads, params: Params | None = None) -> Matching:
    """Match the trails. Of `params`, only the fields of `MatchParams` count, so no others can make it match again."""
    TRAILS.check(len(trails_in(trails)))
    roads = roads.beside(trails)
    if roads.lines.plane.geographic != trails.plane.geographic:
        planar, option = ("roads", "--road-crs") if trails.plane.geographic else ("trails", "--crs")
        raise TrailscopeError(
            f"One input has a place on Earth, but the {planar} are planar. Name their CRS: crs in reading, or {option}."
        )
    network = work.stage("network", (roads, trails.plane), lambda: RoadNetwork.of(roads, trails.plane))
    usual = _REACH if trails.plane.geographic else 2 * float(np.median(network.arcs.lengths))
    reach, noise = getattr(params, "reach", None) or usual, getattr(params, "noise", None) or usual / 10
    found = work.stage("match", (trails, roads, reach, noise), lambda: _match(trails, network, reach, noise))
    if trails.kind != "tracks" and noise != usual / 10:
        return replace(found, notes=(*found.notes, no_effect("noise", "only traces have fixes between their ends")))
    return found


def routes_of(trails: Trails, roads: Roads, params: Params | None = None) -> tuple[np.ndarray, Paths]:
    """The numbers of the trails that could be matched, and their routes in the trails' plane."""
    matching = matching_of(trails, roads, params)
    return matching.matched, matching.paths


def _match(trails: Trails, network: RoadNetwork, reach: float, noise: float) -> Matching:
    work.progress(0, "Indexing the roads")
    snapper = Snapper.of(network, reach)
    _ = network.landmarks, network.along  # computed here once, not by every thread
    if trails.kind == "tracks":
        seconds = trails.seconds()
        times = np.zeros(trails.size) if seconds is None else np.nan_to_num(seconds)
        found = _in_chunks(partial(_traces, snapper, trails.paths, times, noise), trails.offsets // 10)
    else:
        found = _in_chunks(partial(_trips, snapper, trails.paths), np.arange(len(trails) + 1))
    matching = Matching(trails.paths, network, MatchParams(reach=reach, noise=noise), *found)
    notes = _notes(trails, network, reach, matching.owners, matching.reasons)
    if trails.plane.spherical:
        notes += ("Roads are matched in one plane, which stretches data this wide. Select one area at a time.",)
    return replace(matching, notes=notes)


def _in_chunks(match: Callable[[int, int], Matches], cost: np.ndarray) -> Matches:
    workers, parts = threads.count(), []
    spans = threads.spans(cost, workers * (int(cost[-1]) // (workers * _CHUNK) + 1))
    for first in range(0, len(spans), 2 * workers):
        work.progress(first / len(spans), "Matching trails to roads")
        parts += threads.each(lambda span: match(*span), spans[first : first + 2 * workers])
    pieces, vertices, reasons = zip(*parts, strict=True)
    return Stretches.joined(list(pieces)), np.concatenate(vertices), np.concatenate(reasons)


def _trips(snapper: Snapper, paths: Paths, lo: int, hi: int) -> Matches:
    """Join the nearest places to each trip's ends; failing that, the next nearest that can reach each other."""
    network = snapper.network
    spans = np.column_stack([paths.offsets[lo:hi], paths.offsets[lo + 1 : hi + 1] - 1])
    a, b = (snapper.near(paths.xy[vertices], _DISTRICTS, network.districts) for vertices in spans.T)
    walks = (a.distances[:, :, None] + b.distances[:, None, :]).reshape(hi - lo, -1)
    reasons = np.where(np.isfinite(walks[:, 0]), _APART, _FAR)
    walks[(network.pieces[a.links][:, :, None] != network.pieces[b.links][:, None, :]).reshape(walks.shape)] = np.inf
    parts, owners = [], [np.zeros(0, np.int64)]
    order = _alike_together(paths.xy[spans].reshape(-1, 4))
    while len(left := order[((reasons != 0) & np.isfinite(walks.min(axis=1)))[order]]):
        choice = walks[left].argmin(axis=1)
        walks[left, choice] = np.inf
        i, j = np.divmod(choice, _DISTRICTS)
        links = np.column_stack([a.links[left, i], b.links[left, j]]).ravel()
        shares = np.column_stack([a.shares[left, i], b.shares[left, j]]).ravel()
        parts.append(Stretches.shortest(network, links, shares, 2 * np.arange(len(left))))
        owners.append(left)
        reasons[left] = np.where(parts[-1].counts > 0, 0, _ONE_WAY)
    tried, trips = Stretches.joined(parts), np.concatenate(owners)
    good = np.flatnonzero(tried.counts)
    good = good[np.argsort(trips[good])]
    return tried.take(good), spans[trips[good]], reasons


def _alike_together(trips: np.ndarray) -> np.ndarray:
    """A Z-order of rows of four coordinates. Like trips search the same nodes, which then stay in the cache."""
    eighths = trips.argsort(axis=0).argsort(axis=0) * 8 // len(trips)
    return np.lexsort([eighths[:, axis] >> bit & 1 for bit in range(3) for axis in range(4)])


def _traces(snapper: Snapper, paths: Paths, times: np.ndarray, noise: float, lo: int, hi: int) -> Matches:
    """A trace is matched when routes cover at least half of its fixes."""
    network, first = snapper.network, paths.offsets[lo]
    traces = Paths(paths.xy[first : paths.offsets[hi]], paths.offsets[lo : hi + 1] - first)
    keep = np.empty(len(traces.xy), bool)
    _thin(traces.xy, traces.offsets, 2 * noise, keep)
    at = np.flatnonzero(keep)
    found = snapper.near(traces.xy[at], _CANDIDATES, np.arange(len(network.links)))
    near = np.flatnonzero(found.links[:, 0] >= 0)
    stands_for, at = np.diff(at, append=len(keep))[near], at[near]
    owners = traces.owners[at]
    links, shares, distances = (column[near] for column in found)
    fresh = (np.diff(owners, prepend=-1) != 0) | (np.diff(near, prepend=0) > _LOST_FIXES + 1)
    fixes, chosen = for_kernel(np.column_stack([traces.xy[at], times[first + at]])), np.empty(len(at), np.int64)
    graph = network.arcs, network.landmarks
    scratch = search.RouteMemory.of(*graph, _CANDIDATES)
    search.viterbi(*graph, fixes, links, shares, distances, noise, float(snapper.reach), scratch, fresh, chosen)

    routed = ~fresh | np.append(~fresh[1:], False)
    on_road, on_route = (np.bincount(owners, stands_for * mask, hi - lo) / traces.counts for mask in (1, routed))
    off_road = np.where(on_route > 0, _LEAVES, _FAR)
    reasons = np.select([traces.counts < 2, on_route >= 0.5, on_road <= 0.5], [_SINGLE, 0, off_road], _APART)
    legs = np.flatnonzero(~fresh[1:] & (reasons[owners[1:]] == 0))
    rows = np.arange(len(at))
    steps = Stretches.shortest(network, links[rows, chosen], shares[rows, chosen], legs, 2 * noise)
    firsts = np.flatnonzero(fresh[legs])
    lasts = legs[np.append(fresh, True)[legs + 2]] + 1
    spans = first + np.column_stack([at[legs[firsts]], at[lasts] + stands_for[lasts] - 1])
    return steps.grouped(firsts).tidied(network, _SPUR * noise), spans, reasons


@kernel
def _thin(xy: np.ndarray, offsets: np.ndarray, gap: float, keep: np.ndarray) -> None:
    """Keep each trace's ends, and the fixes at least `gap` from the last one kept: a standing vehicle only jitters."""
    for trace in range(len(offsets) - 1):
        kept, last = offsets[trace], offsets[trace + 1] - 1
        for i in range(kept, last + 1):
            keep[i] = i in (kept, last) or (xy[i, 0] - xy[kept, 0]) ** 2 + (xy[i, 1] - xy[kept, 1]) ** 2 >= gap * gap
            if keep[i]:
                kept = i


def _by_reason(reasons: np.ndarray) -> dict[str, int]:
    return {REASONS[code]: int(count) for code, count in enumerate(np.bincount(reasons)) if code and count}


def _notes(
    trails: Trails, network: RoadNetwork, reach: float, owners: np.ndarray, reasons: np.ndarray
) -> tuple[str, ...]:
    unmatched, unit = _by_reason(reasons), trails.plane.unit
    notes = []
    if unmatched:
        listed = "; ".join(f"{count:,} {reason}" for reason, count in unmatched.items())
        notes.append(f"{int((reasons == 0).sum()):,} of {len(trails):,} matched. The rest: {listed}.")
    ours, theirs = np.array(trails.frame), np.array(network.links.bounds())
    gap = float(np.hypot(*np.maximum(np.maximum(ours[:2] - theirs[2:], theirs[:2] - ours[2:]), 0)))
    if gap > reach:
        shown = f"{gap / 1000:,.0f} km" if trails.plane.geographic and gap >= 10_000 else f"{gap:,.4g} {unit}"
        notes.append(f"The roads lie {shown} from the trails. Give roads of the same place, and check each file's CRS.")
    elif unmatched.get(REASONS[_FAR], 0) > len(trails) / 2:
        notes.append(f"Roads were sought within {reach:,.4g} {unit}. Raise the search radius (reach) or add roads.")
    if unmatched.get(REASONS[_LEAVES], 0) > len(trails) / 10:
        notes.append(
            "A trace that leaves the road network follows it for less than half of its fixes. "
            "Give roads that cover more, or cut the traces to the area of the roads."
        )
    if unmatched.get(REASONS[_APART], 0) > len(trails) / 10:
        pieces = len(np.unique(network.pieces))
        notes.append(f"The network is in {pieces:,} pieces: lines join only where they share a vertex.")
    if split := len(np.unique(owners[1:][np.diff(owners) == 0])):
        notes.append(f"Split where no road joins their fixes: {split:,} of the matched traces.")
    return tuple(notes)
