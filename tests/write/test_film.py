from io import BytesIO

import numpy as np
import pytest
from PIL import Image, ImageSequence

from trailscope.write.film_images import Palette, write_gif, write_webp
from trailscope.write.film_video import in_yuv


def scenes():
    """A ramp that stands still, under a square that fades in slowly and then rests."""
    frames = np.full((30, 20, 64, 4), 255, np.uint8)
    frames[:, :5, :, 0] = 4 * np.arange(64)
    frames[:, 9:14, 7:12, 1] = np.maximum(255 - 6 * np.arange(30), 110)[:, None, None]
    return frames


@pytest.mark.parametrize("write", [write_gif, write_webp])
def test_equal_frames_are_kept_and_what_stands_still_never_flickers(write):
    frames, out = scenes(), BytesIO()
    write(out, iter(frames), 30, Palette.of(frames))
    found = [(np.array(each.convert("RGB")), each.info["duration"]) for each in ImageSequence.Iterator(Image.open(out))]
    shown = np.array([frame for frame, _ in found]).astype(int)
    assert (len(shown), sum(lasts for _, lasts in found)) == (30, 1000)
    assert (shown[:, :5] == shown[0, :5]).all()
    assert (shown[:, 15:] == 255).all()
    errors = np.abs(shown - frames[..., :3]).max(axis=(1, 2, 3))
    assert errors.max() <= 26
    assert errors[-1] <= 4


def test_yuv_is_bt709_whatever_came_before():
    frames = np.random.default_rng(0).integers(0, 256, (3, 7, 9, 4), np.uint8)
    frames[1, :4] = frames[0, :4]
    for frame, planes in zip(frames, in_yuv(iter(frames), 8, 6), strict=True):
        rgb = frame[:6, :8, :3] / 255
        blocks = rgb.reshape(3, 2, 4, 2, 3).mean(axis=(1, 3))
        luma = 16 + 219 * rgb @ [0.2126, 0.7152, 0.0722]
        chroma = [128 + 224 * blocks @ row for row in ([-0.1146, -0.3854, 0.5], [0.5, -0.4542, -0.0458])]
        assert planes == pytest.approx(np.concatenate([each.ravel() for each in (luma, *chroma)]), abs=0.55)
