"""From files to parts of trails: together, what the reader would have made of all the rows at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial, reduce
from pathlib import Path

import numpy as np
import polars as pl

from trailscope.model.paths import Paths, offsets_of
from trailscope.model.plane import CENTRE_SAMPLE, LONLAT, Plane, transform
from trailscope.model.report import Report
from trailscope.model.trails import Trails
from trailscope.partitioned.executors import Executor
from trailscope.partitioned.files import Scan
from trailscope.partitioned.ingest import Ingested, ingest
from trailscope.partitioned.partitions import Partition, PartitionedTrails
from trailscope.partitioned.scratch import ScratchFolder, discard
from trailscope.partitioned.selecting import selected
from trailscope.partitioned.shuffle import RANK, RowPartition, shuffle
from trailscope.reading import policy
from trailscope.reading.assemble.lines import assemble_trips
from trailscope.reading.assemble.ordering import sorted_order
from trailscope.reading.assemble.tracks import STEPS_SAMPLED, Splits, assemble_tracks, choose_splits
from trailscope.reading.distances import distances
from trailscope.reading.infer.plan import ReadPlan
from trailscope.reading.options import ReadOptions
from trailscope.reading.report_builder import ReportBuilder

_SPEED_STEPS = 90_000


@contextmanager
def assembled(scan: Scan, executor: Executor) -> Iterator[PartitionedTrails]:
    """The scratch folder is removed if the block fails. Otherwise it lasts as long as the trails."""
    scratch = ScratchFolder()
    try:
        blobs = scan.blobs()
        with policy.explaining_faults([blob.name for blob in blobs]):
            read = partial(ingest, blobs, executor, scratch.folder)
            ingested = policy.with_day_order_settled(read, scan.options, lambda found: found.report.build())
            stored = _assemble(ingested, PartitionedTrails([], executor, scratch, Report()))
        yield reduce(selected, scan.selections, stored)
    except BaseException:
        scratch.close()
        raise


def _assemble(ingested: Ingested, stored: PartitionedTrails) -> PartitionedTrails:
    planned, report = ingested.planned, ingested.report
    plan, options = planned.plan, planned.options
    executor, folder = stored.executor, stored.scratch.folder
    partitions = shuffle(ingested, executor, folder)
    splits = _splits(partitions, plan, options, executor) if plan.is_timed else None
    parts = []
    for part, noted in executor.map(partial(_part, plan, options, splits, folder), partitions, "Joining tracks"):
        parts.append(part)
        report.absorb(noted)
    discard(piece.path for partition in partitions for piece in partition.pieces)

    stored = stored.of(parts)
    model = _shared_model(parts, ingested.witness.columns)
    plane = Plane.around(stored.sample(Partition.coords, CENTRE_SAMPLE), plan.crs) if plan.crs else Plane()
    stored = stored.of(parts, policy.with_roles(replace(model, plane=plane), planned))
    stored = stored.of(parts, policy.with_speed_unit(stored.model, planned, report, partial(_some_steps, stored)))
    if options.kind == "trips":  # the one change of kind that moves points
        stored = stored.of(list(stored.each(_as_trips, "Joining tracks")))
    stored = stored.of(stored.parts, policy.as_kind(stored.model, planned))
    report.guess("kind", stored.model.kind)
    return replace(stored, report=report.build())


def _splits(partitions: list[RowPartition], plan: ReadPlan, options: ReadOptions, executor: Executor) -> Splits:
    """The thresholds, from the same even sample of the steps within tracks that the reader takes."""
    before = offsets_of([partition.rows - (partition.cuts[-1] - partition.cuts[0]) for partition in partitions])
    stride = (sum(partition.rows for partition in partitions) - 1) // STEPS_SAMPLED + 1
    shares = [
        (partition, slice(-int(steps) % stride, None, stride))
        for partition, steps in zip(partitions, before, strict=False)
    ]
    seconds, metres = np.concatenate(list(executor.map(partial(_steps, plan.crs), shares, "Measuring steps")), axis=1)
    return choose_splits(seconds, metres, plan.crs is not None, options)


def _steps(crs: str | None, share: tuple[RowPartition, slice]) -> np.ndarray:
    partition, chosen = share
    rows = partition.load([RANK, "time", "x", "y"])
    ranks, ticks = rows[RANK].to_numpy() - partition.cuts[0], rows["time"].to_physical().to_numpy()
    order, _ = sorted_order(ranks, ticks)
    steps = np.flatnonzero(np.diff(ranks[order]) == 0)[chosen]
    a, b = (rows.select("x", "y")[order[at]].to_numpy() for at in (steps, steps + 1))
    if crs:
        a, b = transform(a, crs, LONLAT), transform(b, crs, LONLAT)
    with np.errstate(invalid="ignore"):
        metres = np.nan_to_num(distances(a, b, crs is not None))
    return np.array([(ticks[order[steps + 1]] - ticks[order[steps]]) / 1e6, metres])


def _part(
    plan: ReadPlan, options: ReadOptions, splits: Splits | None, folder: Path, partition: RowPartition
) -> tuple[Partition, ReportBuilder]:
    rows, report = partition.load(), ReportBuilder(lists_all=False)
    ranks = rows.drop_in_place(RANK)
    if plan.layout == "trips":
        numbers = ranks.cast(pl.String)
        trails = assemble_trips(rows.with_columns(id=rows["id"].fill_null(numbers) if "id" in rows else numbers), plan)
    else:
        trails = assemble_tracks(rows, plan.crs, options, report, splits)
    return Partition.save(folder / f"part-{partition.cuts[0]}", trails), report


def _shared_model(parts: list[Partition], order: list[str]) -> Trails:
    """A column is kept for each point if it changes along a track in any part. Lone fixes have no say."""
    telling = [part.model for part in parts if part.size > part.table.rows] or [parts[0].model]
    first, varying = telling[0], {name for model in telling for name in model.points.columns}
    schema = {**first.table.schema, **first.points.schema}
    names = [name for name in dict.fromkeys(["id", "weight", "time", *order]) if name in schema]
    if not varying:
        names = first.table.columns
    table, points = (pl.DataFrame(schema={n: schema[n] for n in names if (n in varying) == side}) for side in (0, 1))
    trips = all(part.model.kind == "trips" for part in parts)
    return replace(first, kind="trips" if trips else "tracks", table=table, points=points)


def _some_steps(stored: PartitionedTrails) -> Trails:
    """An even sample of the steps, each as a track of its own, by which to judge the speed column."""
    if "time" not in stored.model.points.columns:
        return stored.model
    steps = pl.concat(stored.each(partial(_step_ends, stored.size // _SPEED_STEPS + 1), "Measuring speeds"))
    geometry = Paths(steps.select("x", "y").to_numpy(), np.arange(0, steps.height + 1, 2))
    return replace(stored.model, geometry=geometry, points=steps.drop("x", "y"))


def _step_ends(stride: int, part: Partition) -> pl.DataFrame:
    trails = part.load()
    steps = np.setdiff1d(np.arange(trails.size)[part.every(stride)], trails.offsets[1:] - 1)
    ends = np.column_stack([steps, steps + 1]).ravel()
    columns = [trails.per_point(name).gather(ends) for name in ("time", trails.roles["speed"])]
    return pl.DataFrame(trails.coords[ends], ["x", "y"], orient="row").with_columns(columns)


def _as_trips(part: Partition) -> Partition:
    return part.becomes("trips", part.load().as_trips())
