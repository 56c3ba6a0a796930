"""After a change of a setting, the picture reaches the browser first, and the rest of the page once that is drawn."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import streamlit as st

from trailscope.dashboard.state.session import visit
from trailscope.internals.streamlit_outbox import Outbox, Place, install_gate

_HEAD_START = 0.2  # seconds that the browser has for the picture alone

_outbox: ContextVar[Outbox | None] = ContextVar("outbox", default=None)


def outbox() -> Outbox | None:
    """None while a fragment runs alone."""
    return _outbox.get()


@contextmanager
def picture_first() -> Iterator[None]:
    """For the whole of a run, before it makes any element."""
    visitor = visit()
    in_browser = st.context.url is not None
    if in_browser:
        install_gate(visitor.part(Place))
    box = Outbox(visitor.part(Place), hold=visitor.awaits_picture and in_browser)
    token = _outbox.set(box)
    try:
        with box.installed():
            yield
        visitor.awaits_picture = False
    finally:
        _outbox.reset(token)


@contextmanager
def picture(whole: bool = True) -> Iterator[None]:
    """The component that is made within the block is the page's picture. If it is not `whole`, `complete` follows."""
    box = outbox()
    if box is None:
        yield
        return
    with box.picture():
        yield
    if whole:
        _let_it_be_drawn(box)


def complete(data: bytes) -> None:
    """New data for the picture that this run has made."""
    if box := outbox():
        box.replace_picture(data)
        _let_it_be_drawn(box)


def _let_it_be_drawn(box: Outbox) -> None:
    visit().awaits_picture = False
    if box.holds:
        time.sleep(_HEAD_START)
        box.release()
