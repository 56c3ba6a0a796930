from io import BytesIO

import numpy as np
import polars as pl
import pytest
from IPython.core.formatters import DisplayFormatter
from PIL import Image

import trailscope as ts
from tests.builders import voyages
from trailscope.draw import colours
from trailscope.errors import TrailscopeError
from trailscope.notebook import display
from trailscope.notebook.display import PNG, TEXT, WIDGET

MAPS = {
    "tracks": lambda: ts.sample("harbour-week"),
    "roads": lambda: ts.sample("grid-city-roads"),
    "simplified": lambda: ts.simplify(voyages()),
    "bundled": lambda: ts.bundle(voyages(), "kdeeb"),
    "comparison": lambda: ts.compare(voyages(), ["input", "kdeeb", "raeb", "density"]),
}
FIGURES = {
    "star": lambda: ts.star(voyages()),
    "sweep": lambda: ts.sweep(voyages(), ["kdeeb"]),
}


def forms_of(value):
    return DisplayFormatter().format(value)[0]


@pytest.mark.parametrize("name", MAPS | FIGURES)
def test_a_cell_gets_a_light_picture_and_for_a_map_the_widget(name):
    value = (MAPS | FIGURES)[name]()
    forms = forms_of(value)
    assert set(forms) == {TEXT, PNG} | ({WIDGET} if name in MAPS else set())
    assert forms[TEXT] == repr(value)
    assert len(forms[PNG]) < 100_000
    assert Image.open(BytesIO(forms[PNG])).width == 960


def test_without_the_extra_there_is_the_picture(monkeypatch):
    monkeypatch.setattr(display, "find_spec", lambda _: None)
    result = ts.simplify(voyages())
    assert forms_of(result) == {TEXT: repr(result), PNG: result._repr_png_()}


def test_the_picture_keeps_the_water_apart_from_the_paper():
    pixels = np.asarray(Image.open(BytesIO(forms_of(ts.sample("harbour-hour"))[PNG])).convert("RGB"))
    theme = colours.theme(False)
    for colour in (theme.paper, theme.water):
        assert (pixels == colours.rgb(colour)).all(axis=2).mean() > 0.05


def test_only_the_forms_asked_for_are_made():
    result = ts.simplify(voyages())
    assert set(result._repr_mimebundle_(include=[TEXT])[0]) == {TEXT}
    assert set(result._repr_mimebundle_(exclude=[WIDGET])[0]) == {TEXT, PNG}


def test_a_terminal_gets_only_text(monkeypatch):
    formatter = DisplayFormatter(active_types=[TEXT])
    monkeypatch.setattr("IPython.get_ipython", lambda: type("Shell", (), {"display_formatter": formatter}))
    assert set(ts.read(voyages())._repr_mimebundle_()[0]) == {TEXT}


def test_what_cannot_be_drawn_says_why():
    def refuse():
        raise TrailscopeError("Too much.")

    assert display.output("<Result>", refuse)[0] == {TEXT: "<Result>\nNo picture: Too much."}
    assert set(forms_of(ts.read(voyages()).take(np.empty(0, int)))) == {TEXT}


def test_a_table_shows_its_rows():
    assert "petal" in forms_of(ts.Table(pl.DataFrame({"petal": [1.0, 2.0]})))["text/html"]
