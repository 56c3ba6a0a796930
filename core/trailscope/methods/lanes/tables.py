"""Found lanes as tables: a row a pass, a row a lane and a row a junction."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from trailscope.methods import periods
from trailscope.methods.lanes.finding import Found
from trailscope.methods.lanes.params import LanesParams
from trailscope.methods.tallies import tally
from trailscope.model.paths import Paths, gather
from trailscope.model.trails import Trails

_CATEGORIES = 12  # the rest share one column


@dataclass(frozen=True, eq=False)
class Numbered:
    """Lanes from the busiest down, each drawn the way that most of its passes go. Lanes and junctions count from 1."""

    lines: Paths
    ends: np.ndarray
    passes: pl.DataFrame

    @classmethod
    def of(cls, found: Found, source: Trails) -> "Numbered":
        walks, count = found.passes, len(found.lines)
        lanes, against = walks.arcs >> 1, (walks.arcs & 1).astype(bool)
        passes = walks.counts(count)
        order = np.lexsort([-found.lines.lengths(), -passes, -walks.counts(count, source.weights)])
        turned = 2 * np.bincount(lanes[against], minlength=count) > passes

        vertices, offsets = gather(found.lines.offsets, order)
        owners = np.repeat(order, np.diff(offsets))
        mirrored = found.lines.offsets[owners] + found.lines.offsets[owners + 1] - 1 - vertices
        lines = Paths(found.lines.xy[np.where(turned[owners], mirrored, vertices)], offsets)
        ends = np.where(turned[:, None], found.ends[:, ::-1], found.ends)[order]
        _, first, nodes = np.unique(ends.ravel(), return_index=True, return_inverse=True)
        ends = 1 + np.argsort(np.argsort(first))[nodes].reshape(-1, 2)
        return cls(lines, ends, _passes(found, source, 1 + np.argsort(order)[lanes], against == turned[lanes]))


@dataclass(frozen=True, eq=False)
class Counted:
    lanes: pl.DataFrame
    passes: pl.DataFrame
    change_unit: str = ""
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, numbered: Numbered, source: Trails, params: LanesParams) -> "Counted":
        passes, count = numbered.passes, len(numbered.lines)
        lanes = totals(passes, count).select(
            "lane",
            pl.Series("from_node", numbered.ends[:, 0]),
            pl.Series("to_node", numbered.ends[:, 1]),
            pl.exclude("lane", "speed"),
            pl.Series("length", numbered.lines.lengths()),
            "speed",
        )
        if params.category is not None:
            passes = passes.with_columns(category=periods.attribute_at(passes, source, params.category).cast(pl.String))
            lanes = lanes.with_columns(shares(passes, count, params.min_movers))
        if params.before is None or params.after is None:
            return cls(lanes, passes)
        passes = periods.with_sides(passes, source, params.before, params.after)
        rows, span = passes["lane"].to_numpy() - 1, periods.span_of(source)
        changes = periods.changes(rows, count, passes, span, params.before, params.after)
        before, after = (enough_movers(passes.filter(side), count, params.min_movers) for side in periods.SIDES)
        lanes = lanes.hstack(changes.table.select(pl.when(before & after).then(pl.all())))
        return cls(lanes, passes, changes.unit, changes.notes)


def _passes(found: Found, source: Trails, lanes: np.ndarray, forward: np.ndarray) -> pl.DataFrame:
    walks = found.passes
    start, end = source.offsets[walks.trails], source.offsets[walks.trails + 1] - 1
    behind = np.floor(found.halfway).astype(np.int64).clip(start, np.maximum(end - 1, start))
    ahead, share = np.minimum(behind + 1, end), (found.halfway - behind).clip(0, 1)
    vertices = np.where(share > 0.5, ahead, behind)
    columns = {
        "trail": pl.Series(walks.trails),
        "id": source.table["id"].gather(walks.trails),
        "lane": pl.Series(lanes),
        "forward": pl.Series(forward),
        "leg": pl.Series(walks.fresh),
        "weight": pl.Series(source.weights[walks.trails]),
    }
    if "time" in source.points.columns:
        times = source.points["time"]
        left, taken = times.gather(behind), times.gather(ahead) - times.gather(behind)
        columns["time"] = left + (taken.dt.total_microseconds() * pl.Series(share)).cast(pl.Int64).cast(taken.dtype)
    elif "time" in source.table.columns:
        columns["time"] = source.table["time"].gather(walks.trails)
    columns |= {
        "speed": pl.Series(_speeds(source, behind, ahead, vertices), nan_to_null=True),
        "vertex": pl.Series(vertices),
        "first": pl.Series(np.floor(walks.enter).astype(np.int64).clip(start, behind)),
        "last": pl.Series(np.ceil(walks.leave).astype(np.int64).clip(ahead, end)),
    }
    return pl.DataFrame(columns).with_columns(pl.col("leg").cum_sum().over("trail").cast(pl.Int64) - 1)


def _speeds(source: Trails, behind: np.ndarray, ahead: np.ndarray, nearest: np.ndarray) -> np.ndarray:
    """As measured, or else from one fix to the next."""
    speeds, seconds, measured = np.full(len(behind), np.nan), source.seconds(), source.speeds()
    if seconds is not None:
        taken = seconds[ahead] - seconds[behind]
        lengths = Paths.straight(source.ground.xy[behind], source.ground.xy[ahead]).lengths()
        np.divide(lengths, taken, out=speeds, where=taken > 0)
    return speeds if measured is None else np.where(np.isnan(measured[nearest]), speeds, measured[nearest])


def totals(passes: pl.DataFrame, count: int) -> pl.DataFrame:
    """A row for each of `count` lanes: `lane`, `passes`, `forward`, `backward`, `movers`, `weight` and `speed`."""
    lanes = pl.DataFrame({"lane": np.arange(1, count + 1)})
    speeds = passes.group_by("lane").agg(pl.col("speed").median())
    return tally(passes, lanes, pl.col("weight").sum()).join(speeds, "lane", "left", maintain_order="left")


def enough_movers(passes: pl.DataFrame, count: int, least: int) -> pl.Series:
    """For each lane, whether its count of these passes may be shown. A 0 is hidden too, or a gap would mean a few."""
    movers = np.bincount(passes.select("lane", "id").unique()["lane"].to_numpy() - 1, minlength=count)
    return pl.Series((movers >= least) | (least == 1))


def shares(passes: pl.DataFrame, count: int, least_movers: int) -> list[pl.Series]:
    """For each common value of `category`, its share of each lane's passes. One of too few movers counts as other."""
    values = passes["category"]
    if least_movers > 1:
        common = pl.col("id").n_unique().over("lane", "category") >= least_movers
        values = passes.select(pl.when(common).then("category")).to_series()
    ranked = values.drop_nulls().value_counts().sort(["count", "category"], descending=[True, False])
    named = ranked["category"][:_CATEGORIES].to_list()
    parts = {f"share_{value}": values.eq_missing(value) for value in named}
    if (rest := ~values.is_in(named).fill_null(False)).any():
        name = "share_other"
        while name in parts:
            name += "_"
        parts[name] = rest
    lanes = passes["lane"].to_numpy() - 1
    whole = np.bincount(lanes, minlength=count)
    return [pl.Series(name, np.bincount(lanes, part.to_numpy(), count) / whole) for name, part in parts.items()]


def balances(passes: pl.DataFrame, ends: np.ndarray) -> pl.DataFrame:
    """A row a junction. What arrives, starts or rejoins there equals what departs, ends or leaves."""
    lanes, forward = passes["lane"].to_numpy() - 1, passes["forward"].to_numpy().astype(np.int64)
    tails, heads = ends[lanes, 1 - forward] - 1, ends[lanes, forward] - 1
    new_trail = np.diff(passes["trail"].to_numpy(), prepend=-1, append=-1) != 0
    new_leg = (np.diff(passes["leg"].to_numpy(), prepend=0, append=0) != 0) & ~new_trail
    events = {
        "arrive": heads,
        "depart": tails,
        "start": tails[new_trail[:-1]],
        "end": heads[new_trail[1:]],
        "rejoin": tails[new_leg[:-1]],
        "leave": heads[new_leg[1:]],
    }
    return pl.DataFrame({name: np.bincount(nodes, minlength=ends.max(initial=0)) for name, nodes in events.items()})
