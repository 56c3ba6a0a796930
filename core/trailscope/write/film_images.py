"""Animated GIF and WebP. One palette serves all frames, and each holds only what changed, so nothing flickers.

Pillow packs each frame. Its own writers of animations would hold all frames, and merge those that are equal.
"""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from io import BytesIO
from typing import BinaryIO

import numpy as np
from PIL import GifImagePlugin, Image

from trailscope.threads import kernel

_UNSEEN = 22  # the distance between two colours that passes in a moving picture
_CLEAR = 255  # the palette's last entry leaves a pixel as it was
_EXACT = 6  # the commonest colours: paper, land, water
_EMPHASIS = 0.4  # a colour counts by this power of its area, so that small, bright things get their share


@dataclass(frozen=True, eq=False)
class Palette:
    colours: np.ndarray
    """(256, 3)."""
    nearest: np.ndarray
    """The entry for each of `_cells`."""

    @classmethod
    def of(cls, frames: Iterable[np.ndarray]) -> "Palette":
        counts, sums = np.zeros(1 << 18, np.int64), np.zeros((3, 1 << 18))
        for frame in frames:
            _tally(frame.reshape(-1, 4), _cells(_words(frame).ravel()), counts, sums)
        used = np.flatnonzero(counts)
        means, commonest = (sums[:, used] / counts[used]).T.round().astype(np.uint8), np.argsort(-counts[used])[:_EXACT]
        every = np.arange(len(counts))
        middles = ((np.column_stack([every, every >> 6, every >> 12]) & 63) * 4 + 2).astype(np.uint8)
        votes = np.repeat(means, np.ceil(counts[used] ** _EMPHASIS).astype(np.int64), axis=0)
        chosen = Image.fromarray(votes[None]).quantize(_CLEAR - _EXACT, Image.Quantize.MEDIANCUT).getpalette() or []
        colours = np.resize(np.vstack([means[commonest], np.reshape(chosen, (-1, 3))]), (256, 3)).astype(np.uint8)
        holder = Image.new("P", (1, 1))
        holder.putpalette(colours[:_CLEAR].tobytes())
        nearest = np.array(Image.fromarray(middles[None]).quantize(palette=holder, dither=Image.Dither.NONE))[0]
        nearest[used[commonest]] = np.arange(len(commonest))
        return cls(colours, nearest)

    def changes(self, frames: Iterator[np.ndarray]) -> Iterator[tuple[Image.Image, int, int]]:
        """Each frame as a patch for the one before, with its left and top, which are even."""
        before = next(frames)
        shown = self.nearest[_cells(_words(before))]
        waiting = np.zeros(len(shown), bool)
        yield self._image(shown.copy()), 0, 0
        for frame in frames:
            patch = np.full_like(shown, _CLEAR)
            both = _words(frame), _words(before)
            left, top, right, bottom = _patch(*both, self.nearest, self.colours, shown, waiting, patch)
            left, top, before = left // 2 * 2, top // 2 * 2, frame
            yield self._image(patch[top:bottom, left:right]), left, top

    def _image(self, entries: np.ndarray) -> Image.Image:
        image = Image.fromarray(entries)
        image.putpalette(self.colours.tobytes())
        return image


def write_gif(out: BinaryIO, frames: Iterator[np.ndarray], fps: int, palette: Palette) -> None:
    for number, (patch, left, top) in enumerate(palette.changes(frames)):
        if not number:
            out.writelines(GifImagePlugin.getheader(patch.copy(), info={"loop": 0})[0])
        lasts = 10 * _ticks(number, fps, 100)
        out.writelines(GifImagePlugin.getdata(patch, (left, top), duration=lasts, transparency=_CLEAR, disposal=1))
    out.write(b";")


def write_webp(out: BinaryIO, frames: Iterator[np.ndarray], fps: int, palette: Palette) -> None:
    """As Google's WebP Container Specification lays it out."""
    out.write(b"RIFF\0\0\0\0WEBP")
    for number, (patch, left, top) in enumerate(palette.changes(frames)):
        size = _triples(patch.width - 1, patch.height - 1)
        if not number:
            out.write(_chunk(b"VP8X", b"\x12\0\0\0" + size) + _chunk(b"ANIM", b"\xff\xff\xff\xff\0\0"))
        patch.info["transparency"], still = _CLEAR, BytesIO()
        patch.convert("RGBA").save(still, "WEBP", lossless=True, method=1, quality=0)
        place = _triples(left // 2, top // 2) + size + _triples(_ticks(number, fps, 1000)) + b"\0"
        out.write(_chunk(b"ANMF", place + still.getvalue()[12:]))
    length = out.tell() - 8
    out.seek(4)
    out.write(struct.pack("<I", length))


def _ticks(number: int, fps: int, a_second: int) -> int:
    """How long a frame lasts, rounded so that the film keeps its length."""
    return round((number + 1) * a_second / fps) - round(number * a_second / fps)


def _chunk(name: bytes, content: bytes) -> bytes:
    return name + struct.pack("<I", len(content)) + content + b"\0" * (len(content) % 2)


def _triples(*numbers: int) -> bytes:
    return b"".join(number.to_bytes(3, "little") for number in numbers)


def _words(frame: np.ndarray) -> np.ndarray:
    return frame.view("<u4").reshape(frame.shape[:2])


def _cells(words: np.ndarray) -> np.ndarray:
    """Colours to six bits a channel, as one number."""
    return (words >> 2 & 0x3F) | (words >> 4 & 0xFC0) | (words >> 6 & 0x3F000)


@kernel
def _tally(pixels: np.ndarray, cells: np.ndarray, counts: np.ndarray, sums: np.ndarray) -> None:
    for i in range(len(cells)):
        counts[cells[i]] += 1
        for c in range(3):
            sums[c, cells[i]] += pixels[i, c]


@kernel
def _patch(
    words: np.ndarray,
    before: np.ndarray,
    nearest: np.ndarray,
    colours: np.ndarray,
    shown: np.ndarray,
    waiting: np.ndarray,
    patch: np.ndarray,
) -> tuple[int, int, int, int]:
    """Bring `shown` up to date, note the changes in `patch`, and give their box, which holds at least one pixel.

    A pixel on its way to another colour waits until it is visibly off, or until it has arrived.
    `waiting` tells which rows have such a pixel.
    """
    height, width = words.shape
    left, top, right, bottom = width, height, 0, 0
    for y in range(height):
        now, then, differs = words[y], before[y], np.uint32(0)
        for x in range(width):
            differs |= now[x] ^ then[x]
        if not differs and not waiting[y]:
            continue
        could_wait, waiting[y] = waiting[y], False
        for x in range(width):
            word = now[x]
            if word == then[x] and not could_wait:
                continue
            entry = nearest[np.uint64((word >> 2 & 0x3F) | (word >> 4 & 0xFC0) | (word >> 6 & 0x3F000))]
            if entry == shown[y, x]:
                continue
            off = np.int64(0)
            for c in range(3):
                off += (np.int64(colours[entry, c]) - np.int64(colours[shown[y, x], c])) ** 2
            if off > _UNSEEN**2 or word == then[x]:
                shown[y, x] = patch[y, x] = entry
                left, top, right, bottom = min(left, x), min(top, y), max(right, x + 1), y + 1
            else:
                waiting[y] = True
    return (left, top, right, bottom) if right else (0, 0, 1, 1)
