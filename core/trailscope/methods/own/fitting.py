"""A drawing as a bundler's result: every trail once, in order, between its exact ends. Or the reason why it is not."""

from dataclasses import replace

import numpy as np

from trailscope.errors import TrailscopeError
from trailscope.methods.bundler import Bundling
from trailscope.methods.own import pairing
from trailscope.methods.own.pairing import NONE, ends_of
from trailscope.methods.own.placing import placed, placed_bends
from trailscope.model.drawing import Drawing
from trailscope.model.paths import Paths, offsets_of
from trailscope.model.trails import Trails
from trailscope.params import Params

TOLERANCE = 1e-3
"""How far an end may lie from its place, as a share of the frame's diagonal: about two pixels of the ruler's canvas."""

_LARGEST = 1e15
_LISTED = 5
_WHOLE = "It is not scored, since leaving trails out would save ink."


def fitted(drawing: Drawing, trails: Trails) -> Bundling:
    lines, ground, tolerance = drawing.lines, trails.ground, TOLERANCE * trails.extent
    numbers = np.arange(len(lines)) if drawing.numbers is None else drawing.numbers
    if not (sound := (np.abs(lines.xy) < _LARGEST).all(axis=1)).all():
        broken = numbers[np.unique(lines.owners[~sound])]
        raise TrailscopeError(f"It has NaN, missing or infinite coordinates in {_some(broken, len(lines))}.")
    if drawing.form == "bends":
        return Bundling(_through_bends(drawing, numbers, trails), Params())
    filled = np.flatnonzero(lines.counts)
    if not len(filled):
        raise TrailscopeError(f"It has no lines: all {len(trails):,} trails are missing.")
    drawn, notes = placed(replace(drawing, lines=lines.take(filled)), trails, tolerance)
    found = pairing.paired(drawn, numbers[filled], ground, tolerance, stated=drawing.numbers is not None)
    spare = np.setdiff1d(np.arange(len(drawn)), found.lines)
    numbered = drawing.numbers is not None and not found.by_ends
    chosen = found.lines if numbered or len(spare) else _with_merged(found.lines, ground)
    lacking = np.flatnonzero(chosen == NONE)
    _refuse(lacking[ground.take(lacking).spans() > 0], ends_of(drawn)[spare], trails, tolerance)
    counts = {
        "Trails matched by their ends, since their numbers or their order differ": found.by_ends,
        "Parallel trails that share one line": int((chosen != found.lines).sum()),
        "Trails of no length that it lacks, and that stay as they came": len(lacking),
        "Lines left out, for belonging to no trail of the input": len(spare),
    }
    notes += tuple(f"{what}: {count:,}." for what, count in counts.items() if count)
    present = np.flatnonzero(chosen != NONE)
    return Bundling(
        ground.with_some(present, _pinned(drawn, chosen[present], ends_of(ground)[present])), Params(), notes=notes
    )


def _with_merged(lines: np.ndarray, ground: Paths) -> np.ndarray:
    """A program that merges parallel edges draws one line for all. One that drew any two apart lacks the rest."""
    present = lines != NONE
    if present.all() or ground.counts.max() > 2:
        return lines
    groups = pairing.groups_of(ends_of(ground))
    if np.bincount(groups[present], minlength=groups.max() + 1).max() > 1:
        return lines
    line_of = np.full(groups.max() + 1, NONE)
    line_of[groups[present]] = lines[present]
    return np.asarray(line_of[groups])


def _refuse(lacking: np.ndarray, spare: np.ndarray, trails: Trails, tolerance: float) -> None:
    """Trails without a line are missing, or else their lines are among the spare ones, with other ends."""
    if not len(lacking):
        return
    if not len(spare):
        raise TrailscopeError(f"It is missing {_some(lacking, len(trails))}. {_WHOLE}")
    gaps, _ = pairing.nearest(ends_of(trails.ground)[lacking], spare)
    by_gap = np.argsort(gaps, kind="stable")
    moved, missing = np.sort(by_gap[: len(spare)]), np.sort(by_gap[len(spare) :])
    far, allowed = (_length(each, trails.plane.unit) for each in (gaps[moved].max(), tolerance))
    said = f"It has moved the ends of {_some(lacking[moved], len(trails))}, by up to {far}, where {allowed} is allowed."
    if len(missing):
        said += f" It is also missing {_some(lacking[missing], len(trails))}."
    if len(moved) > 0.9 * len(trails):
        said += " Each line must start and end where its trail does, in the input's CRS."
    raise TrailscopeError(said)


def _pinned(drawn: Paths, chosen: np.ndarray, ends: np.ndarray) -> Paths:
    """The lines numbered in `chosen`, turned to run as their trails do, and with exactly these ends."""
    lines = drawn.take(chosen)
    result = Paths(np.empty((0, 2)), offsets_of(np.maximum(lines.counts, 2)))
    owners = result.owners
    last = lines.counts[owners] - 1
    along = np.minimum(np.arange(len(owners)) - result.offsets[owners], last)
    along = np.where(pairing.run_backwards(ends_of(lines), ends)[owners], last - along, along)
    xy = lines.xy[lines.offsets[owners] + along]
    xy[result.offsets[:-1]], xy[result.offsets[1:] - 1] = ends[:, 0], ends[:, 1]
    return Paths(xy, result.offsets)


def _through_bends(drawing: Drawing, numbers: np.ndarray, trails: Trails) -> Paths:
    count = len(trails)
    if len(numbers) != count or (np.sort(numbers) != numbers.min() + np.arange(count)).any():
        raise TrailscopeError(
            f"It has bends for {len(np.unique(numbers)):,} trails, and the input has {count:,}. Bends have no ends to "
            "match by, so give each trail once, in order or by number. A straight one has no bends, but is not missing."
        )
    bends = drawing.lines.take(np.argsort(numbers))
    points = placed_bends(replace(drawing, lines=bends), bends.owners, trails)
    offsets = offsets_of(bends.counts + 2)
    xy = np.empty((offsets[-1], points.shape[1]))
    xy[offsets[:-1]], xy[offsets[1:] - 1] = trails.ground.starts, trails.ground.ends
    xy[np.arange(len(points)) + 2 * bends.owners + 1] = points
    return Paths(xy, offsets)


def _some(numbers: np.ndarray, total: int) -> str:
    listed = ", ".join(map(str, numbers[:_LISTED])) + (", …" if len(numbers) > _LISTED else "")
    return f"{len(numbers):,} of {total:,} trails (number{'' if len(numbers) == 1 else 's'} {listed})"


def _length(value: float, unit: str) -> str:
    if unit == "m" and value >= 1000:
        value, unit = value / 1000, "km"
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"
