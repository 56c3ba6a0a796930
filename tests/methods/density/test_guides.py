"""One field that sets another's radius."""

import json

import numpy as np
import pytest

import trailscope as ts
from tests.methods.density.reference import tracks
from trailscope.api.density import open_density
from trailscope.cli import main
from trailscope.draw.map.view import View

# A ferry along y = 50, and a tug that works about its eastern half.
HARBOUR = tracks([(0, 50, 0), (200, 50, 400)], [(120, 50, 0), (200, 50, 400)], table={"type": ["ferry", "tug"]})
FERRY, TUG = {"where": [{"type": ["ferry"]}]}, {"where": [{"type": ["tug"]}], "radius": 30}


def mapped(ferry, tug=TUG, **options):
    return ts.density(HARBOUR, 20, 1, subsets=[FERRY | ferry, tug], bounds=(-40, 10, 240, 90), **options)


def widths(field):
    """The standard deviation across the ferry's lane, at x = 40 and at x = 160."""
    across = (np.arange(len(field)) - (len(field) - 1) / 2) ** 2
    return np.sqrt(across @ field[:, [80, 200]] / field[:, [80, 200]].sum(axis=0))


@pytest.mark.parametrize(("narrow", "shares"), [("dense", [1, 0.25]), ("sparse", [0.25, 1])])
def test_the_radius_follows_the_other_field_and_the_integral_stays(narrow, shares):
    plain, guided = mapped({}), mapped({"radius_from": 2, "narrow": narrow})
    np.testing.assert_allclose(widths(guided.fields[0]) / widths(plain.fields[0]), shares, atol=0.02)
    assert guided.fields[0].sum() == pytest.approx(plain.fields[0].sum(), rel=1e-4)
    assert np.array_equal(guided.fields[1], plain.fields[1])


def test_it_holds_when_the_map_is_zoomed():
    fields = mapped({"radius_from": 2}, sharpen=False)._fields
    view = View(160, 50, 10, 300, 300, geographic=False)
    seen = fields.seen(view.bounds, view.metres_per_pixel)[0]
    assert seen.grid != fields.each[0].grid
    assert seen.values.max() == pytest.approx(fields.each[0].values.max(), rel=0.15)


def test_an_empty_guide_leaves_the_radius_alone():
    empty = {"where": [{"type": ["whale"]}]}
    np.testing.assert_allclose(mapped({"radius_from": 2}, empty).fields[0], mapped({}, empty).fields[0])


@pytest.mark.parametrize(
    ("ferry", "tug", "said"), [(1, None, "set adaptive"), (3, None, "from 1 to 2"), (2, 1, "from each other")]
)
def test_a_guide_must_be_another_subset(ferry, tug, said):
    with pytest.raises(ts.TrailscopeError, match=said):
        mapped({"radius_from": ferry}, TUG | {"radius_from": tug})


def test_the_command_writes_a_geotiff_that_keeps_guide_and_opacity(tmp_path):
    (tmp_path / "in.csv").write_text("id,x,y\na,0,0\na,90,0\nb,50,-40\nb,50,40\n")
    subsets = json.dumps([{"radius_from": 2, "opacity": 0.4}, {"where": [{"heading": [350, 10]}]}])
    flags = ["--crs=planar", "--radius=8", "--cell=1", f"--subsets={subsets}", "-o", str(tmp_path / "out.tif")]
    assert main(["density", str(tmp_path / "in.csv"), *flags]) == 0
    first = open_density((tmp_path / "out.tif").read_bytes()).params.subsets[0]
    assert (first.radius_from, first.opacity) == (2, 0.4)
