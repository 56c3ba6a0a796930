"""The parameter `avoid`, declared once for every method that takes it."""

import hashlib
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic_core import core_schema

from trailscope.lazy import cached_property
from trailscope.params import param

KEYWORDS = ("auto", "land", "none")


@dataclass(frozen=True)
class Polygons:
    """The user's polygons. Stored parameters hold only their name and digest."""

    name: str
    wkb: bytes = field(repr=False)
    """One collection of valid polygons."""
    crs: str | None = None
    """None where the source names none: the polygons are then in the trails' own coordinates."""

    def __str__(self) -> str:
        return self.name

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.wkb + (self.crs or "").encode()).hexdigest()

    def reference(self) -> dict[str, str]:
        return {"name": self.name, "digest": self.digest}

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: Any) -> core_schema.CoreSchema:
        def stored(value: Any) -> Any:
            return value.reference() if isinstance(value, cls) else value

        return core_schema.is_instance_schema(
            cls, serialization=core_schema.plain_serializer_function_ser_schema(stored, when_used="json")
        )


Avoid = Literal["auto", "land", "none"] | Polygons


def avoid_param() -> Any:
    return param(
        "auto",
        "Avoid",
        "What trails keep out of: land, none, or polygons of your own. auto is land for tracks that lie on water. "
        "Where fixes lie counts as water.",
    )
