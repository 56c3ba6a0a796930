"""Simplifying over parts: one ε for all, and then each track on its own."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from trailscope.methods.avoid import choice
from trailscope.methods.avoid.obstacles import Obstacles
from trailscope.methods.avoid.params import Avoid
from trailscope.methods.tracks import rdp
from trailscope.partitioned.obstacles import survey_of
from trailscope.partitioned.partitions import Partition, PartitionedTrails
from trailscope.partitioned.scratch import discard


@dataclass(frozen=True)
class SimplifiedPartitions:
    stored: PartitionedTrails
    epsilon: float
    avoid: Avoid
    largest_error: float
    notes: tuple[str, ...]


def simplify_in_parts(stored: PartitionedTrails, epsilon: float | None, avoid: Avoid) -> SimplifiedPartitions:
    survey = survey_of(stored)
    obstacles = choice.obstacles_for(stored.model, avoid, survey)
    epsilon = _suggested(stored) if epsilon is None else epsilon
    parts, errors, remarks = [], [], []
    for source, (part, error, remark) in zip(
        stored.parts, stored.each(partial(_simplify, epsilon, obstacles), "Simplifying"), strict=True
    ):
        discard(source.files())
        parts.append(part)
        errors.append(error)
        remarks.append(remark)
    # A remark says that only straight lines are left. The part with the longest track tells why.
    notes = max(remarks)[1] if all(said for _, said in remarks) else ()
    notes += choice.remarks(stored.model, avoid, survey)
    return SimplifiedPartitions(stored.of(parts), epsilon, choice.settled(avoid, obstacles), max(errors), notes)


def _simplify(
    epsilon: float, obstacles: Obstacles | None, part: Partition
) -> tuple[Partition, float, tuple[int, tuple[str, ...]]]:
    trails = part.load()
    found = rdp.simplify(part.ground(), epsilon, obstacles)
    keep = np.zeros(trails.size, bool)
    keep[found.indices] = True
    remark = int(trails.geometry.counts.max()), rdp.remarks(trails, found)
    return part.becomes("simple", trails.keep_points(keep)), found.largest_error, remark


def _suggested(stored: PartitionedTrails) -> float:
    """`rdp.suggested`, from the tracks' sizes and from counts of points that add up."""
    west, south, east, north = stored.model.plane.true_box(stored.frame)
    extent = float(np.hypot(east - west, north - south)) or 1.0
    spans = np.concatenate(list(stored.each(_spans, "Measuring tracks")))

    def count(epsilons: np.ndarray) -> np.ndarray:
        return np.sum(list(stored.each(partial(_kept, extent, epsilons), "Choosing the tolerance")), axis=0)

    return rdp.knee(rdp.extent_for(spans, extent), count)


def _spans(part: Partition) -> np.ndarray:
    return part.ground().spans()


def _kept(extent: float, epsilons: np.ndarray, part: Partition) -> np.ndarray:
    ranked = np.sort(rdp.survival(part.ground(), rdp.FINEST * extent))
    return len(ranked) - np.searchsorted(ranked, epsilons, side="right")
