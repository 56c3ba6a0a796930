import numpy as np
import pytest
import shapely

from trailscope import threads
from trailscope.metrics.canvas import Canvas
from trailscope.metrics.ink import covered, ink
from trailscope.model.paths import Paths

GRID = Canvas(west=0, south=0, pixel=1, columns=100, rows=50)


@pytest.mark.parametrize("frame", [(0, 0, 10, 4), (0, 0, 4, 10), (0, 3, 10, 3), (3, 0, 3, 10), (5, 5, 5, 5)])
def test_the_canvas_holds_its_frame_with_the_longer_side_as_asked(frame):
    canvas = Canvas.around(frame, width=200)
    corners = canvas.to_pixels(np.reshape(frame, (2, 2)))
    assert max(canvas.columns, canvas.rows) == 200
    assert (corners > 0).all()
    assert (corners < (canvas.columns, canvas.rows)).all()


@pytest.mark.parametrize(
    ("line", "pixels"),
    [
        ([(0.5, 0.5), (9.5, 0.5)], 10),
        ([(0.5, 0.5), (9.5, 9.5)], 10),
        ([(3.5, 20.5), (0.5, 0.5)], 21),
        ([(7, 7)], 1),
        ([(-1e12, 5.5), (1e12, 5.5)], 100),
        ([(-5, -5), (200, -1)], 0),
    ],
)
def test_lines_are_one_pixel_wide_and_clipped(line, pixels):
    assert covered(Paths.of([line]), GRID) == pixels


def test_pixels_follow_the_lines_whatever_their_vertices_and_the_threads():
    lines = np.random.default_rng(0).uniform(-20, 120, (30, 2, 2))
    paths = Paths.of(lines)
    mask = GRID.mask(paths)
    centres = shapely.points(np.argwhere(mask)[:, ::-1] + 0.5)
    assert shapely.distance(centres, shapely.multilinestrings(lines)).max() < 0.71
    with threads.using(1):
        assert (GRID.mask(paths.resampled(300)) == mask).all()


def test_ink_is_the_share_of_pixels_left():
    apart = Paths.of([[(0.5, 1), (99.5, 1)], [(0.5, 9), (99.5, 9)]])
    assert ink(apart, apart.take(np.array([0, 0])), GRID) == 0.5
    assert ink(Paths.of([]), Paths.of([]), GRID) == 1
