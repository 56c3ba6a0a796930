"""What the browser gets, and when."""

import json
import struct
import zlib

import numpy as np
import pytest

import trailscope as ts
from tests.builders import voyages
from trailscope.draw.live import LiveMap
from trailscope.draw.map.opening import opened
from trailscope.draw.play import packing
from trailscope.draw.play.movers import Movers
from trailscope.draw.play.packing import column, play_header, thinned
from trailscope.draw.play.playback import playback_of
from trailscope.model.paths import Paths


def unpacked(packed):
    planes = np.frombuffer(zlib.decompress(packed["deflated"]), np.uint8).reshape(-1, packed["length"])
    folded = sum(plane.astype(np.int64) << 8 * rank for rank, plane in enumerate(planes))
    return packed["first"] + packed["unit"] * np.cumsum(np.where(folded % 2, -(folded + 1) // 2, folded // 2))


@pytest.fixture(scope="module")
def scene():
    return opened(ts.bundle(voyages(), "kdeeb").scene())


@pytest.mark.parametrize("spread", [0, 1e-3, 1, 1e9])
def test_a_column_comes_back_within_half_its_unit(spread):
    values = 1.6e9 + np.random.default_rng(0).normal(0, spread, 999)
    assert np.abs(unpacked(column(values, 0.001)) - values).max() <= 0.000502


def test_the_browser_gets_the_movers_of_the_model(scene):
    (movers,), (columns,) = playback_of(scene).panels, play_header(scene, False, True)["playback"]["panels"]
    assert unpacked(columns["offsets"]).tolist() == movers.paths.offsets.tolist()
    assert np.abs(unpacked(columns["seconds"]) - movers.seconds).max() < 0.1
    assert np.abs(unpacked(columns["x"]) - movers.paths.xy[:, 0]).max() < 1e-7
    assert set(unpacked(columns["rgb"])) == {0xD81E5B}


def test_a_large_report_has_fewer_vertices_but_all_movers(scene, monkeypatch):
    monkeypatch.setattr(packing, "_REPORT_VERTICES", 10)
    live, report = (play_header(scene, False, True, alone)["playback"]["panels"][0] for alone in (False, True))
    assert report["x"]["length"] < live["x"]["length"] / 2
    assert report["trails"] == live["trails"]


@pytest.mark.parametrize("tolerance", [0.3, 3])
def test_thinning_never_puts_a_mover_further_off_than_the_tolerance(tolerance):
    rng = np.random.default_rng(2)
    seconds = np.tile(np.cumsum(rng.integers(1, 5, 400)), 2) * 1.0
    paths = Paths(rng.normal(0, 0.1, (800, 2)).cumsum(axis=0), np.array([0, 400, 800]))
    movers = Movers(paths, seconds, np.arange(800) // 90 % 2 == 1, np.arange(2), np.zeros((2, 3)))
    fewer = thinned(movers, tolerance)
    assert len(fewer.seconds) < 400
    for moment in seconds[:400:3]:
        before, after = movers.heads(moment), fewer.heads(moment)
        assert np.hypot(*(before.places - after.places).T).max() <= tolerance
        assert before.resting.tolist() == after.resting.tolist()


def test_the_movers_are_sent_once_for_each_wish(scene):
    live = LiveMap("map", size=(80, 60))

    def play(dark=False):
        message = live.message(scene, live.view(scene, dark))
        return json.loads(message[4 : 4 + struct.unpack("<I", message[:4])[0]])["play"]

    first = play()
    assert "playback" not in first
    assert live.hear("play", {"name": "map", "serial": 7})
    assert play()["playback"]["zone"] == "UTC"
    live.hear("view", {"name": "map", "x": -74, "y": 44, "scale": 99, "width": 80, "height": 60, "ratio": 1})
    assert play() == first | {"heard": 7}
    assert play(dark=True)["key"] != first["key"]
