"""Palettes, and colours for trails or points with the legend that explains them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl

from trailscope.model.paths import Paths

CATEGORIES = ("#3b8fe0", "#f08c1e", "#25b08a", "#e0527a", "#9a70e0", "#c9b21f", "#35bcd4", "#a8714b", "#e58fd0")
"""Distinct on the light and on the dark theme."""
OTHER = "#8b95a3"
HIGHLIGHT = "#ff2e88"
VALUES = ("#5b3fc4", "#2f7fe0", "#19b5a5", "#8cc43c", "#f2b01e", "#f0562e")
"""A ramp for numbers that stays visible, end to end, on both themes."""

SHADES = {
    "ember": (
        ("#6fa8d6", "#3b72c4", "#5a3aa8", "#a3238e", "#e0313f", "#ff8a1e"),
        ("#25599c", "#2f8fd0", "#52d0d8", "#d6ee9a", "#ffd45e", "#fffaf0"),
    ),
    "ocean": (("#7fbfdc", "#3f8fc9", "#1f55a5", "#101f5c"), ("#1c4f8f", "#2a8fd6", "#7fdcf5", "#ffffff")),
    "fire": (("#f5b35c", "#ea6a2e", "#b81f3c", "#4a0a3a"), ("#7a2a5e", "#d9433a", "#fba32b", "#fffbd0")),
    "ink": (("#9aa3ad", "#0b0f14"), ("#5d6875", "#ffffff")),
}
"""Ramps from one trail to the busiest lane: (light theme, dark theme)."""

DIRECTIONS = {
    "direction": ("#e5383b", "#e8b400", "#2f7fe0", "#2fae5b"),
    "direction-safe": ("#d55e00", "#e0c62f", "#2a86c9", "#cc79a7"),
    "axis": ("#f03e3e", "#f5b016", "#12b5b0", "#7a5cf0"),
}
"""East, north, west, south: as in Liu, Zhang and Li (2022), and from Okabe and Ito's colour-blind-safe set.
`axis` goes round in half a turn, so that opposite flows on one line do not blend to grey."""


@dataclass(frozen=True)
class Theme:
    paper: str
    water: str
    land: str
    text: str
    faint: str
    halo: str
    """Round a name on a map: between water and land."""
    border: str


def theme(dark: bool) -> Theme:
    if dark:
        return Theme(
            paper="#0d131c",
            water="#070c14",
            land="#1a222e",
            text="#e6ebf2",
            faint="#8b98a9",
            halo="#111822",
            border="#4a5668",
        )
    return Theme(
        paper="#ffffff",
        water="#f6fafd",
        land="#e3e4df",
        text="#1b2430",
        faint="#66717f",
        halo="#eef1f0",
        border="#a9aca8",
    )


@dataclass(frozen=True)
class Legend:
    """Swatches pair each colour with a label. A ramp blends its colours and spreads its labels evenly along them."""

    title: str
    colours: tuple[str, ...]
    labels: tuple[str, ...]
    kind: Literal["swatches", "ramp"] = "swatches"
    widths: tuple[float, ...] = ()
    """With these, in screen points, the swatches are pieces of line."""


@dataclass(frozen=True, eq=False)
class Colouring:
    rgb: np.ndarray
    """(items, 3), uint8."""
    legend: Legend


def rgb(colours: str | Sequence[str]) -> np.ndarray:
    """`#rrggbb` as three bytes, or several as (n, 3)."""
    if isinstance(colours, str):
        return np.array(list(bytes.fromhex(colours[1:])), np.uint8)
    return np.array([rgb(colour) for colour in colours], np.uint8).reshape(-1, 3)


def hex_of(colour: Sequence[int] | np.ndarray) -> str:
    return "#" + bytes(int(channel) for channel in colour[:3]).hex()


def ramp(colours: Sequence[str], steps: int = 256) -> np.ndarray:
    """A (steps, 3) table that blends evenly through the colours."""
    stops, at = rgb(colours), np.linspace(0, len(colours) - 1, steps)
    return np.column_stack([np.interp(at, np.arange(len(stops)), channel) for channel in stops.T]).round().astype("u1")


def number(value: float) -> str:
    """Three significant digits, without an exponent in the everyday range."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"


def length(value: float, unit: str = "m") -> str:
    return f"{number(value / 1000)} km" if unit == "m" and value >= 1000 else f"{number(value)} {unit}"


def by_values(values: pl.Series | np.ndarray, title: str, top: float | None = None) -> Colouring:
    """A ramp for numbers and times, swatches for anything else. `top` fixes a ramp from 0, to share among panels."""
    series = pl.Series(values)
    if not (series.dtype.is_numeric() or series.dtype == pl.Datetime):
        return _by_category(series, title)
    timed = series.dtype == pl.Datetime
    numbers = (series.dt.epoch("s") if timed else series).cast(pl.Float64).to_numpy()
    known = np.isfinite(numbers)
    low, high = np.quantile(numbers[known], [0.02, 0.98]) if known.any() else (0.0, 0.0)
    if top is not None:
        low, high = 0.0, top
    elif low == high and known.any():
        low, high = numbers[known].min(), numbers[known].max()
    share = (np.where(known, numbers, low) - low) / (high - low or 1.0)
    colours = ramp(VALUES)[(share.clip(0, 1) * 255).astype(int)]
    colours[~known] = rgb(OTHER)
    if timed:
        labels = tuple(str(np.datetime64(int(at), "s"))[:16].replace("T", " ") for at in (low, high))
    else:
        labels = tuple(number(at) for at in np.linspace(low, high, 3))
    return Colouring(colours, Legend(title if known.all() else f"{title} (grey: missing)", VALUES, labels, "ramp"))


def _by_category(series: pl.Series, title: str) -> Colouring:
    text = series.cast(pl.String).alias("value")
    ranked = text.drop_nulls().value_counts().sort(["count", "value"], descending=[True, False])["value"]
    labels = tuple(ranked[: len(CATEGORIES)])
    colours = (*CATEGORIES[: len(labels)], OTHER)
    codes = text.replace_strict(
        {label: i for i, label in enumerate(labels)}, default=len(labels), return_dtype=pl.Int64
    )
    if len(ranked) > len(labels) or text.has_nulls():
        labels += ("other" if len(ranked) > len(labels) else "missing",)
    return Colouring(rgb(colours)[codes.to_numpy()], Legend(title, colours[: len(labels)], labels))


def by_direction(paths: Paths, scheme: str = "direction") -> Colouring:
    """The compass direction from each path's start to its end."""
    dx, dy = (paths.ends - paths.starts).T
    wheel = ramp([*DIRECTIONS[scheme], DIRECTIONS[scheme][0]], 361)
    turns, labels = (
        (2, ("E–W", "NE–SW", "N–S", "NW–SE")) if scheme == "axis" else (1, ("east", "north", "west", "south"))
    )
    degrees = np.degrees(turns * np.arctan2(dy, dx)).round().astype(int) % 360
    return Colouring(wheel[degrees], Legend("Heading", DIRECTIONS[scheme], labels))
