from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trailscope as ts
from tests.methods.density.reference import tracks
from trailscope.draw.colours import rgb, theme
from trailscope.draw.density.shading import ColourScale
from trailscope.draw.map.backdrop import land_image
from trailscope.draw.map.view import View, mercator_y
from trailscope.draw.map.world import box_of
from trailscope.samples import catalogue

VIEW = View(50, 50, 2, 240, 240, geographic=False)
RED, BLUE = "#ff0000", "#0000ff"
CROSS = tracks([(0, 50, 0), (100, 50, 300)], [(50, 0, 0), (50, 100, 100)], table={"type": ["slow", "fast"]})
SUBSETS = [{"where": [{"type": ["slow"]}], "colour": RED}, {"where": [{"type": ["fast"]}], "colour": BLUE}]


def painted(trails=CROSS, view=VIEW, **options):
    return ts.density(trails, **{"radius": 16, "cell": 1, "relief": 0} | options).layer().paint(view)[0].astype(int)


def redness(image):
    return image[..., 0] - image[..., 2]


def test_compositions_where_two_subsets_cross():
    densest, blend = (painted(subsets=SUBSETS, composition=name) for name in ("max", "opacity"))
    assert redness(densest)[120, 120] > 240
    assert redness(densest)[50, 120] < -100
    assert 0 < redness(blend)[120, 120] < 150
    assert densest[10, 10, 3] == 0
    single, aggregate = (painted(subsets=SUBSETS, composition=name) for name in ("single", "aggregate"))
    assert single[50, 120].tolist() == [255] * 4  # the other subset is relief only
    assert aggregate[50, 120, :3].min() < 200


@pytest.mark.parametrize("composition", ["max", "opacity", "block"])
def test_a_subset_fades_with_its_opacity_and_lets_the_other_show(composition):
    opaque, nearly, half, clear = (
        painted(subsets=[SUBSETS[0] | {"opacity": opacity}, SUBSETS[1]], composition=composition)
        for opacity in (1, 0.999, 0.5, 0)
    )
    assert np.abs(nearly - opaque)[opaque[..., 3] == 255].mean() < 0.5
    assert redness(half)[120, 50] == pytest.approx(redness(opaque)[120, 50] / 2, abs=3)
    assert redness(clear)[120, 50] == 0
    assert redness(clear)[120, 120] == pytest.approx(redness(opaque)[50, 120], abs=6)
    assert redness(half)[50, 120] == redness(opaque)[50, 120]


def test_weaving_is_seeded_and_uses_only_the_subsets_present():
    first, again, other = (painted(subsets=SUBSETS, composition="block", seed=seed) for seed in (1, 1, 2))
    assert 0.25 < (redness(first)[100:140, 100:140] > 0).mean() < 0.75
    assert (redness(first)[110:130, 30:80] > 0).all()
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_direction_is_hue_and_opposite_lanes_turn_grey():
    east, west = [(0, 50, 0), (100, 50, 100)], [(100, 50, 0), (0, 50, 100)]
    a, b, both = (
        painted(tracks(*rows), composition="direction")[120, 120, :3] for rows in ([east], [west], [east, west])
    )
    assert abs(a - b).max() > 120
    assert np.ptp(both) < 5


def test_a_bump_is_lit_from_the_top_left():
    image = painted(tracks([(50, 50, 0), (50, 50, 10)]), relief=1)[..., :3].sum(axis=2)
    assert image[107, 107] > 1.4 * image[132, 132]


@given(st.sampled_from(["log", "linear", "equalised"]), st.floats(0.05, 1), st.integers(-8, 8))
def test_the_legend_tells_the_value_behind_each_colour(kind, level, power):
    values = (np.random.default_rng(0).lognormal(0, 2, 5000) * 10.0**power).astype(np.float32)
    scale = ColourScale.of(kind, values)
    assert scale.levels(np.float32([scale.value(level)]))[0] == pytest.approx(255 * level, abs=4)
    if kind == "equalised":
        assert np.median(scale.levels(values)) == pytest.approx(127, abs=4)


@pytest.mark.parametrize(("lon", "lat", "scale"), [(-74, 40.7, 2), (-74, 40.7, 3000), (181, 68, 3), (181, 68, 900)])
def test_a_dot_is_painted_where_the_map_has_its_place(lon, lat, scale):
    here = ((lon + 180) % 360 - 180, lat)
    trails = tracks([(*here, 0), (*here, 9e4)], [(lon - 40, 5, 0), (lon - 41, 6, 1)], crs="EPSG:4326")
    view = View(lon - 20 / scale, float(mercator_y(lat)) + 30 / scale, scale, 200, 200)
    opacity = ts.density(trails, 300_000, 50_000).layer().paint(view)[0][100:160, 90:150, 3]
    middle = [(opacity.sum(axis=axis) * (np.arange(60) + 0.5)).sum() / opacity.sum() for axis in (0, 1)]
    assert 0 < (opacity > 0).mean() < 0.9
    assert middle == pytest.approx([30, 30], abs=0.7)


def test_zooming_in_parts_lanes_that_the_whole_map_merges():
    lanes = tracks([(0, 49.9, 0), (100, 49.9, 100)], [(0, 50.1, 0), (100, 50.1, 100)], [(0, 0, 0), (0, 100, 100)])
    close = replace(VIEW, scale=200)
    sharp, fixed = (painted(lanes, close, radius=4, sharpen=sharpen)[:, 120, 3] for sharpen in (True, False))
    assert (sharp[100], sharp[120], sharp[140]) == (255, 0, 255)
    assert fixed.min() == 255


def test_harbour_traffic_lies_on_the_water():
    result = ts.density(catalogue.load("harbour-week"), 150, 50)
    view = View.fitted(box_of(result.scene().fit), 900, 900)
    traffic = result.layer().paint(view)[0][..., 3] == 255
    water = (np.asarray(land_image(view).convert("RGB")) == rgb(theme(False).water)).all(axis=2)
    afloat = {
        shift: np.roll(water, shift, (0, 1))[traffic].mean() for shift in [(0, 0), (4, 0), (-4, 0), (0, 4), (0, -4)]
    }
    assert max(afloat, key=afloat.get) == (0, 0)
    assert afloat[0, 0] > 0.75


@pytest.mark.parametrize("composition", ["aggregate", "max", "opacity", "block", "direction"])
def test_an_empty_field_or_view_is_clear(composition):
    assert not painted(subsets=[{"where": [{"type": ["none"]}]}], composition=composition, scale="equalised").any()
    assert not painted(view=replace(VIEW, x=1e9, scale=50), composition=composition).any()
