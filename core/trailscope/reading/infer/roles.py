"""The roles that columns play, and the state of the guessing. Names propose columns; their values decide."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.reading.column_names import NODE_IDS, keys, named_for
from trailscope.reading.infer.facts import ColumnFacts
from trailscope.reading.options import ReadOptions
from trailscope.reading.parse import shapes, values
from trailscope.reading.parse.times import TimeFormat
from trailscope.reading.report_builder import listed

LONLAT_ROLES = ("lon", "lat")
END_ROLES = ("start_lon", "start_lat", "end_lon", "end_lat")
XY_ROLES = ("x", "y")
END_XY_ROLES = ("start_x", "start_y", "end_x", "end_y")
EDGE_ROLES = ("source", "target")
CELL_ROLES = (("start_lat_lon", "end_lat_lon"), ("start_lon_lat", "end_lon_lat"), ("lat_lon",), ("lon_lat",))
"""For both coordinates in one cell, in the order in which it holds them."""
PLACES = (END_ROLES, LONLAT_ROLES, ("geometry",), END_XY_ROLES, XY_ROLES, *CELL_ROLES, EDGE_ROLES)
"""The sets of roles that each say where a row is, the most telling first."""

MEASURES = ("speed", "heading", "length", "width")
LABELS = ("type", "status", "name")
ROAD_ROLES = ("road_class", "oneway", "speed_limit")
TRIP_PLACES = (END_ROLES, END_XY_ROLES, *CELL_ROLES[:2])
MOST_COLUMNS = 60
"""Only so many of the first columns are judged by their values."""


@dataclass
class RoleGuess:
    """Roles as they are being handed out. A role that maps to "" has been switched off."""

    sample: pl.DataFrame
    named: bool
    roles: dict[str, str]
    options: ReadOptions = field(default_factory=ReadOptions)
    file_of: np.ndarray | None = None
    """For each sampled row the number of its file, where there are several."""
    doubts: list[str] = field(default_factory=list)
    axes_unnamed: bool = False
    """Whether only the values can tell longitude from latitude."""
    time_formats: dict[tuple[str, ...], TimeFormat] = field(default_factory=dict)
    """Those found so far, by the columns that spell the time."""
    _facts: dict[str, ColumnFacts] = field(default_factory=dict)

    def __getitem__(self, name: str) -> ColumnFacts:
        if name not in self._facts:
            self._facts[name] = ColumnFacts(self.sample[name])
        return self._facts[name]

    @property
    def files(self) -> np.ndarray:
        return np.zeros(self.sample.height, np.int64) if self.file_of is None else self.file_of

    @property
    def free(self) -> list[str]:
        return [name for name in self.sample.columns if name not in self.roles.values()]

    @property
    def place(self) -> tuple[str, ...]:
        return next((group for group in PLACES if all(self.roles.get(role) for role in group)), ())

    @property
    def is_export(self) -> bool:
        """Whether the columns start as those of our own exports do."""
        return self.sample.columns[:2] == ["trail", "id"] and "id" not in self.roles

    def candidates(self, role: str) -> list[str]:
        """The free columns that are named for a role and hold something."""
        if role in self.roles:
            return []
        return [name for name in named_for(role, self.free) if not self.is_empty(name)]

    def is_empty(self, name: str) -> bool:
        return self.sample.height > 0 and self.sample[name].null_count() == self.sample.height

    def coordinates(self) -> list[np.ndarray]:
        """x and y of each place in a sampled row, NaN where there is none."""
        place = self.place
        names = [self.roles[role] for role in place]
        if place == ("geometry",):
            return list(shapes.centres(self.sample[names[0]]).T)
        if place in CELL_ROLES:
            return [axis.to_numpy() for axis in cell_coordinates([self.sample[name] for name in names], place)]
        return [self[name].angles if place in (LONLAT_ROLES, END_ROLES) else self[name].numbers for name in names]


def cell_coordinates(columns: list[pl.Series], place: tuple[str, ...]) -> list[pl.Series]:
    """x and y of each column, for one of `CELL_ROLES`."""
    step = 1 if place[0].endswith("lon_lat") else -1
    return [axis for column in columns for axis in values.pairs(column)[::step]]


def resolve(columns: dict[str, str], names: list[str], file: str) -> dict[str, str]:
    """Roles that the user gave, with each name matched to a column whatever its letter case."""
    loose = {name.casefold(): name for name in reversed(names)} | {"": ""}
    found = {}
    for role, name in columns.items():
        match = name if name in names else loose.get(name.strip().casefold())
        if match is None:
            raise TrailscopeError(f"{file} has no column {name[:60]!r} for {role}; choose from {listed(names, 30)}.")
        found[role] = match
    return found


def hemispheres(sample: pl.DataFrame, coordinates: list[str]) -> dict[str, str]:
    """GPS loggers write 74.01 and W in two columns."""
    found = {}
    for name, beside in pairwise(sample.columns):
        if name in coordinates and sample[beside].dtype == pl.String:
            letters = set(values.text(sample[beside]).drop_nulls().unique())
            named = re.search(r"^(ns|ew|we|column\d+)$|hemi|lat|lon|[ns]{2}ind|ewind", keys(beside)[0])
            if named and letters and (letters <= {"N", "S"} or letters <= {"E", "W"}):
                found[name] = beside
    return found


def guess_node_id(guess: RoleGuess) -> None:
    if "id" not in guess.roles:
        named = [name for word in NODE_IDS for name in guess.free if keys(name)[0] == word]
        guess.roles |= zip(["id"], named + guess.free, strict=False)


def guess_by_name(guess: RoleGuess, roles: tuple[str, ...]) -> None:
    """Hand out roles that go by name. Those that stand for a quantity need numbers."""
    for role in roles:
        numeric = role in (*MEASURES, "weight", "order", "trail")
        found = [name for name in guess.candidates(role) if not numeric or guess[name].is_number]
        guess.roles |= zip([role], found, strict=False)
