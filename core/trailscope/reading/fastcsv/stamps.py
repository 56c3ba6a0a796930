"""Time patterns of a fixed width, in the form that the kernel reads."""

import re

import numpy as np

_WIDTHS = {"%Y": 4, "%m": 2, "%d": 2, "%H": 2, "%M": 2, "%S": 2}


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
