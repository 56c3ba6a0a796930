"""What the dashboard remembers of one visitor. Apart from this, Streamlit's session state holds only widgets."""

import secrets
import threading
import weakref
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from trailscope.dashboard.state.cache import CACHE, VisitorCache
from trailscope.dashboard.state.uploads import Upload

T = TypeVar("T")

KEY = "visit"


@dataclass(eq=False)
class Visit:
    page: str = ""
    """The one that is running."""
    data_name: str = ""
    """Stands for the data that the page shows. Settings and views start afresh when it changes."""
    framing: int = 0
    """Counts the changes of the selected area. Maps are fitted afresh at each."""
    shows_sample: bool = False
    upload: Upload | None = None
    roads: Upload | None = None
    samples: dict[str, str] = field(default_factory=dict)
    """The sample chosen on each page. A page with no entry shows the upload, or else its own opening sample."""
    dark: bool | None = None
    """A map reports the theme as soon as it changes."""
    notices: list[str] = field(default_factory=list)
    followed_link: bool = False
    awaits_picture: bool = False
    """Whether they have changed something that the picture does not show yet."""
    unfolded: bool = False
    """Whether folds start open, for tests that cannot click on one."""
    name: str = field(default_factory=secrets.token_hex)
    """The visitor, as the shared cache knows them."""
    _parts: dict[type, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        weakref.finalize(self, _leave_soon, self.name).atexit = False

    @property
    def cache(self) -> VisitorCache:
        return VisitorCache(None if self.shows_sample else self.name, self.name)

    def part(self, kind: type[T]) -> T:
        """The state that one page or widget keeps, as a class of its own that needs no arguments."""
        if kind not in self._parts:
            self._parts[kind] = kind()
        found: T = self._parts[kind]
        return found


def _leave_soon(visitor: str) -> None:
    """The garbage collector may call this on a thread that holds the cache's lock."""
    threading.Thread(target=CACHE.leave, args=(visitor,), daemon=True).start()


def visit() -> Visit:
    if KEY not in st.session_state:
        st.session_state[KEY] = Visit()
    found: Visit = st.session_state[KEY]
    return found


@st.cache_resource(scope="session", on_release=CACHE.leave, show_spinner=False)
def _connected(visitor: str) -> str:
    """Streamlit releases this when the tab disconnects, while it may keep the session's state for much longer."""
    CACHE.arrive(visitor)
    return visitor


def connected_visit() -> Visit:
    """The visit, known to the shared cache until its tab has gone."""
    _connected(visit().name)
    return visit()


def cache() -> VisitorCache:
    """The shared cache, as this page may use it."""
    return connected_visit().cache


def upload() -> Upload | None:
    return visit().upload


def roads() -> Upload | None:
    return visit().roads


def use(data: Upload) -> None:
    """Make this the data of every page. Read first, so that a failure leaves the current data in place."""
    visit().upload = data
    samples().clear()


def use_roads(network: Upload | None) -> None:
    visit().roads = network


def samples() -> dict[str, str]:
    return visit().samples


def is_dark() -> bool:
    """Until a map has reported the theme, Streamlit's guess serves."""
    dark = visit().dark
    return st.context.theme.type == "dark" if dark is None else dark
