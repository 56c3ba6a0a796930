"""Polygons as an area. A recipe holds them whole, so that it needs no second file."""

import hashlib
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic_core import core_schema

from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.model.plane import LONLAT, Plane, transform

if TYPE_CHECKING:
    import shapely

_STEPS_A_SIDE = 200  # a straight side in one CRS is a curve in another


@dataclass(frozen=True)
class Outline:
    name: str
    wkt: str = field(repr=False)
    """One MULTIPOLYGON, whose parts may overlap."""
    crs: str | None = None
    """With none, the polygons are in degrees if they fit, or else as the data is. It is never stored: see `beside`."""
    notes: tuple[str, ...] = ()
    """From reading."""

    @classmethod
    def of(cls, name: str, polygons: np.ndarray, crs: str | None = None, notes: tuple[str, ...] = ()) -> "Outline":
        import shapely

        return cls(name, shapely.to_wkt(shapely.multipolygons(polygons), rounding_precision=-1), crs, notes)

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> "Outline":
        import shapely

        name, wkt = stored.get("name"), stored.get("wkt")
        if isinstance(name, str) and isinstance(wkt, str) and wkt.startswith("MULTIPOLYGON"):
            corners = shapely.get_coordinates(shapely.from_wkt(wkt, on_invalid="ignore"))
            if len(corners) and (np.abs(corners) < 1e15).all():
                return cls(name, wkt)
        raise ValueError("should be a box, or a name and the WKT of a MULTIPOLYGON")

    @property
    def shape(self) -> "shapely.MultiPolygon":
        import shapely

        return shapely.from_wkt(self.wkt)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(repr((self.name, self.wkt, self.crs)).encode()).hexdigest()

    def beside(self, plane: Plane) -> "Outline":
        """Without a CRS: in degrees for data that has a place on Earth, and as they stand for planar data."""
        import shapely

        if self.crs in (None, LONLAT) or not plane.geographic:
            return Outline(self.name, self.wkt, None, self.notes)
        shape, crs = self.shape, str(self.crs)
        west, south, east, north = shape.bounds
        fine = shapely.segmentize(shape, max(east - west, north - south) / _STEPS_A_SIDE or 1)
        moved = shapely.transform(fine, lambda corners: transform(corners, crs, LONLAT))
        if not np.isfinite(shapely.get_coordinates(moved)).all():
            raise TrailscopeError(f"Some coordinates in {self.name} lie outside its CRS. Save it with the right one.")
        return Outline.of(self.name, shapely.get_parts(moved), None, self.notes)

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: Any) -> core_schema.CoreSchema:
        def stored(value: Any) -> Any:
            return {"name": value.name, "wkt": value.wkt} if isinstance(value, cls) else value

        return core_schema.is_instance_schema(
            cls, serialization=core_schema.plain_serializer_function_ser_schema(stored, when_used="json")
        )
