"""Small tracks, and the paper's own way to a density field: each segment's box, and Simpson's rule.

`python -m tests.methods.density.reference` prints the accuracy table of docs/density.md.
"""

import numpy as np
import polars as pl
from pyproj import Transformer

import trailscope as ts
from trailscope.model.trails import Trails

NOON = 1_593_518_400  # 2020-06-30 12:00 UTC

KERNELS = {
    "triweight": lambda d: 4 / np.pi * (1 - d**2) ** 3,
    "quartic": lambda d: 3 / np.pi * (1 - d**2) ** 2,
    "epanechnikov": lambda d: 2 / np.pi * (1 - d**2),
    "cone": lambda d: 3 / np.pi * (1 - d),
    "gaussian": lambda d: (np.exp(-4.5 * d**2) - np.exp(-4.5)) / (np.pi * ((1 - np.exp(-4.5)) / 4.5 - np.exp(-4.5))),
}


def tracks(*rows, crs=None, table=None, **columns):
    """Each track is rows of x, y and seconds after noon. `columns` are per point; `speed` is in m/s."""
    rows = [np.array(track, float) for track in rows]
    micros = np.round((np.concatenate(rows)[:, 2] + NOON) * 1e6).astype(np.int64)
    points = pl.DataFrame({"time": pl.Series(micros).cast(pl.Datetime("us", "UTC")), **columns})
    roles = {
        name: name for name in [*columns, *(table or ())] if name in ("speed", "heading", "type", "length", "width")
    }
    return Trails.of([track[:, :2] for track in rows], crs=crs, table=pl.DataFrame(table), points=points, roles=roles)


def fleet(lon=4.0, lat=52.0, seed=0, ships=6, fixes=12):
    """Wandering ships within some 5 km, with uneven reports and changing speeds. The last one is moored."""
    rng = np.random.default_rng(seed)
    rows = []
    for ship in range(ships):
        steps = rng.normal(0, 400 * (ship < ships - 1), (fixes, 2))
        metres = rng.uniform(-1500, 1500, 2) + steps.cumsum(axis=0)
        seconds = rng.uniform(0, 600) + rng.uniform(30, 300, fixes).cumsum()
        degrees = metres / 111_200 / (np.cos(np.radians(lat)), 1) + (lon, lat)
        rows.append(np.column_stack([(degrees[:, 0] + 180) % 360 - 180, degrees[:, 1], seconds]))
    table = {"type": [("Cargo", "Tanker", None)[ship % 3] for ship in range(ships)]}
    return tracks(*rows, crs="EPSG:4326", table=table, speed=rng.uniform(0, 8, ships * fixes))


def presence(trails):
    """The time observed over the period."""
    seconds = trails.seconds()
    return (seconds[trails.offsets[1:] - 1] - seconds[trails.offsets[:-1]]).sum() / np.ptp(seconds)


def simpson(trails, result, steps=120):
    """Equations 1 to 3 on the result's grid, in objects per km². PROJ does the projecting."""
    radius, profile = result.params.radius, KERNELS[result.params.kernel]
    cell, _, west, _, _, north = result.transform
    xs, ys = (np.arange(side) + 0.5 for side in result.values.shape[::-1])
    xs, ys = west + xs * cell, north - ys * cell
    xy = np.column_stack(Transformer.from_crs("EPSG:4326", result.crs, always_xy=True).transform(*trails.lonlat.T))
    times, speeds, field = trails.seconds(), trails.speeds(), np.zeros(result.values.shape)
    rule = np.array([1, *[4, 2] * (steps // 2 - 1), 4, 1]) / (3 * steps)
    for i in np.setdiff1d(np.arange(trails.size), trails.offsets[1:] - 1):
        span, distance = times[i + 1] - times[i], np.hypot(*(xy[i + 1] - xy[i]))
        change = np.clip(speeds[i + 1] - speeds[i], -2 * distance / span, 2 * distance / span)
        low, high = xy[i : i + 2].min(axis=0) - radius, xy[i : i + 2].max(axis=0) + radius
        columns, rows = (xs > low[0]) & (xs < high[0]), (ys > low[1]) & (ys < high[1])
        t = np.linspace(0, span, steps + 1)
        travelled = change / span * t**2 / 2 + (distance / span - change / 2) * t
        px, py = (xy[i] + travelled[:, None] * (xy[i + 1] - xy[i]) / (distance or 1)).T
        away = np.hypot(xs[columns][None, :, None] - px, ys[rows][:, None, None] - py)
        field[np.ix_(rows, columns)] += profile(np.minimum(away / radius, 1)) @ rule * span
    return field / radius**2 / np.ptp(times) * 1e6


def difference(values, expected):
    """Relative L1."""
    return np.abs(values - expected).sum() / expected.sum()


def error(kernel, cells):
    trails = fleet()
    result = ts.density(trails, radius=50 * cells, cell=50, kernel=kernel)
    return difference(result.values, simpson(trails, result))


if __name__ == "__main__":
    print("| Kernel | Radius of 5 cells | 10 cells |\n|---|---|---|")
    for name in KERNELS:
        print(f"| {name} | {error(name, 5):.2%} | {error(name, 10):.2%} |")
