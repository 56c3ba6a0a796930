"""A selection from trails in parts: what `select` makes of them in memory."""

from dataclasses import replace
from functools import partial, reduce
from operator import add

from trailscope.methods.selection.choosing import chosen_trails
from trailscope.methods.selection.params import Selection
from trailscope.methods.selection.tally import Tally
from trailscope.model.plane import CENTRE_SAMPLE, Plane
from trailscope.partitioned.partitions import Partition, PartitionedTrails
from trailscope.partitioned.scratch import discard


def selected(stored: PartitionedTrails, selection: Selection) -> PartitionedTrails:
    """The files of `stored` are deleted."""
    zone, model = selection.zone_for(stored.report), stored.model
    found = list(stored.each(partial(_chosen, selection, zone, stored.report.columns), "Selecting"))
    report = reduce(add, (tally for _, tally in found)).reported(stored.report, selection, zone)
    discard(path for part in stored.parts for path in part.files())
    parts = [part for part, _ in found if part]
    stored = stored.of(parts, model)
    if model.plane.crs:
        plane = Plane.around(stored.sample(Partition.coords, CENTRE_SAMPLE), model.plane.crs)
        stored = stored.of(parts, replace(model, plane=plane))
    return replace(stored, report=report)


def _chosen(
    selection: Selection, zone: str, columns: dict[str, str], part: Partition
) -> tuple[Partition | None, Tally]:
    trails = part.load()
    trails, tally = chosen_trails(replace(trails, report=replace(trails.report, columns=columns)), selection, zone)
    return part.becomes("selected", trails) if len(trails) else None, tally
