from types import SimpleNamespace

import pytest
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from trailscope.internals import streamlit_outbox
from trailscope.internals.streamlit_outbox import Outbox, Place


def at(*path):
    message = ForwardMsg()
    message.metadata.delta_path.extend(path)
    return message


def text(*path):
    message = at(*path)
    message.delta.new_element.markdown.body = "text"
    return message


def block(*path):
    message = at(*path)
    message.delta.add_block.allow_empty = True
    return message


def picture(*path):
    message = at(*path)
    message.delta.new_element.bidi_component.bytes = b"final"
    return message


def moved_slider(*path):
    message = at(*path)
    message.delta.new_element.slider.set_value = True
    return message


@pytest.fixture
def run(monkeypatch):
    """Runs of one visitor. A step is a message, or bytes to send early. Gives what the browser got, in order."""
    place = Place()

    def run(*steps, page="tracks", hold=True):
        got = []
        context = SimpleNamespace(_enqueue=got.append, page_script_hash=page)
        monkeypatch.setattr(streamlit_outbox, "get_script_run_ctx", lambda: context)
        box = Outbox(place, hold)
        with box.installed():
            for step in steps:
                if isinstance(step, bytes):
                    box.send_early(step)
                elif step.delta.new_element.HasField("bidi_component"):
                    with box.picture():
                        context._enqueue(step)
                else:
                    context._enqueue(step)
        return [each.delta.new_element.bidi_component.bytes or tuple(each.metadata.delta_path) for each in got]

    assert run(b"rough", text(0, 0), block(0, 1), picture(0, 1, 0)) == [(0, 0), (0, 1), b"final"]
    return run


def test_pictures_overtake_the_elements_and_none_is_lost(run):
    got = run(text(0, 0), b"rough", block(0, 1), picture(0, 1, 0), text(0, 2))
    assert got == [b"rough", b"final", (0, 0), (0, 1), b"final", (0, 2)]


def test_a_picture_in_a_new_place_waits_for_its_blocks(run):
    assert run(text(0, 1), block(0, 2), picture(0, 2, 0)) == [(0, 1), (0, 2), b"final"]


def test_a_widgets_new_value_is_not_held_back(run):
    assert run(text(0, 0), moved_slider(1, 0), picture(0, 1, 0)) == [(0, 0), (1, 0), b"final"]


def test_nothing_is_sent_to_a_place_that_the_browser_has_lost(run):
    assert run(block(0, 1), b"rough", text(0, 1), b"later", hold=False) == [(0, 1), b"rough", (0, 1)]
    run(block(0, 1), picture(0, 1, 0))
    run(text(0, 0))
    assert run(b"rough", block(0, 1), picture(0, 1, 0)) == [(0, 1), b"final"]
    assert run(b"rough", page="flows") == []


def test_the_start_of_a_run_waits_for_its_first_ordinary_message():
    start, status, early, first, end = ForwardMsg(), ForwardMsg(), picture(0, 1), text(0, 0), ForwardMsg()
    start.new_session.name, status.session_status_changed.script_is_running = "run", True
    end.session_status_changed.SetInParent()
    gate = streamlit_outbox._Gate(iter([[start, status], [early], [first], [end]]).__next__, Place(early=[early]))
    assert [gate() for _ in range(4)] == [[], [early], [start, status, first], [end]]
