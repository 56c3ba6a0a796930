"""A round's kernels against plain references."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.ndimage import gaussian_filter, map_coordinates

from tests.methods.routes.kdeeb.test_cells import dense
from tests.methods.routes.towns import random_edges
from trailscope.methods.routes.kdeeb import batch, even_gather, field, ridge, stability, tiles
from trailscope.methods.routes.kdeeb.cells import Cells
from trailscope.methods.routes.kdeeb.params import KdeebParams
from trailscope.methods.routes.kdeeb.plan import KdeebPlan, Totals
from trailscope.model.paths import Paths


def started(**parameters):
    edges, everything = random_edges(0, 40), np.ones(40, bool)
    totals = Totals.of(edges.paths, edges.weights, everything)
    plan = KdeebPlan.of(edges.frame, totals, KdeebParams(radius=70, resolution=12, **parameters), False, None)
    first = batch.start(plan, edges.paths, edges.weights, everything)
    return edges, plan, first, batch.grid_of(plan, [first])


@pytest.fixture(scope="module")
def start():
    return started()


def places(grid):
    return np.column_stack([grid.columns, grid.rows]).astype(float)


def in_cells(plan, *lines):
    return Paths.of([(line - plan.origin) / plan.cell for line in lines])


def test_the_grid_holds_weight_times_length_at_the_right_place(start):
    edges, plan, _, grid = start
    masses = edges.weights * edges.paths.lengths()
    assert grid.masses.sum() / plan.quantum * plan.cell == pytest.approx(masses.sum())
    centre = np.average(places(grid), axis=0, weights=grid.masses)
    middles = (edges.paths.starts + edges.paths.ends) / 2
    assert plan.origin + plan.cell * centre == pytest.approx(np.average(middles, axis=0, weights=masses))


@pytest.mark.parametrize("directed", [False, True])
def test_small_tiles_give_what_one_large_tile_gives(directed):
    _, plan, first, grid = started(directed=directed)
    assert not plan.tiled
    other = batch.grid_of(replace(plan, tiled=True), [first.some(0, 7), first.some(7, 40)])
    assert np.array_equal(other.keys, grid.keys)
    assert np.array_equal(other.masses, grid.masses)
    shifts = np.random.default_rng(0).normal(size=(len(grid), 2)).astype(np.float32)
    one, many = (tiles.tiled(replace(plan, tiled=tiled), grid, shifts) for tiled in (False, True))
    assert np.array_equal(tiles.steps_of(first.samples, one), tiles.steps_of(first.samples, many))


def test_shifts_follow_the_gradient_of_the_density_and_the_ridge(start):
    _, plan, _, grid = start
    radius, road = plan.reach(0), in_cells(plan, [(0, 300), (400, 500), (1000, 450)])
    cells, line = places(grid), shapely.LineString(road.xy)

    def density(at):
        return np.maximum(0, 1 - ((at[:, None] - cells) ** 2).sum(axis=2) / radius**2) @ grid.masses

    def with_ridge(at):
        return density(at) + theta * np.maximum(0, 1 - (shapely.distance(shapely.points(at), line) / radius) ** 2)

    theta, at = 1.1 * density(cells).max(), cells[::7]
    for rho, ways in (density, None), (with_ridge, ridge.ways_to(road, grid, radius + 0.5)):
        slope = np.column_stack([rho(at + step) - rho(at - step) for step in 0.3 * np.eye(2)])
        shifts = field.shifts_of(grid, np.full(len(grid), radius), ways, 1.1)[::7]
        clear = np.hypot(*shifts.T) > 1
        cosines = (slope * shifts).sum(axis=1)[clear] / (np.hypot(*slope.T) * np.hypot(*shifts.T))[clear]
        assert clear.sum() > 200
        assert np.quantile(cosines, 0.05) > 0.97


def test_each_cell_may_have_a_radius_of_its_own(start):
    grid = start[3]
    wide = np.random.default_rng(0).random(len(grid)) < 0.5
    small, large = (field.shifts_of(grid, np.full(len(grid), radius)) for radius in (2.5, 9.0))
    assert np.array_equal(field.shifts_of(grid, np.where(wide, 9.0, 2.5)), np.where(wide[:, None], large, small))


@pytest.mark.parametrize("radius", [2.0, 4.5, 11.7])
@pytest.mark.parametrize("directed", [False, True])
def test_sums_that_are_written_out_give_the_very_same_shifts(radius, directed, monkeypatch):
    _, plan, _, whole = started(directed=directed)
    keep = (whole.rows % 37 > 3) & (np.random.default_rng(0).random(len(whole)) < 0.9)
    grid = Cells(whole.keys[keep], whole.masses[keep])
    radii, ways = np.full(len(grid), radius), ridge.ways_to(in_cells(plan, [(0, 300), (900, 500)]), grid, 13.0)
    monkeypatch.setattr(even_gather, "_EMPTIEST", 1000)
    assert even_gather.width_for(grid, radii)
    written_out = field.shifts_of(grid, radii, ways, 1.1)
    monkeypatch.setattr(even_gather, "_EMPTIEST", 0)
    assert np.array_equal(written_out, field.shifts_of(grid, radii, ways, 1.1))
    assert np.abs(written_out).max() > 1


def test_ways_that_were_found_once_serve_later_rounds():
    _, plan, _, grid = started(directed=True)
    roads = Paths.of([[(0, 300), (400, 500), (1000, 450)], [(500, 0), (520, 900)]])
    once, anew = ridge.Ridge(plan, roads), ridge.Ridge(replace(plan, tiled=True), roads)
    for radius in 6.0, 12.0, 3.0:
        radii = np.full(len(grid), radius)
        ours, theirs = (field.shifts_of(grid, radii, each.ways(grid, radii), 1.1) for each in (once, anew))
        assert np.array_equal(ours, theirs)
        assert not np.array_equal(ours, field.shifts_of(grid, radii))


def test_adaptive_radii_follow_the_square_root_law(start):
    _, plan, _, grid = start
    blurred = gaussian_filter(dense(grid, plan.shape)[0].astype(float), plan.reach(0), mode="constant")
    pilot = np.log(blurred[grid.rows, grid.columns])
    expected = np.exp((np.average(pilot, weights=grid.masses) - pilot) / 2).clip(0.5, 2)
    assert field.Pilot.of(grid, plan.reach(0)).scales(grid) == pytest.approx(expected, rel=0.12)


def test_the_ridge_points_to_the_nearest_road():
    _, plan, _, grid = started(directed=True)
    roads = in_cells(plan, [(0, 300), (400, 500), (1000, 450)], [(500, 0), (520, 900)])
    ways = ridge.ways_to(roads, grid, plan.reach(0))
    gaps = shapely.distance(shapely.points(places(grid)), shapely.MultiLineString([roads[0], roads[1]]))
    near = gaps < plan.reach(0)
    assert np.hypot(*ways[near].T) == pytest.approx(gaps[near], abs=1e-4)
    assert (np.hypot(*ways[~near].T) >= plan.reach(0) - 1e-4).all()


def test_a_round_moves_across_the_path_then_smooths_and_resamples(start):
    _, plan, first, grid = start
    shifts = tiles.tiled(plan, grid, field.shifts_of(grid, np.full(len(grid), plan.reach(0))))
    moved = batch.advance(plan, first, shifts, 0).samples
    for number in range(len(moved)):
        xy = first.samples[number].copy()
        step = np.column_stack(
            [map_coordinates(shifts.values[0, 0, ..., k], xy[1:-1, ::-1].T, order=1) for k in (0, 1)]
        )
        normal = (xy[2:] - xy[:-2])[:, ::-1] * (1, -1)
        xy[1:-1] += normal * ((step * normal).sum(axis=1) / (normal**2).sum(axis=1))[:, None]
        for _ in range(plan.smoothing):
            xy[1:-1] = (xy[:-2] + 2 * xy[1:-1] + xy[2:]) / 4
        assert moved[number] == pytest.approx(Paths.of([xy]).resampled(len(moved[number])).xy, abs=1e-4)


def test_nmi_is_scikit_learns_on_the_greys_of_the_inked_pixels(start):
    from sklearn.metrics import normalized_mutual_info_score

    _, plan, _, grid = start
    pictures = [stability.picture_of(cells, 12) for cells in (grid, Cells(grid.keys + 2, grid.masses))]
    before, after = (dense(picture, plan.shape) for picture in pictures)
    assert before.sum() == 16 * grid.masses.sum()
    inked, unit = (before > 0) | (after > 0), np.concatenate([before[before > 0], after[after > 0]]).mean() / 30
    greys = [np.floor(2 * np.log2(1 + picture[inked] / unit)).astype(int) for picture in (before, after)]
    assert stability.nmi(*pictures) == pytest.approx(normalized_mutual_info_score(*greys))
    assert stability.nmi(pictures[0], pictures[0]) == pytest.approx(1)
