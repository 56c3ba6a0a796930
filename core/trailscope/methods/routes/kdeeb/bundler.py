"""Kernel density estimation edge bundling (Hurter, Ersoy and Telea 2012), stopped by RAEB's rule.

A run is a `KdeebPlan`, batches of paths, and one `Course` that sees only their summed grid:

    plan = plan_for(frame, sum of Totals.of(paths, weights, frame), params, kind)
    each batch:  batch = start(plan, paths, weights);  deposit(batch, grid)
    course = Course(plan, params)
    while (shifts := course.steer(summed grid)) is not None:
        each batch:  batch = advance(plan, batch, shifts, course.done);  deposit(batch, new grid)
    each batch:  paths.eased_to(finish(plan, batch, course.done), params.strength)

Grids hold integers, so the result is the same however the paths are shared among threads or machines.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from trailscope import threads, work
from trailscope.limits import Limit
from trailscope.methods.bundler import Bundler, Bundling
from trailscope.methods.routes.kdeeb import field
from trailscope.methods.routes.kdeeb.batch import Batch, advance, deposit, finish, joined, start
from trailscope.methods.routes.kdeeb.plan import KdeebPlan, Totals
from trailscope.methods.routes.kdeeb.stability import nmi, picture_of
from trailscope.model.paths import Box, Paths, offsets_of
from trailscope.model.trails import Kind, Trails
from trailscope.params import METRES, Params, param

TRAILS = Limit("kdeeb_trails", 5_000_000, "trails for kernel density bundling", "Filter them or take a sample.")

_BATCH_SAMPLES = 50_000  # a batch stays in the processor's cache through all the steps of a round


class KdeebParams(Params):
    radius: float | None = param(
        None,
        "Kernel radius",
        "Trails nearer than this are drawn together. Automatic: 5 % of the drawing's diagonal, or 1 % for tracks.",
        unit=METRES,
        symbol="p_r",
        main=True,
        gt=0,
    )
    stability: float = param(
        0.8,
        "Stability",
        "Stop when a round's picture is this like the last one, by normalised mutual information.",
        symbol="p_s",
        main=True,
        slider=(0.5, 1.0),
        gt=0,
        le=1,
    )
    rounds: int = param(30, "Most rounds", "Stop after this many rounds, stable or not.", symbol="p_n", ge=0, le=100)
    decay: float = param(0.9, "Decay", "The kernel shrinks by this factor each round.", symbol="λ", ge=0.5, le=1)
    smoothing: int = param(4, "Smoothing", "Passes of smoothing along each trail in a round.", ge=0, le=20)
    strength: float = param(1.0, "Strength", "0 is the input and 1 is fully bundled.", ge=0, le=1)
    directed: bool = param(False, "Directions apart", "Bundle opposite directions separately, each keeping right.")
    adaptive: bool = param(
        False, "Adaptive radius", "Shrink the kernel where trails are crowded and widen it where they are sparse."
    )


@dataclass(frozen=True)
class Rounds:
    """How a run went."""

    nmi: tuple[float, ...]
    """The likeness of each round's picture to the one before."""
    samples: int
    """In the last round."""
    stable: bool
    """Whether the stopping rule, not the cap, ended the run."""


def automatic_radius(frame: Box, kind: Kind) -> float:
    """KDEEB's own 5 % of the diagonal. Tracks already lie in lanes, from which so wide a kernel would drag them."""
    return (0.01 if kind == "tracks" else 0.05) * (float(np.hypot(frame[2] - frame[0], frame[3] - frame[1])) or 1.0)


def plan_for(frame: Box, totals: Totals, params: KdeebParams, kind: Kind = "trips") -> KdeebPlan:
    radius = params.radius or automatic_radius(frame, kind)
    return KdeebPlan.of(frame, totals, radius, params.decay, params.smoothing, params.directed)


class Course:
    """Turns each round's summed grid into the next move, or says to stop. `roads` attract with the strength `pull`."""

    def __init__(self, plan: KdeebPlan, params: KdeebParams, roads: Paths | None = None, pull: float = 0.0) -> None:
        self.plan, self.params, self.pull = plan, params, pull
        self.nmi: list[float] = []
        widest = field.WIDEST if params.adaptive else 1.0
        self._ridge = field.ridge_of(plan, roads, widest) if roads and pull else None
        self._scales: np.ndarray | None = None
        self._picture: np.ndarray | None = None

    @property
    def done(self) -> int:
        """The number of rounds whose grid has been seen."""
        return len(self.nmi)

    @property
    def stable(self) -> bool:
        return bool(self.nmi) and self.nmi[-1] >= self.params.stability

    def steer(self, grid: np.ndarray) -> np.ndarray | None:
        """The field for `advance`, or None when the run is over. Call it once for each summed grid."""
        picture = picture_of(grid, self.plan.reach(0))
        if self._picture is not None:
            self.nmi.append(nmi(self._picture, picture))
        elif self.params.adaptive:
            self._scales = field.local_scales(self.plan, grid)
        self._picture = picture
        if self.stable or self.done >= self.params.rounds:
            return None
        return field.shifts_of(grid, self.plan.reach(self.done), self._scales, self._ridge, self.pull)


def bundle_paths(
    paths: Paths, weights: np.ndarray, frame: Box, params: KdeebParams, roads: Paths | None = None, pull: float = 0.0
) -> Bundling:
    """KDEEB at full strength in this process, on all cores. `details` is a `Rounds`."""
    plan = plan_for(frame, Totals.of(paths, weights, frame), params)
    course = Course(plan, params, roads, pull)
    cost = offsets_of(np.minimum(paths.lengths() / plan.cell / plan.spacing(0), _BATCH_SAMPLES).astype(np.int64) + 2)
    workers = threads.count()
    spans = threads.spans(cost, workers * (int(cost[-1]) // (workers * _BATCH_SAMPLES) + 1))
    batches = threads.each(lambda s: start(plan, paths.take(np.arange(*s)), weights[slice(*s)]), spans)

    def play(shifts: np.ndarray | None, worker: int) -> np.ndarray:
        grid = plan.grid()
        for number in range(worker, len(batches), workers):
            if shifts is not None:
                batches[number] = advance(plan, batches[number], shifts, course.done)
            deposit(batches[number], grid)
        return grid

    def summed(shifts: np.ndarray | None) -> np.ndarray:
        grid, *others = threads.each(partial(play, shifts), range(min(workers, len(batches))))
        for other in others:
            grid += other
        return grid

    def drawn() -> Paths:
        return joined(threads.each(lambda batch: finish(plan, batch, course.done), batches))

    shifts = course.steer(summed(None))
    while shifts is not None:
        work.progress(max(course.done / params.rounds, 1 - 0.85**course.done), f"Bundling, round {course.done + 1}")
        shifts = course.steer(summed(shifts))
        if shifts is not None:
            work.preview(drawn)
    rounds = Rounds(tuple(course.nmi), sum(len(batch.samples.xy) for batch in batches), course.stable)
    strays = len(paths) - sum(len(batch.moving) for batch in batches)
    parts = threads.each(lambda number: _finished(plan, batches, number, course.done), range(len(batches)))
    return Bundling(joined(parts), params.but(radius=plan.radius), notes=notes_on(course, strays), details=rounds)


def _finished(plan: KdeebPlan, batches: list[Batch], number: int, done: int) -> Paths:
    """Finish a batch and let go of its samples."""
    batch = batches[number]
    paths = finish(plan, batch, done)
    batches[number] = Batch(paths, batch.moving, paths, batch.masses)
    return paths


def notes_on(course: Course, strays: int) -> tuple[str, ...]:
    """What the user should know of a finished run. `strays` counts the paths that left the frame."""
    plan, params = course.plan, course.params
    notes = []
    if params.radius and plan.radius > params.radius:
        notes.append(f"The radius was raised to {plan.radius:.4g}, the least that the grid resolves at this extent.")
    if strays:
        notes.append(f"Left unbundled, for reaching far outside the rest: {strays:,} of the trails.")
    return tuple(notes)


def run(trails: Trails, params: KdeebParams) -> Bundling:
    TRAILS.check(len(trails))
    full = params.but(strength=1.0, radius=params.radius or automatic_radius(trails.frame, trails.kind))
    found = work.stage("kdeeb", (trails, full), lambda: bundle_paths(trails.paths, trails.weights, trails.frame, full))
    paths = trails.paths.eased_to(found.paths, params.strength)
    return Bundling(paths, found.params.but(strength=params.strength), notes=found.notes, details=found.details)


def radii(trails: Trails) -> list[float]:
    """Kernel radii worth trying."""
    return [float(f"{share * trails.extent:.2g}") for share in (0.005, 0.01, 0.02, 0.03, 0.05, 0.08)]


KDEEB = Bundler(
    title="KDEEB",
    summary="Trails climb their own density map until they gather in bundles.",
    citation="Hurter, Ersoy and Telea, Graph Bundling by Kernel Density Estimation, 2012",
    params=KdeebParams,
    run=run,
    sweep=("radius", radii),
)
