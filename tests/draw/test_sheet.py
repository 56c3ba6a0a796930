from io import BytesIO
from xml.etree import ElementTree

import pytest
from PIL import Image

from trailscope import TrailscopeError
from trailscope.draw.colours import Legend
from trailscope.draw.figure import text_width
from trailscope.draw.map import picture
from trailscope.draw.map.layers import Panel, Scene, TrailLayer
from trailscope.draw.sheet import Sheet
from trailscope.model.trails import Trails

LONG = "A note that is far too long for one line of a narrow picture, and so has to be set on several of them."


def scene(panels=1):
    trails = Trails.of([[(0, 0), (3, 1)], [(0, 1), (3, 0)]])
    return Scene([Panel("Lines", [TrailLayer(trails)])] * panels, trails, [Legend(LONG, (), ())])


@pytest.mark.parametrize("panels", [1, 4])
@pytest.mark.parametrize(
    ("size", "pixels"),
    [((640, 480), (640, 480)), ("1501x1003", (1501, 1003)), ("4x5in", (1200, 1500)), ("90mm x 120mm", (1063, 1417))],
)
def test_a_png_has_exactly_the_size_asked_for(size, pixels, panels):
    assert Image.open(BytesIO(picture.png(scene(panels), sheet=Sheet.of(size)))).size == pixels


def test_a_narrow_svg_has_its_printed_width_and_wraps_its_notes():
    root = ElementTree.fromstring(picture.svg(scene(), sheet=Sheet.of("4in")))
    assert float(root.get("width")) == 4 * 96
    texts = [each.text for each in root.iter() if each.tag.endswith("text") and each.text]
    assert LONG in " ".join(texts)
    assert max(map(text_width, texts)) < 400


@pytest.mark.parametrize("size", ["wide", "", 0, -900, 50, "900x0", 1e9, "10000x10000", "9cmx90mm", (1, 2, 3), True])
def test_a_bad_size_is_refused(size):
    with pytest.raises(TrailscopeError, match="The size"):
        Sheet.of(size)


def test_a_sheet_too_low_for_the_map_is_refused():
    with pytest.raises(TrailscopeError, match="greater height"):
        picture.png(scene(), sheet=Sheet.of("400x100"))
