from dataclasses import replace

import numpy as np
import pytest

import trailscope as ts
from tests.methods.flows.reference import graph_of
from tests.methods.lanes import planted
from trailscope.draw.map.lanes import lane_widths
from trailscope.draw.map.layers import ImageLayer
from trailscope.draw.map.painting import Painter
from trailscope.draw.map.view import View

EAST, WEST, NORTH = [(0, 0), (1000, 0)], [(1000, 300), (0, 300)], [(1500, 0), (1500, 1000)]
VIEW = View.fitted((0, -100, 1600, 1100), 800, 600, geographic=False)


@pytest.fixture(scope="module")
def ships():
    """Lane 1 runs east, lane 2 west, and lane 3 both ways."""
    lines = np.array([EAST] * 16 + [WEST] * 9 + [NORTH, NORTH[::-1]] * 2, float)
    return planted.ships(lines, type=[*"a" * 16, *"b" * 9, *"aabb"])


def test_busier_lanes_are_wider_and_the_legend_has_the_same_scale(ships):
    lanes = ts.lanes(ships, strength=0)
    scene = lanes.scene()
    lines, _, numbers = scene.panels[0].layers
    drawn, legend = Painter(scene, VIEW).mark(lines), lines.colouring.legend
    assert drawn.widths.tolist() == lane_widths(lanes.trails).tolist()
    assert (drawn.rgba[:, 3] == 255).all()
    marks = np.sqrt([float(label) for label in legend.labels])
    assert np.polyval(np.polyfit(marks, legend.widths, 1), [4, 3, 2]) == pytest.approx(drawn.widths)
    assert list(numbers.texts) == ["1", "2", "3"]
    assert numbers.places == pytest.approx(np.array([(500, 0), (500, 300), (1500, 500)]), abs=10)


def test_arrows_point_the_way_that_traffic_goes(ships):
    ink = ts.lanes(ships, strength=0).scene().panels[0].layers[1].paint(VIEW)[..., 3].astype(float)

    def lean(profile):
        """Above 0 where the first mark along a line tapers forwards."""
        start = np.flatnonzero(profile)[0]
        mark = profile[start : start + 25]
        return np.flatnonzero(mark).mean() - np.average(np.arange(25), weights=mark)

    (_, east), (_, west), (north, _) = VIEW.pixels(np.array([(0, 0), (0, 300), (1500, 0)])).astype(int)
    assert lean(ink[east - 15 : east + 15, :600].sum(axis=0)) > 1
    assert lean(ink[west - 15 : west + 15, :600].sum(axis=0)) < -1
    assert abs(lean(ink[:, north - 15 : north + 15].sum(axis=1))) < 0.5


def test_less_is_blue_more_is_red_and_the_same_is_grey(ships):
    scene = ts.lanes(ships, strength=0, before="type=a", after="type=b").scene()
    colouring = scene.panels[0].layers[0].colouring
    less, more, same = (int(red) - int(blue) for red, _, blue in colouring.rgb)
    assert less < -100 < -20 < same < 20 < 100 < more
    assert colouring.legend.labels == ("−16", "−4", "0", "+4", "+16")
    assert scene.legends[0].widths


def test_any_column_can_give_the_colour(ships, tmp_path):
    lanes = ts.lanes(ships, strength=0)
    lanes.save(tmp_path / "lanes.svg", colour="backward")
    assert ">backward<" in (tmp_path / "lanes.svg").read_text("utf-8")
    with pytest.raises(ts.TrailscopeError, match="no column 'flag'"):
        lanes.save(tmp_path / "lanes.svg", colour="flag")


def test_edges_without_a_direction_get_no_arrows():
    edges = graph_of(np.array([(0, 0), (0, 1), (1000, 0), (1000, 1)], float), np.array([(0, 2), (1, 3)]))
    lanes = ts.lanes(replace(edges, graph=replace(edges.graph, directed=False)))
    assert len(lanes.trails) == 1
    assert not any(isinstance(layer, ImageLayer) for layer in lanes.scene().panels[0].layers)
