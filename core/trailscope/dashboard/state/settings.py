"""The values of a page's controls. They outlive a page switch, and they are what a link or a recipe carries.

A page's settings start afresh when its data changes, because lengths and column names belong to the data. Those of
the selection are shared by all pages that show the same data.
"""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st
from pydantic import TypeAdapter

from trailscope.dashboard.state.session import visit

T = TypeVar("T")

SELECTION = ("area", "ends", "window", "hours", "weekdays", "zone", "where")

_ANY: TypeAdapter[Any] = TypeAdapter(Any)
_LINK_LENGTH = 6_000  # servers and chat programs cut longer addresses


@dataclass
class _Store:
    data: str | None = None
    values: dict[str, Any] = field(default_factory=dict)
    selection: dict[str, Any] = field(default_factory=dict)
    """The values of `SELECTION`. Other pages' stores may hold the same dictionary."""
    is_offered: bool = False
    """Whether a link or a recipe has replaced the settings since the page last ran."""
    offered: dict[str, Any] = field(default_factory=dict)
    """From a link or a recipe, not yet checked."""
    linked: set[str] = field(default_factory=set)
    """Settings that stand as a link named them. They stay in the address, also where they are today's default."""
    used: dict[str, tuple[Any, Any]] = field(default_factory=dict)
    """Value and default of every setting that this run has asked for."""

    def holding(self, key: str) -> dict[str, Any]:
        return self.selection if key in SELECTION else self.values


class _Selections(dict[str, dict[str, Any]]):
    """By data."""


class _Stores(dict[str, _Store]):
    """By page."""


def _store(page: str | None = None) -> _Store:
    return visit().part(_Stores).setdefault(page or visit().page, _Store())


def begin(data: str) -> None:
    store = _store()
    if store.data not in (None, data):
        store.values.clear()
    store.data, store.used = data, {}
    store.selection = visit().part(_Selections).setdefault(data, {})
    if store.is_offered:
        store.selection.clear()
        store.is_offered = False


def offer(page: str, values: Mapping[str, Any], from_link: bool = False) -> None:
    """Replace a page's settings with values from outside. Each is checked when its control asks for it."""
    store = _store(page)
    store.data, store.values, store.offered = None, {}, dict(values)
    store.is_offered, store.linked = True, set(values) if from_link else set()


def take_offered(*keys: str) -> dict[str, Any]:
    """Unchecked values from a link, under keys that are other spellings of a setting."""
    offered = _store().offered
    return {key: offered.pop(key) for key in keys if key in offered}


def get(key: str, default: T, check: Callable[[Any], T]) -> T:
    """A setting. `check` returns the value to use, or raises ValueError; it also gets a link's text."""
    store, value = _store(), default
    foreign, values = key in store.offered, store.holding(key)
    if foreign or key in values:
        raw = store.offered.pop(key) if foreign else values.pop(key)
        try:
            value = values[key] = check(raw)
        except (ValueError, TypeError, OverflowError, RecursionError):
            if foreign:
                notify(f"{str(raw)[:60]!r} is not a valid value for {key}, so the default is used.")
    store.used[key] = value, default
    return value


def has(key: str) -> bool:
    """Whether a setting has been given a value, by its control or from outside."""
    return key in _store().offered or key in _store().holding(key)


def put(key: str, value: Any) -> None:
    """Change a setting from a callback, or before its control is drawn."""
    _store().offered.pop(key, None)
    _store().linked.discard(key)
    _store().holding(key)[key] = value
    visit().awaits_picture = True


def reset(prefix: str = "") -> None:
    store = _store()
    store.values = {key: value for key, value in store.values.items() if not key.startswith(prefix)}


def reset_selection() -> None:
    """Back to all of the data. The time zone stays, since it leaves nothing out."""
    for key in set(SELECTION) - {"zone"}:
        _store().selection.pop(key, None)


def changed() -> bool:
    return bool(_store().values)


def used() -> dict[str, Any]:
    """Every setting of this run, as JSON values."""
    return {key: _as_json(value) for key, (value, _) in _store().used.items()}


def _as_json(value: Any) -> Any:
    return _ANY.dump_python(value, mode="json")


def write_link(sample: str | None) -> None:
    """Put the sample and the changed settings in the address bar, and report offered values that nothing took."""
    store = _store()
    if store.offered:
        notify(f"This page has no setting {', '.join(key[:40] for key in list(store.offered)[:5])}; it was left out.")
        store.offered.clear()
    link = {"sample": sample} if sample else {}
    for key, (value, default) in store.used.items():
        if value != default or (key in store.linked and key in store.holding(key)):
            encoded = _as_json(value)
            text = encoded if isinstance(encoded, str) else json.dumps(encoded, separators=(",", ":"))
            if len(text) + sum(map(len, link.values())) <= _LINK_LENGTH:
                link[key] = text
            else:
                notify(f"The setting {key} is too long for a link. A recipe holds it.")
    if st.query_params.to_dict() != link:
        st.query_params.from_dict(link)


def notify(text: str) -> None:
    """A notice for the top of the page. It stays until the user next changes a control."""
    if text not in notices():
        notices().append(text)


def notices() -> list[str]:
    return visit().notices
