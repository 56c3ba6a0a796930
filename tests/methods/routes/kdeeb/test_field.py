"""A round's kernels against plain references."""

import numpy as np
import pytest
import shapely
from scipy.ndimage import map_coordinates

from tests.methods.routes.towns import random_edges
from trailscope.methods.routes.kdeeb import batch, bundler, field, stability
from trailscope.methods.routes.kdeeb.plan import Totals
from trailscope.model.paths import Paths


@pytest.fixture(scope="module")
def start():
    edges = random_edges(0, 40)
    plan = bundler.plan_for(edges.frame, Totals.of(edges.paths, edges.weights, edges.frame), bundler.KdeebParams())
    first, grid = batch.start(plan, edges.paths, edges.weights), plan.grid()
    batch.deposit(first, grid)
    return edges, plan, first, grid


def test_the_grid_holds_weight_times_length_at_the_right_place(start):
    edges, plan, _, grid = start
    masses = edges.weights * edges.paths.lengths()
    assert grid.sum() / plan.quantum * plan.cell == pytest.approx(masses.sum())
    centre = np.average(np.indices(grid.shape[1:])[::-1].reshape(2, -1), axis=1, weights=grid.ravel() / grid.sum())
    middles = (edges.paths.starts + edges.paths.ends) / 2
    assert plan.origin + plan.cell * centre == pytest.approx(np.average(middles, axis=0, weights=masses))


def test_shifts_follow_the_gradient_of_the_density_and_the_ridge(start):
    _, plan, _, grid = start
    radius, road = plan.reach(0), [(0, 300), (400, 500), (1000, 450)]
    cells = np.argwhere(grid[0])[:, ::-1].astype(float)
    weights, line = grid[0][grid[0] > 0], shapely.LineString((road - plan.origin) / plan.cell)

    def density(at):
        return np.maximum(0, 1 - ((at[:, None] - cells) ** 2).sum(axis=2) / radius**2) @ weights

    def with_ridge(at):
        return density(at) + theta * np.maximum(0, 1 - (shapely.distance(shapely.points(at), line) / radius) ** 2)

    theta, at = 1.1 * density(cells).max(), cells[::7]
    for rho, ridge in (density, None), (with_ridge, field.ridge_of(plan, Paths.of([road]))):
        slope = np.column_stack([rho(at + step) - rho(at - step) for step in 0.3 * np.eye(2)])
        shifts = field.shifts_of(grid, radius, ridge=ridge, pull=1.1)[0][grid[0] > 0][::7]
        clear = np.hypot(*shifts.T) > 1
        cosines = (slope * shifts).sum(axis=1)[clear] / (np.hypot(*slope.T) * np.hypot(*shifts.T))[clear]
        assert clear.sum() > 200
        assert np.quantile(cosines, 0.05) > 0.97


def test_the_ridge_points_to_the_nearest_road(start):
    plan = start[1]
    roads = Paths.of([[(0, 300), (400, 500), (1000, 450)], [(500, 0), (520, 900)]])
    ways = field.ridge_of(plan, roads).reshape(-1, 2)
    cells = plan.origin + plan.cell * np.indices(plan.shape[1:])[::-1].reshape(2, -1).T
    gaps = shapely.distance(shapely.points(cells), shapely.MultiLineString([roads[0], roads[1]])) / plan.cell
    near = gaps < plan.reach(0)
    assert np.hypot(*ways[near].T) == pytest.approx(gaps[near], abs=1e-4)
    assert (np.hypot(*ways[~near].T) >= plan.reach(0) - 1e-4).all()


def test_a_round_moves_across_the_path_then_smooths_and_resamples(start):
    _, plan, first, grid = start
    shifts = field.shifts_of(grid, plan.reach(0))
    moved = batch.advance(plan, first, shifts, 0).samples
    for number in range(len(moved)):
        xy = first.samples[number].copy()
        step = np.column_stack([map_coordinates(shifts[0, ..., k], xy[1:-1, ::-1].T, order=1) for k in (0, 1)])
        normal = (xy[2:] - xy[:-2])[:, ::-1] * (1, -1)
        xy[1:-1] += normal * ((step * normal).sum(axis=1) / (normal**2).sum(axis=1))[:, None]
        for _ in range(plan.smoothing):
            xy[1:-1] = (xy[:-2] + 2 * xy[1:-1] + xy[2:]) / 4
        assert moved[number] == pytest.approx(Paths.of([xy]).resampled(len(moved[number])).xy, abs=1e-4)


def test_nmi_is_scikit_learns_on_the_greys_of_the_inked_pixels(start):
    from sklearn.metrics import normalized_mutual_info_score

    before, after = (stability.picture_of(grid, 12) for grid in (start[3], np.roll(start[3], 2, axis=2)))
    assert before.sum() == pytest.approx(16.0 * start[3].sum())
    inked, unit = (before > 0) | (after > 0), np.concatenate([before[before > 0], after[after > 0]]).mean() / 30
    greys = [np.floor(2 * np.log2(1 + picture[inked] / unit)).astype(int) for picture in (before, after)]
    assert stability.nmi(before, after) == pytest.approx(normalized_mutual_info_score(*greys))
    assert stability.nmi(before, before) == pytest.approx(1)
