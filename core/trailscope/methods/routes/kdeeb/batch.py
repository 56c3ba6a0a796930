"""The steps of a KDEEB round that act on paths. No path looks at another, so any split into batches serves.

On the sphere the same steps serve: each path is unrolled into a plane for them, and its moves are carried back.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from trailscope import threads
from trailscope.methods.avoid.obstacles import Obstacles
from trailscope.methods.avoid.places import aligned, divided, points_at
from trailscope.methods.routes.kdeeb import edges, turns
from trailscope.methods.routes.kdeeb.cells import Cells
from trailscope.methods.routes.kdeeb.field import GAIN
from trailscope.methods.routes.kdeeb.plan import KdeebPlan
from trailscope.methods.routes.kdeeb.tiles import Tiles, deposited, steps_of
from trailscope.model import sphere
from trailscope.model.paths import Paths, for_kernel, offsets_of
from trailscope.threads import kernel

_LANE = 0.2  # how far each direction keeps to its right, in kernel radii
_HARMLESS = 0.4  # a move, in squares of opened water


@dataclass(frozen=True, eq=False)
class Batch:
    """Those of some paths that take part."""

    moving: np.ndarray
    """Their numbers."""
    samples: Paths
    """In cells."""
    masses: np.ndarray
    """What one cell of length of each adds to the grid."""
    places: np.ndarray
    """For tracks, where each sample came from: 7.25 is a quarter of the way from the track's vertex 7 to its next."""

    def some(self, lo: int, hi: int) -> "Batch":
        """Those from the `lo`-th up to the `hi`-th."""
        offsets = self.samples.offsets
        rows = slice(offsets[lo], offsets[hi])
        samples = Paths(self.samples.xy[rows], offsets[lo : hi + 1] - offsets[lo])
        return Batch(self.moving[lo:hi], samples, self.masses[lo:hi], self.places[rows])

    @classmethod
    def joined(cls, parts: Sequence["Batch"]) -> "Batch":
        return cls(
            np.concatenate([part.moving for part in parts]),
            joined([part.samples for part in parts]),
            np.concatenate([part.masses for part in parts]),
            np.concatenate([part.places for part in parts]),
        )


def start(plan: KdeebPlan, paths: Paths, weights: np.ndarray, moving: np.ndarray) -> Batch:
    """The paths under the mask `moving`, sampled for the first round."""
    moving = np.flatnonzero(moving)
    some = paths.take(moving)
    places = np.empty(0)
    if plan.keeps_turns:
        places = np.arange(len(some.xy), dtype=float) - np.repeat(some.offsets[:-1], some.counts)
    batch = Batch(moving, some, for_kernel(plan.masses(weights[moving])), places)
    cells = some.xy / plan.cell if plan.atlas else _placed(some.xy, 1 / plan.cell, -plan.origin / plan.cell)
    return _resampled(plan, batch, cells, 0)


def grid_of(plan: KdeebPlan, batches: Iterable[Batch]) -> Cells:
    if plan.atlas is None:
        return deposited(plan, ((batch.samples, batch.masses) for batch in batches))
    charted = ((plan.atlas.charted(batch.samples), batch.masses) for batch in batches)
    return deposited(plan, ((each.runs, masses[each.owners]) for each, masses in charted))


def advance(plan: KdeebPlan, batch: Batch, shifts: Tiles, done: int, obstacles: Obstacles | None = None) -> Batch:
    """One round: move the samples by the field `shifts`, smooth, and sample again. `done` rounds came before."""
    samples = batch.samples
    if plan.atlas is None:
        xy = _moved(plan, samples, steps_of(samples, shifts), done)
    else:
        (flat, axes), charted = sphere.unrolled(samples.xy, samples.offsets), plan.atlas.charted(samples)
        steps = plan.atlas.moves_along(axes, charted, steps_of(charted.runs, shifts))
        xy = sphere.shifted(samples.xy, axes, _moved(plan, Paths(flat, samples.offsets), steps, done) - flat)
    if obstacles is not None:
        _keep_out(plan, obstacles, samples.xy, xy)
    if plan.atlas is None:
        _clip(xy.reshape(-1), plan.shape[2] - 2.0, plan.shape[1] - 2.0)
    return _resampled(plan, batch, xy, done + 1)


def _moved(plan: KdeebPlan, samples: Paths, steps: np.ndarray, done: int) -> np.ndarray:
    """Samples in a plane, after their steps and the smoothing. `steps` are used up."""
    if not plan.keeps_turns:
        return edges.moved(samples, steps, plan.smoothing)
    if not done:  # a lane narrower than a cell looks stable at once, so the first step must not overshoot it
        steps /= GAIN
    return turns.moved(samples, steps, max(round(plan.reach(done) / plan.spacing(done)), 1), plan.smoothing)


def finish(plan: KdeebPlan, batch: Batch, source: Paths, done: int, obstacles: Obstacles | None = None) -> Paths:
    """`source`, with the batch's paths drawn anew between their exact ends."""
    if not len(batch.moving):
        return source
    before, cells, offsets = source.take(batch.moving), batch.samples.xy, batch.samples.offsets
    if plan.shape[0] > 1 and plan.atlas:
        flat, axes = sphere.unrolled(cells, offsets)
        cells = sphere.shifted(cells, axes, _to_the_right(flat, offsets, _LANE * plan.reach(done)) - flat)
    elif plan.shape[0] > 1:
        cells = _to_the_right(cells, offsets, _LANE * plan.reach(done))
    xy = sphere.onto(cells, sphere.RADIUS) if plan.atlas else _placed(cells, plan.cell, plan.origin)
    xy[offsets[:-1]], xy[offsets[1:] - 1] = before.starts, before.ends
    drawn = Paths(xy, offsets)
    if obstacles is not None and plan.keeps_turns:
        drawn = obstacles.repaired_at(before, drawn, batch.places + before.offsets[drawn.owners])
    elif obstacles is not None:
        drawn = obstacles.repaired(before, drawn)
    return drawn if len(drawn) == len(source) else source.with_some(batch.moving, drawn)


def eased(source: Paths, drawn: Paths, strength: float, tracks: bool, obstacles: Obstacles | None = None) -> Paths:
    """Part of the way from `source` (0) to `drawn` (1)."""
    if strength in (0, 1):
        return drawn if strength else source
    if not tracks:
        paths = source.eased_to(drawn, strength)
        return paths if obstacles is None else obstacles.repaired(source, paths)
    # Matched by their share of the length, as edges are, the passes of a ferry would fall out of step and cancel.
    spacing = np.maximum(drawn.lengths() / drawn.counts, 1e-300)
    drawn = divided(drawn, 2 * spacing)
    places = aligned(source, drawn, spacing)
    home = points_at(source.xy, places)
    paths = Paths(sphere.between(home, drawn.xy, strength), drawn.offsets)
    paths.xy[paths.offsets[1:] - 1] = source.ends
    return paths if obstacles is None else obstacles.repaired_at(source, paths, places)


def joined(parts: Sequence[Paths]) -> Paths:
    """The paths of all parts, in order."""
    if len(parts) == 1:
        return parts[0]
    firsts = offsets_of([len(part.xy) for part in parts])
    xy = np.empty((firsts[-1], parts[0].xy.shape[1]))

    def copy(lo: int, hi: int) -> None:
        np.concatenate([part.xy for part in parts[lo:hi]], out=xy[firsts[lo] : firsts[hi]])

    threads.fan_out(copy, firsts, pieces=threads.count())
    return Paths(xy, offsets_of(np.concatenate([part.counts for part in parts])))


def _keep_out(plan: KdeebPlan, obstacles: Obstacles, old: np.ndarray, new: np.ndarray) -> None:
    """Shorten the moves to `new`. Most fall short of the gap kept from the shore, and are left to the final repair."""
    if plan.atlas:
        new[:] = obstacles.constrained(old, new, plan.cell)
        return
    far = _moved_beyond(old, new, _HARMLESS * obstacles.side / plan.cell)
    allowed = obstacles.constrained(old.take(far, axis=0), new.take(far, axis=0), plan.cell, tuple(plan.origin))
    new[far, 0], new[far, 1] = allowed.T


def _resampled(plan: KdeebPlan, batch: Batch, xy: np.ndarray, done: int) -> Batch:
    """The batch with its vertices at `xy`, and sampled again."""
    offsets, spacing = batch.samples.offsets, plan.spacing(done)
    if plan.keeps_turns:
        samples, places = turns.resampled(Paths(xy, offsets), batch.places, spacing)
        return replace(batch, samples=samples, places=places)
    return replace(batch, samples=edges.resampled(Paths(xy, offsets), spacing))


@kernel
def _placed(xy: np.ndarray, scale: float, shift: np.ndarray) -> np.ndarray:
    out, flat = np.empty(2 * len(xy)), xy.reshape(-1)
    x, y = shift[0], shift[1]
    for i in range(len(xy)):
        out[2 * i] = x + scale * flat[2 * i]
        out[2 * i + 1] = y + scale * flat[2 * i + 1]
    return out.reshape(len(xy), 2)


@kernel
def _moved_beyond(old: np.ndarray, new: np.ndarray, distance: float) -> np.ndarray:
    found, count = np.empty(len(old), np.int64), 0
    for i in range(len(old)):
        found[count] = i
        count += (new[i, 0] - old[i, 0]) ** 2 + (new[i, 1] - old[i, 1]) ** 2 > distance**2
    return found[:count]


@kernel
def _clip(flat: np.ndarray, right: float, top: float) -> None:
    """Keep the samples on the grid."""
    for i in range(len(flat) // 2):
        flat[2 * i] = min(max(flat[2 * i], 1.0), right)
        flat[2 * i + 1] = min(max(flat[2 * i + 1], 1.0), top)


@kernel
def _to_the_right(xy: np.ndarray, offsets: np.ndarray, lane: float) -> np.ndarray:
    """Each path `lane` to its right, easing in from its ends."""
    out = np.empty_like(xy)
    for path in range(len(offsets) - 1):
        first, last = offsets[path], offsets[path + 1] - 1
        for i in range(first, last + 1):
            h, j = max(i - 2, first), min(i + 2, last)
            dx, dy = xy[j, 0] - xy[h, 0], xy[j, 1] - xy[h, 1]
            side = lane * min(i - first, last - i, 3) / 3 / (np.sqrt(dx * dx + dy * dy) + 1e-6)
            out[i, 0], out[i, 1] = xy[i, 0] + side * dy, xy[i, 1] - side * dx
    return out
