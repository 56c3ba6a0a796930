"""The size of a saved picture."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from trailscope.errors import TrailscopeError

_POINTS = {"mm": 100 / 25.4, "cm": 100 / 2.54, "in": 100.0}
_NUMBER = r"(\d+(?:\.\d+)?)"
_SIZE = re.compile(rf"{_NUMBER}(?:(?:px|mm|cm|in)?[x×,]{_NUMBER})?(px|mm|cm|in)?")
_USUAL_WIDTH = 1200
_LEAST, _MOST_PIXELS = 300, 12_000
_MOST_AREA = 80e6  # pixels


@dataclass(frozen=True)
class Sheet:
    """Lengths are in points, a hundred to the inch. Text is about 12 of them high on any sheet."""

    width: int = _USUAL_WIDTH
    height: float | None = None
    """None follows the picture."""
    ratio: float = 3.0
    """A PNG's pixels to a point."""
    svg_ratio: float = 1.0
    """The same for an SVG and a web page, whose pixels are 96 to the inch."""

    @classmethod
    def of(cls, size: object) -> Self:
        """From a width, or a width and a height: in pixels, or as text such as `1800x1200` or `90mm`."""
        parts = size if isinstance(size, Sequence) and not isinstance(size, str) else [size]
        text = "x".join(map(str, parts)).lower().replace(" ", "")
        found = _SIZE.fullmatch(text)
        if not found or len(set(re.findall("px|mm|cm|in", text))) > 1:
            raise TrailscopeError(
                f"The size {str(size)[:40]!r} cannot be read. Give a width in pixels (1800), a width and a height "
                "(1800x1200), or either in mm, cm or in (90mm)."
            )
        physical, factor = found[3] in _POINTS, _POINTS.get(found[3], 1.0)
        sides = [float(side) * factor for side in found.groups()[:2] if side]
        pixels = [side * (3 if physical else 1) for side in sides]
        if sides[0] < _LEAST or not sides[-1] or max(pixels) > _MOST_PIXELS or pixels[0] * pixels[-1] > _MOST_AREA:
            raise TrailscopeError(
                f"The size {text[:40]} is out of range. A picture is at least {_LEAST} pixels or 77 mm wide, and at "
                f"most {_MOST_PIXELS:,} pixels or 1,000 mm long and {_MOST_AREA / 1e6:.0f} million pixels in all."
            )
        width = round(sides[0] if physical else min(sides[0], _USUAL_WIDTH))
        scale = sides[0] / width
        height = sides[1] / scale if len(sides) > 1 else None
        return cls(width, height, pixels[0] / width, scale * (0.96 if physical else 1))
