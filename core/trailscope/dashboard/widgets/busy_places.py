"""The busiest of far-apart places, as buttons that select them."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from trailscope.api.select import Selection, select
from trailscope.dashboard.widgets.selection import use_area
from trailscope.dashboard.widgets.text import escaped
from trailscope.model.busy_places import BusyPlace
from trailscope.model.data import Data
from trailscope.model.frames import Framing
from trailscope.model.paths import Box
from trailscope.model.trails import Trails

_HINT = "Work on this place alone. Automatic values follow it."


def offer(data: Data, selection: Selection) -> None:
    """Those of the selected part. From within one place, the others stay a click away."""
    if not isinstance(data, Trails):
        return
    framing = select(data, selection).framing
    if not framing.places and selection.area:
        framing = select(data, selection.but(area=None)).framing
    buttons(framing, use_area, selection.area)


def buttons(framing: Framing, on_click: Callable[[Box], None] | None = None, area: object = None) -> BusyPlace | None:
    """Gives the one that was just clicked. The one whose box is `area` stands out."""
    if not framing.places:
        return None
    clicked = None
    with st.container(key="controls-places", horizontal=True, vertical_alignment="center", gap="xxsmall"):
        for number, place in enumerate(framing.places):
            label = f"{escaped(place.name)}, {place.percent}" + ("" if number else f" of {framing.points}")
            chosen = isinstance(area, tuple) and _is_about(area, place.box)
            if st.button(
                label, f"place-{number}", _HINT, on_click, (place.box,), type="primary" if chosen else "secondary"
            ):
                clicked = place
    return clicked


def _is_about(area: tuple[float, ...], box: Box) -> bool:
    """Selecting rounds a box."""
    return bool(np.abs(np.subtract(area, box)).max() <= 0.05 * (box[3] - box[1]))
