"""What columns of degrees hold: which is longitude, in what unit, over what range, and whether (0, 0) is a place."""

import re
from functools import cache

import numpy as np
import polars as pl

from trailscope.reading.column_names import keys
from trailscope.reading.infer.coordinates import past_90
from trailscope.reading.infer.motion import Motion
from trailscope.reading.infer.roles import CELL_ROLES, MOST_COLUMNS, RoleGuess
from trailscope.reading.infer.tracking import COURSE_ERROR
from trailscope.resources import APP_ROOT

_CELL = 2  # degrees
_HABIT = 0.5  # how much busier the other order's places must be, in log units
_STEADINESS = 30  # speeds that vary a tenth less outweigh twenty times the traffic
_LEAST_SCATTER = 0.05
_SEMICIRCLES = 2**31 / 180
_LARGEST_METRES = 2.1e7


def settle_axes(guess: RoleGuess, motion: Motion | None) -> None:
    """Tell longitude from latitude where no name does: by range, by a heading, or by speeds and traffic."""
    axes = guess.coordinates()
    x, y = np.concatenate(axes[::2]), np.concatenate(axes[1::2])
    sure = abs(past_90(x) - past_90(y)) > 0.02
    swap = past_90(y) > past_90(x)
    if not sure and motion and (headed := _swapped_by_heading(guess, motion)) is not None:
        sure = bool(guess.roles.get("heading"))
        swap = headed
    elif not sure:
        kept, swapped = (motion.speed_scatter(order) + _LEAST_SCATTER if motion else 1.0 for order in (False, True))
        swap = _traffic(y, x) + _STEADINESS * np.log(kept / swapped) > _traffic(x, y) + _HABIT
    if swap:
        swap_axes(guess)
    names = [guess.roles[role] for role in guess.place]
    if guess.place in CELL_ROLES and not sure:
        first = "longitude" if guess.place[0].endswith("lon_lat") else "latitude"
        other = CELL_ROLES[CELL_ROLES.index(guess.place) ^ 1]
        guess.doubts.append(
            f"{names[0]} was read with {first} first. If the map looks wrong, set it as the {other[0]} column."
        )
    elif guess.place not in CELL_ROLES and (guess.named or not sure):
        guess.doubts.append(
            f"No name says which column is latitude: {names[0]} was read as longitude and {names[1]} as latitude. "
            "If the map looks wrong, set the lon and lat columns."
        )


def swap_axes(guess: RoleGuess) -> None:
    place = guess.place
    names = [guess.roles.pop(role) for role in place]
    if place in CELL_ROLES:
        guess.roles |= zip(CELL_ROLES[CELL_ROLES.index(place) ^ 1], names, strict=True)
    else:
        guess.roles |= {role: names[at ^ 1] for at, role in enumerate(place)}


def _swapped_by_heading(guess: RoleGuess, motion: Motion) -> bool | None:
    """None unless some column agrees with the direction of travel in one order of the axes, and only in that one."""
    heading = guess.roles.get("heading")
    for name in [heading] if heading else guess.free[:MOST_COLUMNS]:
        if guess[name].is_number and (heading or np.ptp(guess[name].known) > 2 * COURSE_ERROR):
            kept, swapped = (motion.course_error(guess[name].numbers, order) for order in (False, True))
            if min(kept, swapped) < COURSE_ERROR / 2 and max(kept, swapped) > COURSE_ERROR:
                return swapped < kept
    return None


def _traffic(lon: np.ndarray, lat: np.ndarray) -> float:
    """How many airports and ports lie around the points, as a mean of logs."""
    known = (np.abs(lon) <= 360) & (np.abs(lat) <= 90)
    return float(_traffic_grid()[_cells(lon[known], lat[known])].mean()) if known.any() else -np.inf


def _cells(lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return (lon % 360 // _CELL).astype(int) % (360 // _CELL), ((lat + 90) // _CELL).astype(int)


@cache
def _traffic_grid() -> np.ndarray:
    places = pl.read_parquet(APP_ROOT / "data" / "places.parquet", columns=["lon", "lat"]).drop_nulls().unique()
    counts = np.zeros((360 // _CELL, 180 // _CELL + 1))
    np.add.at(counts, _cells(places["lon"].to_numpy(), places["lat"].to_numpy()), 1)
    for axis in (0, 1):
        counts = counts + (np.roll(counts, 1, axis) + np.roll(counts, -1, axis)) / 4
    return np.log(counts + 0.1)


def units_per_degree(name: str, xy: np.ndarray) -> tuple[float, str]:
    """Phones and loggers store degrees as whole numbers. The factor, and a doubt if the latitude's name gives none."""
    if not len(xy) or (np.abs(xy) <= 360).all(axis=1).mean() > 0.5:
        return 1.0, ""
    key = keys(name)[0]
    if stated := re.search(r"e([5-7])$", key):
        return 10.0 ** int(stated[1]), ""
    if "semicircle" in key:
        return _SEMICIRCLES, ""
    lon, lat = np.quantile(np.abs(xy), 0.95, axis=0)
    if (xy % 1).any() or max(lon, lat) < _LARGEST_METRES:
        return 1.0, ""
    if key == "positionlat" or lat > 9e8 or lon > 1.8e9:
        units, unit = _SEMICIRCLES, "semicircles"
    else:
        units, unit = (
            (1e7, "ten-millionths of a degree") if lat > 9e7 or lon > 1.8e8 else (1e6, "millionths of a degree")
        )
    return units, f"The whole numbers in {name} were read as {unit}. If the map looks wrong, convert them to degrees."


def are_swapped(xy: np.ndarray) -> bool:
    """Whether many latitudes are impossible, and all is well the other way round."""
    beyond_x, beyond_y = (np.abs(xy) > 90).sum(axis=0)
    many = beyond_y > len(xy) / 2 or beyond_y > max(20, len(xy) / 10)
    return bool(many and beyond_x <= beyond_y / 10 and (np.abs(xy) <= (90, 360)).all(axis=1).mean() > 0.9)


def runs_to_360(lon: np.ndarray) -> bool:
    """Whether longitudes past 180 are meant, and not a few faulty ones in data that lies elsewhere."""
    past = ((lon > 180) & (lon <= 360) & (lon != 181)).sum()
    if (lon < 0).sum() > past / 10:  # storm archives let a track that crosses 180 run on, and start others below 0
        return bool(((lon > 170) & (lon <= 180)).any() and ((lon > 180) & (lon < 190) & (lon != 181)).any())
    near = ((lon > 150) & (lon <= 180)).any() or ((lon < 30).any() and ((lon > 330) & (lon <= 360)).any())
    return bool(near or past >= len(lon) / 2 or past >= max(5, len(lon) / 50))


def zero_is_remote(xy: np.ndarray) -> bool:
    """Whether the data keeps away from the spot off West Africa where failed fixes land."""
    others = np.unique(xy[xy.any(axis=1)], axis=0)
    if len(others) < 2:
        return not len(others)
    near = np.quantile(np.abs(others).max(axis=1), 0.01, method="lower")
    spacing = np.ptp(others, axis=0).max() if len(others) < 50 else 0
    return bool(near > max(1, spacing))
