"""Widgets whose values live in `settings`. `form` derives them from a method's declared parameters."""

import json
import math
from bisect import bisect
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from typing import Annotated, Any, TypeVar

import streamlit as st
from pydantic import ConfigDict, TypeAdapter

from trailscope.dashboard.state import settings
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.widgets.text import escaped
from trailscope.draw.colours import length, number
from trailscope.model.trails import Trails
from trailscope.params import METRES, Params, Spec, specs

T = TypeVar("T")
P = TypeVar("P", bound=Params)

_AUTOMATIC = "automatic"
_SUBSCRIPTS = str.maketrans("aeijrst", "ₐₑᵢⱼᵣₛₜ")
_in_sight = ContextVar("in sight", default=True)
_STEPS = (1, 1.5, 2, 3, 5, 7)


def show_value(widget: str, value: Any) -> None:
    """Set a widget only if it shows something else, since that cannot wait until the picture has been sent."""
    if widget not in st.session_state or st.session_state[widget] != value:
        st.session_state[widget] = value


def bound(key: str, shown: Any, stored: Callable[[Any], Any] = lambda value: value, twin: str = "") -> dict[str, Any]:
    """The `key` and `on_change` arguments that tie any Streamlit widget to the setting `key`."""
    widget = f"{visit().page}:{key}{twin}"
    show_value(widget, shown)

    def changed() -> None:
        settings.notices().clear()
        settings.put(key, stored(st.session_state[widget]))

    return {"key": widget, "on_change": changed}


@contextmanager
def folding(label: str, key: str, **looks: Any) -> Iterator[None]:
    """An expander whose controls keep their values while it is shut, but are not drawn: each costs every run time."""
    name = f"{visit().page}:{key}:fold"
    with (box := st.expander(label, visit().unfolded, key=name, on_change="rerun", **looks)):
        token = _in_sight.set(bool(box.open) and _in_sight.get())
        try:
            yield
        finally:
            _in_sight.reset(token)


def in_sight() -> bool:
    """False inside a shut fold, where a control should take its setting but draw nothing."""
    return _in_sight.get()


def _member(options: Sequence[T], value: Any) -> T:
    for option in options:
        if option == value or (option is None and value == "null") or str(option) == value:
            return option
    raise ValueError(value)


def decoded(value: Any) -> Any:
    """A link's text as the value that it spells."""
    return json.loads(value) if isinstance(value, str) else value


def choice(
    key: str, label: str, options: Sequence[T] | Mapping[T, str], default: T, help: str = "", buttons: bool = False
) -> T:
    """One of `options`, which may map each to its label: a list to pick from, or a row of `buttons`."""
    values = list(options)
    labels = [options[value] if isinstance(options, Mapping) else str(value) for value in values]
    value = settings.get(key, default, partial(_member, values))
    if not _in_sight.get():
        return value
    names = [str(each) for each in values]
    tie = bound(key, str(value), lambda name: values[names.index(name)] if name in names else default)
    shown = dict(zip(names, map(escaped, labels) if buttons else labels, strict=True))
    if buttons:
        st.segmented_control(label, names, format_func=shown.__getitem__, required=True, help=help or None, **tie)
    else:
        st.selectbox(label, names, format_func=shown.__getitem__, help=help or None, **tie)
    return value


def several(key: str, label: str, options: Sequence[str], default: Sequence[str] = (), help: str = "") -> list[str]:
    value = settings.get(key, list(default), lambda raw: [_member(options, each) for each in decoded(raw)])
    if _in_sight.get():
        st.multiselect(label, options, help=help or None, **bound(key, value))
    return value


def toggle(key: str, label: str, default: bool = False, help: str = "") -> bool:
    value = settings.get(key, default, TypeAdapter(bool).validate_python)
    if _in_sight.get():
        st.toggle(label, help=help or None, **bound(key, value))
    return value


def slider(key: str, label: str, low: Any, high: Any, default: Any, step: Any = None, help: str = "") -> Any:
    """A whole or a real number, as `default` is."""

    def check(raw: Any) -> Any:
        if not low <= type(default)(raw) <= high:
            raise ValueError(raw)
        return type(default)(raw)

    value = settings.get(key, default, check)
    if _in_sight.get():
        st.slider(label, low, high, step=step, help=help or None, **bound(key, value))
    return value


@cache
def _checker(model: type[Params], name: str) -> Callable[[Any], Any]:
    info, spec = model.model_fields[name], next(spec for spec in specs(model) if spec.name == name)
    kind: Any = Annotated[info.annotation, *info.metadata] if info.metadata else info.annotation
    config = None if spec.kind == "structure" else ConfigDict(allow_inf_nan=False)
    validate = TypeAdapter(kind, config=config).validate_python
    if spec.kind == "choice":
        return partial(_member, spec.choices + (None,) * spec.optional)
    if spec.kind == "structure":
        return lambda raw: validate(decoded(raw) if str(raw).startswith(("[", "{", "null")) else raw)
    return lambda raw: validate(None if spec.optional and raw == "null" else raw)


def value_of(model: type[Params], name: str, key: str, defaults: Mapping[str, Any] | None = None) -> Any:
    """The checked setting `key.name`, with no widget: for values that a page sets with `settings.put`."""
    default = model.model_fields[name].get_default(call_default_factory=True)
    return settings.get(f"{key}.{name}", (defaults or {}).get(name, default), _checker(model, name))


def form(
    model: type[P],
    key: str,
    data: Trails | None = None,
    *,
    given: Mapping[str, Any] | None = None,
    defaults: Mapping[str, Any] | None = None,
    only: Collection[str] | None = None,
    fold: str | None = "More settings",
    automatic: Mapping[str, float] | None = None,
) -> P:
    """Controls for a method's parameters, stored as `key.name`: the main ones in sight, the rest under `fold`.

    Fields in `given` take that value and get no control, nor do those outside `only`. `defaults` replace the declared
    ones. `data` gives lengths their unit and their range. Structures get no widget, but travel in links and recipes.
    `automatic` holds the automatic lengths that are known beforehand, for their sliders to show.
    """
    fields = [spec for spec in specs(model) if spec.name not in (given or {}) and (only is None or spec.name in only)]
    values = {spec.name: value_of(model, spec.name, key, defaults) for spec in fields}
    folded = []
    for spec in fields if _in_sight.get() else ():
        draw = partial(_widget, spec, f"{key}.{spec.name}", values[spec.name], data)
        if spec.main and spec.unit == METRES and spec.kind == "float" and data is not None:
            _length_slider(spec, f"{key}.{spec.name}", values[spec.name], data, (automatic or {}).get(spec.name))
            folded.append(partial(draw, typed=True))
        elif spec.main:
            draw()
        elif spec.kind != "structure":
            folded.append(draw)
    if folded:
        with folding(fold, key) if fold else st.container():
            for each in folded if _in_sight.get() else ():
                each()
    return model.of(**{**(defaults or {}), **values, **(given or {})})


def show_automatic(asked: Params, used: Params, data: Trails) -> None:
    """Say what the automatic values came to."""
    found = [(spec, getattr(used, spec.name)) for spec in specs(type(asked)) if getattr(asked, spec.name) is None]
    said = [
        f"{spec.label.lower()} {length(value, data.plane.unit) if spec.unit == METRES else number(value)}"
        for spec, value in found
        if isinstance(value, int | float)
    ]
    st.caption(escaped(f"Automatic: {', '.join(said)}." if said else ""))


def _label(spec: Spec, data: Trails | None) -> str:
    unit = data.plane.unit if data is not None and spec.unit == METRES else spec.unit
    symbol = f" {spec.symbol}" if spec.symbol and spec.symbol not in spec.label.split() else ""
    if "_" in symbol:
        letter, low = symbol.split("_", 1)
        symbol = letter + low.translate(_SUBSCRIPTS)
    return escaped(spec.label) + symbol + escaped(f" ({unit})" if unit else "")


def _length_slider(spec: Spec, key: str, value: float | None, data: Trails, usual: float | None) -> None:
    """Round lengths, on a log scale that suits the data. The automatic one stands where it belongs among them."""
    least, most = min(data.extent / 20_000, (usual or math.inf) / 10), data.extent / 4
    powers = range(math.floor(math.log10(least)), math.ceil(math.log10(most)))
    rounded = (float(f"{step}e{power}") for power in powers for step in _STEPS)
    lengths = sorted({each for each in rounded if least <= each <= most} | ({value} if value is not None else set()))
    unit = data.plane.unit
    automatic = _AUTOMATIC if usual is None else f"{_AUTOMATIC}, {length(usual, unit)}"
    steps: list[tuple[str, float | None]] = [(length(each, unit), each) for each in lengths]
    if spec.optional:
        steps.insert(bisect(lengths, data.extent / 100 if usual is None else usual), (automatic, None))
    options, shown = dict(steps), automatic if value is None else length(value, unit)
    st.select_slider(_label(spec, data), list(options), help=escaped(spec.help), **bound(key, shown, options.get))


def _widget(spec: Spec, key: str, value: Any, data: Trails | None, typed: bool = False) -> None:
    label, hint = _label(spec, data) + (", exactly" if typed else ""), escaped(spec.help)
    if spec.kind == "structure":
        return
    if spec.kind == "choice" or (spec.kind == "bool" and spec.optional):
        members = (None,) * spec.optional + (spec.choices or (True, False))
        names = {{None: _AUTOMATIC}.get(member, str(member)): member for member in members}
        st.selectbox(
            label, list(names), help=hint, **bound(key, _AUTOMATIC if value is None else str(value), names.get)
        )
    elif spec.kind == "bool":
        st.toggle(label, help=hint, **bound(key, value))
    elif spec.kind == "text":
        st.text_input(label, help=hint, **bound(key, value or "", lambda text: text or (None if spec.optional else "")))
    else:
        _number(spec, key, value, label, hint, typed)


def _number(spec: Spec, key: str, value: Any, label: str, hint: str, typed: bool) -> None:
    kind: Any = int if spec.kind == "int" else float
    low, high = spec.slider or (spec.low, spec.high)
    span = 100 if low is None or high is None else min(high - low, 1e4)
    step = 1 if kind is int else 10.0 ** math.floor(math.log10(span / 40))
    if low is None or high is None or spec.optional or typed or high - low > 1e4:
        least, most = (None if edge is None else kind(edge) for edge in (spec.low, spec.high))
        looks: dict[str, Any] = {"step": step, "format": "%d" if kind is int else "%g", "placeholder": _AUTOMATIC}
        st.number_input(label, least, most, None, help=hint, **looks, **bound(key, value, twin=":typed"))
        return
    low, high = kind(min(low, value)), kind(max(high, value))
    st.slider(label, low, high, step=step, format="%g", help=hint, **bound(key, kind(value)))
