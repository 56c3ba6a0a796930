"""Assembly: clean fixes, from any number of files, to tracks that are sorted and split at gaps and jumps."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from trailscope import threads
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT, transform
from trailscope.model.sphere import METRES_PER_DEGREE
from trailscope.model.trails import Trails
from trailscope.reading.assemble.attributes import TrackOrder, constant_by_id, placed_attributes
from trailscope.reading.assemble.cleaning import ORDER
from trailscope.reading.assemble.ordering import sorted_order
from trailscope.reading.assemble.permute import flat, places_of, scattered, squeezed
from trailscope.reading.distances import distances
from trailscope.reading.options import ReadOptions
from trailscope.reading.parse.times import TIME
from trailscope.reading.report_builder import FILE, LINE, ReportBuilder

REPEATED = "repeat of an earlier fix"
SPIKE = "lone fix far off its track"

_LEAST_GAP = 1800.0
_GAP_STEPS = 20
_JUMP_SPEEDS = 10
_SURFACE_SPEED, _AIR_SPEED = 100.0, 400.0
_NOISE = 200.0  # metres that a fix may be off without any time passing
STEPS_SAMPLED = 200_000
_BLOCK = 1 << 16


@dataclass(frozen=True)
class Splits:
    """Where tracks break. 0 is never. Parts of one data set that are assembled apart must share these."""

    max_gap: float
    max_speed: float
    usual_step: float = 1.0
    """Seconds that are taken to lie between fixes which bear the same time."""


def assemble_tracks(
    rows: pl.DataFrame,
    crs: str | None,
    options: ReadOptions,
    report: ReportBuilder,
    splits: Splits | None = None,
) -> Trails:
    """Tracks from clean rows. `rows` is emptied column by column, so that the data is never held twice."""
    exported = "trail" in rows.columns
    timed = "time" in rows.columns and not exported
    ranks, counts = _ranks(rows["trail" if exported else "id"], by_name=timed)
    if timed:
        keys = flat(rows.drop_in_place("time"))
    else:
        keys = flat(rows[ORDER].rank("dense")) if ORDER in rows.columns else np.zeros(len(ranks), np.int64)
    order, keys = sorted_order(ranks, keys)
    heads, places = np.cumsum(counts) - counts, places_of(order)
    by_id = constant_by_id(rows, ranks, order[heads])
    joins, keep = np.ones(max(len(order) - 1, 0), bool), np.ones(len(order), bool)
    joins[heads[1:] - 1] = False
    xy, times = scattered([rows.drop_in_place(axis) for axis in "xy"], places), []
    if timed:
        keep, joins = _mend(xy, keys, joins, crs, splits or options, rows.select(FILE, LINE), order, report)
        xy, keys, order = threads.each(lambda array: squeezed(array, keep), [xy, keys, order])
        times = [pl.Series("time", keys).cast(TIME)]
    offsets = np.concatenate([[0], np.flatnonzero(~joins) + 1, [len(order)]]) if len(order) else np.zeros(1, np.int64)
    table, points = placed_attributes(rows, TrackOrder(ranks, order, places, keep, offsets), by_id)
    paired = exported and "time" not in points.columns and len(order) > 0 and (np.diff(offsets) == 2).all()
    return Trails.of(
        Paths(xy, offsets), "trips" if paired else "tracks", crs, table=table, points=pl.DataFrame([*times, *points])
    )


def _ranks(ids: pl.Series, by_name: bool) -> tuple[np.ndarray, np.ndarray]:
    """A small number for each row's id, and the rows of each number. Ids are numbered in the order of their names, so
    that row order is of no account, or as they come."""
    if ids.dtype != pl.Categorical:
        ranks = ids.rank("dense").to_numpy() - 1
        return ranks, np.bincount(ranks)
    codes = ids.to_physical()
    size = int(codes.max() or 0) + 1  # type: ignore[arg-type]
    counts, ranks = np.zeros(size, np.int64), flat(codes)
    blocks = [ranks[lo:hi] for lo, hi in threads.spans(len(ranks), len(ranks) // max(size, 4 * _BLOCK) + 1)]
    for block in blocks:
        counts += np.bincount(block, minlength=size)
    if by_name:
        used = np.flatnonzero(counts)
        used = used[pl.Series(used, dtype=pl.UInt32).cat.to(ids.dtype).cast(pl.String).arg_sort().to_numpy()]
    else:
        used = codes.unique(maintain_order=True).to_numpy()
    rank_of = np.zeros(size, np.uint32)
    rank_of[used] = np.arange(len(used))
    threads.each(lambda block: rank_of.take(block.astype(np.intp), out=block, mode="clip"), blocks)
    return ranks, counts[used]


def choose_splits(seconds: np.ndarray, metres: np.ndarray, geographic: bool, options: ReadOptions) -> Splits:
    """Thresholds from the steps within tracks. Planar data has no known scale of speed, so it never jumps unasked."""
    moving = seconds > 0
    seconds, metres = seconds[moving], metres[moving]
    step, speed = 1.0, 0.0
    if len(seconds):
        step = float(np.quantile(seconds, 0.5, method="lower"))
        brisk, fast = np.quantile(metres / seconds, [0.75, 0.95], method="lower")
        floor = _SURFACE_SPEED if fast < _SURFACE_SPEED / 2 else _AIR_SPEED
        speed = float(f"{max(floor, _JUMP_SPEEDS * brisk):.2g}") if geographic else 0.0
    gap = max(_LEAST_GAP, float(f"{_GAP_STEPS * step:.2g}"))
    return Splits(
        gap if options.max_gap is None else options.max_gap,
        speed if options.max_speed is None else options.max_speed,
        step,
    )


def _mend(
    xy: np.ndarray,
    ticks: np.ndarray,
    joins: np.ndarray,
    crs: str | None,
    rule: Splits | ReadOptions,
    origins: pl.DataFrame,
    order: np.ndarray,
    report: ReportBuilder,
) -> tuple[np.ndarray, np.ndarray]:
    """Which sorted fixes to keep, and which of the kept ones join the next."""
    keep, geographic = np.ones(len(xy), bool), crs is not None
    xy = transform(xy, crs, LONLAT) if crs else xy

    def steps(before: np.ndarray, after: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        with np.errstate(invalid="ignore"):
            return distances(xy.take(before, 0), xy.take(after, 0), geographic), (ticks[after] - ticks[before]) / 1e6

    if isinstance(rule, ReadOptions):
        breaks = np.flatnonzero(~joins)
        some = np.arange(0, len(joins) - len(breaks), len(joins) // STEPS_SAMPLED + 1)  # counting joined steps only
        some += np.searchsorted(breaks - np.arange(len(breaks)), some, "right")
        metres, seconds = steps(some, some + 1)
        rule = choose_splits(seconds, np.nan_to_num(metres), geographic, rule)
    report.guess("max_gap", f"{rule.max_gap:.10g}")
    report.guess("max_speed", f"{rule.max_speed:.10g}")

    def too_fast(metres: np.ndarray, seconds: np.ndarray) -> np.ndarray:
        if not rule.max_speed:
            return np.zeros(len(metres), bool)
        return metres > rule.max_speed * np.where(seconds > 0, seconds, rule.usual_step) + _NOISE * geographic

    jumps, gaps = np.zeros_like(joins), np.zeros_like(joins)
    longest = rule.max_gap or np.inf
    slowest = 1.001e6 * (METRES_PER_DEGREE if geographic else 1) / (rule.max_speed or np.inf)  # ticks for a unit

    def judge(lo: int, hi: int) -> None:
        """Only steps that fail a rough test, which overstates their length, are measured."""
        with np.errstate(invalid="ignore", over="ignore"):
            moves, took = np.abs(xy[lo + 1 : hi + 1] - xy[lo:hi]), ticks[lo + 1 : hi + 1] - ticks[lo:hi]
            plain = ((moves[:, 0] + moves[:, 1]) * slowest < took) & (took < 0.999e6 * longest)
        at = lo + np.flatnonzero(joins[lo:hi] & ~plain)
        metres, seconds = steps(at, at + 1)
        keep[at + 1] = (seconds != 0) | (metres != 0)
        jumps[at], gaps[at] = too_fast(metres, seconds), seconds > longest

    threads.fan_out(judge, len(joins), pieces=len(joins) // _BLOCK + 1)
    repeats = np.flatnonzero(~keep)
    report.drop(origins[order[repeats]], REPEATED)
    if len(repeats):
        joins, jumps, gaps = threads.each(lambda flags: flags[keep[1:]], [joins, jumps, gaps])
    lone = np.flatnonzero(jumps[:-1] & jumps[1:]) + 1
    if len(lone):
        kept = np.flatnonzero(keep)
        metres, across = steps(kept[lone - 1], kept[lone + 1])
        sound = ~too_fast(metres, across)
        # Where two senders share an id, every fix looks like a spike. Those tracks are split, and nothing is dropped.
        sound &= ~np.isin(lone + 1, lone[sound]) & ~np.isin(lone - 1, lone[sound])
        lone = lone[sound]
        keep[kept[lone]] = False
        report.drop(origins[order[kept[lone]]], SPIKE)
        jumps[lone - 1], gaps[lone - 1] = False, across[sound] > longest
        joins, jumps, gaps = (np.delete(flags, lone) for flags in (joins, jumps, gaps))
    report.tally(f"Splits at gaps longer than {rule.max_gap:,.10g} s", gaps.sum())
    report.tally(
        f"Splits at jumps faster than {rule.max_speed:,.10g} {'m' if geographic else 'units'}/s", (jumps & ~gaps).sum()
    )
    return keep, joins & ~jumps & ~gaps
