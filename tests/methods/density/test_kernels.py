"""The deposit and the convolution, each against a plain reference."""

import numpy as np
import pytest
from scipy.signal import convolve2d

from trailscope.methods.density import kernels
from trailscope.methods.density.filters import Pieces
from trailscope.methods.density.grid import EqualArea, Grid
from trailscope.methods.density.lines import draw_lines
from trailscope.methods.density.movement import Movement
from trailscope.model.trails import Trails

SIDE = 24


def sampled(lines, bends, pieces, moments=5000):
    """Bilinear weights at evenly spaced moments, in the squares between the centres of the grid's cells."""
    out = np.zeros((SIDE, SIDE))
    for (a, b), bend, start, end in zip(lines, bends, pieces.start, pieces.end, strict=True):
        u = start + (end - start) * (np.arange(moments) + 0.5) / moments
        x, y = (a + ((1 - bend) * u + bend * u * u)[:, None] * (b - a)).T
        column, row = x - 0.5, SIDE - 0.5 - y
        inside = (column >= 0) & (column < SIDE - 1) & (row >= 0) & (row < SIDE - 1)
        (east, column), (south, row) = np.modf(column[inside]), np.modf(row[inside])
        for down, across in np.ndindex(2, 2):
            weights = (south if down else 1 - south) * (east if across else 1 - east) / moments
            cells = ((row + down) * SIDE + column + across).astype(int)
            out += np.bincount(cells, weights, SIDE * SIDE).reshape(SIDE, SIDE)
    return out


@pytest.mark.parametrize("snap", [1e-9, 0.5, 6.5])
def test_the_deposit_is_that_of_many_moments(snap):
    """Snapped ends give lines along the borders of squares, through their corners, and of no length."""
    rng = np.random.default_rng(0)
    lines = np.round(rng.uniform(-6, SIDE + 6, (300, 2, 2)) / snap) * snap
    bends = rng.choice([-1, -0.3, 0, 0.6, 1], len(lines))
    start = rng.choice([0, 0.2], len(lines))
    pieces = Pieces(2 * np.arange(len(lines)), start, rng.choice([0.7, 1], len(lines)), np.ones(len(lines)))
    movement, out = Movement.of(Trails.of(lines)), np.zeros((SIDE, SIDE))
    movement.bend[::2] = bends
    draw_lines(movement, pieces, Grid(EqualArea(), 0.0, float(SIDE), 1.0, SIDE, SIDE), out)
    expected = sampled(lines, bends, pieces)
    assert out.sum() == pytest.approx(expected.sum(), rel=1e-4)
    assert abs(out - expected).max() < 0.01 * expected.max()


@pytest.mark.parametrize("name", ["triweight", "cone"])
@pytest.mark.parametrize(("radius", "shape"), [(1, (3, 2)), (2.5, (9, 5)), (10, (30, 800)), (47.3, (6, 300))])
def test_a_lone_passage_stays_exact_beside_a_crowded_berth(name, radius, shape):
    rng, margin = np.random.default_rng(0), kernels.margin_of(radius)
    deposit = np.zeros(np.add(shape, 2 * margin))
    places = rng.integers(0, deposit.shape, (12, 2))
    deposit[*places.T] = np.tile([1, 1, 1e6], 4)
    out = np.zeros(shape, np.float32)
    kernels.convolve(deposit, name, radius, 2.0, margin, out)
    quadrant = kernels.quadrant(name, radius)
    offsets = abs(np.arange(1 - len(quadrant), len(quadrant)))
    whole = np.pad(quadrant[np.ix_(offsets, offsets)], margin + 1 - len(quadrant))
    assert out.any()
    np.testing.assert_allclose(out, 2 * convolve2d(deposit, whole, "valid"), rtol=1e-5, atol=1e-30)
