"""The rows of a comparison that are the caller's own: plain functions, and drawings made elsewhere."""

import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from trailscope import work
from trailscope.api.bundle import Bundled, finished
from trailscope.errors import TrailscopeError
from trailscope.model.data import trails_in
from trailscope.model.drawing import Drawing, drawing_of
from trailscope.model.trails import Trails

FUNCTION, DRAWING = "function", "drawing"


@dataclass(eq=False, repr=False, kw_only=True)
class OwnBundled(Bundled):
    """What a function or a drawing gave."""

    name: str

    @property
    def title(self) -> str:
        return self.name

    @property
    def citation(self) -> str:
        return ""

    @property
    def metrics(self) -> dict[str, Any]:
        """Nobody timed a drawing, and no time at all would be the best in the table."""
        return {name: value for name, value in super().metrics.items() if name != "seconds" or self.method != DRAWING}


@dataclass(frozen=True, eq=False)
class Own:
    """A row that was asked for. `method` is `FUNCTION` or `DRAWING`."""

    method: str
    name: str
    source: Any

    def free_name(self, taken: Collection[str]) -> str:
        name = self.name.strip() or self.method.capitalize()
        return next(each for each in (name, *(f"{name} {n}" for n in range(2, len(taken) + 2))) if each not in taken)

    def measured(self, title: str, unchanged: Bundled) -> OwnBundled:
        """With the roads and the matching of the input's row, `unchanged`."""
        from trailscope.methods.own import fitting, functions

        trails: Trails = unchanged.source
        made = partial(OwnBundled, name=title, method=self.method, roads=unchanged.roads, matched_with=unchanged.params)
        if self.method == FUNCTION:
            work.progress(0, f"Bundling with {title}")
            found, seconds = functions.run(self.source, trails)
            return made(trails, *finished(trails, found, unchanged.roads), seconds=seconds)
        drawing = as_drawing(self.source)
        key = trails, drawing, title, unchanged.roads, unchanged.params
        return work.stage(
            DRAWING, key, lambda: made(trails, *finished(trails, fitting.fitted(drawing, trails), unchanged.roads))
        )


def is_named_function(asked: Any) -> bool:
    return isinstance(asked, tuple) and len(asked) == 2 and isinstance(asked[0], str) and callable(asked[1])


def functions_in(asked: Any) -> list[Own]:
    """From a function, `(name, function)`, `{name: function}`, or `{"method": function}` with a name and keywords."""
    if callable(asked):
        return [Own(FUNCTION, _name_of(asked), asked)]
    if is_named_function(asked):
        return [Own(FUNCTION, *asked)]
    if not isinstance(asked, Mapping):
        return []
    if callable(asked.get("method")):
        keywords = dict(asked)
        function = keywords.pop("method")
        name = keywords.pop("name", None)
        function = partial(function, **keywords)
        return [Own(FUNCTION, _name_of(function) if name is None else str(name), function)]
    if "method" not in asked and all(map(callable, asked.values())):
        return [Own(FUNCTION, str(name), function) for name, function in asked.items()]
    return []


def drawings_in(asked: Any) -> list[Own]:
    if asked is not None and not isinstance(asked, Mapping):
        raise TrailscopeError('drawings takes a name for each drawing, as in drawings={"Tulip": "tulip.csv"}.')
    return [Own(DRAWING, str(name), source) for name, source in (asked or {}).items()]


def as_drawing(source: Any) -> Drawing:
    """Text is a path. So nothing from a link or a recipe may come here."""
    from trailscope.reading.drawings import read_drawing
    from trailscope.samples import catalogue, files

    if name := files.sample_named(source):
        return drawing_of(trails_in(catalogue.named(name)))
    if _is_file(source) or (isinstance(source, list | tuple) and source and all(map(_is_file, source))):
        return read_drawing(source)
    return drawing_of(source)


def _is_file(source: Any) -> bool:
    named = isinstance(source, tuple) and len(source) == 2 and isinstance(source[1], bytes)
    return named or isinstance(source, str | bytes | os.PathLike) or hasattr(type(source), "read")


def _name_of(function: Callable[..., Any]) -> str:
    if not isinstance(function, partial):
        return str(getattr(function, "__name__", type(function).__name__))
    plain = {name: value for name, value in function.keywords.items() if isinstance(value, int | float | str)}
    details = ", ".join(f"{name} {value:{'.4g' if isinstance(value, float) else ''}}" for name, value in plain.items())
    return _name_of(function.func) + (f" ({details[:40]})" if details else "")
