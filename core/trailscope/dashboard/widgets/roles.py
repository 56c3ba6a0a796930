"""The first rows of a file, with each column's role above it as a list to change it in."""

from collections.abc import Callable
from html import escape

import streamlit as st

from trailscope.model.report import Report
from trailscope.reading.column_names import ROLES
from trailscope.reading.options import ReadOptions
from trailscope.reading.summary import roles_by_column
from trailscope.wording import counted

_NONE = ""
_MOST_COLUMNS = 24  # beyond these, only columns that have a role
_TITLES = {
    _NONE: "–",
    "lon": "longitude",
    "lat": "latitude",
    "source": "from node",
    "target": "to node",
    "trail": "trail number",
}


def role_table(key: str, report: Report, options: ReadOptions, change: Callable[[dict[str, str]], None]) -> None:
    """`change` gets the `columns` option that a changed role asks for."""
    asked = options.columns or {}
    held = report.columns or {role: name for role, name in asked.items() if name}  # a failed reading has none
    roles = roles_by_column(held)
    names = [name for at, name in enumerate(report.head.columns) if name in roles or at < _MOST_COLUMNS]
    if not names:
        return

    def changed(name: str, widget: str) -> None:
        change(reassigned(asked, held, name, st.session_state[widget]))

    with st.container(key=f"roles-{key}", horizontal=True, wrap=False, gap="xxsmall"):
        for number, name in enumerate(names):
            widget = f"{key}-role-of-{number}"
            current = "+".join(roles.get(name, []))
            choices = list(dict.fromkeys([_NONE, current, *ROLES]))
            cells = report.head[name].fill_null("").to_list()
            with st.container(gap="xxsmall", width=_width([name, _title(current) + "   ", *cells])):
                st.selectbox(
                    f"Role of column {report.head.get_column_index(name) + 1}",
                    choices,
                    choices.index(current),
                    _title,
                    widget,
                    on_change=changed,
                    args=(name, widget),
                    label_visibility="collapsed",
                )
                st.markdown(_column_html(name, cells, bool(current)), unsafe_allow_html=True)
    if more := report.head.width - len(names):
        st.caption(f"The reading options hold {counted(more, 'more column')}.")


def reassigned(asked: dict[str, str], held: dict[str, str], column: str, role: str) -> dict[str, str]:
    """The `columns` option once `column` has `role`, or none. Two columns that both had a role exchange them."""
    former = roles_by_column(held).get(column, [])
    columns = {each: name for each, name in asked.items() if name != column}
    if not role:
        return columns | dict.fromkeys(former, "")
    if role in held and former:
        columns[former[0]] = held[role]
    return columns | {role: column}


def _title(roles: str) -> str:
    return ", ".join(_TITLES.get(role, role.replace("_", " ")) for role in roles.split("+"))


def _width(texts: list[str]) -> int:
    return min(max(round(7.6 * max(map(len, texts))) + 26, 104), 250)


def _column_html(name: str, cells: list[str], has_role: bool) -> str:
    """On one line, so that Markdown leaves the users' text within it alone."""
    head, *body = (escape(" ".join(text.split())) or "&nbsp;" for text in (name, *cells))
    rows = "".join(f"<div>{cell}</div>" for cell in body)
    return f'<div class="ts-column{" ts-has-role" if has_role else ""}"><b>{head}</b>{rows}</div>'
