import gzip
import json
import struct

import pytest

import trailscope as ts
from trailscope.draw.live import LiveMap
from trailscope.draw.map.plain import plain_scene
from trailscope.errors import TrailscopeError
from trailscope.notebook import widget
from trailscope.notebook.widget import MapWidget


@pytest.fixture
def ask():
    """Sends a request as the browser does, and gives the answer with its buffers."""
    shown, answers = MapWidget(plain_scene(ts.sample("harbour-hour")), b"still"), []
    shown.send = lambda *answer: answers.append(answer)

    def request(name="a", dark=False, script=False, **events):
        shown._answer(shown, {"name": name, "events": events, "dark": dark, "reserve": 0, "needsScript": script}, [])
        return answers[-1]

    request.widget, request.answers = shown, answers
    yield request
    shown.close()


def header(answer):
    painting = answer[1][0]
    return json.loads(painting[4 : 4 + struct.unpack("<I", painting[:4])[0]])


def view(name="a", **camera):
    return {"name": name, "width": 300, "height": 200, "ratio": 1, **camera}


def test_each_place_that_shows_an_output_has_its_own_view(ask):
    assert header(ask(view=view(x=-74, y=44.5, scale=5000)))["view"]["scale"] == 5000
    assert header(ask("b", dark=True, view=view("b")))["view"]["scale"] < 1000
    again = header(ask())
    assert (again["name"], again["dark"], again["view"]["scale"]) == ("a", False, 5000)


def test_a_click_pins_the_tooltip_of_its_trail(ask):
    click = {"name": "a", "subject": header(ask())["subject"], "x": 0, "y": 0, "panel": 0, "serial": 1}
    pinned = header(ask(click=click | {"layer": "trails", "index": 5}))["pinned"]
    assert pinned.splitlines()[0] == ts.sample("harbour-hour").table["id"][5]
    assert header(ask(click=click | {"layer": None, "index": None}))["pinned"] == ""


def test_the_scripts_come_on_request_and_stay_out_of_the_state(ask):
    assert len(ask()[1]) == 1
    assert b"class MapView" in gzip.decompress(ask(script=True)[1][1])
    assert len(repr(ask.widget.get_state())) < 25_000


def test_pans_do_not_pile_up_in_memory(ask):
    sizes = []
    for step in range(4):
        ask(view=view(x=-74 + step / 100, y=44.5, scale=5000))
        sizes.append(len(widget._STAGES._kept))
    assert sizes[1] == sizes[-1] > 0


@pytest.mark.parametrize("error", [TrailscopeError("Too far out."), MemoryError()])
def test_a_failure_is_answered_too(ask, monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(LiveMap, "message", fail)
    if isinstance(error, TrailscopeError):
        assert ask() == ({"name": "a", "problem": "Too far out."}, [])
    else:
        with pytest.raises(MemoryError):
            ask()
        assert "could not paint" in ask.answers[-1][0]["problem"]
