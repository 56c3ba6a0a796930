"""Time patterns of a fixed width, in the form that the kernel reads."""

import re
from dataclasses import dataclass

import numpy as np

from trailscope.reading.infer.plan import ReadPlan

_WIDTHS = {"%Y": 4, "%m": 2, "%d": 2, "%H": 2, "%M": 2, "%S": 2}


@dataclass(frozen=True)
class Stamps:
    """Text that the scanner gives as Datetime, in a run where all of it follows `pattern`."""

    pattern: str
    zone: str | None
    """UTC where the pattern says so."""


def stamps_of(plan: ReadPlan) -> dict[str, Stamps]:
    """The column that holds whole times, and nothing else that the plan needs, if they follow a pattern."""
    spelling = plan.time_format
    if not spelling or spelling.unit or not spelling.pattern or plan.calendar or "date" in plan.roles:
        return {}
    column = plan.roles["time"]
    if list(plan.roles.values()).count(column) > 1:
        return {}
    return {column: Stamps(spelling.pattern, "UTC" if spelling.pattern_is_utc else None)}


def stencil_of(pattern: str) -> tuple[np.ndarray, np.ndarray] | None:
    """The stencil and the parts of a pattern, or None if it has other fields than date, hour, minute and second.

    The stencil has three words for each eight bytes: the text with 0 for each digit; what to add to a byte's difference
    from that to set its high bit if it does not fit; and those high bits. The parts are where year, month, day, hour,
    minute and second start (-1 for no second), and then the width.
    """
    text, slack, places = b"", b"", {}
    for token in re.findall(r"%.?|.", pattern, re.DOTALL):
        if token in _WIDTHS and token not in places:
            places[token] = len(text)
            text, slack = text + b"0" * _WIDTHS[token], slack + bytes([0x80 - 10]) * _WIDTHS[token]
        elif token.startswith("%") or not token.isascii():
            return None
        else:
            text, slack = text + token.encode(), slack + bytes([0x80 - 1])
    if len(places.keys() | {"%S"}) < len(_WIDTHS):
        return None
    rows = [each + bytes(-len(text) % 8) for each in (text, slack, b"\x80" * len(text))]
    parts = [*(places.get(field, -1) for field in _WIDTHS), len(text)]
    return np.column_stack([np.frombuffer(row, np.uint64) for row in rows]), np.array(parts, np.int64)
