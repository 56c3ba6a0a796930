import numpy as np
import pytest
import shapely

from trailscope.draw.film.pixels import blended, slide_under, stroke
from trailscope.model.paths import Paths


def test_strokes_cover_each_pixel_by_its_distance_and_stay_in_their_box():
    lines = [[(-9, 3), (20.3, 14.2), (22, 38), (60, 20)], [(8.4, 25.7)]]
    frame = np.zeros((40, 50, 4), np.uint8)
    stroke(frame, (2, 1, 45, 36), Paths.of(lines), np.array([255, 0, 0]), 2.2, 0.8)
    shapes = shapely.GeometryCollection([shapely.LineString(lines[0]), shapely.Point(lines[1][0])])
    away = shapely.distance(shapes, shapely.points(*np.meshgrid(np.arange(50) + 0.5, np.arange(40) + 0.5)))
    expected = np.zeros((40, 50))
    expected[1:36, 2:45] = (255 * 0.8 * np.clip(2.7 - away, 0, 1))[1:36, 2:45]
    assert frame[..., 0] == pytest.approx(expected, abs=1.01)
    assert not frame[..., 1:].any()


def test_a_layer_slides_under_names_that_are_partly_opaque():
    rng = np.random.default_rng(0)
    ground, names = rng.uniform(0, 255, (2, 6, 7, 4))
    cover, layer = rng.uniform(0, 1, (6, 7, 1)), rng.integers(0, 256, (4, 5, 4), np.uint8)

    def named(below):
        return (names * cover + below * (1 - cover)).round().astype(np.uint8)

    frame = named(ground)
    slide_under(frame, named(0), named(255), layer, 2, 1)
    ground[1:5, 2:] += (layer - ground[1:5, 2:]) * (layer[..., 3:] / 255)
    assert frame[..., :3].astype(int) == pytest.approx(named(ground)[..., :3].astype(int), abs=2)


def test_a_blend_is_exact_at_its_ends():
    first, second = np.random.default_rng(0).integers(0, 256, (2, 5, 5, 4), np.uint8)
    assert np.array_equal(blended(first, second, 0), first)
    assert np.array_equal(blended(first, second, 1), second)
    assert blended(first, second, 0.25) == pytest.approx(0.75 * first + 0.25 * second, abs=0.51)
