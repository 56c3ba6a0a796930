"""The order in which a run's elements reach the browser, which Streamlit has no documented way to change.

Streamlit sends each element as the script makes it, and the browser renders the whole page again for each few of them.
That takes it longer than the server takes to paint a picture.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from streamlit import runtime
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.forward_msg_cache import populate_hash_if_needed
from streamlit.runtime.scriptrunner import get_script_run_ctx


@dataclass
class Place:
    """Where the browser has one visitor's picture, from run to run."""

    message: ForwardMsg | None = None
    """The picture's element, without its data."""
    page: str = ""
    early: list[ForwardMsg] = field(default_factory=list)
    """The pictures that may overtake the start of the run."""


class _Gate:
    """Keeps the news of a run's start back while only early pictures follow: it, too, has the whole page rendered."""

    def __init__(self, flush: Callable[[], list[ForwardMsg]], place: Place) -> None:
        self._flush, self._place, self._waiting = flush, place, list[ForwardMsg]()

    def __call__(self) -> list[ForwardMsg]:
        passed = []
        for message in self._flush():
            if message.HasField("new_session") or (self._waiting and message.HasField("session_status_changed")):
                self._waiting.append(message)
            elif any(message is each for each in self._place.early):
                passed.append(message)
            else:
                passed += [*self._waiting, message]
                self._waiting.clear()
        return passed


def install_gate(place: Place) -> None:
    """For the later runs of the session that is running."""
    context = get_script_run_ctx()
    info = runtime.get_instance()._session_mgr.get_active_session_info(context.session_id) if context else None
    if info and not isinstance(info.session.flush_browser_queue, _Gate):
        gate = _Gate(info.session.flush_browser_queue, place)
        info.session.flush_browser_queue = gate  # type: ignore[method-assign]


class Outbox:
    """Stands between one run and the browser. While it holds the elements back, a picture may overtake them."""

    def __init__(self, place: Place, hold: bool) -> None:
        context = get_script_run_ctx()
        assert context is not None
        self._context, self._send, self._place = context, context._enqueue, place
        if place.page != context.page_script_hash:
            place.message = None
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
        """Data for the picture that the browser has from the last run, to show until this run makes its own."""
        with self._lock:
            if message := self._with_data(data):
                self._overtake(message)

    def replace_picture(self, data: bytes) -> None:
        """Other data for the picture that this run has made."""
        with self._lock:
            if message := self._with_data(data):
                self._take_picture(message)

    def _with_data(self, data: bytes) -> ForwardMsg | None:
        if self._place.message is None:
            return None
        message = _copy(self._place.message)
        message.delta.new_element.bidi_component.bytes = data
        populate_hash_if_needed(message)
        return message

    def _overtake(self, message: ForwardMsg) -> None:
        early = _copy(message)
        early.metadata.cacheable = False
        if self.holds:
            self._place.early.append(early)
        self._send(early)

    def release(self) -> None:
        with self._lock:
            held, self._held, self._place.early = self._held, None, []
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
        """One that overtakes is sent again in its turn, or the browser would clear it away with the last run."""
        before = self._place.message
        if self._held is not None and before and before.metadata.delta_path == message.metadata.delta_path:
            self._overtake(message)
            self._held = [each for each in self._held if not _is_picture(each, before)] + [message]
        else:
            self.release()
            self._send(message)
        bare = _copy(message)
        bare.hash, bare.delta.new_element.bidi_component.bytes = "", b""
        self._place.message = ForwardMsg.FromString(bare.SerializeToString())  # a copy would keep the data's memory
        self._place.page, self._had_picture = self._context.page_script_hash, True

    def _pass_on(self, message: ForwardMsg) -> None:
        place = self._place.message
        if place and _displaces(message, place) and not _is_picture(message, place):
            self._place.message = None
        self._send(message)


def _copy(message: ForwardMsg) -> ForwardMsg:
    copy = ForwardMsg()
    copy.CopyFrom(message)
    return copy


def _is_picture(message: ForwardMsg, picture: ForwardMsg) -> bool:
    component = message.delta.new_element.bidi_component
    return bool(component.bytes) and component.id == picture.delta.new_element.bidi_component.id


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
