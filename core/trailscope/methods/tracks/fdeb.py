"""Force-directed edge bundling (Holten and van Wijk 2009), of a graph's edges or of simplified tracks."""

import math
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from trailscope import work
from trailscope.limits import Limit
from trailscope.methods.avoid.choice import obstacles_for, settled
from trailscope.methods.avoid.params import Avoid, avoid_param
from trailscope.methods.avoid.places import points_at
from trailscope.methods.bundler import Bundler, Bundling
from trailscope.methods.tracks import fdeb_edges, fdeb_tracks, pipeline, rdp
from trailscope.methods.tracks.chains import Chains
from trailscope.methods.tracks.partners import Partners, find_partners
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.params import Params, no_effect, param

POINTS = Limit("fdeb_points", 70_000_000, "subdivision points", "Run fewer cycles, raise ε, or use the method kdeeb.")
PAIRS = Limit("fdeb_pairs", 100_000_000, "pairs of edges", "Allow fewer partners, or raise ε.")

_SCHEDULE = (50, 33, 22, 15, 9, 7, 5, 3)
_FOR_PINNED_EDGES = {"threshold": 0.5, "step": 0.05, "iterations": 50, "partners": 32}
_FOR_FREE_TRACKS = {"threshold": 0.1, "step": 0.35, "iterations": 5, "partners": 8}


class FdebParams(Params):
    epsilon: float | None = rdp.epsilon_param()
    strength: float = pipeline.strength_param()
    stiffness: float = param(
        0.1,
        "Stiffness",
        "How hard a trail resists being bent. Stiffer trails bundle less.",
        symbol="K",
        main=True,
        slider=(0, 1),
        ge=0,
        le=100,
    )
    threshold: float | None = param(
        None,
        "Compatibility threshold",
        "Edges whose compatibility is lower than this do not attract each other. Automatic: 0.1 for whole tracks, "
        "0.5 for edges with fixed ends.",
        symbol="Cₑ",
        ge=0,
        le=1,
    )
    step: float | None = param(
        None,
        "Step",
        "The range of attraction in the first cycle, as a share of an edge's length. Automatic: 0.35 for whole "
        "tracks, 0.05 for edges with fixed ends.",
        symbol="S",
        slider=(0.01, 1),
        ge=0.0001,
        le=2,
    )
    cycles: int = param(
        6,
        "Cycles",
        "How many times the trails are refined. Each cycle has more points, a smaller step and fewer iterations.",
        symbol="C",
        ge=1,
        le=len(_SCHEDULE),
    )
    iterations: int | None = param(
        None,
        "Iterations",
        "Iterations in the first cycle; each later cycle runs about a third fewer. Automatic: 5 for whole tracks, 50 "
        "for edges with fixed ends.",
        symbol="I",
        slider=(1, 100),
        ge=1,
        le=1000,
    )
    pin: Literal["ends", "waypoints"] = param(
        "ends",
        "Pin",
        "Which points of a track stay fixed: only its two ends, or every simplified waypoint, as in the paper.",
    )
    directed: bool = pipeline.directed_param()
    partners: int | None = param(
        None,
        "Partners",
        "The most edges that may pull on one edge. If more are compatible, a sample is used. Automatic: 8 for whole "
        "tracks, 32 for edges with fixed ends.",
        slider=(4, 128),
        ge=1,
        le=10_000,
    )
    avoid: Avoid = avoid_param()


def fdeb(trails: Trails, params: FdebParams) -> Bundling:
    obstacles = obstacles_for(trails, params.avoid)
    start = pipeline.simplified(trails, params.epsilon, obstacles)
    loose = params.pin == "ends" and pipeline.bends(start.paths)
    usual = _FOR_FREE_TRACKS if loose else _FOR_PINNED_EDGES
    automatic = {name: value for name, value in usual.items() if getattr(params, name) is None}
    used = params.but(epsilon=start.epsilon, avoid=settled(params.avoid, obstacles), **automatic)
    simulate = partial(_simulate, trails, start.paths, used, loose, pipeline.hold_of(trails, obstacles))
    moved = work.stage("fdeb", (trails, used.but(strength=1)), simulate)
    notes = pipeline.idle_epsilon(trails, params.epsilon) + moved.notes
    if params.pin == "waypoints" and not pipeline.bends(start.paths):
        notes += (no_effect("pin", "nearly all trails are straight, so they bundle as pinned edges anyway"),)
    remedy = "Lower the threshold, or raise the step."
    return pipeline.finish(trails, start, replace(moved, notes=notes), obstacles, used, remedy)


def _simulate(trails: Trails, paths: Paths, params: Any, loose: bool, hold: pipeline.Hold) -> pipeline.Moved:
    """`params` has no automatic value left."""
    start = pipeline.to_unit(trails, paths)
    chains = Chains.of(start)
    weights = pipeline.weights_of(trails)
    bundled = False
    notes: tuple[str, ...] = ()
    schedule = [math.ceil(params.iterations * count / _SCHEDULE[0]) for count in _SCHEDULE[: params.cycles]]

    def search(edges: Chains, within: np.ndarray | None = None) -> Partners:
        nonlocal bundled
        count = int(np.count_nonzero(edges.lengths))
        most = max(1, min(params.partners, count))
        PAIRS.check(count * most)
        partners = find_partners(edges, weights, params.threshold, params.directed, most, within)
        bundled |= bool(partners.counts.any())
        return partners

    work.progress(0, "Finding compatible edges")
    if loose:
        full = fdeb_tracks.longest_edge(chains)
        notes = fdeb_tracks.budget_notes(chains, full, params.cycles)
        states = fdeb_tracks.simulate(chains, full, search, schedule, params.step, params.stiffness, hold)
    else:
        POINTS.check((len(paths.xy) - len(paths)) * (2 ** (params.cycles - 1) + 1))
        states = fdeb_edges.simulate(chains, search(chains), schedule, params.step, params.stiffness, hold)
    ends_of_cycles = set(np.cumsum(schedule[:-1]).tolist())
    for done, chains in enumerate(states, 1):
        work.progress(done / sum(schedule), "Bundling")
        if done in ends_of_cycles:
            work.preview(partial(pipeline.from_unit, trails, chains.paths))
    pinned = None if loose else chains.first[:-1]
    return pipeline.Moved(chains.paths, points_at(start.xy, chains.places), chains.places, bundled, pinned, notes)


def _steps(trails: Trails) -> list[Any]:
    loose = pipeline.bends(rdp.simplified(trails, None).paths)
    return [0.05, 0.1, 0.2, 0.35, 0.5, 0.8] if loose else [0.005, 0.01, 0.02, 0.035, 0.05, 0.08]


FDEB = Bundler(
    title="FDEB",
    summary="Edges are springs, and those alike in angle, length and place attract each other.",
    citation="Holten and van Wijk, Force-directed edge bundling for graph visualization, 2009. "
    "Moving a whole track as one curve is Trailscope's own variant.",
    params=FdebParams,
    run=fdeb,
    sweep=("step", _steps),
)
