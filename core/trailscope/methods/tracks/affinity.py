"""The five steps that "Visualization of maritime trajectory based on edge bundling" lists under the name FDEB.

Affinity between edges; a sparse neighbour graph; shortest paths through it; a weighted mean; B-spline smoothing.
"""

from typing import Any

import numpy as np

from trailscope import work
from trailscope.methods.bundler import Bundler, Bundling
from trailscope.methods.tracks import fdeb_tracks, pipeline, rdp
from trailscope.methods.tracks.chains import Chains
from trailscope.methods.tracks.geodesics import averaged
from trailscope.methods.tracks.spline import spline
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.params import METRES, Params, param

_SIGMA_OF_EXTENT = 0.05
_SIGMA_OF_TRACK_EDGE = 0.2


class AffinityParams(Params):
    epsilon: float | None = rdp.epsilon_param()
    strength: float = pipeline.strength_param()
    sigma: float | None = param(
        None,
        "Affinity width",
        "Edges whose ends lie about this near each other bundle. It is never more than a quarter of an edge's length.",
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
    iterations: int = param(6, "Iterations", "How many times the mean is taken.", slider=(1, 10), ge=1, le=100)
    directed: bool = pipeline.directed_param()


def affinity(trails: Trails, params: AffinityParams) -> Bundling:
    start = pipeline.simplified(trails, params.epsilon)
    used = params.but(epsilon=start.epsilon, sigma=params.sigma or _automatic_sigma(trails, start.paths))
    moved = work.stage("affinity", (trails, used.but(strength=1)), lambda: _bundle(trails, start.paths, used))
    return pipeline.finish(trails, start, moved, used.strength, used, "Raise σ, or lower the threshold.")


def _automatic_sigma(trails: Trails, paths: Paths) -> float:
    if pipeline.bends(paths):
        share = _SIGMA_OF_TRACK_EDGE * fdeb_tracks.longest_edge(Chains.of(pipeline.to_unit(trails, paths)))
    else:
        share = _SIGMA_OF_EXTENT
    return float(f"{share * trails.extent:.3g}")


def _bundle(trails: Trails, paths: Paths, params: Any) -> pipeline.Moved:
    """`params` has no automatic value left."""
    chains, loose = Chains.of(pipeline.to_unit(trails, paths)), pipeline.bends(paths)
    if loose:
        chains, _ = chains.divided(
            max(fdeb_tracks.longest_edge(chains), chains.lengths.sum() / pipeline.SEGMENTS.value), 1
        )
    edges = np.flatnonzero(chains.lengths > 0)
    weights = pipeline.weights_of(trails)[chains.waypoints.owners[edges]]
    corners, sigma = chains.waypoints.xy, float(np.clip(params.sigma / trails.extent, 1e-12, 1e6))
    lines, met = np.hstack([corners[edges], corners[edges + 1]]), np.zeros(len(edges), bool)
    for done in range(params.iterations if len(edges) else 0):
        work.progress(done / params.iterations, "Bundling")
        lines, meeting = averaged(lines, weights, sigma, params.neighbours, params.threshold, params.directed)
        met |= meeting
    chains = chains.cut(3 if loose else 5)
    polygons = _onto(chains, edges[met], lines[met])
    samples = 2 if loose else 5
    return pipeline.Moved(spline(polygons, samples), spline(chains.paths, samples).xy, bool(met.any()))


def _onto(chains: Chains, edges: np.ndarray, lines: np.ndarray) -> Paths:
    """Control polygons: each edge's points, moved to the nearest spots on its mean line. A trail's ends stay."""
    pieces = np.diff(chains.first).max()
    points = chains.first[edges][:, None] + np.arange(pieces + 1)
    along = lines[:, 2:] - lines[:, :2]
    normals = (along[:, ::-1] * (1, -1) / np.hypot(*along.T).clip(1e-300)[:, None])[:, None]
    shifts = ((lines[:, None, :2] - chains.xy[points]) * normals).sum(axis=2, keepdims=True) * normals
    shifts[:, [0, -1]] /= 2  # a waypoint belongs to two edges
    moves = np.zeros_like(chains.xy)
    moves[points[:, :-1]] = shifts[:, :-1]
    moves[points[:, -1]] += shifts[:, -1]
    offsets = chains.paths.offsets
    moves[offsets[:-1]] = moves[offsets[1:] - 1] = 0
    return Paths(chains.xy + moves, offsets)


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
