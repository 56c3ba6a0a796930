import zlib
from io import BytesIO

import numpy as np
import polars as pl
import pytest
from defusedxml import ElementTree
from PIL import Image

import trailscope as ts
from trailscope.draw import colours
from trailscope.draw.figure import quick_png
from trailscope.draw.map import picture
from trailscope.draw.map.layers import Panel, Scene, TrailLayer
from trailscope.draw.png import printed_png
from trailscope.model.trails import Trails
from trailscope.write.files import save
from trailscope.write.report import Contents, report

NAMES = ["<b>x</b>", "**x**", "@@=x", "=1+1", "</script><script>alert(1)</script>"]


def named_scene():
    trails = Trails.of([[(0, i), (10, i)] for i in range(len(NAMES))], table=pl.DataFrame({"id": NAMES}))
    return Scene([Panel(NAMES[0], [TrailLayer(trails, colours.by_values(trails.table["id"], "id"))])], trails)


def test_a_png_is_print_size_and_shows_the_trails():
    image = Image.open(BytesIO(picture.png(named_scene())))
    pixels = np.asarray(image).astype(int)
    assert (image.width, round(image.info["dpi"][0])) == (3600, 300)
    assert (np.ptp(pixels[: image.height * 9 // 10], axis=2) > 80).sum() > 5 * 3000


def test_an_svg_has_vector_trails_a_legend_and_names_as_typed():
    root = ElementTree.fromstring(picture.svg(named_scene()))
    texts = [node.text for node in root.iter() if node.tag.endswith("text")]
    strokes = {node.get("stroke") for node in root.iter()}
    assert set(NAMES) <= set(texts)
    assert set(colours.CATEGORIES[:5]) <= strokes
    assert any(text and text.endswith("units") for text in texts)


def test_a_report_keeps_names_as_text():
    html = report(Contents(NAMES[0], NAMES[4], named_scene(), tables=[pl.DataFrame({NAMES[0]: NAMES})])).decode()
    assert "<b>x</b>" not in html
    assert "<script>alert" not in html
    assert "<td>&lt;b&gt;x&lt;/b&gt;</td>" in html


def test_a_failed_export_leaves_the_old_file_and_no_other(tmp_path):
    def fail():
        raise ts.TrailscopeError("no")

    (tmp_path / "out.csv").write_text("old")
    with pytest.raises(ts.TrailscopeError):
        save(tmp_path / "out.csv", {"csv": fail})
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.csv", "old")]


def test_a_quick_png_decodes_to_the_same_pixels():
    pixels = np.random.default_rng(0).integers(0, 256, (7, 5, 4), np.uint8)
    assert (np.asarray(Image.open(BytesIO(quick_png(pixels)))) == pixels).all()


@pytest.mark.parametrize("height", [1, 128, 129, 700])
def test_a_png_packed_in_bands_is_one_sound_stream(height):
    pixels = np.random.default_rng(height).integers(0, 256, (height, 90, 3), np.uint8)
    file = printed_png(Image.fromarray(pixels), 300)
    image = Image.open(BytesIO(file))
    assert (np.asarray(image) == pixels).all()
    assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert len(zlib.decompress(file[file.index(b"IDAT") + 4 : -16])) == height * (1 + 3 * 90)  # checks the checksum
