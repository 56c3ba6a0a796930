import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from trailscope import threads
from trailscope.draw.map import raster, world
from trailscope.draw.map.raster import rasterise
from trailscope.draw.map.view import View
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT
from trailscope.model.trails import Trails

VIEW = View(20, 15, 1, 40, 30, geographic=False)


def drawn(lines, view=VIEW, width=1.0, **options):
    paths = lines if isinstance(lines, Paths) else Paths.of(lines)
    return rasterise(paths, view, np.full(len(paths), width), np.ones(len(paths)), **options)


@given(st.integers(0, 999), st.sampled_from([1.0, 3.0]))
def test_coverage_is_the_area_of_the_line_in_each_pixel(seed, width):
    angle, middle = np.random.default_rng(seed).uniform(0, np.pi), np.random.default_rng(seed).uniform(5, 25, 2)
    line = middle + np.outer([-100, 100], [np.cos(angle), np.sin(angle)])
    x, y = np.meshgrid(VIEW.columns(), VIEW.rows())
    band = shapely.LineString(line).buffer(width / 2)
    exact = shapely.area(shapely.intersection(shapely.box(x - 0.5, y - 0.5, x + 0.5, y + 0.5), band))
    load = drawn([line], width=width).load
    assert np.abs(load - exact).max() < 0.13
    assert load.sum() == pytest.approx(exact.sum(), rel=0.02)


def test_a_trail_counts_once_where_it_lingers_and_two_trails_count_twice():
    to_and_fro = [(5, 10.5), (30, 10.5)] * 20
    assert drawn([to_and_fro]).load.max() == pytest.approx(1)
    assert drawn([to_and_fro, to_and_fro]).load.max() == pytest.approx(2)


def test_nothing_is_drawn_between_trails_and_a_single_point_shows():
    found = drawn([[(2, 2.5), (6, 2.5)], [(35.5, 25.5)]])
    assert found.trail[4, 35] == 1
    assert found.trail[27, 4] == 0
    assert not found.load[6:26].any()


def test_colours_mix_where_trails_cross():
    colours = np.array([(200, 0, 0), (0, 0, 100)], np.uint8)
    pixels = drawn([[(0, 10.5), (40, 10.5)], [(10.5, 0), (10.5, 30)]], colours=colours).shaded(np.zeros((256, 3)), 2, 1)
    assert pixels[19, 10].tolist() == [100, 0, 50, 255]
    assert pixels[19, 30].tolist() == [200, 0, 0, 255]


def test_a_heavy_drawing_is_sampled_without_losing_weight(monkeypatch):
    lines = Paths.straight(*np.random.default_rng(0).uniform(0, 30, (2, 9000, 2)))
    whole = drawn(lines)
    monkeypatch.setattr(raster, "_PIXEL_BUDGET", 40_000)
    monkeypatch.setattr(raster, "_SHARED_ABOVE", 1)
    with threads.using(1):
        alone = drawn(lines)
    assert (whole.stride, alone.stride > 1) == (1, True)
    assert alone.load.sum() == pytest.approx(whole.load.sum(), rel=0.05)
    assert (drawn(lines).cells == alone.cells).all()


def test_a_pacific_crossing_leaves_longitude_zero_empty():
    trails = Trails.of([[(179, 0), (-179, 0)], [(-150, 20), (140, 35)], [(20, 50), (40, 55)]], crs=LONLAT)
    view = View(0, 0, 1, 360, 200)
    load = drawn(world.in_world(trails, 0), view).load
    assert not load[:, np.abs(view.columns()) < 15].any()
    assert load[:, view.columns() > 150].any()
    assert load[:, view.columns() < -160].any()


def test_the_mesh_places_a_large_result_where_the_projection_does():
    ends = np.random.default_rng(0).uniform((-75, 40), (-73, 41), (2, 4000, 2))
    trails = Trails.of(Paths.straight(*ends), "trips", LONLAT)
    many = trails.with_paths(trails.paths.resampled(50))
    assert np.abs(world._through_mesh(many, -70).xy - world._exactly(many, -70).xy).max() < 1e-5


@given(st.integers(0, 999))
def test_colours_from_footprints_are_those_of_drawing_again(seed):
    rng = np.random.default_rng(seed)
    paths, colours = Paths.of(list(rng.uniform(-10, 50, (12, 4, 2)))), rng.integers(0, 256, (12, 3)).astype(np.uint8)
    style = VIEW, rng.uniform(0.5, 3, 12), rng.uniform(1, 5, 12)
    direct, traced = rasterise(paths, *style, colours), rasterise(paths, *style, traced=True).tinted(colours)
    one, other = (each.shaded(colours, 10, 0.5).astype(int) for each in (direct, traced))
    assert np.array_equal(one[..., 3], other[..., 3])
    assert np.abs(one - other)[direct.load > 1].max() <= 3


def test_footprints_are_whole_or_not_kept(monkeypatch):
    zigzag = np.column_stack([np.linspace(1, 39, 20), np.tile([2, 28], 10)])
    touches = len(drawn([zigzag], traced=True).footprints[0].touches)
    monkeypatch.setattr(raster, "_few_touches", lambda *_: True)
    monkeypatch.setattr(raster, "_MOST_TOUCHES", touches - 1)
    cramped = drawn([zigzag], traced=True)
    assert not cramped.footprints
    assert np.array_equal(cramped.load, drawn([zigzag]).load)
