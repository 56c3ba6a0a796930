"""The parameter `avoid`, declared once for every method that takes it."""

import hashlib
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic_core import core_schema

from trailscope.lazy import cached_property
from trailscope.params import Params, param

KEYWORDS = ("auto", "land", "none")


@dataclass(frozen=True)
class Polygons:
    """The user's polygons. Stored parameters hold only their name and digest."""

    name: str
    wkb: bytes = field(repr=False)
    """One collection of polygons, as they were read."""
    crs: str | None = None
    """None where the source names none: the polygons are then in degrees if they fit, or else as the trails are."""
    notes: tuple[str, ...] = ()
    """From reading."""

    def __str__(self) -> str:
        return self.name

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.wkb + (self.crs or "").encode()).hexdigest()

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: Any) -> core_schema.CoreSchema:
        def stored(value: Any) -> Any:
            return {"name": value.name, "digest": value.digest} if isinstance(value, cls) else value

        return core_schema.is_instance_schema(
            cls, serialization=core_schema.plain_serializer_function_ser_schema(stored, when_used="json")
        )


class PolygonsReference(Params):
    """What stored parameters hold in the place of `Polygons`."""

    name: str
    digest: str


Avoid = Literal["auto", "land", "none"] | Polygons


def avoid_param() -> Any:
    return param(
        "auto",
        "Avoid",
        "What trails must keep out of: land, none, or polygons of your own. auto means land for tracks that lie "
        "mostly on water. Places with recorded positions count as water.",
    )
