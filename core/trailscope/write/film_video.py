"""MP4, streamed through the FFmpeg of imageio-ffmpeg: H.264 in yuv420p, which slides and browsers play."""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

import numpy as np

from trailscope.errors import TrailscopeError
from trailscope.threads import kernel

_CODEC = ("-c:v", "libx264", "-preset", "superfast", "-bf", "0", "-crf", "18")
_FILE = ("-pix_fmt", "yuv420p", "-movflags", "+faststart", "-f", "mp4")
_COLOURS = "setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=bt709"


def write_mp4(path: Path, frames: Iterator[np.ndarray], fps: int) -> None:
    """An odd width or height loses its last pixel, as yuv420p has none."""
    first = next(frames)
    height, width = (side // 2 * 2 for side in first.shape[:2])
    source = "-f", "rawvideo", "-pix_fmt", "yuv420p", "-s", f"{width}x{height}", "-r", str(fps), "-i", "pipe:0"
    command = [_ffmpeg(), "-y", "-v", "error", *source, "-vf", _COLOURS, *_CODEC, *_FILE, f"file:{path.resolve()}"]
    with tempfile.TemporaryFile() as said:
        try:
            encoder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=said, stderr=said)
        except OSError as error:
            raise TrailscopeError(f"FFmpeg does not start: {error.strerror or error}. Save a GIF or WebP.") from None
        assert encoder.stdin
        is_whole = False
        try:
            for planes in in_yuv(chain([first], frames), width, height):
                try:
                    encoder.stdin.write(planes.data)
                except OSError:
                    break
            else:
                is_whole = True
            with suppress(OSError):
                encoder.stdin.close()
            encoder.wait()
        finally:
            encoder.kill()
            encoder.wait()
            with suppress(OSError):
                encoder.stdin.close()
        if encoder.returncode or not is_whole:
            said.seek(0)
            lines = said.read().decode(errors="replace").strip().splitlines() or [f"status {encoder.returncode}"]
            raise TrailscopeError(f"FFmpeg could not write the film: {lines[0][:200]}. Save a GIF or WebP.")


def in_yuv(frames: Iterator[np.ndarray], width: int, height: int) -> Iterator[np.ndarray]:
    """One array, brought up to date for each frame. FFmpeg would convert every pixel, which takes as long as coding."""
    planes, before = np.empty(width * height * 3 // 2, np.uint8), None
    luma, chroma = planes[: width * height].reshape(height, width), planes[width * height :].reshape(2, height // 2, -1)
    for frame in frames:
        words = frame.view("<u4").reshape(frame.shape[:2])
        _convert(words, ~words if before is None else before, luma, chroma)
        before = words
        yield planes


@kernel
def _convert(words: np.ndarray, before: np.ndarray, luma: np.ndarray, chroma: np.ndarray) -> None:
    """The blocks of two by two pixels that have changed, by ITU-R BT.709 in its limited range."""
    for row in range(chroma.shape[1]):
        upper, lower, old_upper, old_lower = words[2 * row], words[2 * row + 1], before[2 * row], before[2 * row + 1]
        for column in range(chroma.shape[2]):
            a, b = np.uint64(2 * column), np.uint64(2 * column + 1)
            changed = (upper[a] ^ old_upper[a]) | (upper[b] ^ old_upper[b])
            if not changed | (lower[a] ^ old_lower[a]) | (lower[b] ^ old_lower[b]):
                continue
            blues = reds = 0.0
            for y in range(2 * row, 2 * row + 2):
                for x in range(2 * column, 2 * column + 2):
                    red, green, blue = words[y, x] & 255, words[y, x] >> 8 & 255, words[y, x] >> 16 & 255
                    light = 0.2126 * red + 0.7152 * green + 0.0722 * blue
                    luma[y, x] = int(16.5 + light * (219 / 255))
                    blues, reds = blues + blue - light, reds + red - light
            chroma[0, row, column] = int(128.5 + blues * (224 / 255 / 1.8556 / 4))
            chroma[1, row, column] = int(128.5 + reds * (224 / 255 / 1.5748 / 4))


def _ffmpeg() -> str:
    import imageio_ffmpeg

    try:
        return str(imageio_ffmpeg.get_ffmpeg_exe())
    except RuntimeError:
        raise TrailscopeError(
            "imageio-ffmpeg has no FFmpeg for this machine. Install FFmpeg, or save a GIF or WebP."
        ) from None
