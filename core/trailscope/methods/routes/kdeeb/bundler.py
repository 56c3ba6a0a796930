"""Kernel density estimation edge bundling (Hurter, Ersoy and Telea 2012), stopped by RAEB's rule.

A run is a `KdeebPlan`, batches of paths, and one `Course` that sees only their summed grid:

    plan = KdeebPlan.of(frame, sum of the batches' Totals, params, ...)
    each batch:  batch = start(plan, paths, weights, moving)
    course = Course(plan, params)
    while (shifts := course.steer(sum of grid_of(plan, batches))) is not None:
        each batch:  batch = advance(plan, batch, shifts, course.done, obstacles)
    each batch:  eased(paths, finish(plan, batch, paths, course.done, obstacles), params.strength, ...)

Grids hold integers, so the result is the same however the paths are shared among threads or machines. Only `start`,
`finish` and the obstacles know the plane; all else works in cells.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from trailscope import threads, work
from trailscope.limits import Limit
from trailscope.methods.avoid.choice import obstacles_for, settled
from trailscope.methods.avoid.obstacles import Obstacles
from trailscope.methods.bundler import Bundler, Bundling
from trailscope.methods.routes.kdeeb.batch import Batch, advance, eased, finish, grid_of, joined, start
from trailscope.methods.routes.kdeeb.cells import Cells
from trailscope.methods.routes.kdeeb.course import Course
from trailscope.methods.routes.kdeeb.params import KdeebParams, automatic_radius, filled, sizes_of
from trailscope.methods.routes.kdeeb.plan import KdeebPlan, Totals, taking_part
from trailscope.methods.routes.kdeeb.tiles import Tiles
from trailscope.model.paths import Box, Paths, offsets_of
from trailscope.model.plane import Plane
from trailscope.model.trails import Trails

TRAILS = Limit("kdeeb_trails", 5_000_000, "trails for kernel density bundling", "Filter them or take a sample.")

_BATCH_SAMPLES = 40_000  # a batch stays in the processor's cache through all the steps of a round
_MOST_BATCHES = 256  # with more, Python's part of a round outweighs that gain, and threads wait for each other's


@dataclass(frozen=True)
class Rounds:
    """How a run went."""

    nmi: tuple[float, ...]
    """The likeness of each round's picture to the one before."""
    samples: int
    """In the last round."""
    stable: bool
    """Whether the stopping rule, not the cap, ended the run."""


def bundle_paths(
    trails: Trails,
    paths: Paths,
    frame: Box,
    params: KdeebParams,
    obstacles: Obstacles | None = None,
    roads: Paths | None = None,
    pull: float = 0.0,
) -> Bundling:
    """KDEEB at full strength in this process, on all cores. `paths` stand for `trails`. `details` is a `Rounds`."""
    tracks, weights = trails.kind == "tracks", trails.weights
    moving, strays = taking_part(paths, trails, frame)
    plane, totals = trails.plane if paths.on_sphere else Plane(), Totals.of(paths, weights, moving)
    params = filled(params, params.radius or radius_for(trails), plane.true_box(frame), tracks)
    plan = KdeebPlan.of(frame, totals, params, tracks, lambda canvas: canvas.mask(paths), plane)
    course = Course(plan, params, roads, pull)
    cost = offsets_of(np.minimum(paths.lengths() / plan.cell / plan.spacing(0), _BATCH_SAMPLES).astype(np.int64) + 2)
    workers = threads.count()
    count = workers * (min(int(cost[-1]) // _BATCH_SAMPLES, _MOST_BATCHES) // workers + 1)
    spans = [np.arange(*span) for span in threads.spans(cost, count)]
    batches: dict[int, Batch] = dict(
        enumerate(threads.each(lambda span: start(plan, paths.take(span), weights[span], moving[span]), spans))
    )

    def advanced(shifts: Tiles | None, number: int) -> Batch:
        if shifts is not None:
            batches[number] = advance(plan, batches[number], shifts, course.done, obstacles)
        return batches[number]

    def play(shifts: Tiles | None, worker: int) -> Cells:
        """Each batch goes onto the grid as soon as it has moved, while it is still in the cache."""
        return grid_of(plan, (advanced(shifts, number) for number in range(worker, len(spans), workers)))

    def summed(shifts: Tiles | None) -> Cells:
        first, *others = threads.each(partial(play, shifts), range(min(workers, len(spans))))
        return sum(others, first)

    def sketched(number: int) -> Paths:
        return finish(plan, batches[number], paths.take(spans[number]), course.done)

    def finished(number: int) -> Paths:
        return finish(plan, batches.pop(number), paths.take(spans[number]), course.done, obstacles)

    shifts = course.steer(summed(None))
    while shifts is not None:
        work.progress(max(course.done / params.rounds, 1 - 0.85**course.done), f"Bundling, round {course.done + 1}")
        shifts = course.steer(summed(shifts))
        if shifts is not None:
            work.preview(lambda: joined(threads.each(sketched, range(len(spans)))))
    rounds = Rounds(tuple(course.nmi), sum(len(batch.samples.xy) for batch in batches.values()), course.stable)
    drawn = joined(threads.each(finished, range(len(spans))))
    return Bundling(
        drawn, params.but(radius=plan.radius), notes=course.notes(strays, trails.plane.unit), details=rounds
    )


def run(trails: Trails, params: KdeebParams) -> Bundling:
    TRAILS.check(len(trails))
    obstacles = obstacles_for(trails, params.avoid)
    full = params.but(strength=1.0, avoid=settled(params.avoid, obstacles))
    found = work.stage(
        "kdeeb", (trails, full), lambda: bundle_paths(trails, trails.ground, trails.reach, full, obstacles)
    )
    paths = eased(trails.ground, found.paths, params.strength, trails.kind == "tracks", obstacles)
    return replace(found, paths=paths, params=found.params.but(strength=params.strength))


def radius_for(trails: Trails) -> float:
    """The automatic radius."""
    tracks = trails.kind == "tracks"
    moving, _ = taking_part(trails.paths, trails, trails.frame)
    return automatic_radius(sizes_of(trails.ground, tracks)[moving], trails.plane.true_box(trails.frame), tracks)


def radii(trails: Trails) -> list[float]:
    """Kernel radii worth trying."""
    usual = radius_for(trails)
    return [float(f"{factor * usual:.2g}") for factor in (0.35, 0.6, 1, 1.5, 2.5, 4)]


KDEEB = Bundler(
    title="KDEEB",
    summary="Trails climb their own density map until they gather in bundles.",
    citation="Hurter, Ersoy and Telea, Graph Bundling by Kernel Density Estimation, 2012",
    params=KdeebParams,
    run=run,
    sweep=("radius", radii),
)
