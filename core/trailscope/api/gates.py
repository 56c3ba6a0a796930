"""Gates from numbers, shapely lines or a file."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.methods.gates.params import Gate
from trailscope.model.data import trails_in
from trailscope.model.plane import LONLAT, Plane, transform
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails

_FORMS = "Give X1, Y1, X2, Y2, a list of points, a shapely line or a file of lines, or a list or a dict of these."
_NAME_COLUMNS = ("name", "gate", "title", "label")

_Line = tuple[str | None, np.ndarray]


@dataclass(frozen=True)
class GivenGates:
    gates: tuple[Gate, ...]
    notes: tuple[str, ...] = ()


def as_gates(source: Any) -> GivenGates:
    """A gate without a name is called by its number. A name that is taken gains one."""
    if isinstance(source, GivenGates):
        return source
    notes: list[str] = []
    gates: dict[str, Gate] = {}
    for number, (name, points) in enumerate(_lines(source, notes), 1):
        name = name or f"Gate {number}"
        while name in gates:
            name += f" ({number})"
        if not (np.abs(points) < 1e15).all():
            raise TrailscopeError(f"The coordinates of the gate {name[:60]} are not all finite numbers.")
        gates[name] = Gate.of(name=name, points=points.tolist())
    if not gates:
        raise TrailscopeError(f"There is no gate to count at. {_FORMS}")
    return GivenGates(tuple(gates.values()), tuple(notes))


def typed(text: str) -> dict[str, Any]:
    """A gate from X1,Y1,X2,Y2, with NAME= in front or not. Further pairs of numbers bend it."""
    name, _, numbers = text.rpartition("=")
    try:
        points = np.array(numbers.replace(",", " ").replace(";", " ").split(), float).reshape(-1, 2)
    except ValueError:
        points = np.empty((0, 2))
    if len(points) < 2:
        raise TrailscopeError(f"A gate is X1,Y1,X2,Y2 or NAME=X1,Y1,X2,Y2, longitude first, but got {text[:80]!r}.")
    return {"name": name.strip(), "points": points}


def spelled(gate: Gate) -> str:
    """As `typed` reads it."""
    numbers = ",".join(f"{number:.10g}" for point in gate.points for number in point)
    return f"{' '.join(gate.name.split())}={numbers}".removeprefix("=")


def placed_on(gates: tuple[Gate, ...], plane: Plane) -> tuple[Gate, ...]:
    """In longitude and latitude. Numbers too large for that are taken to be in the data's own CRS."""

    def placed(gate: Gate) -> Gate:
        points = np.array(gate.points)
        if plane.crs is None or (np.abs(points) <= (360, 90)).all():
            return gate
        lonlat = plane.lonlat(points)
        if not (np.abs(lonlat) <= (360, 90)).all():
            raise TrailscopeError(f"The gate {gate.name[:60]} is not on the globe. Give longitude first.")
        return gate.but(points=lonlat.tolist())

    return tuple(map(placed, gates))


def _lines(source: Any, notes: list[str]) -> Iterator[_Line]:
    if isinstance(source, Gate):
        yield source.name, np.array(source.points)
    elif isinstance(source, Mapping) and set(source) == {"name", "points"}:
        yield str(source["name"]), _checked(_points(source["points"]))
    elif isinstance(source, Mapping):
        for name, each in source.items():
            yield from ((str(name), points) for _, points in _lines(each, notes))
    elif hasattr(source, "geom_type") and not hasattr(source, "crs"):
        yield from _from_geometry(source)
    elif _is_file_or_table(source):
        yield from _from_file(source, notes)
    elif (points := _points(source)) is not None:
        yield None, points
    elif isinstance(source, list | tuple | np.ndarray):
        for each in source:
            yield from _lines(each, notes)
    else:
        _checked(None)


def _checked(points: np.ndarray | None) -> np.ndarray:
    if points is None:
        raise TrailscopeError(f"That is no gate. {_FORMS}")
    return points


def _points(source: Any) -> np.ndarray | None:
    """From X1, Y1, X2, Y2 and so on, or from pairs."""
    try:
        numbers = np.asarray(source, float)
    except (TypeError, ValueError):
        return None
    is_line = numbers.ndim == 1 or (numbers.ndim == 2 and numbers.shape[1] == 2)
    return numbers.reshape(-1, 2) if is_line and numbers.size >= 4 and numbers.size % 2 == 0 else None


def _from_geometry(geometry: Any) -> Iterator[_Line]:
    import shapely

    for part in shapely.get_parts(geometry):
        if part.geom_type not in ("LineString", "LinearRing"):
            raise TrailscopeError(f"A gate is a line, but this is a {part.geom_type}.")
        yield None, shapely.get_coordinates(part)


def _is_file_or_table(source: Any) -> bool:
    named_bytes = isinstance(source, tuple) and len(source) == 2 and isinstance(source[1], bytes)
    if isinstance(source, list) and source and not isinstance(source[0], Real):
        return all(map(_is_file_or_table, source))  # a Shapefile comes with its parts
    is_object = any(hasattr(source, name) for name in ("columns", "crs", "edges", "trajectories"))
    return named_bytes or is_object or isinstance(source, str | bytes | PathLike | Trails | Roads)


def _from_file(source: Any, notes: list[str]) -> Iterator[_Line]:
    from trailscope.samples.files import load

    lines = trails_in(source if isinstance(source, Trails | Roads) else load(source))
    notes += [f"Gates: {count:,} left out: {reason}." for reason, count in lines.report.dropped.items()]
    crs = lines.plane.crs
    points = lines.coords if crs is None else transform(lines.coords, crs, LONLAT)
    names = _names(lines)
    # A table of points with a name each is read as one track.
    changes = [at for at in range(1, lines.size) if names[at] != names[at - 1]]
    cuts = np.union1d(lines.offsets, changes).astype(int)
    for start, stop in pairwise(cuts):
        yield names[start], points[start:stop]


def _names(lines: Trails) -> list[str | None]:
    """For each point."""
    columns = {name.lower(): name for name in lines.attributes()}
    column = lines.roles.get("name") or next((columns[name] for name in _NAME_COLUMNS if name in columns), None)
    if column is None and "id" in lines.report.columns:
        column = "id"
    return lines.per_point(column).cast(pl.String).to_list() if column else [None] * lines.size
