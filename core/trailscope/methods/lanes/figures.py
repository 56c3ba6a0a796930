"""Figures for whole bundles: how many lanes a drawing has, how much runs in them, and how often its lines cross."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from trailscope.errors import TrailscopeError
from trailscope.limits import Limit
from trailscope.methods.lanes.sampling import Samples
from trailscope.methods.moored import moored
from trailscope.methods.tracks import rdp
from trailscope.metrics.crossings import crossings
from trailscope.model.paths import Paths, runs
from trailscope.model.trails import Trails

if TYPE_CHECKING:
    from trailscope.methods.lanes.finding import Found

MEASURED = Limit("measured_samples", 750_000, "samples along the trails", "Measure an even sample of them.")

_WIDTHS_ACROSS = 400  # the picture's diagonal
_FEWEST = 3  # passes. Two are often an edge and its reverse
_SHARE = 0.005  # of the trails
_MARGIN = 2  # steps at each end of a loose stretch, where it meets other lines
_LONGEST = 10  # times the cap: a drawing may be longer than its input


@dataclass(frozen=True, eq=False)
class LaneRuler:
    """It depends on the input alone, so every drawing of that is measured alike."""

    source: Trails
    chosen: np.ndarray
    """The numbers of the trails that are measured: all that move, or past the cap a seeded sample of them."""
    moving: int
    lengths: np.ndarray
    """Of the chosen trails, in the input."""
    width: float
    least: int
    """The fewest passes that make a lane a bundle."""

    @classmethod
    def of(cls, source: Trails) -> "LaneRuler":
        lengths = source.ground.lengths()
        chosen = np.flatnonzero(~moored(source.ground, source, source.frame) & (lengths > 0))
        moving = len(chosen)
        width = float(f"{rdp.working_extent(source.ground, source.extent) / _WIDTHS_ACROSS:.2g}")
        samples = 2 * lengths[chosen].sum() / width + moving
        if samples > MEASURED.value:
            count = max(int(moving * MEASURED.value / samples), 1)
            chosen = np.sort(np.random.default_rng(0).choice(chosen, count, replace=False))
        return cls(source, chosen, moving, lengths[chosen], width, max(_FEWEST, round(_SHARE * len(chosen))))

    @property
    def is_capped(self) -> bool:
        return len(self.chosen) < self.moving

    @property
    def sentence(self) -> str:
        width = f"{self.width:,.0f}" if self.width >= 10 else f"{self.width:g}"
        counted = f", among {len(self.chosen):,} of the {self.moving:,} trails" if self.is_capped else ""
        return f"A bundle is a lane {width} {self.source.plane.unit} wide with {self.least} passes or more{counted}."

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.is_capped:
            return ()
        return (
            f"Bundles and crossings are counted among {len(self.chosen):,} of the {self.moving:,} moving trails, the "
            f"same in every row. To count more, raise {MEASURED.variable} from {MEASURED.value:,}.",
        )

    def figures(self, drawing: Trails) -> dict[str, Any]:
        """`in_bundles` weighs a trail by its length in the input, so neither a detour nor a cut changes its say."""
        from trailscope.methods.lanes.finding import along_samples  # slow to import, and no map needs it

        if not len(self.chosen):
            return {"bundles": 0, "in_bundles": 0.0, "crossings": 0}
        drawn, step = drawing.ground.take(self.chosen), self.width / 2
        if drawn.lengths().sum() > _LONGEST * max(MEASURED.value * step, self.lengths.sum()):
            raise TrailscopeError("Too long beside the input for its bundles to be counted")
        samples = Samples.charted(drawn, self.source.plane, step)
        # A track may make a lane by coming back, as a ferry does. A trip or an edge may not.
        found = along_samples(samples, self.least, 1 if self.source.kind == "tracks" else self.least)
        inside = _on_legs(found.legs, len(samples.places))
        return {
            "bundles": len(found.lines),
            "in_bundles": float(np.average(self._shares(samples.paths, inside), weights=self.lengths)),
            "crossings": _crossings(found, _loose(samples.paths, inside)) + _at_junctions(found, self.least),
        }

    def _shares(self, samples: Paths, inside: np.ndarray) -> np.ndarray:
        """Of each trail's drawn length, that which lies in a lane; 0 for a trail that has shrunk to nothing."""
        steps = self.source.plane.grounded(Paths(samples.xy * self.width / 2, samples.offsets)).steps()
        whole, held = (np.bincount(samples.owners, each, len(samples)) for each in (steps, steps * inside))
        return np.asarray(held / np.maximum(whole, 1e-300))


def _on_legs(legs: np.ndarray, count: int) -> np.ndarray:
    """For each sample, whether the step from it to the next is on a lane."""
    inside = np.zeros(count, bool)
    inside[runs(*np.rint(legs).astype(np.int64).T)[0]] = True
    return inside


def _loose(samples: Paths, inside: np.ndarray) -> Paths:
    """The stretches that are on no lane, without their margins."""
    free = ~inside
    free[samples.offsets[1:] - 1] = False
    starts, stops = np.flatnonzero(np.diff(free, prepend=False, append=False)).reshape(-1, 2).T
    long = stops - starts > 2 * _MARGIN
    vertices, offsets = runs(starts[long] + _MARGIN, stops[long] + 1 - _MARGIN)
    return Paths(samples.xy[vertices], offsets)


def _crossings(found: "Found", loose: Paths) -> int:
    """A lane counts as one line, and so does each loose stretch. Bundling nothing therefore saves no crossing."""
    lanes = found.lines
    lines = Paths(np.vstack([lanes.xy, loose.xy]), np.append(lanes.offsets, len(lanes.xy) + loose.offsets[1:]))
    joints = np.arange(len(lines.xy))
    joints[lanes.offsets[:-1]], joints[lanes.offsets[1:] - 1] = -1 - found.ends.T
    return crossings(lines, 2.0, joints)


def _at_junctions(found: "Found", least: int) -> int:
    """Bundles that cross also count where some trails turn from one into the other, which makes it a junction."""
    lanes, passes = found.lines, found.passes
    onward = np.flatnonzero(~passes.fresh)
    if not len(onward):
        return 0
    # An arm is an arc that leaves a junction.
    turns = np.sort(np.column_stack([passes.arcs[onward - 1] ^ 1, passes.arcs[onward]]), axis=1)
    turns, counts = np.unique(turns, axis=0, return_counts=True)
    first, last, reach = lanes.offsets[:-1], lanes.offsets[1:] - 1, np.minimum(lanes.counts - 1, 2 * _MARGIN)
    arms = np.stack([lanes.xy[first + reach] - lanes.xy[first], lanes.xy[last - reach] - lanes.xy[last]], axis=1)
    angles = np.angle(arms.reshape(-1, 2) @ [1, 1j])
    through = defaultdict(list)
    for turn in turns[counts >= least]:
        through[found.ends.ravel()[turn[0]]].append(sorted(angles[turn]))
    pairs = (sorted(pair) for ways in through.values() for pair in combinations(ways, 2))
    return sum(bool(one[0] < other[0] < one[1] < other[1]) for one, other in pairs)
