"""`avoid`, from the library, the command line, partitions and recipes."""

import json
from functools import cache

import numpy as np
import polars as pl
import pyogrio.raw
import pytest
import shapely

import trailscope as ts
from tests.methods.avoid.islands import GEOJSON, ISLAND, crossings, in_crs, ships
from tests.methods.tracks.builders import edges, fan
from tests.partitioned.fleets import assert_same_trails
from trailscope.api.inputs import as_polygons
from trailscope.api.recipes import Recipe, Step
from trailscope.cli import main
from trailscope.model.trails import Trails
from trailscope.samples import catalogue


@cache
def fleet():
    return ts.read(ships())


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ships(10).write_csv("ships.csv")
    (tmp_path / "island.geojson").write_bytes(GEOJSON)
    return tmp_path


@pytest.mark.parametrize("strength", [0.6, 1])
@pytest.mark.parametrize(
    ("method", "wide"), [("fdeb", {"step": 1.5}), ("affinity", {"sigma": 1500}), ("kdeeb", {"radius": 1500})]
)
def test_none_of_eighty_ships_crosses_the_island_or_changes_sides(method, wide, strength):
    free, held = (ts.bundle(fleet(), method, avoid=avoid, strength=strength, **wide) for avoid in ("none", ISLAND))
    assert crossings(free) > 20
    assert crossings(held) == 0
    assert crossings(held, shapely.LineString([(-40, 30), (-40, 31)])) == 40
    assert held.ink < 0.8
    assert held.metrics["length_kept"] > 0.95


def test_pinned_waypoints_stay_and_keep_off_the_island():
    held = ts.bundle(fleet(), avoid=ISLAND, pin="waypoints", epsilon=600, step=0.5)
    waypoints = ts.simplify(fleet(), 600, avoid=ISLAND).trails.paths.xy
    assert crossings(held) == 0
    assert set(map(tuple, waypoints)) <= set(map(tuple, held.trails.paths.xy))


@pytest.mark.parametrize("epsilon", [150, 600, 1e6])
def test_simplifying_keeps_off_the_island_and_within_epsilon(epsilon):
    held = ts.simplify(fleet(), epsilon, avoid=ISLAND)
    xy, kept = fleet().paths.xy, held.indices
    segment = np.searchsorted(kept, np.arange(len(xy)), "right").clip(max=len(kept) - 1)
    errors = shapely.distance(
        shapely.points(xy), shapely.linestrings(np.stack([xy[kept[segment - 1]], xy[kept[segment]]], axis=1))
    )
    assert crossings(held) == 0
    assert errors.max() == pytest.approx(held.largest_error)
    assert held.largest_error <= epsilon
    assert held.trails.size < fleet().size / 10
    assert epsilon < 600 or crossings(ts.simplify(fleet(), epsilon, avoid="none")) > 20


def test_simplifying_adds_no_land_to_the_harbour():
    hour = catalogue.load("harbour-hour")
    raw = ts.simplify(hour, 0)
    free = ts.simplify(hour, 500, avoid="none")
    held = ts.simplify(hour, 500)
    ashore = [ts.bundle(each, strength=0).metrics["on_land"] for each in (raw, free, held)]
    assert held.params.avoid == "land"
    assert ashore[2] < 1.2 * ashore[0] < ashore[1]


@pytest.mark.parametrize("method", ["fdeb", "affinity", "kdeeb"])
def test_straight_edges_are_led_round_polygons(method):
    zones = shapely.MultiPolygon([shapely.box(30, -6, 40, 6), shapely.Point(65, 3).buffer(5)])
    held = ts.bundle(edges(fan()), method, avoid=zones)
    assert crossings(held, zones) == 0
    assert held.distortion < 1.15


@pytest.mark.parametrize(("method", "wide"), [("fdeb", {"step": 1.5}), ("kdeeb", {"radius": 1500})])
def test_one_jump_over_the_island_is_led_round_and_opens_no_way_for_the_rest(method, wide):
    lines = [fleet().coords[lo : lo + 161] for lo in fleet().offsets[:-1]]
    trails = Trails.of([*lines, [(-40.08, 30), (-40.01, 30), (-39.99, 30), (-39.92, 30)]], crs="EPSG:4326")
    assert crossings(ts.bundle(trails, method, avoid=ISLAND, **wide)) == 0


def written(folder, name, driver):
    shape = np.array([in_crs(ISLAND, "EPSG:32624").wkb], object)
    pyogrio.raw.write(folder / name, shape, [], [], driver=driver, geometry_type="Polygon", crs="EPSG:32624")
    return folder / name


class GeoFrame:
    """What is used of a GeoDataFrame."""

    def __init__(self):
        from pyproj import CRS

        self.geometry = [in_crs(ISLAND, "EPSG:3857")]
        self.crs = CRS("EPSG:3857")


@pytest.mark.parametrize(
    "source",
    [
        lambda _: "island.geojson",
        lambda folder: written(folder, "island.shp", "ESRI Shapefile"),
        lambda folder: written(folder, "island.gpkg", "GPKG"),
        lambda _: pl.DataFrame({"name": ["island"], "wkt": [ISLAND.wkt]}),
        lambda _: [ISLAND, shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])],
        lambda _: GeoFrame(),
    ],
)
def test_polygons_come_in_any_form_and_crs(folder, source):
    found = ts.simplify(fleet(), 600, avoid=source(folder))
    assert found.indices.tolist() == ts.simplify(fleet(), 600, avoid=ISLAND).indices.tolist()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("lnad", "auto, land, none or a file of polygons"),
        ("ships.csv", "no polygons in ships.csv"),
        (("empty.geojson", b""), "empty"),
        (("cut.geojson", GEOJSON[:200]), "cut.geojson"),
        (("none.geojson", b'{"type": "FeatureCollection", "features": []}'), "none.geojson"),
        (shapely.LineString([(0, 0), (1, 1)]), "no polygons"),
        (shapely.Polygon([(0, 0), (1, np.inf), (1, 0)]), "not finite"),
        (shapely.box(5e5, 4e6, 6e5, 5e6), "Save them with their CRS"),
        (5, "int"),
    ],
)
def test_bad_polygons_get_a_plain_error(folder, source, message):
    with pytest.raises(ts.TrailscopeError, match=message):
        ts.simplify(fleet(), avoid=source)


def test_polygons_that_cannot_matter_and_land_for_planar_data_are_remarked_on():
    assert "no effect" in ts.simplify(fleet(), avoid=shapely.box(0, 0, 1, 1)).notes[-1]
    assert "lie inside" in ts.simplify(fleet(), avoid=ISLAND.buffer(0.002)).notes[-1]
    with pytest.raises(ts.TrailscopeError, match="Planar data has no land"):
        ts.bundle(edges(fan()), avoid="land")


def test_partitions_give_the_same_as_memory(folder):
    catalogue.load("harbour-hour").to_polars().select("id", "time", lon="x", lat="y").write_csv("hour.csv")
    for name, avoid in ("hour.csv", "auto"), ("ships.csv", ISLAND):
        assert_same_trails(ts.simplify(ts.scan(name), 600, avoid=avoid), ts.simplify(name, 600, avoid=avoid))


@pytest.mark.parametrize("command", ["simplify --epsilon 600", "bundle --step 1.5"])
def test_the_command_line_takes_a_file(folder, command):
    for avoid in "none", "island.geojson":
        assert main([*command.split(), "ships.csv", "--avoid", avoid, "-o", "out.csv"]) == 0
        assert (crossings(ts.read("out.csv")) > 0) == (avoid == "none")


def test_compare_takes_a_file_for_all_methods(folder, capsys):
    methods = ["--method", "fdeb:step=1.5", "--method", "fdeb:step=1.5,avoid=none", "--method", "edge-path"]
    assert main(["compare", "ships.csv", *methods, "--avoid", "island.geojson", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert rows["FDEB (avoid island.geojson)"]["ink"] > rows["FDEB (avoid none)"]["ink"]
    assert rows["Input"]["length_kept"] == 1
    assert rows["Input"]["on_land"] == 0


@pytest.mark.parametrize(
    "step",
    [
        Step(call="simplify", parameters={"avoid": "island.geojson"}),
        Step(call="bundle", parameters={"method": "fdeb", "avoid": ["island.geojson"]}),
        Step(call="compare", parameters={"methods": [{"method": "fdeb", "avoid": "island.geojson"}]}),
        Step(call="compare", parameters={"methods": {"method": "fdeb", "avoid": "island.geojson"}}),
    ],
)
def test_a_recipe_cannot_name_a_path(folder, step):
    with pytest.raises(ts.TrailscopeError, match="damaged"):
        Recipe(page="tracks", steps=(step,)).run(step, fleet())


def test_a_recipe_takes_only_the_polygons_that_it_was_made_for():
    step = Step.made("simplify", ts.simplify(fleet(), 600, avoid=ISLAND).params)
    recipe = Recipe.from_json(Recipe(page="tracks", steps=(step,)).to_json().encode())
    assert crossings(recipe.run(step, fleet(), polygons=as_polygons(ISLAND))) == 0
    with pytest.raises(ts.TrailscopeError, match="made for the polygons"):
        recipe.run(step, fleet(), polygons=as_polygons(ISLAND.buffer(1)))
