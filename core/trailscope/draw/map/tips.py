"""What the pointer finds: the trail under each part of a raster, and each trail's tooltip, as plain text."""

import numpy as np
import polars as pl

from trailscope.draw.map.raster import Raster
from trailscope.model.trails import Trails

_CELL = 3  # screen points
_FIELDS = 5
_DETAILED_UP_TO = 6_000


def tips_of(trails: Trails, index: np.ndarray) -> list[str]:
    """A heading, then a line an attribute."""
    table = trails.table[index]
    if trails.points.width:
        table = table.with_columns(trails.points[trails.offsets[index]].drop(table.columns, strict=False).get_columns())
    heading = table["id"]
    if trails.graph:
        names = trails.graph.nodes["id"]
        heading = names.gather(trails.graph.source[index]) + " → " + names.gather(trails.graph.target[index])
    first = [trails.roles.get("name"), trails.roles.get("type"), "time", "weight"]
    names_shown = [name for name in dict.fromkeys([*first, *table.columns]) if name in table.columns and name != "id"]
    lines = [pl.lit(heading)]
    for name in names_shown[: _FIELDS if len(index) <= _DETAILED_UP_TO else 0]:
        column = table[name]
        if not column.dtype.is_nested() and column.dtype != pl.Binary and (name != "weight" or (column != 1).any()):
            lines.append(pl.lit(f"{name[:30]}: ") + pl.lit(_as_text(column).str.slice(0, 60)))
    return pl.select(pl.concat_str(lines, separator="\n", ignore_nulls=True)).to_series().to_list()


def packed_tips(trails: Trails, index: np.ndarray) -> bytes:
    """Parted by zeros. The browser need not read them until the pointer is on the map."""
    return "\0".join(tip.replace("\0", "") for tip in tips_of(trails, index)).encode()


def _as_text(column: pl.Series) -> pl.Series:
    if column.dtype == pl.Datetime:
        return column.dt.strftime("%Y-%m-%d %H:%M")
    if column.dtype.is_float():
        return column.round_sig_figs(6).cast(pl.String).str.strip_suffix(".0")
    return column.to_physical().cast(pl.String) if column.dtype == pl.Duration else column.cast(pl.String)


def pick_grid(raster: Raster, ratio: float) -> tuple[np.ndarray, np.ndarray, int]:
    """A coarse grid of positions (from 1; 0 is empty) in a list of trail numbers; that list; pixels to a cell."""
    cell = max(1, round(_CELL * ratio))
    if cell not in raster.pick_grids:
        raster.pick_grids[cell] = _coarse(raster.trail, cell)
    return *raster.pick_grids[cell], cell


def _coarse(trail: np.ndarray, cell: int) -> tuple[np.ndarray, np.ndarray]:
    trail = np.pad(trail, [(0, -size % cell) for size in trail.shape], constant_values=-1)
    rows = np.maximum.reduce([trail[k::cell] for k in range(cell)])
    coarse = np.maximum.reduce([rows[:, k::cell] for k in range(cell)]) + 1
    used = np.zeros(coarse.max() + 1, bool)
    used[coarse] = used[0] = True
    kind = np.uint16 if used.sum() < 2**16 else np.uint32
    return (used.cumsum() - 1).astype(kind)[coarse], np.flatnonzero(used)[1:] - 1
