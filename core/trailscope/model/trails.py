"""The one geometry type. A track, a trip and a graph's edge are all trails."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.model.along import Origin, Pairing, carried
from trailscope.model.digest import digest_of
from trailscope.model.even_sample import SAMPLE_POINTS, EvenSample, thin
from trailscope.model.frames import Fenced, Framing, inside
from trailscope.model.graph import Graph
from trailscope.model.paths import Paths, bounds_of, for_kernel, gather, offsets_of
from trailscope.model.plane import Plane
from trailscope.model.report import Report
from trailscope.model.shown import ShownAsMap

if TYPE_CHECKING:
    import pandas as pd
    from geopandas import GeoDataFrame

Kind = Literal["tracks", "trips", "graph"]

METRES_A_SECOND = {"m/s": 1.0, "km/h": 1 / 3.6, "kn": 1852 / 3600, "mph": 0.44704}

RESERVED = ("trail", "id", "x", "y", "weight", "time")
"""Column names with a fixed meaning. A reader renames any other column that bears one."""


@dataclass(frozen=True, eq=False, repr=False)
class Trails(ShownAsMap):
    """Tracks, trips or a graph's edges: lines with attributes, as `read` gives them. They are never changed.

    Attributes
    ----------
    kind : {'tracks', 'trips', 'graph'}
        What the lines are.
    table : polars.DataFrame
        A row a trail: `id` (text; the pieces of a split track share it), `weight` (float, not negative), attributes.
        Trips and edges that have times keep their start here, as `time`.
    points : polars.DataFrame
        A row a vertex, or no columns at all. Tracks that have times keep them here as `time`, UTC, in microseconds.
    roles : dict
        The attribute that serves as `speed`, `heading` (degrees), `type`, `status`, `length`, `width` or `name`.
    speed_unit : {'kn', 'm/s', 'km/h', 'mph'}
        That of the attribute that serves as `speed`.
    plane
        The projection behind `paths`. Its `crs` is that of the input, or None for planar data.
    graph : Graph or None
        The nodes, if the trails are a graph's edges.
    report : Report
        What reading guessed, kept and dropped.

    Examples
    --------
    >>> import trailscope as ts
    >>> ships = ts.sample("harbour-hour")
    >>> len(ships), ships.coords.shape, ships.roles["type"]
    (295, (8687, 2), 'VesselType')
    >>> ships.to_polars().columns[:5]
    ['trail', 'id', 'x', 'y', 'time']
    """

    kind: Kind
    geometry: Paths
    """Finite, in the input's coordinates unless `anchors` is set. Read `coords` or `paths` instead."""
    plane: Plane
    table: pl.DataFrame
    points: pl.DataFrame = field(default_factory=pl.DataFrame)
    roles: dict[str, str] = field(default_factory=dict)
    speed_unit: Literal["kn", "m/s", "km/h", "mph"] = "m/s"
    graph: Graph | None = None
    report: Report = field(default_factory=Report)
    anchors: np.ndarray | None = None
    """Set when a method made `geometry`, in the plane or on the sphere: (trails, 2, 2), the exact ends as input."""
    wide: bool = False
    """Whether `frame` is all of `reach`, as it was in release 0.1. Older recipes ask for that."""
    origin: Origin | None = None
    """Set when a method drew these trails from others. Not part of the public interface."""

    @classmethod
    def of(
        cls, lines: Paths | Iterable[ArrayLike], kind: Kind = "tracks", crs: str | None = None, **fields: Any
    ) -> "Trails":
        """Trails from lines in the input's coordinates. `table` gains `id` and `weight` where it lacks them."""
        paths = lines if isinstance(lines, Paths) else Paths.of(lines)
        if not np.isfinite(paths.xy).all():
            raise TrailscopeError("Some coordinates are not finite numbers. Remove those rows.")
        table = pl.DataFrame({"id": pl.int_range(len(paths), eager=True).cast(pl.String)})
        table = table.with_columns(weight=pl.lit(1.0)).with_columns(fields.pop("table", pl.DataFrame()).get_columns())
        return cls(kind, paths, Plane.around(paths.xy, crs), table, **fields)

    def __len__(self) -> int:
        return len(self.geometry)

    def __repr__(self) -> str:
        return f"<Trails: {len(self):,} {'edges' if self.kind == 'graph' else self.kind}, {self.size:,} points>"

    @property
    def size(self) -> int:
        """The number of vertices."""
        return len(self.geometry.xy)

    @property
    def offsets(self) -> np.ndarray:
        """Trail `i` has the vertices from `offsets[i]` up to `offsets[i + 1]`."""
        return self.geometry.offsets

    @cached_property
    def paths(self) -> Paths:
        """The trails in the plane: metres, or the data's own unit."""
        if self.anchors is None:
            return Paths(self.plane.forward(self.geometry.xy), self.offsets)
        return self.plane.flat(self.geometry)

    @cached_property
    def ground(self) -> Paths:
        """Where lengths are true: `paths`, or for wide data the sphere. Not part of the public interface."""
        if not self.plane.spherical:
            return self.paths
        if self.anchors is None:
            return Paths(self.plane.ground(self.geometry.xy), self.offsets)
        return self.plane.grounded(self.geometry)

    @cached_property
    def coords(self) -> np.ndarray:
        """(vertices, 2), in the input's coordinates."""
        if self.anchors is None:
            return self.geometry.xy
        coords = np.array(self.plane.inverse(self.geometry.xy))
        coords[self.offsets[:-1]], coords[self.offsets[1:] - 1] = self.anchors[:, 0], self.anchors[:, 1]
        return coords

    @cached_property
    def lonlat(self) -> np.ndarray:
        """(vertices, 2) longitude and latitude; for planar data, its coordinates."""
        return self.plane.lonlat(self.coords)

    @property
    def end_coords(self) -> np.ndarray:
        """(trails, 2, 2): each trail's first and last point, in the input's coordinates."""
        return np.stack([self.geometry.starts, self.geometry.ends], axis=1) if self.anchors is None else self.anchors

    @property
    def weights(self) -> np.ndarray:
        """Each trail's weight, such as its number of flights; 1 where the input has none."""
        return for_kernel(self.table["weight"].to_numpy())

    @cached_property
    def digest(self) -> str:
        """A hash of the content, by which the dashboard knows data that it has worked on."""
        graph = self.graph and tuple(vars(self.graph).values())
        meaning = (self.kind, self.plane, self.roles, self.speed_unit, self.report.files, self.report.digest, self.wide)
        origin = self.origin if self.is_redrawn else None
        return digest_of(meaning, self.geometry.xy, self.offsets, self.table, self.points, self.anchors, graph, origin)

    @property
    def is_redrawn(self) -> bool:
        """Whether `origin` holds for these vertices. Not part of the public interface."""
        return self.origin is not None and self.origin.offsets is self.offsets

    @cached_property
    def pairing(self) -> Pairing | None:
        """Where on its input each vertex belongs. Not part of the public interface."""
        return Pairing.of(self)

    def bounds(self) -> tuple[float, float, float, float]:
        """Min x, min y, max x, max y of every point, in the input's coordinates."""
        return bounds_of(self.coords)

    @cached_property
    def framing(self) -> Framing:
        """Where the data is dense, and what lies outside. Not part of the public interface."""
        places, geographic = Paths(self.lonlat, self.offsets), self.plane.geographic
        sample = EvenSample.of(thin(places, self.size // SAMPLE_POINTS + 1), geographic)
        fenced = partial(Fenced.of, places, geographic=geographic)
        return Framing.of(sample, places.bounds(), fenced, len(self), self.kind, self.wide)

    @cached_property
    def frame(self) -> tuple[float, float, float, float]:
        """The box in the plane that canvases and automatic values follow: where the data is dense."""
        return self._in_plane(self.framing.frame) if self.framing.closes_in else self.reach

    @cached_property
    def reach(self) -> tuple[float, float, float, float]:
        """The box in the plane of all points but far strays. It holds `frame`. Not part of the public interface."""
        return self._in_plane(self.framing.reach)

    def _in_plane(self, part: Fenced) -> tuple[float, float, float, float]:
        if not part.points_outside:
            return self.paths.bounds()
        return bounds_of(self.paths.xy.compress(inside(self.lonlat, part.fence, self.plane.geographic), axis=0))

    @property
    def extent(self) -> float:
        """The diagonal of `frame` on the ground; 1 when all points coincide."""
        west, south, east, north = self.plane.true_box(self.frame)
        return float(np.hypot(east - west, north - south)) or 1.0

    def attributes(self) -> list[str]:
        """The names of all per-trail and per-point columns."""
        return list(dict.fromkeys(self.table.columns + self.points.columns))

    def per_point(self, name: str) -> pl.Series:
        """An attribute with a value for each vertex."""
        return self.points[name] if name in self.points.columns else self.per_trail(name).gather(self.geometry.owners)

    def per_trail(self, name: str) -> pl.Series:
        """An attribute with a value for each trail: a per-point one gives its value at the trail's start."""
        if name not in self.attributes():
            raise TrailscopeError(f"There is no column {name!r}; choose from {', '.join(self.attributes())}.")
        return self.table[name] if name in self.table.columns else self.points[name].gather(self.offsets[:-1])

    def seconds(self) -> np.ndarray | None:
        """Each vertex's time in seconds since 1970, or None without per-point times."""
        return self.points["time"].dt.epoch("us").to_numpy() / 1e6 if "time" in self.points.columns else None

    def speeds(self) -> np.ndarray | None:
        """Each vertex's measured speed in m/s, NaN where it is missing; None without such a column."""
        if "speed" not in self.roles:
            return None
        return self.per_point(self.roles["speed"]).cast(pl.Float64).to_numpy() * METRES_A_SECOND[self.speed_unit]

    def take(self, index: np.ndarray) -> "Trails":
        """The trails with these numbers, or under this mask, on the same plane."""
        index = np.flatnonzero(index) if index.dtype == bool else index
        vertices, offsets = gather(self.offsets, index)
        return replace(
            self,
            geometry=Paths(self.geometry.xy[vertices], offsets),
            table=self.table[index],
            points=self.points[vertices] if self.points.width else self.points,
            graph=self.graph and self.graph.take(index),
            anchors=None if self.anchors is None else self.anchors[index],
            origin=self.origin.take(index, offsets) if self.origin and self.is_redrawn else None,
        )

    def keep_points(self, keep: np.ndarray) -> "Trails":
        """The vertices under a mask, or with these rising numbers, and their attributes. Emptied trails are removed."""
        vertices = np.flatnonzero(keep) if keep.dtype == bool else keep
        counts = np.diff(np.searchsorted(vertices, self.offsets))
        alive = np.flatnonzero(counts)
        offsets = offsets_of(counts[alive])
        keeps_origin = self.is_redrawn and np.isin([self.offsets[:-1], self.offsets[1:] - 1], vertices).all()
        kept = replace(
            self,
            geometry=Paths(self.coords.take(vertices, axis=0), offsets),
            table=self.table[alive],
            points=self.points[vertices] if self.points.width else self.points,
            graph=self.graph and self.graph.take(alive),
            anchors=None,
            origin=replace(self.origin, offsets=offsets) if self.origin and keeps_origin else None,
        )
        if "paths" in vars(self):
            vars(kept)["paths"] = Paths(self.paths.xy.take(vertices, axis=0), kept.offsets)
        return kept

    def with_paths(self, paths: Paths) -> "Trails":
        """The same trails drawn along other paths in the plane or on the sphere, between the same ends.

        Each per-point attribute becomes its value at the trail's start. `model.along` gives those at the new vertices.
        """
        lifted = [self.per_trail(name) for name in self.points.columns if name not in self.table.columns]
        table = self.table.with_columns(lifted)
        origin = Origin(self, paths.offsets)
        return replace(self, geometry=paths, anchors=self.end_coords, table=table, points=pl.DataFrame(), origin=origin)

    def with_columns(self, columns: dict[str, np.ndarray]) -> "Trails":
        """With further per-trail attributes. A name that the input already uses gains an underscore."""
        table = self.table
        for name, values in columns.items():
            while name in table.columns or name in self.points.columns:
                name += "_"
            table = table.with_columns(pl.Series(name, values, nan_to_null=True))
        return replace(self, table=table)

    def as_trips(self) -> "Trails":
        """Each trail as the straight line between its ends."""
        if self.kind != "tracks" and self.size == 2 * len(self):
            return self
        ends = Paths.straight(self.end_coords[:, 0], self.end_coords[:, 1])
        return replace(self.with_paths(ends), kind="graph" if self.graph else "trips", anchors=None, origin=None)

    def on(self, plane: Plane) -> "Trails":
        """The same trails in the plane of other data, such as roads. They keep their own input coordinates."""
        if plane.geographic != self.plane.geographic:
            raise TrailscopeError("One input is in longitude and latitude and the other is planar. Name its CRS.")
        if replace(plane, crs=self.plane.crs) == self.plane:
            return self
        geometry = Paths(self.coords, self.offsets)
        return replace(self, geometry=geometry, anchors=None, plane=replace(plane, crs=self.plane.crs))

    def to_polars(self) -> pl.DataFrame:
        """A row a vertex: `trail, id, x, y` in the input's coordinates, then attributes.

        Bundled and matched trails end with `time_along`, and a like column for each per-point attribute of their input.
        """
        owners = self.geometry.owners
        head = {"trail": owners, "id": self.per_point("id"), "x": self.coords[:, 0], "y": self.coords[:, 1]}
        rest = self.table.drop("id", *self.points.columns, strict=False)[owners]
        return pl.DataFrame(head).with_columns(*self.points.get_columns(), *rest.get_columns(), *carried(self))

    def to_pandas(self) -> "pd.DataFrame":
        """`to_polars()` as a pandas frame."""
        return self.to_polars().to_pandas()

    def to_geopandas(self) -> "GeoDataFrame":
        """A row a trail, with its line in the input's CRS. A per-point attribute has an array in each cell.

        Trails across longitude 180 are cut there, and all then come in degrees. `read` takes the frame back.
        It needs the package geopandas.
        """
        from trailscope.write.features import geoframe

        return geoframe(self)
