"""The five steps that "Visualization of maritime trajectory based on edge bundling" lists under the name FDEB.

Affinity between edges; a sparse neighbour graph; shortest paths through it; a weighted mean; B-spline smoothing.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from trailscope import work
from trailscope.methods.avoid.choice import obstacles_for, settled
from trailscope.methods.avoid.params import Avoid, avoid_param
from trailscope.methods.avoid.places import points_at
from trailscope.methods.bundler import Bundler, Bundling
from trailscope.methods.tracks import fdeb_tracks, pipeline, rdp
from trailscope.methods.tracks.chains import Chains
from trailscope.methods.tracks.geodesics import REACHED_PER_NEIGHBOUR, averaged
from trailscope.methods.tracks.spline import spline, spline_places
from trailscope.model import sphere
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.params import METRES, Params, param

_SIGMA_OF_EXTENT = 0.05
_SIGMA_OF_TRACK_EDGE = 0.2
_OWN_SHARE, _CHORD_SHARE = 0.25, 0.6  # of an edge's length, and of a chord's: the most that its σ can be
_SIGMAS_PER_CHORD = 2
_NEARLY_ALL = 0.9
_CAPPED_BY_LENGTH = "Nearly all trails are too short for this σ and get a smaller one, so a wider σ changes little."
_CAPPED_BY_NEIGHBOURS = (
    f"Nearly every search ends at its cap of {REACHED_PER_NEIGHBOUR} edges for each neighbour, "
    "so a lower threshold changes little. Allow more neighbours."
)


class AffinityParams(Params):
    epsilon: float | None = rdp.epsilon_param()
    strength: float = pipeline.strength_param()
    sigma: float | None = param(
        None,
        "Affinity width",
        "Edges bundle if their ends lie within about this distance. Each edge uses at most a quarter of its own "
        "length. On tracks, a value above the automatic one adds a first pass over longer stretches.",
        unit=METRES,
        symbol="σ",
        main=True,
        gt=0,
    )
    neighbours: int = param(
        8, "Neighbours", "How many of the nearest edges each edge is linked to.", slider=(1, 32), ge=1, le=100
    )
    threshold: float = param(
        0.05, "Affinity threshold", "Edges of less affinity than this ignore each other.", symbol="w", ge=0.001, le=1
    )
    iterations: int = param(
        6,
        "Iterations",
        "How many times each edge is replaced by the mean of similar ones.",
        slider=(1, 10),
        ge=1,
        le=100,
    )
    directed: bool = pipeline.directed_param()
    avoid: Avoid = avoid_param()


def affinity(trails: Trails, params: AffinityParams) -> Bundling:
    obstacles = obstacles_for(trails, params.avoid)
    start = pipeline.simplified(trails, params.epsilon, obstacles)
    sigma = params.sigma or _automatic_sigma(trails, start.paths)
    used = params.but(epsilon=start.epsilon, sigma=sigma, avoid=settled(params.avoid, obstacles))
    bundle = partial(_bundle, trails, start.paths, used, pipeline.hold_of(trails, obstacles))
    moved = work.stage("affinity", (trails, used.but(strength=1)), bundle)
    moved = replace(moved, notes=pipeline.idle_epsilon(trails, params.epsilon) + moved.notes)
    return pipeline.finish(trails, start, moved, obstacles, used, "Raise σ, or lower the threshold.")


def _automatic_sigma(trails: Trails, paths: Paths) -> float:
    if pipeline.bends(paths):
        share = _SIGMA_OF_TRACK_EDGE * fdeb_tracks.longest_edge(Chains.of(pipeline.to_unit(trails, paths)))
    else:
        share = _SIGMA_OF_EXTENT
    return float(f"{share * trails.extent:.3g}")


def _bundle(trails: Trails, paths: Paths, params: Any, hold: pipeline.Hold) -> pipeline.Moved:
    """`params` has no automatic value left."""
    start = pipeline.to_unit(trails, paths)
    chains = Chains.of(start)
    weights = pipeline.weights_of(trails)
    loose = pipeline.bends(paths)
    sigma = float(np.clip(params.sigma / trails.extent, 1e-12, 1e6))
    pieces, samples = (3, 2) if loose else (5, 5)
    if loose:
        longest = max(fdeb_tracks.longest_edge(chains), chains.lengths.sum() / pipeline.SEGMENTS.value)
        chains, _ = chains.divided(longest, 1)
    widest = None
    if loose and params.sigma > (usual := _automatic_sigma(trails, paths)):
        # Segments are too short for a σ above the automatic one, so chords of whole stretches take it first.
        chords = chains.paths.resampled(np.ceil(chains.paths.lengths() / (_SIGMAS_PER_CHORD * sigma)).astype(int) + 1)
        widest = _means(Chains.of(chords), weights, sigma, _CHORD_SHARE, pieces, params)
        shifted = hold(chains.xy, _shifted(chains.xy, widest.shifts_along(chains.paths)))
        chains = replace(chains, waypoints=Paths(shifted, chains.waypoints.offsets), xy=shifted)
        sigma = usual / trails.extent
    means = _means(chains, weights, sigma, _OWN_SHARE, pieces, params)
    polygons = Paths(hold(means.before.xy, means.after.xy), means.after.offsets)
    capped = widest.capped if widest else means.capped and not loose
    notes: tuple[str, ...] = (_CAPPED_BY_LENGTH,) if capped else ()
    if means.full:
        notes += (_CAPPED_BY_NEIGHBOURS,)
    origin = spline(Paths(points_at(start.xy, means.places), polygons.offsets), samples).xy
    places = spline_places(means.places, polygons.offsets, samples)
    met = means.met or bool(widest and widest.met)
    return pipeline.Moved(spline(polygons, samples), origin, places, met, notes=notes)


@dataclass(frozen=True, eq=False)
class _Means:
    """Points along the edges, before and after they moved to the edges' means."""

    before: Paths
    after: Paths
    places: np.ndarray
    met: bool
    """Whether any edge met another."""
    capped: bool
    """Whether nearly all edges were too short for σ."""
    full: bool
    """Whether nearly all searches reached as many edges as they may."""

    def shifts_along(self, paths: Paths) -> np.ndarray:
        """The moves, carried over to the vertices of other drawings of the same trails. `before` is evenly spaced."""
        steps = paths.steps()[:-1] if paths.on_sphere else np.hypot(*np.diff(paths.xy, axis=0).T)
        along = np.append(0, np.cumsum(steps))
        owners = paths.owners
        shares = (along - along[paths.offsets[:-1]][owners]) / paths.lengths().clip(1e-300)[owners]
        places = self.before.offsets[owners] + shares.clip(0, 1) * (self.before.counts[owners] - 1)
        if paths.on_sphere:
            return points_at(self.after.xy, places) - points_at(self.before.xy, places)
        return points_at(self.after.xy - self.before.xy, places)


def _means(chains: Chains, weights: np.ndarray, sigma: float, own_share: float, pieces: int, params: Any) -> _Means:
    edges = np.flatnonzero(chains.lengths > 0)
    lengths = chains.lengths[edges]
    weights = weights[chains.waypoints.owners[edges]]
    lines = np.hstack([chains.waypoints.xy[edges], chains.waypoints.xy[edges + 1]])
    met = np.zeros(len(edges), bool)
    full = 0.0
    search = params.neighbours, params.threshold, params.directed
    for done in range(params.iterations if len(edges) else 0):
        work.progress(done / params.iterations, "Bundling")
        lines, meeting, share_full = averaged(lines, weights, sigma, own_share, *search)
        met |= meeting
        full += share_full / params.iterations
    capped = lengths[own_share * lengths < sigma].sum() > _NEARLY_ALL * lengths.sum()
    chains = chains.cut(pieces)
    after = _onto(chains, edges[met], lines[met])
    return _Means(chains.paths, after, chains.places, bool(met.any()), capped, full > _NEARLY_ALL)


def _onto(chains: Chains, edges: np.ndarray, lines: np.ndarray) -> Paths:
    """Control polygons: each edge's points, moved to the nearest spots on its mean line. A trail's ends stay."""
    pieces = np.diff(chains.first).max()
    points = chains.first[edges][:, None] + np.arange(pieces + 1)
    starts, ends = np.hsplit(lines, 2)
    along = ends - starts
    if chains.waypoints.on_sphere:
        normals = np.cross(starts, along)
        normals /= sphere.norms(normals).clip(1e-300)[:, None]
    else:
        normals = along[:, ::-1] * (1, -1) / np.hypot(*along.T).clip(1e-300)[:, None]
    shifts = np.einsum("epa,ea->ep", starts[:, None] - chains.xy.take(points, axis=0), normals)[..., None]
    shifts = shifts * normals[:, None]
    shifts[:, [0, -1]] /= 2  # a waypoint belongs to two edges
    moves = np.zeros_like(chains.xy)
    moves[points[:, :-1]] = shifts[:, :-1]
    moves[points[:, -1]] += shifts[:, -1]
    offsets = chains.paths.offsets
    moves[offsets[:-1]] = moves[offsets[1:] - 1] = 0
    return Paths(_shifted(chains.xy, moves), offsets)


def _shifted(xy: np.ndarray, moves: np.ndarray) -> np.ndarray:
    return sphere.onto(xy + moves, sphere.radius_of(xy)) if xy.shape[1] == 3 else xy + moves


def _sigmas(trails: Trails) -> list[Any]:
    usual = _automatic_sigma(trails, rdp.simplified(trails, None).paths)
    return [float(f"{usual * factor:.3g}") for factor in (0.125, 0.25, 0.5, 0.75, 1, 1.5, 2.5)]


AFFINITY = Bundler(
    title="Affinity",
    summary="Each edge becomes the smoothed mean of the edges whose ends lie near its own.",
    citation="Visualization of maritime trajectory based on edge bundling.",
    params=AffinityParams,
    run=affinity,
    sweep=("sigma", _sigmas),
)
