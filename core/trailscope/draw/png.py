"""PNG files, written without Pillow's trial of five filters on every row, which takes most of its time."""

import struct
import zlib

import numpy as np
from PIL import Image

from trailscope import threads

RGB, RGBA = 2, 6
_FROM_ABOVE = 2  # the filter that stores each byte as its difference from the one above
_BAND = 128  # rows that are packed together
_INCH = 0.0254
_ADLER = 65521


def printed_png(page: Image.Image, dots_an_inch: float) -> bytes:
    """For a large RGB image. Bands of rows are packed on all cores, each on its own, and joined into one stream."""

    def packed(top: int) -> tuple[bytes, int, int]:
        bottom = min(top + _BAND, page.height)
        rows = np.frombuffer(page.crop((0, top - 1, page.width, bottom)).tobytes(), np.uint8)  # zeros above the first
        rows = rows.reshape(-1, 3 * page.width)
        filtered = np.full((bottom - top, 1 + 3 * page.width), _FROM_ABOVE, np.uint8)
        np.subtract(rows[1:], rows[:-1], out=filtered[:, 1:])
        packer = zlib.compressobj(4, wbits=-15)
        ending = zlib.Z_FINISH if bottom == page.height else zlib.Z_SYNC_FLUSH
        return packer.compress(filtered.data) + packer.flush(ending), zlib.adler32(filtered.data), filtered.size

    bands = threads.each(packed, range(0, page.height, _BAND))
    low, high = 1, 0
    for _, checksum, size in bands:
        high = (high + (checksum >> 16) + size * (low - 1)) % _ADLER
        low = (low + (checksum & 0xFFFF) - 1) % _ADLER
    stream = b"".join([b"\x78\x5e", *(band for band, _, _ in bands), struct.pack(">HH", high, low)])
    dots = round(dots_an_inch / _INCH)
    return png_file(page.width, page.height, RGB, b"pHYs" + struct.pack(">IIB", dots, dots, 1), b"IDAT" + stream)


def png_file(width: int, height: int, channels: int, *content: bytes) -> bytes:
    """`content` is chunks, each after its name."""
    chunks = (b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, channels, 0, 0, 0), *content, b"IEND")
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
