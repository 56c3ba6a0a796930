"""KDEEB over parts. In each round every part moves by one shared field, and their grids add up to the next."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from trailscope import threads
from trailscope.methods.avoid.choice import land_under
from trailscope.methods.avoid.obstacles import Obstacles
from trailscope.methods.moored import moored, with_moored
from trailscope.methods.routes.kdeeb.batch import Batch, advance, deposit, finish, joined, start
from trailscope.methods.routes.kdeeb.bundler import Course, KdeebParams, automatic_radius, notes_on, plan_for
from trailscope.methods.routes.kdeeb.plan import KdeebPlan, Totals
from trailscope.metrics.canvas import Canvas
from trailscope.metrics.displacement import displacement
from trailscope.metrics.distortion import distortion
from trailscope.metrics.ink import ink_ratio
from trailscope.metrics.lengths import Lengths
from trailscope.model.paths import Box, Paths, offsets_of
from trailscope.partitioned.obstacles import survey_of
from trailscope.partitioned.partitions import Partition, PartitionedTrails
from trailscope.partitioned.scratch import discard, load_arrays, save_arrays

_NO_PATHS = Paths.of([])
_PIECE_SAMPLES, _PART_SAMPLES = 100_000, 1_000_000


@dataclass(frozen=True)
class BundledPartitions:
    stored: PartitionedTrails
    params: KdeebParams
    notes: tuple[str, ...]
    ink: float
    distortions: np.ndarray
    displacements: np.ndarray
    lengths: Lengths


@dataclass(frozen=True)
class _Finished:
    part: Partition
    strays: int
    masks: np.ndarray
    """The pixels covered before and after, eight to a byte."""
    distortions: np.ndarray
    displacements: np.ndarray
    lengths: Lengths


def bundle_in_parts(stored: PartitionedTrails, params: KdeebParams) -> BundledPartitions:
    frame, _ = stored.frame()
    params = params.but(radius=params.radius or automatic_radius(frame, stored.model.kind))
    plan = plan_for(frame, sum(stored.each(partial(_totals, frame), "Measuring trails"), Totals()), params)
    course = Course(plan, params)
    shifts = course.steer(sum(stored.together(partial(_start, plan), "Sampling trails"), plan.grid()))
    while shifts is not None:
        done, field = course.done, stored.scratch.folder / f"shifts-{course.done}"
        save_arrays(field, shifts)
        grids = stored.together(partial(_round, plan, field, done), f"Bundling, round {done + 1}")
        shifts = course.steer(sum(grids, plan.grid()))
        discard([field, *(_state(part, done) for part in stored.parts)])

    parts, distortions, displacements, strays, masks = [], [], [], 0, np.zeros(1, np.uint8)
    land, lengths = land_under(stored.model, survey=survey_of(stored, frame)), Lengths()
    results = stored.each(partial(_finish, plan, course.done, params.strength, land), "Measuring bundles")
    for source, pieces in zip(stored.parts, results, strict=True):
        discard([*source.files(), _state(source, course.done)])
        for found in pieces:
            parts.append(found.part)
            distortions.append(found.distortions)
            displacements.append(found.displacements)
            lengths += found.lengths
            strays, masks = strays + found.strays, masks | found.masks
    before, after = np.bitwise_count(masks).sum(axis=1).tolist()
    figures = ink_ratio(before, after), np.concatenate(distortions), np.concatenate(displacements), lengths
    return BundledPartitions(stored.of(parts), params.but(radius=plan.radius), notes_on(course, strays), *figures)


def _state(part: Partition, done: int) -> Path:
    """A file for each round, so that a task that runs again finds its input as it was."""
    return part.file(f"round-{done}")


def _save(part: Partition, done: int, batch: Batch) -> None:
    save_arrays(_state(part, done), batch.moving, batch.samples.xy, batch.samples.offsets, batch.masses)


def _load(part: Partition, done: int) -> Batch:
    moving, xy, offsets, masses = load_arrays(_state(part, done), 4)
    return Batch(_NO_PATHS, moving, Paths(xy, offsets), masses)


def _totals(frame: Box, part: Partition) -> Totals:
    return Totals.of(part.paths(), part.weights(), frame)


def _start(plan: KdeebPlan, parts: list[Partition]) -> np.ndarray:
    grid = plan.grid()
    for part in parts:
        batch = start(plan, part.paths(), part.weights())
        deposit(batch, grid)
        _save(part, 0, batch)
    return grid


def _round(plan: KdeebPlan, field: Path, done: int, parts: list[Partition]) -> np.ndarray:
    grid, [shifts] = plan.grid(), load_arrays(field, 1)
    for part in parts:
        batch = _joined(_advanced(plan, _load(part, done), shifts, done))
        deposit(batch, grid)
        _save(part, done + 1, batch)
        del batch
    return grid


def _advanced(plan: KdeebPlan, batch: Batch, shifts: np.ndarray, done: int) -> list[Batch]:
    """`advance`, a piece at a time on all cores."""
    pieces = len(batch.samples.xy) // _PIECE_SAMPLES + 1
    spans = threads.spans(batch.samples.offsets, pieces) or [(0, 0)]
    return threads.each(lambda span: advance(plan, _some(batch, *span), shifts, done), spans)


def _some(batch: Batch, lo: int, hi: int) -> Batch:
    """Those of the moving paths from `lo` up to `hi`."""
    xy, offsets = batch.samples.xy, batch.samples.offsets
    samples = Paths(xy[offsets[lo] : offsets[hi]], offsets[lo : hi + 1] - offsets[lo])
    return Batch(_NO_PATHS, batch.moving[lo:hi], samples, batch.masses[lo:hi])


def _joined(pieces: list[Batch]) -> Batch:
    moving, masses = np.concatenate([each.moving for each in pieces]), np.concatenate([each.masses for each in pieces])
    return Batch(_NO_PATHS, moving, joined([each.samples for each in pieces]), masses)


def _finish(plan: KdeebPlan, done: int, strength: float, land: Obstacles | None, part: Partition) -> list[_Finished]:
    """Short trails may have become many samples, so one part may become several."""
    trails, paths, batch, canvas = part.load(), part.paths(), _load(part, done), Canvas.around(plan.frame)
    sizes = paths.counts
    sizes[batch.moving] = batch.samples.counts
    finished = []
    for lo, hi in threads.spans(offsets_of(sizes), int(sizes.sum()) // _PART_SAMPLES + 1):
        some, before = _some(batch, *np.searchsorted(batch.moving, [lo, hi])), paths.take(np.arange(lo, hi))
        after = before.eased_to(finish(plan, replace(some, source=before, moving=some.moving - lo), done), strength)
        still = moored(before, trails, plan.frame)
        after = with_moored(before, after, still)
        lengths = Lengths.of(before, after, still, None if land is None else land.length_inside(after))
        bundled = part.becomes(f"bundled-{lo}", trails.take(np.arange(lo, hi)).with_paths(after))
        masks = np.array([np.packbits(canvas.mask(drawn)) for drawn in (before, after)])
        figures = distortion(before, after), displacement(before, after), lengths
        finished.append(_Finished(bundled, len(before) - len(some.moving), masks, *figures))
    return finished
