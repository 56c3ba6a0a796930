"""The rows under the lasso: labelling them, and showing them in a table and on the map."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import streamlit as st

from trailscope.dashboard.star import form
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.widgets.map import show_map
from trailscope.dashboard.widgets.text import escaped
from trailscope.draw.colours import HIGHLIGHT
from trailscope.draw.map.layers import Panel, PointLayer, Scene, TrailLayer
from trailscope.methods.star.projection import StarProjection
from trailscope.model.data import Data, trails_in
from trailscope.model.digest import digest_of


@dataclass
class _Lasso:
    subject: str = ""
    rows: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))


def _subject(star: StarProjection) -> str:
    """Row numbers mean the same for as long as this stays the same."""
    return digest_of(star.table.key[0], star.params.per)


def pick(star: StarProjection, rows: Sequence[int]) -> None:
    known = np.unique(np.asarray(rows, np.int64))
    lasso = visit().part(_Lasso)
    lasso.subject = _subject(star)
    lasso.rows = known[(known >= 0) & (known < star.table.rows.frame.height)]


def picked(star: StarProjection) -> np.ndarray:
    lasso = visit().part(_Lasso)
    return lasso.rows if lasso.subject == _subject(star) else np.empty(0, np.int64)


def labelling(star: StarProjection) -> None:
    """A row of controls: a class for the picked rows, and the labels given so far."""
    rows, marked = picked(star), star.params.marked
    if len(rows):
        names = list(dict.fromkeys([*marked, *(star.table.classes.names if star.params.label else ())]))
        name = st.selectbox(
            "Class",
            names,
            index=None,
            key="star-class",
            accept_new_options=True,
            placeholder="Choose or type a class",
            label_visibility="collapsed",
            width=230,
        )
        text = f"Label {len(rows):,} row{'s' * (len(rows) > 1)}"
        hint = "Once two classes are labelled, Fisher scales the axes from those rows alone."
        st.button(text, "star-mark", hint, _mark, (star, name), type="primary", disabled=not name)
    if marked:
        st.button("Clear the labels", "star-unmark", on_click=form.put, kwargs={"marked": {}})
        st.caption(escaped("Labelled: " + ", ".join(f"{name} ({len(rows):,})" for name, rows in marked.items())))


def _mark(star: StarProjection, name: str) -> None:
    new = set(picked(star).tolist())
    marked = {other: set(rows) - new for other, rows in star.params.marked.items()}
    marked[name] = marked.get(name, set()) | new
    kept = {other: sorted(rows) for other, rows in marked.items() if rows}
    form.put(marked=kept, **({"fit": "fisher"} if len(kept) >= 2 > len(star.params.marked) else {}))
    pick(star, [])
    st.session_state["star-class"] = None


def show_picked(star: StarProjection, data: Data) -> None:
    rows, table = picked(star), star.table.rows
    if not len(rows):
        return
    if table.vertices is None:
        listing = st.container()
    else:
        place, listing = st.columns(2)
        trails = trails_in(data)
        points = PointLayer(trails.lonlat[table.vertices[rows]], HIGHLIGHT, 3, 0.85, label="lassoed")
        with place:
            panel = Panel("Lassoed", [TrailLayer(trails, shade="ink", opacity=0.5), points])
            show_map(Scene([panel], trails), "lasso-map", reserve=520)
    listing.dataframe(table.frame[rows].to_pandas().set_index(rows), height=400)
