"""The order in which a run's elements reach the browser, which Streamlit has no documented way to change.

Streamlit sends each element as the script makes it, and the browser renders the whole page again for each few of them.
That takes it longer than the server takes to paint a picture.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.forward_msg_cache import populate_hash_if_needed
from streamlit.runtime.scriptrunner import get_script_run_ctx


@dataclass
class Place:
    """Where the browser has one visitor's picture, from run to run."""

    message: ForwardMsg | None = None
    """The picture's element, without its data."""
    page: str = ""


class Outbox:
    """Stands between one run and the browser. While it holds the elements back, a picture may overtake them."""

    def __init__(self, place: Place, hold: bool) -> None:
        context = get_script_run_ctx()
        assert context is not None
        self._context, self._send, self._place = context, context._enqueue, place
        if place.page != context.page_script_hash:
            place.message, place.page = None, context.page_script_hash
        self._held: list[ForwardMsg] | None = [] if hold and place.message else None
        self._lock = threading.RLock()
        self._expects_picture = self._had_picture = False

    @property
    def holds(self) -> bool:
        return self._held is not None

    @property
    def has_place(self) -> bool:
        return self._place.message is not None

    @contextmanager
    def installed(self) -> Iterator[None]:
        self._context._enqueue = self._take
        try:
            yield
            if not self._had_picture:
                self._place.message = None
        finally:
            self._context._enqueue = self._send
            self.release()

    @contextmanager
    def picture(self) -> Iterator[None]:
        """The component that is made within the block is the picture."""
        self._expects_picture = True
        try:
            yield
        finally:
            self._expects_picture = False

    def send_early(self, data: bytes) -> None:
        """Other data for the picture that the browser has, from this run or the last."""
        with self._lock:
            if self._place.message:
                message = ForwardMsg()
                message.CopyFrom(self._place.message)
                message.delta.new_element.bidi_component.bytes = data
                populate_hash_if_needed(message)
                self._send(message)

    def release(self) -> None:
        with self._lock:
            held, self._held = self._held, None
            for message in held or ():
                self._pass_on(message)

    def _take(self, message: ForwardMsg) -> None:
        with self._lock:
            if self._expects_picture and message.delta.new_element.HasField("bidi_component"):
                self._take_picture(message)
            elif self._held is None or _sets_a_widget(message):
                self.release()
                self._pass_on(message)
            else:
                self._held.append(message)

    def _take_picture(self, message: ForwardMsg) -> None:
        before = self._place.message
        if before is None or before.metadata.delta_path != message.metadata.delta_path:
            self.release()
        self._send(message)
        bare = ForwardMsg()
        bare.CopyFrom(message)
        bare.hash, bare.delta.new_element.bidi_component.bytes = "", b""
        self._place.message, self._had_picture = ForwardMsg.FromString(bare.SerializeToString()), True  # frees the data

    def _pass_on(self, message: ForwardMsg) -> None:
        if self._place.message and _displaces(message, self._place.message):
            self._place.message = None
        self._send(message)


def _sets_a_widget(message: ForwardMsg) -> bool:
    """Were such a message dropped with its run, the browser would send the old value, as if the user had chosen it."""
    element = message.delta.new_element
    kind = element.WhichOneof("type")
    return kind is not None and bool(getattr(getattr(element, kind), "set_value", False))


def _displaces(message: ForwardMsg, picture: ForwardMsg) -> bool:
    """A block keeps the children of the block that it replaces, so only one in the very same place does."""
    path, place = list(message.metadata.delta_path), list(picture.metadata.delta_path)
    around = bool(path) and place[: len(path)] == path
    return around and (path == place or not message.delta.HasField("add_block"))
