"""KDEEB over parts. In each round every part moves by one shared field, and their grids add up to the next."""

from dataclasses import dataclass, replace
from functools import partial, reduce
from pathlib import Path

import numpy as np

from trailscope import threads
from trailscope.methods.avoid.choice import land_under, obstacles_for, settled
from trailscope.methods.avoid.obstacles import Obstacles
from trailscope.methods.moored import moored, with_moored
from trailscope.methods.routes.kdeeb.batch import Batch, advance, eased, finish, grid_of, start
from trailscope.methods.routes.kdeeb.cells import Cells
from trailscope.methods.routes.kdeeb.course import Course
from trailscope.methods.routes.kdeeb.params import KdeebParams, automatic_radius, filled, sizes_of
from trailscope.methods.routes.kdeeb.plan import KdeebPlan, Totals, taking_part
from trailscope.methods.routes.kdeeb.tiles import Tiles
from trailscope.metrics.canvas import AnyCanvas, canvas_for
from trailscope.metrics.displacement import displacement
from trailscope.metrics.distortion import distortion
from trailscope.metrics.ink import ink_ratio
from trailscope.metrics.lengths import Lengths
from trailscope.model import arcs
from trailscope.model.paths import Box, Paths, offsets_of
from trailscope.partitioned.obstacles import survey_of
from trailscope.partitioned.partitions import Partition, PartitionedTrails
from trailscope.partitioned.scratch import discard, load_arrays, save_arrays

_PIECE_SAMPLES, _PART_SAMPLES = 40_000, 1_000_000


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
    masks: np.ndarray
    """The pixels covered before and after, eight to a byte."""
    distortions: np.ndarray
    displacements: np.ndarray
    lengths: Lengths


def bundle_in_parts(stored: PartitionedTrails, params: KdeebParams) -> BundledPartitions:
    frame, reach = stored.frame, stored.reach
    model, survey = stored.model, survey_of(stored)
    tracks = model.kind == "tracks"
    obstacles, land = obstacles_for(model, params.avoid, survey), land_under(model, params.avoid, survey)
    totals, sizes, strays = zip(*stored.each(partial(_measure, frame, reach), "Measuring trails"), strict=True)
    radius = params.radius or automatic_radius(np.concatenate(sizes), model.plane.true_box(frame), tracks)
    params = filled(params.but(avoid=settled(params.avoid, obstacles)), radius, model.plane.true_box(reach), tracks)
    plan = KdeebPlan.of(reach, sum(totals, Totals()), params, tracks, partial(_covered, stored), model.plane)
    course = Course(plan, params)
    shifts = course.steer(sum(stored.together(partial(_start, plan), "Sampling trails"), Cells()))
    while shifts is not None:
        done, field = course.done, stored.scratch.folder / f"shifts-{course.done}"
        save_arrays(field, np.array(shifts.bits), shifts.keys, shifts.values)
        grids = stored.together(partial(_round, plan, field, done, obstacles), f"Bundling, round {done + 1}")
        shifts = course.steer(sum(grids, Cells()))
        discard([field, *(_state(part, done) for part in stored.parts)])

    parts, distortions, displacements = [], [], []
    masks, lengths = np.zeros(1, np.uint8), Lengths()
    results = stored.each(
        partial(_finish, plan, frame, course.done, params.strength, obstacles, land), "Measuring bundles"
    )
    for source, pieces in zip(stored.parts, results, strict=True):
        discard([*source.files(), _state(source, course.done)])
        for found in pieces:
            parts.append(found.part)
            distortions.append(found.distortions)
            displacements.append(found.displacements)
            lengths += found.lengths
            masks = masks | found.masks
    before, after = np.bitwise_count(masks).sum(axis=1).tolist()
    figures = ink_ratio(before, after), np.concatenate(distortions), np.concatenate(displacements), lengths
    notes = course.notes(sum(strays), model.plane.unit)
    return BundledPartitions(stored.of(parts), params.but(radius=plan.radius), notes, *figures)


def _state(part: Partition, done: int) -> Path:
    """A file for each round, so that a task that runs again finds its input as it was."""
    return part.file(f"round-{done}")


def _save(part: Partition, done: int, batch: Batch) -> None:
    save_arrays(_state(part, done), batch.moving, batch.samples.xy, batch.samples.offsets, batch.masses, batch.places)


def _load(part: Partition, done: int) -> Batch:
    moving, xy, offsets, masses, places = load_arrays(_state(part, done), 5)
    return Batch(moving, Paths(xy, offsets), masses, places)


def _measure(frame: Box, reach: Box, part: Partition) -> tuple[Totals, np.ndarray, int]:
    """The totals of the paths that take part, the sizes of those in the frame, and the number of strays."""
    paths = part.ground()
    moving, strays = taking_part(paths, part.model, reach)
    framed = moving if frame == reach else taking_part(paths, part.model, frame)[0]
    return Totals.of(paths, part.weights(), moving), sizes_of(paths, part.model.kind == "tracks")[framed], strays


def _covered(stored: PartitionedTrails, canvas: AnyCanvas) -> np.ndarray:
    return np.unpackbits(reduce(np.bitwise_or, stored.each(partial(_mask, canvas), "Measuring trails")))


def _mask(canvas: AnyCanvas, part: Partition) -> np.ndarray:
    return np.packbits(canvas.mask(part.ground()))


def _start(plan: KdeebPlan, parts: list[Partition]) -> Cells:
    grid = Cells()
    for part in parts:
        paths = part.ground()
        batch = start(plan, paths, part.weights(), taking_part(paths, part.model, plan.frame)[0])
        grid += grid_of(plan, _pieces(batch))
        _save(part, 0, batch)
    return grid


def _round(plan: KdeebPlan, field: Path, done: int, obstacles: Obstacles | None, parts: list[Partition]) -> Cells:
    bits, keys, values = load_arrays(field, 3)
    shifts, grid = Tiles(int(bits), keys, values), Cells()
    for part in parts:
        pieces = threads.each(lambda piece: advance(plan, piece, shifts, done, obstacles), _pieces(_load(part, done)))
        grid += grid_of(plan, pieces)
        _save(part, done + 1, Batch.joined(pieces))
        del pieces
    return grid


def _pieces(batch: Batch) -> list[Batch]:
    """Small enough for the processor's cache."""
    spans = threads.spans(batch.samples.offsets, len(batch.samples.xy) // _PIECE_SAMPLES + 1)
    return [batch.some(*span) for span in spans] or [batch]


def _finish(
    plan: KdeebPlan,
    frame: Box,
    done: int,
    strength: float,
    obstacles: Obstacles | None,
    land: Obstacles | None,
    part: Partition,
) -> list[_Finished]:
    """Short trails may have become many samples, so one part may become several."""
    trails, paths, batch, canvas = part.load(), part.ground(), _load(part, done), canvas_for(part.model.plane, frame)
    sizes = paths.counts
    sizes[batch.moving] = batch.samples.counts
    finished = []
    for lo, hi in threads.spans(offsets_of(sizes), int(sizes.sum()) // _PART_SAMPLES + 1):
        some, before = batch.some(*np.searchsorted(batch.moving, [lo, hi])), paths.take(np.arange(lo, hi))
        after = finish(plan, replace(some, moving=some.moving - lo), before, done, obstacles)
        still = moored(before, trails, frame)
        after = with_moored(before, eased(before, after, strength, plan.keeps_turns, obstacles), still)
        if after.on_sphere:
            after, _ = arcs.divided(after)
        lengths = Lengths.of(before, after, still, None if land is None else land.length_inside(after))
        bundled = part.becomes(f"bundled-{lo}", trails.take(np.arange(lo, hi)).with_paths(after))
        masks = np.array([np.packbits(canvas.mask(drawn)) for drawn in (before, after)])
        finished.append(_Finished(bundled, masks, distortion(before, after), displacement(before, after), lengths))
    return finished
