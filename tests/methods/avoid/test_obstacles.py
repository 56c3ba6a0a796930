import pickle

import numpy as np
import pytest
import shapely

from trailscope.methods.avoid.choice import land_under, obstacles_for
from trailscope.methods.avoid.obstacles import Obstacles
from trailscope.methods.avoid.params import Polygons
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT, Plane
from trailscope.model.trails import Trails

WALL = shapely.box(40, 0, 60, 100)


def obstacles_of(*shapes):
    polygons = Polygons("shapes", shapely.GeometryCollection(list(shapes)).wkb)
    return Obstacles.around(polygons, Plane(), (0, 0, 100, 100), 141.0)


def blobs(rng):
    """Overlapping rings with holes, and a box on round coordinates."""
    centres = shapely.points(rng.uniform(0, 100, (12, 2)))
    rings = shapely.difference(shapely.buffer(centres, rng.uniform(4, 12, 12), quad_segs=3), shapely.buffer(centres, 2))
    return [*rings, shapely.box(10, 10, 20, 30)]


def lines_of(paths):
    return shapely.linestrings(paths.xy, indices=paths.owners)


@pytest.mark.parametrize("seed", range(4))
def test_points_and_segments_are_judged_as_shapely_does(seed):
    rng = np.random.default_rng(seed)
    shapes = blobs(rng)
    obstacles, union = obstacles_of(*shapes), shapely.union_all(shapes)
    starts = rng.uniform(0, 100, (500, 2))
    ends = starts + rng.normal(0, 8, (500, 2)).clip(-24, 24) * rng.integers(0, 2, (500, 2)).clip([0, 1])
    segments = Paths.straight(starts, ends)
    within = shapely.length(shapely.intersection(lines_of(segments), union))
    assert (obstacles.inside(starts) == shapely.contains_xy(union, *starts.T)).all()
    np.testing.assert_allclose(obstacles.length_inside(segments), within, atol=1e-8)
    assert (obstacles.blocked(starts, ends) == (within > 0)).all()


def test_a_move_stops_short_of_an_obstacle_and_never_hops_over_it():
    old = np.array([[30.0, 50], [30, 50], [30, 50]])
    moved = obstacles_of(WALL).constrained(old, np.array([[50.0, 50], [70, 50], [35, 60]]))
    assert (moved[:2, 0] > 39.5).all()
    assert (moved[:2, 0] < 40).all()
    assert moved[2].tolist() == [35, 60]


def test_fixes_open_a_canal_and_a_jump_does_not():
    canal = np.column_stack([np.arange(30.0, 71, 2), np.full(21, 20)])
    paths = Paths.of([canal, [(30, 80), (70, 80)]])
    obstacles = obstacles_of(WALL).opened_by(paths)
    assert obstacles.blocked(paths.starts, paths.ends).tolist() == [False, True]
    assert obstacles.length_inside(paths) == pytest.approx([20, 20])


def test_parts_add_up_to_the_whole_and_survive_pickling():
    rng = np.random.default_rng(0)
    paths = Paths.of(50 + rng.normal(0, 2, (6, 40, 2)).cumsum(axis=1))
    empty = obstacles_of(WALL)
    parts = [pickle.loads(pickle.dumps(empty.opened_by(paths.take(np.arange(lo, lo + 2))))) for lo in (0, 2, 4)]
    whole = empty.opened_by(paths)
    assert len(whole.opened)
    assert sum(parts, empty).digest == whole.digest
    assert sum(parts, empty).travelled_inside == pytest.approx(whole.travelled_inside)


@pytest.mark.parametrize("seed", range(4))
def test_a_repair_leaves_no_path_on_an_obstacle(seed):
    rng = np.random.default_rng(seed)
    union = shapely.union_all(blobs(rng))
    walks = Paths.of(rng.uniform(20, 80, (400, 1, 2)) + rng.normal(0.3, 1, (400, 30, 2)).cumsum(axis=1))
    source = walks.take(np.flatnonzero(~shapely.intersects(lines_of(walks), union)))
    even = source.resampled(9)
    bulge = np.tile(np.sin(np.linspace(0, np.pi, 9)), len(source))[:, None] * (5, -5)
    drawn = Paths(even.xy + bulge, even.offsets)
    hit = shapely.intersects(lines_of(drawn), union)
    repaired = obstacles_of(union).repaired(source, drawn)
    assert hit.sum() > 5
    assert not shapely.intersects(lines_of(repaired), union).any()
    np.testing.assert_allclose([repaired.starts, repaired.ends], [source.starts, source.ends])
    assert (repaired.lengths()[~hit] == drawn.lengths()[~hit]).all()
    assert repaired.lengths().sum() < 1.1 * drawn.lengths().sum()


def test_a_jump_over_land_may_be_drawn_shorter_but_never_longer():
    source = Paths.of([[(-74.03, 40.690), (-74.00, 40.693)]])
    trails = Trails.of(source, crs=LONLAT)
    land = land_under(trails, "land")
    even = trails.paths.resampled(40)
    bulge = np.sin(np.linspace(0, np.pi, 40))[:, None] * (0, 1)
    raw = land.length_inside(trails.paths)
    for north in -300, -150, 100:
        drawn = Paths(even.xy + north * bulge, even.offsets)
        assert land.length_inside(land.repaired(trails.paths, drawn)) <= min(raw, land.length_inside(drawn)) + 1e-6


def test_a_repair_follows_a_ferry_lap_by_lap():
    lap = [(30, 50), (35, 105), (65, 105), (70, 50), (65, 105), (35, 105)]
    source = Paths.of([lap * 40]).resampled(6000)
    drawn = source.resampled(2000)
    drawn.xy[:, 1] = np.minimum(drawn.xy[:, 1], 98)
    repaired = obstacles_of(WALL).repaired(source, drawn)
    assert not shapely.intersects(lines_of(repaired), WALL).any()
    assert drawn.lengths() < repaired.lengths() < source.lengths()


@pytest.mark.parametrize(
    ("line", "afloat"),
    [
        ([(-74.04, 40.66), (-74.05, 40.62)], True),
        ([(-73.95, 40.66), (-73.94, 40.65)], False),
        ([(179.9, -20), (-179.9, -20)], True),
        ([(179.9, 67), (-179.9, 67)], False),
    ],
)
def test_land_is_avoided_by_itself_only_for_tracks_on_water(line, afloat):
    assert (obstacles_for(Trails.of([line], crs=LONLAT), "auto") is not None) == afloat
    assert obstacles_for(Trails.of([line], "trips", LONLAT), "auto") is None


def test_the_coast_of_a_harbour_is_as_sharp_among_tracks_the_world_over():
    places = [(-74.017, 40.689), (-74.03, 40.68), (133, -25), (-30, 0), (100, 50), (-150, -40), (20, 0)]
    trails = Trails.of([places], crs=LONLAT)
    assert land_under(trails, "land").inside(trails.paths.xy).tolist() == [True, False, True, False, True, False, True]
