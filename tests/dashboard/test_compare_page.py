import sys

import polars as pl

from tests.builders import voyages_csv
from tests.dashboard.apps import messages, open_app, pictures, unescaped
from trailscope.cli import main
from trailscope.methods import registry
from trailscope.methods.bundler import Bundler, Bundling
from trailscope.model.paths import Paths
from trailscope.params import Params, param

SHIPS = [("ships.csv", voyages_csv())]


class MidpointParams(Params):
    pull: float = param(0.5, "Pull", "How far each middle moves to the centre.", ge=0, le=1, main=True)


def run(trails, params):
    paths = trails.paths.resampled(3)
    xy = paths.xy.copy()
    xy[1::3] += params.pull * (xy.mean(axis=0) - xy[1::3])
    return Bundling(Paths(xy, paths.offsets), params)


MIDPOINT = Bundler("Midpoint", "Pulls middles in.", "No paper.", MidpointParams, run, ("pull", lambda _: [0.2, 0.8]))


def table(app):
    return next(block.value for block in app.markdown if block.value.startswith('<div class="ts-table">'))


def test_one_registration_puts_a_bundler_on_the_page_and_the_command_line(monkeypatch, tmp_path):
    monkeypatch.setitem(registry.BUNDLERS, "midpoint", f"{__name__}:MIDPOINT")
    app = open_app("compare", {"panels": "2", "method2": "midpoint"}, files=SHIPS)
    assert "Midpoint" in table(app)
    assert app.slider("compare:midpoint2.pull").value == 0.5

    monkeypatch.delitem(sys.modules, "trailscope.cli.bundle", raising=False)  # its flags are made on import
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ships.csv").write_bytes(SHIPS[0][1])
    assert main(["bundle", "ships.csv", "--method", "midpoint", "--pull", "1", "-o", "out.csv"]) == 0
    del sys.modules["trailscope.cli.bundle"]
    assert pl.read_csv("out.csv")["x"].gather_every(3, 1).std() < 1e-9


def test_a_method_that_does_not_fit_says_why_and_the_rest_still_show():
    app = open_app("compare", {"method2": "raeb"}, files=SHIPS)
    assert "needs a road network" in messages(app)
    assert "KDEEB" in table(app)
    assert pictures(app)


def test_a_sweep_finds_a_setting_and_loads_it():
    app = open_app("compare", {"panels": "2", "method2": "kdeeb"}, files=SHIPS)
    app.button("sweep-run").click().run()
    assert app.button("sweep-run").disabled
    promise = next(unescaped(caption.value) for caption in app.caption if "at distortion" in caption.value)
    app.button("sweep-load").click().run()
    ink = float(table(app).replace("<strong>", "").split("KDEEB</td><td>")[1].split("<")[0])
    assert abs(float(promise.split("ink ")[1].split()[0]) - ink) < 0.006
    assert "kdeeb2.radius" in app.query_params


def test_methods_are_compared_at_equal_ink_and_the_settings_load():
    app = open_app("compare", {"panels": "2", "method2": "kdeeb", "equal": "ink", "equal_ink": "0.3"}, files=SHIPS)
    assert "Bundles&nbsp;↓" in table(app)
    app.button("sweep-run").click().run()
    assert app.button("sweep-run").disabled
    assert any("found for ink 0.3 ± 0.005" in block.value for block in app.markdown)
    assert "Does not reach" not in messages(app)
    app.button("sweep-load-equal").click().run()
    assert abs(float(table(app).split("KDEEB</td><td>")[1].split("<")[0]) - 0.3) <= 0.0055
    assert app.button("sweep-run").disabled
