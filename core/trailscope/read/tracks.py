"""Assembly: clean fixes, from any number of files, to tracks that are sorted and split at gaps and jumps."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from trailscope import threads
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT, transform
from trailscope.model.trails import Trails
from trailscope.read.cleaning import ORDER, attributes_in
from trailscope.read.ledger import FILE, LINE, Ledger
from trailscope.read.options import ReadOptions
from trailscope.read.times import TIME

REPEATED = "repeat of an earlier fix"
SPIKE = "lone fix far off its track"

_LEAST_GAP = 1800.0
_GAP_STEPS = 20
_JUMP_SPEEDS = 10
_SURFACE_SPEED, _AIR_SPEED = 100.0, 400.0
_NOISE = 200.0  # metres that a fix may be off without any time passing
_METRES_PER_DEGREE = 111_195.0
_STEPS_SAMPLED = 200_000
_BLOCK = 1 << 16


@dataclass(frozen=True)
class Splits:
    """Where tracks break. 0 is never. Parts of one data set that are assembled apart must share these."""

    max_gap: float
    max_speed: float
    usual_step: float = 1.0
    """Seconds that are taken to lie between fixes which bear the same time."""


def assemble_tracks(
    rows: pl.DataFrame, crs: str | None, options: ReadOptions, ledger: Ledger, splits: Splits | None = None
) -> Trails:
    """Tracks from clean rows. `rows` is emptied column by column, so that the data is never held twice."""
    exported = "trail" in rows.columns
    timed = "time" in rows.columns and not exported
    ranks = _ranks(rows["trail" if exported else "id"], by_name=timed)
    keys: np.ndarray | None
    if timed:
        keys = rows.drop_in_place("time").to_physical().to_numpy()
    else:
        keys = rows[ORDER].rank("dense").to_numpy().astype(np.int64) if ORDER in rows.columns else None
    order = sorted_order(ranks, keys)
    counts = np.bincount(ranks)
    heads = np.cumsum(counts) - counts
    by_id = _constant_by_id(rows, ranks, order[heads])
    joins = np.ones(max(len(order) - 1, 0), bool)
    joins[heads[1:] - 1] = False
    xy = _taken(pl.DataFrame([rows.drop_in_place(axis) for axis in "xy"]).to_numpy(order="c"), order)
    times = []
    if timed and keys is not None:
        keys = _taken(keys, order)
        keep, joins = _mend(xy, keys, joins, crs, splits or options, rows.select(FILE, LINE), order, ledger)
        if not keep.all():
            order, keys, xy = order[keep], keys[keep], xy.compress(keep, axis=0)
        times = [pl.Series("time", keys).cast(TIME)]
    offsets = np.concatenate([[0], np.flatnonzero(~joins) + 1, [len(order)]]) if len(order) else np.zeros(1, np.int64)
    table, points = _attributes(rows, pl.Series(order).cast(pl.UInt32), offsets, by_id, ranks[order[offsets[:-1]]])
    paired = exported and "time" not in points.columns and len(order) > 0 and (np.diff(offsets) == 2).all()
    return Trails.of(
        Paths(xy, offsets), "trips" if paired else "tracks", crs, table=table, points=pl.DataFrame([*times, *points])
    )


def _taken(array: np.ndarray, order: np.ndarray) -> np.ndarray:
    """`array[order]`, on all cores."""
    out = np.empty((len(order), *array.shape[1:]), array.dtype)
    threads.fan_out(lambda lo, hi: array.take(order[lo:hi], 0, out[lo:hi], "clip"), len(order))
    return out


def _ranks(ids: pl.Series, by_name: bool) -> np.ndarray:
    """A small number for each id: in the order of their names, so that row order is of no account, or as they come."""
    if ids.dtype != pl.Categorical:
        return ids.rank("dense").to_numpy() - 1
    distinct = ids.unique(maintain_order=True)
    codes = (distinct.gather(distinct.cast(pl.String).arg_sort()) if by_name else distinct).to_physical().to_numpy()
    rank_of = np.zeros(int(codes.max(initial=0)) + 1, np.uint32)
    rank_of[codes] = np.arange(len(codes))
    return rank_of[ids.to_physical().to_numpy()]


def sorted_order(ranks: np.ndarray, ticks: np.ndarray | None) -> np.ndarray:
    """The stable order by rank, then by tick. Packing both with the row number into one word makes it a plain sort."""
    count = len(ranks)
    if not count:
        return np.zeros(0, np.int64)
    row_bits, rank_bits = count.bit_length(), int(ranks.max()).bit_length()
    blocks = [slice(lo, lo + _BLOCK) for lo in range(0, count, _BLOCK)]  # small enough to stay in the cache
    first, unit, tick_bits = 0, 1, 0
    if ticks is not None and (ticks[1:] < ticks[:-1]).any():
        first = int(ticks.min())
        unit = 1_000_000 if all((ticks[some] // 1_000_000 * 1_000_000 == ticks[some]).all() for some in blocks) else 1
        tick_bits = ((int(ticks.max()) - first) // unit).bit_length()
        if rank_bits + tick_bits + row_bits > 63:
            frame = pl.DataFrame({"rank": ranks, "tick": ticks})
            return frame.select(pl.arg_sort_by("rank", "tick", maintain_order=True)).to_series().to_numpy()
    key = np.arange(count, dtype=np.int64)
    for some in blocks:
        key[some] |= ranks[some].astype(np.int64) << (tick_bits + row_bits)
        if ticks is not None and tick_bits:
            key[some] |= (ticks[some] - first) // unit << row_bits
    key.sort()
    key &= (1 << row_bits) - 1
    return key


def distances(a: np.ndarray, b: np.ndarray, geographic: bool) -> np.ndarray:
    """From each point of `a` to that of `b`: roughly in metres and the short way round, or in the data's unit."""
    out = np.empty(len(a))

    def measure(lo: int, hi: int) -> None:
        dx, dy = b[lo:hi, 0] - a[lo:hi, 0], b[lo:hi, 1] - a[lo:hi, 1]
        if geographic:
            dx -= 360 * np.rint(dx / 360)
            dx *= np.cos(np.radians(a[lo:hi, 1] + dy / 2, dtype=np.float32))
        out[lo:hi] = np.sqrt(dx * dx + dy * dy) * (_METRES_PER_DEGREE if geographic else 1)

    threads.fan_out(measure, len(a), pieces=len(a) // _BLOCK + 1)
    return out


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
    ledger: Ledger,
) -> tuple[np.ndarray, np.ndarray]:
    """Which sorted fixes to keep, and which of the kept ones join the next."""
    keep, geographic = np.ones(len(xy), bool), crs is not None
    xy = transform(xy, crs, LONLAT) if crs else xy
    with np.errstate(invalid="ignore"):
        metres, seconds = distances(xy[:-1], xy[1:], geographic), np.diff(ticks) / 1e6
    if isinstance(rule, ReadOptions):
        some = np.flatnonzero(joins)[:: len(joins) // _STEPS_SAMPLED + 1]
        rule = choose_splits(seconds[some], np.nan_to_num(metres[some]), geographic, rule)
    ledger.guess("max_gap", f"{rule.max_gap:.10g}")
    ledger.guess("max_speed", f"{rule.max_speed:.10g}")

    def too_fast(metres: np.ndarray, seconds: np.ndarray) -> np.ndarray:
        if not rule.max_speed:
            return np.zeros(len(metres), bool)
        return metres > rule.max_speed * np.where(seconds > 0, seconds, rule.usual_step) + _NOISE * geographic

    repeats = np.flatnonzero(joins & (seconds == 0) & (metres == 0)) + 1
    keep[repeats] = False
    ledger.drop(origins[order[repeats]], REPEATED)
    jumps = joins & too_fast(metres, seconds)
    gaps = joins & (seconds > (rule.max_gap or np.inf))
    if len(repeats):
        joins, jumps, gaps = joins[keep[1:]], jumps[keep[1:]], gaps[keep[1:]]
    lone = np.flatnonzero(jumps[:-1] & jumps[1:]) + 1
    if len(lone):
        kept = np.flatnonzero(keep)
        before, after = kept[lone - 1], kept[lone + 1]
        across = (ticks[after] - ticks[before]) / 1e6
        sound = ~too_fast(distances(xy[before], xy[after], geographic), across)
        # Where two senders share an id, every fix looks like a spike. Those tracks are split, and nothing is dropped.
        sound &= ~np.isin(lone + 1, lone[sound]) & ~np.isin(lone - 1, lone[sound])
        lone = lone[sound]
        keep[kept[lone]] = False
        ledger.drop(origins[order[kept[lone]]], SPIKE)
        jumps[lone - 1], gaps[lone - 1] = False, across[sound] > (rule.max_gap or np.inf)
        joins, jumps, gaps = (np.delete(steps, lone) for steps in (joins, jumps, gaps))
    ledger.tally(f"Splits at gaps longer than {rule.max_gap:,.10g} s", gaps.sum())
    ledger.tally(
        f"Splits at jumps faster than {rule.max_speed:,.10g} {'m' if geographic else 'units'}/s", (jumps & ~gaps).sum()
    )
    return keep, joins & ~jumps & ~gaps


def _constant_by_id(rows: pl.DataFrame, ranks: np.ndarray, firsts: np.ndarray) -> dict[str, pl.Series]:
    """For each column that depends on the id alone, its value for each rank. Such columns need no sorting."""
    owners, heads = pl.Series(ranks), pl.Series(firsts)

    def constant(name: str) -> pl.Series | None:
        column = rows[name]
        if column.dtype.is_nested():
            return None
        own = column.gather(heads).rechunk()
        plain, expected = column.to_physical(), own.to_physical()
        for lo in range(0, len(column), 4 * _BLOCK):
            if plain.slice(lo, 4 * _BLOCK).ne_missing(expected.gather(owners.slice(lo, 4 * _BLOCK))).any():
                return None
        return own

    found = threads.each(constant, attributes_in(rows) if len(firsts) < len(ranks) else [])
    return {column.name: column for column in found if column is not None}


def _attributes(
    rows: pl.DataFrame, order: pl.Series, offsets: np.ndarray, by_id: dict[str, pl.Series], ranks: np.ndarray
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A column that never changes along a track is kept once a track; the others once a fix."""
    firsts = order.gather(offsets[:-1])
    table = [rows.drop_in_place("id").gather(firsts).cast(pl.String)]
    table += [rows["weight"].gather(firsts)] if "weight" in rows.columns else []
    starts = np.zeros(len(order), bool)
    starts[offsets[:-1]] = True
    inner = pl.Series(~starts[1:])
    names = [name for name in ["time", *attributes_in(rows)] if name in rows.columns]
    columns = {name: column for name in names if (column := rows.drop_in_place(name)).name not in by_id}

    def place(name: str) -> tuple[pl.Series, bool]:
        if name in by_id:
            return by_id[name].gather(ranks), True
        column = columns.pop(name).rechunk().gather(order)
        if not inner.any() or column.dtype.is_nested():
            return column, False
        plain = column.to_physical()
        steady = not (plain.slice(1).ne_missing(plain.head(-1)) & inner).any()
        return (column.gather(offsets[:-1]), True) if steady else (column, False)

    placed = threads.each(place, names)
    table += [column for column, steady in placed if steady]
    return pl.DataFrame(table), pl.DataFrame([column for column, steady in placed if not steady])
