"""From files to parts of trails: together, what the reader would have made of all the rows at once."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.paths import Paths, offsets_of
from trailscope.model.plane import _CENTRE_SAMPLE, LONLAT, Plane, transform
from trailscope.model.report import Report
from trailscope.model.trails import Trails
from trailscope.partitioned.accounts import Accounts
from trailscope.partitioned.executors import Executor
from trailscope.partitioned.files import Scan
from trailscope.partitioned.ingest import Intake, is_timed, take_in
from trailscope.partitioned.partitions import Archive, Part
from trailscope.partitioned.scratch import Scratch, discard
from trailscope.partitioned.shuffle import RANK, Pile, deal
from trailscope.reading.assemble.cleaning import NO_TIME
from trailscope.reading.assemble.lines import assemble_trips
from trailscope.reading.assemble.ordering import sorted_order
from trailscope.reading.assemble.tracks import STEPS_SAMPLED, Splits, assemble_tracks, choose_splits, distances
from trailscope.reading.infer.plan import Plan
from trailscope.reading.infer.speeds import measured_unit
from trailscope.reading.options import ReadOptions

_SPEED_STEPS = 90_000


@contextmanager
def assembled(scan: Scan, executor: Executor) -> Iterator[Archive]:
    """The archive's scratch folder is removed if the block fails. Otherwise it lasts as long as the archive."""
    scratch = Scratch()
    try:
        intake, accounts = _read(scan, executor, scratch.folder)
        yield _assemble(intake, scan.options, accounts, Archive([], executor, scratch, Report()))
    except BaseException:
        scratch.close()
        raise


def _read(scan: Scan, executor: Executor, folder: Path) -> tuple[Intake, Accounts]:
    blobs, accounts = scan.blobs(), Accounts()
    intake = take_in(blobs, scan.options, executor, folder, accounts)
    unsure = [guess.value for guess in accounts.guesses if guess.option == "day_first" and guess.doubt]
    if unsure and NO_TIME in accounts.dropped:  # a date outside the sample may settle the order
        (folder / "again").mkdir()
        with suppress(TrailscopeError):
            again = Accounts()
            other = take_in(blobs, scan.options.but(day_first=unsure[0] == "no"), executor, folder / "again", again)
            if NO_TIME not in again.dropped:
                return other, again
    return intake, accounts


def _assemble(intake: Intake, options: ReadOptions, accounts: Accounts, archive: Archive) -> Archive:
    plan, executor, folder = intake.plan, archive.executor, archive.scratch.folder
    piles = deal(intake, executor, folder)
    splits = _splits(piles, plan, options, executor) if is_timed(plan) else None
    parts = []
    for part, noted in executor.map(partial(_part, plan, options, splits, folder), piles, "Joining tracks"):
        parts.append(part)
        accounts.absorb(noted)
    discard(piece.path for pile in piles for piece in pile.pieces)

    archive = archive.of(parts)
    model = _shared_model(parts, intake.witness.columns)
    roles = {role: name for role, name in plan.attribute_roles.items() if name in model.attributes()}
    plane = Plane.around(archive.sample(Part.coords, _CENTRE_SAMPLE), plan.crs) if plan.crs else Plane()
    archive = archive.of(parts, replace(model, plane=plane, roles=roles))
    if "speed" in roles:
        if plan.speed_unit:
            accounts.guess("speed_unit", plan.speed_unit)
        unit = plan.speed_unit or measured_unit(_some_steps(archive), accounts)
        archive = archive.of(parts, replace(archive.model, speed_unit=unit))  # type: ignore[arg-type]
    if options.kind == "trips":
        archive = archive.of(list(archive.each(_as_trips, "Joining tracks")))
    if options.kind:
        archive = archive.of(archive.parts, replace(archive.model, kind=options.kind))  # type: ignore[arg-type]
    accounts.guess("kind", archive.model.kind)
    return replace(archive, report=accounts.report())


def _splits(piles: list[Pile], plan: Plan, options: ReadOptions, executor: Executor) -> Splits:
    """The thresholds, from the same even sample of the steps within tracks that the reader takes."""
    before = offsets_of([pile.rows - (pile.cuts[-1] - pile.cuts[0]) for pile in piles])
    stride = (sum(pile.rows for pile in piles) - 1) // STEPS_SAMPLED + 1
    shares = [(pile, slice(-int(steps) % stride, None, stride)) for pile, steps in zip(piles, before, strict=False)]
    seconds, metres = np.concatenate(list(executor.map(partial(_steps, plan.crs), shares, "Measuring steps")), axis=1)
    return choose_splits(seconds, metres, plan.crs is not None, options)


def _steps(crs: str | None, share: tuple[Pile, slice]) -> np.ndarray:
    pile, chosen = share
    rows = pile.load([RANK, "time", "x", "y"])
    ranks, ticks = rows[RANK].to_numpy() - pile.cuts[0], rows["time"].to_physical().to_numpy()
    order, _ = sorted_order(ranks, ticks)
    steps = np.flatnonzero(np.diff(ranks[order]) == 0)[chosen]
    a, b = (rows.select("x", "y")[order[at]].to_numpy() for at in (steps, steps + 1))
    if crs:
        a, b = transform(a, crs, LONLAT), transform(b, crs, LONLAT)
    with np.errstate(invalid="ignore"):
        metres = np.nan_to_num(distances(a, b, crs is not None))
    return np.array([(ticks[order[steps + 1]] - ticks[order[steps]]) / 1e6, metres])


def _part(plan: Plan, options: ReadOptions, splits: Splits | None, folder: Path, pile: Pile) -> tuple[Part, Accounts]:
    rows, accounts = pile.load(), Accounts()
    ranks = rows.drop_in_place(RANK)
    if plan.layout == "trips":
        numbers = ranks.cast(pl.String)
        trails = assemble_trips(rows.with_columns(id=rows["id"].fill_null(numbers) if "id" in rows else numbers), plan)
    else:
        trails = assemble_tracks(rows, plan.crs, options, accounts, splits)
    return Part.save(folder / f"part-{pile.cuts[0]}", trails), accounts


def _shared_model(parts: list[Part], order: list[str]) -> Trails:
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


def _some_steps(archive: Archive) -> Trails:
    """An even sample of the steps, each as a track of its own, by which to judge the speed column."""
    if "time" not in archive.model.points.columns:
        return archive.model
    steps = pl.concat(archive.each(partial(_step_ends, archive.size // _SPEED_STEPS + 1), "Measuring speeds"))
    geometry = Paths(steps.select("x", "y").to_numpy(), np.arange(0, steps.height + 1, 2))
    return replace(archive.model, geometry=geometry, points=steps.drop("x", "y"))


def _step_ends(stride: int, part: Part) -> pl.DataFrame:
    trails = part.load()
    steps = np.setdiff1d(np.arange(trails.size)[part.every(stride)], trails.offsets[1:] - 1)
    ends = np.column_stack([steps, steps + 1]).ravel()
    columns = [trails.per_point(name).gather(ends) for name in ("time", trails.roles["speed"])]
    return pl.DataFrame(trails.coords[ends], ["x", "y"], orient="row").with_columns(columns)


def _as_trips(part: Part) -> Part:
    return part.becomes("trips", part.load().as_trips())
