"""A control for each guess of the reader."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from trailscope.dashboard.widgets.text import escaped
from trailscope.model.report import Report
from trailscope.params import Spec, specs
from trailscope.reading.column_names import NODE_ROLES, ROLES
from trailscope.reading.options import PLANAR, SEPARATORS, ReadOptions

_WIDTH = 175
_AUTOMATIC = "\0automatic"
_SUGGESTED = {
    "crs": ["EPSG:4326", PLANAR, "EPSG:3857", "GCJ-02", "BD-09"],
    "encoding": ["utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "gb18030", "big5", "cp932", "cp949"],
    "separator": list(SEPARATORS),
    "time_format": ["s", "ms", "us", "ns", "excel"],
    "timezone": ["UTC"],
}
_USUAL_ROLES = ("id", "time", "lon", "lat")


def options_form(key: str, options: ReadOptions, report: Report) -> ReadOptions | None:
    """The options as the user has set them, on the run in which they press the button. Raises if one is bad."""
    guesses = {guess.option: guess.value for guess in report.guesses}
    chosen = options.columns or {}
    roles = [*ROLES, *(f"node_{role}" for role in NODE_ROLES if report.node_header)] if report.header else []
    usual = [role for role in roles if role in report.columns | chosen or (role in _USUAL_ROLES and not report.columns)]
    usual += [role for role in ("id", "time") if report.columns and role not in usual]

    def option_controls(some: Sequence[Spec]) -> dict[str, Any]:
        with st.container(horizontal=True):
            return {
                spec.name: _option(f"{key}-{spec.name}", spec, getattr(options, spec.name), guesses.get(spec.name))
                for spec in some
            }

    def column_controls(some: Sequence[str]) -> dict[str, str]:
        with st.container(horizontal=True):
            return {role: _column(f"{key}-role-{role}", role, chosen.get(role), report) for role in some}

    with st.form(key, border=False):
        columns = column_controls(usual)
        if roles:
            with st.expander("Other roles", type="compact"):
                columns |= column_controls([role for role in roles if role not in usual])
        declared = [spec for spec in specs(ReadOptions) if spec.name != "columns"]
        values = option_controls([spec for spec in declared if not spec.name.startswith("node_")])
        with st.expander("The node table's own options", type="compact"):
            values |= option_controls([spec for spec in declared if spec.name.startswith("node_")])
        if not st.form_submit_button("Read again", icon=":material/refresh:", key=f"{key}-submit"):
            return None
    return ReadOptions.of(**values, columns={role: name for role, name in columns.items() if name != _AUTOMATIC})


def _column(key: str, role: str, current: str | None, report: Report) -> str:
    names = report.node_header if role.startswith("node_") else report.header
    choices = list(dict.fromkeys([_AUTOMATIC, "", *names, current or ""]))
    shown = {_AUTOMATIC: f"Auto: {report.columns.get(role, 'none')}", "": "None"}
    index = choices.index(_AUTOMATIC if current is None else current)
    return st.selectbox(escaped(role), choices, index, lambda name: shown.get(name, name), key, width=_WIDTH)


def _option(key: str, spec: Spec, current: Any, guess: str | None) -> Any:
    label = f"{spec.label} ({spec.unit})" if spec.unit else spec.label
    automatic = f"Auto: {guess[:30]}" if guess else "Auto"
    common: dict[str, Any] = {"key": key, "help": escaped(spec.help), "width": _WIDTH}
    if spec.kind in ("int", "float"):
        least = 0 if spec.kind == "int" else 0.0
        return st.number_input(label, least, value=current, placeholder=automatic, **common)
    name = spec.name.removeprefix("node_")
    if name == "separator":
        current = {mark: word for word, mark in SEPARATORS.items()}.get(current, current)
    offered = [True, False] if spec.kind == "bool" else spec.choices or _SUGGESTED.get(name, [])
    choices = list(dict.fromkeys([_AUTOMATIC, *offered, *([] if current is None else [current])]))
    shown = {_AUTOMATIC: automatic, True: "yes", False: "no"}
    index = 0 if current is None else choices.index(current)
    value = st.selectbox(
        label, choices, index, lambda value: shown.get(value, value), accept_new_options=spec.kind == "text", **common
    )
    return None if value == _AUTOMATIC else value
