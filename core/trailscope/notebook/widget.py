"""The live map of a cell: the kernel's side of `web/notebook/component.js`.

Scripts and paintings travel as messages and are no part of the widget's state, which a notebook may store.
"""

import gzip
import threading
import zlib
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import anywidget
import traitlets

from trailscope import web, work
from trailscope.draw.live import LiveMap
from trailscope.draw.map.layers import Scene
from trailscope.errors import TrailscopeError
from trailscope.internals.bundled_scripts import deck_bundle
from trailscope.model.digest import digest_of

T = TypeVar("T")


class MapWidget(anywidget.AnyWidget):
    _esm = web.script("notebook/component.js")
    _css = web.text("map/map.css") + web.text("notebook/notebook.css")
    still = traitlets.Bytes().tag(sync=True)
    """A PNG, which shows until the kernel has answered."""
    edition = traitlets.Int(zlib.crc32(web.script("notebook/view.js").encode())).tag(sync=True)
    """Kernels with different releases can share a page."""

    def __init__(self, scene: Scene, still: bytes) -> None:
        super().__init__(still=still)
        self._scene = scene
        self._maps: dict[str, LiveMap] = {}  # one output can show in several places
        self.on_msg(self._answer)

    def _answer(self, _: object, request: dict[str, Any], __: object) -> None:
        """The browser sends its next request only after an answer, so it gets one whatever happens."""
        if "events" not in request:
            return
        problem, buffers = "The kernel could not paint the map. Its log says why.", []
        try:
            buffers = [self._painted(request), *([_script()] if request["needsScript"] else [])]
            problem = ""
        except TrailscopeError as error:
            problem = str(error)
        finally:
            self.send({"name": request["name"], "problem": problem}, buffers)

    def _painted(self, request: dict[str, Any]) -> bytes:
        live = self._maps.setdefault(request["name"], LiveMap(request["name"]))
        for event, value in request["events"].items():
            live.hear(event, value)
        scene, dark = self._scene, bool(request["dark"])
        return _STAGES.run(scene, lambda: live.message(scene, live.view(scene, dark), reserve=request["reserve"]))


@cache
def _script() -> bytes:
    """`MapView` with its deck.gl, as one gzipped module."""
    library = deck_bundle().read_text("utf-8").replace("//# sourceMappingURL=index.js.map", "")
    module = f"{web.script('notebook/view.js')}\nconst deck = ownDeck((module, exports) => {{\n{library}\n}});"
    return gzip.compress(module.encode(), 3)


class _LastStages(work.Watcher):
    """The stages of the map that was painted last, and of its pictures only the newest. So a pan projects nothing
    again, a click paints only its mark, and memory does not grow with the number of maps."""

    def __init__(self) -> None:
        self._scene: Scene | None = None
        self._kept: dict[tuple[str, str], Any] = {}
        self._used: set[tuple[str, str]] = set()
        self._lock = threading.Lock()  # a kernel may answer widgets on several threads

    def run(self, scene: Scene, paint: Callable[[], T]) -> T:
        with self._lock, work.watched_by(self):
            if scene is not self._scene:
                self._scene, self._kept = scene, {}
            self._used = set()
            painted = paint()
            for address in self._kept.keys() - self._used:
                if address[0].startswith("draw"):
                    del self._kept[address]
            return painted

    def stage(self, name: str, key: tuple[object, ...], compute: Callable[[], T]) -> T:
        address = name, digest_of(*key)
        if address not in self._kept:
            self._kept[address] = compute()
        self._used.add(address)
        return cast(T, self._kept[address])


_STAGES = _LastStages()
