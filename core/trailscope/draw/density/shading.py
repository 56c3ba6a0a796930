"""From density to colour: scales, ramps and the paper's image compositions."""

import colorsys
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trailscope.draw.colours import hex_of, number, ramp, rgb
from trailscope.methods.density.params import Ramp, Scaling, Subset

HUES = (
    *("#4f8fe8", "#f29a38", "#3fb878", "#ee5f84", "#9b6fe0", "#d2bd22"),
    *("#2cbdd1", "#b07a52", "#e07ad6", "#8ab83a", "#5a64b8", "#d9503c"),
)
"""Of like lightness, so that no subset outshines another."""

RAMPS: dict[Ramp, tuple[str, ...]] = {
    "yellow-red": ("#fff1a8", "#fec44f", "#f9822c", "#dc2a20", "#800026"),
    "green-red": ("#5cc05c", "#d8d82e", "#f9922c", "#dc1f20"),
    "blues": ("#c2dcf2", "#6baed6", "#2b7bba", "#08306b"),
    "viridis": ("#fde725", "#5ec962", "#21918c", "#3b528b", "#440154"),
    "magma": ("#fdd48c", "#fb9058", "#e34d64", "#a3307e", "#51127c"),
}
"""From low to high on the light theme, after the blank colour of no density."""

_DARK_RAMPS: dict[Ramp, tuple[str, ...]] = {
    "yellow-red": ("#6e1a35", "#cf2f27", "#f9822c", "#fec44f", "#fff6c4"),
    "green-red": RAMPS["green-red"],
    "blues": ("#1b4680", "#2b7bba", "#7bbde4", "#e4f2fc"),
    "viridis": RAMPS["viridis"][::-1],
    "magma": ("#51127c", "#b73779", "#fc8961", "#fcfdbf"),
}

_SAMPLE = 100_000
_STEPS = 1024
_WEAVE = 64  # blocks before the pattern repeats
_WIDEST_RANGE = 1e5
_FULL_HUE = 0.8  # the level at which a subset's ramp reaches its colour; beyond, it deepens


def blank(dark: bool) -> str:
    return "#2b3646" if dark else "#ffffff"


def hues_of(subsets: Sequence[Subset]) -> list[str]:
    return [subset.colour or HUES[k] for k, subset in enumerate(subsets)]


def many_hued(name: Ramp, dark: bool) -> tuple[str, ...]:
    return blank(dark), *(_DARK_RAMPS if dark else RAMPS)[name]


def one_hued(hue: str, dark: bool) -> np.ndarray:
    """A (256, 3) table from blank to the hue, which it nears early so that faint tracks keep their colour."""
    return ramp([blank(dark), hue])[(np.minimum(np.linspace(0, 1 / _FULL_HUE, 256), 1) ** 0.75 * 255).astype(int)]


def wheel(steps: int) -> tuple[str, ...]:
    """Hues for bearings clockwise from north, ending where they began."""
    return tuple(
        hex_of(255 * np.array(colorsys.hsv_to_rgb((0.6 + k / steps) % 1, 0.8, 0.92))) for k in range(steps + 1)
    )


@dataclass(frozen=True, eq=False)
class ColourScale:
    """Density to a level from 0 to 1. The logarithm turns linear below `floor`, so that it starts from zero."""

    kind: Scaling
    floor: float
    top: float
    ranks: np.ndarray
    """For even steps of the logarithmic level, the share of the covered area that is less dense."""

    @classmethod
    def of(cls, kind: Scaling, values: np.ndarray, covered: float = 0.997) -> "ColourScale":
        """The scale ends at the density that this share of the area with any density stays under."""
        flat = values.reshape(-1)
        sample = flat[:: (len(flat) // _SAMPLE) | 1]
        if np.count_nonzero(sample) < _SAMPLE // 50:
            sample = flat
        sample = np.sort(sample[sample > 0]).astype(np.float64)
        if not len(sample):
            return cls(kind, 1.0, 0.0, np.linspace(0, 1, _STEPS))
        top = float(sample[int(len(sample) * covered)])
        floor = float(np.clip(sample[int(len(sample) * 0.3)], top / _WIDEST_RANGE, top / 10))
        steps = floor * np.expm1(np.linspace(0, 1, _STEPS) * np.log1p(top / floor))
        ranks = np.searchsorted(sample, steps, side="right") + np.linspace(0, 1e-3, _STEPS)
        return cls(kind, floor, top, ranks / ranks[-1])

    def logarithm(self, values: np.ndarray) -> np.ndarray:
        """Not cut off at 1, so that it can serve as a height."""
        levels = values * np.float32(1 / self.floor)
        np.log1p(levels, out=levels)
        levels *= np.float32(1 / (np.log1p(self.top / self.floor) or 1))
        return levels

    def levels(self, values: np.ndarray) -> np.ndarray:
        """As bytes."""
        shares = values * np.float32(1 / (self.top or 1)) if self.kind == "linear" else self.logarithm(values)
        np.minimum(shares, 1, out=shares)
        if self.kind == "equalised":
            return (self.ranks * 255).astype(np.uint8).take((shares * (_STEPS - 1)).astype(np.int16))
        return (shares * 255).astype(np.uint8)

    def value(self, level: float) -> float:
        if self.kind == "linear":
            return level * self.top
        if self.kind == "equalised":
            level = float(np.interp(level, self.ranks, np.linspace(0, 1, _STEPS)))
        return float(self.floor * np.expm1(level * np.log1p(self.top / self.floor)))

    def labels(self) -> tuple[str, ...]:
        """For even steps along a legend's ramp."""
        *lower, top = (number(float(f"{self.value(level):.2g}")) for level in np.linspace(0, 1, 4))
        return (*lower, f"≥ {top}") if self.top else ("0", "0")


def look_up(table: np.ndarray, index: np.ndarray) -> np.ndarray:
    """Rows of an (n, 3) colour table as an image of four bytes a pixel; the fourth is left for the opacity."""
    packed = np.zeros((len(table), 4), np.uint8)
    packed[:, :3] = table
    return packed.view(np.uint32)[:, 0].take(index).view(np.uint8).reshape(*index.shape, 4)


def faded(colours: np.ndarray, opacity: float, dark: bool) -> np.ndarray:
    """Bytes of red, green and blue at this opacity over the blank colour."""
    return (opacity * colours + (1 - opacity) * rgb(blank(dark))).round().astype(np.uint8)


@dataclass(frozen=True, eq=False)
class Palette:
    """How the subsets are coloured."""

    tables: np.ndarray
    """(subsets, 256, 3), from blank to each hue."""
    opacities: np.ndarray
    scale: ColourScale
    dark: bool


def _chosen(fields: np.ndarray, merits: Sequence[np.ndarray], palette: Palette) -> np.ndarray:
    """Each pixel in the colour of the field with the most merit there. The next shows through, if opacity lets it."""
    if (palette.opacities < 1).any():
        return _layered(fields, np.array(merits), palette)
    best, value, choice = merits[0].copy(), fields[0].copy(), np.zeros(fields[0].shape, np.uint16)
    for k in range(1, len(fields)):
        better = merits[k] > best
        np.maximum(best, merits[k], out=best)
        np.copyto(value, fields[k], where=better)
        np.copyto(choice, 256 * k, where=better)
    return look_up(palette.tables.reshape(-1, 3), choice + palette.scale.levels(value))


def _layered(fields: np.ndarray, merits: np.ndarray, palette: Palette) -> np.ndarray:
    """The fields laid over each other from the least merit to the most."""
    out = np.zeros((*fields.shape[1:], 4), np.uint8)
    out[..., :3] = rgb(blank(palette.dark))
    covered = fields.any(axis=0)
    levels = palette.scale.levels(fields[:, covered])
    mixed, pixels = out[covered, :3].astype(np.float32), np.arange(levels.shape[1])
    for subset in len(fields) - 1 - np.argsort(merits[::-1, covered], axis=0, kind="stable"):  # the first wins a tie
        mixed += (palette.tables[subset, levels[subset, pixels]] - mixed) * palette.opacities[subset, None]
    out[covered, :3] = mixed.round()
    return out


def by_max(fields: np.ndarray, palette: Palette) -> np.ndarray:
    return _chosen(fields, list(fields), palette)


def by_blocks(fields: np.ndarray, palette: Palette, rows: np.ndarray, columns: np.ndarray, seed: int) -> np.ndarray:
    """Colour weaving: each block draws lots among the fields present. `rows` and `columns` number the blocks."""
    lots = np.random.default_rng(seed).random((_WEAVE, _WEAVE, len(fields))).argsort().astype(np.uint8) + 1
    merits = [lots[..., k][rows % _WEAVE][:, columns % _WEAVE] * (field > 0) for k, field in enumerate(fields)]
    return _chosen(fields, merits, palette)


def by_opacity(fields: np.ndarray, palette: Palette) -> np.ndarray:
    """The mean of the fields' colours, each weighted by its subset's opacity times its level."""
    mixed, total = np.zeros((*fields[0].shape, 4), np.float32), np.zeros(fields[0].shape, np.float32)
    for field, table, opacity in zip(fields, palette.tables, palette.opacities.tolist(), strict=True):
        levels = palette.scale.levels(field)
        weight = levels * np.float32(opacity) + np.float32(1e-3)
        mixed += look_up(faded(table, opacity, palette.dark), levels) * weight[..., None]
        total += weight
    return (mixed / total[..., None]).round().astype(np.uint8)


def by_direction(total: np.ndarray, east: np.ndarray, north: np.ndarray, scale: ColourScale, dark: bool) -> np.ndarray:
    """Hue is the mean bearing. It fades to grey where bearings cancel, and to blank where density is low."""
    hues, greys = 72, 12
    bearing = (np.arctan2(east, north) * np.float32(hues / 2 / np.pi) + np.float32(hues + 0.5)).astype(np.int32) % hues
    agreement = np.sqrt(np.minimum(np.hypot(east, north) / np.maximum(total, np.float32(1e-37)), 1))
    full = ramp(wheel(hues), hues + 1)[:hues, None].astype(np.float32)
    muted = 140 + (full - 140) * np.linspace(0, 1, greys)[:, None]
    paper, strength = ramp([blank(dark)], 1)[0].astype(np.float32), one_hued("#000000", False)[:, :1] / -255 + 1
    table = paper + (muted[:, :, None] - paper) * strength
    index = (bearing * greys + (agreement * (greys - 1) + 0.5).astype(np.int32)) * 256 + scale.levels(total)
    return look_up(table.reshape(-1, 3), index)
