"""The selection fold of every page, and the line that says how much is left out."""

import math
from dataclasses import dataclass
from typing import Any

import streamlit as st

from trailscope.api.select import Selection, as_area, part_of
from trailscope.dashboard.state import settings
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.state.uploads import File
from trailscope.dashboard.widgets import attribute_filters, controls, time_filters, upload
from trailscope.dashboard.widgets.map import bounds_in_view
from trailscope.dashboard.widgets.text import escaped
from trailscope.errors import TrailscopeError
from trailscope.methods.selection.outline import Outline
from trailscope.methods.selection.spelling import box_from
from trailscope.model.data import Data
from trailscope.model.paths import Box
from trailscope.model.plane import Plane
from trailscope.model.trails import Trails
from trailscope.reading.summary import trails_of

_OWN = "polygons"
_LONGEST_OUTLINE = 10_000_000  # characters, so that a recipe which holds it can be opened again
_FORMATS = "GeoJSON, a Shapefile with its parts, GeoPackage, GeoParquet, or a table with WKT polygons."
_BOX_HELP = "West, south, east, north. 170, -20, -170, 0 crosses longitude 180. Tracks are clipped at the border."
_ENDS = {"both": "Both ends", "either": "Either end"}


@dataclass
class _Area:
    outline: Outline | None = None
    """The visitor's polygons. The setting only says that they are in use."""
    plane: Plane = Plane()  # noqa: RUF009 (frozen)
    shown: object = None
    """The area of the last run."""


def use_area(box: Box) -> None:
    """Select west, south, east, north: degrees, or the data's own units. For a callback."""
    settings.notices().clear()
    west, south, east, north = map(float, box)
    if visit().part(_Area).plane.geographic:
        turns = 360 * math.floor((west + 180) / 360)
        west, east = (-180, 180) if east - west >= 360 else (west - turns, east - turns)
        south, north = max(south, -90), min(north, 90)
    step = 10.0 ** (math.floor(math.log10(min(abs(east - west), north - south) or 1)) - 2)
    lows, highs = (
        (math.floor(edge / step + 1e-6) for edge in (west, south)),
        (math.ceil(edge / step - 1e-6) for edge in (east, north)),
    )
    settings.put("area", ",".join(f"{steps * step:.12g}" for steps in (*lows, *highs)))


def use_outline(outline: Outline | None) -> None:
    """The polygons that the setting `area` may stand for."""
    visit().part(_Area).outline = outline


def fold(data: Data) -> Selection:
    """The controls, for the sidebar."""
    with controls.folding("Select part of the data", "selection", icon=":material/crop:"):
        asked = _area(data) | time_filters.control(data) | {"where": attribute_filters.control(data)}
        asked |= _wide(data)
    return Selection.of(**asked)


def _wide(data: Data) -> dict[str, Any]:
    """Offered where it makes a difference, and where a recipe or a link has set it."""
    if not isinstance(data, Trails) or not (data.framing.closes_in or settings.has("wide")):
        return {}
    field = Selection.model_fields["wide"]
    return {"wide": controls.toggle("wide", field.title or "", False, field.description or "")}


def status(data: Data, selection: Selection) -> None:
    """How much is left out, and the way back. Raises the message for a selection that keeps nothing."""
    if not selection.narrows:
        return
    with st.container(key="selection-status", horizontal=True, vertical_alignment="center", gap="small"):
        line = st.container()
        with st.container(key="controls-everything", width="content"):
            st.button("Show everything", "select-everything", icon=":material/undo:", on_click=_everything)
    try:
        notes = part_of(data, selection).notes
    except TrailscopeError:
        line.markdown(":material/crop: The selection leaves out everything.")
        raise
    counts, _, rest = " ".join(notes).partition(". ")
    line.markdown(f":material/crop: {escaped(counts)}. :gray[{escaped(rest)}]")


def _everything() -> None:
    settings.notices().clear()
    settings.reset_selection()


def _area(data: Data) -> dict[str, Any]:
    trails, own = trails_of(data), visit().part(_Area)
    if trails is None:
        return {}
    own.plane = trails.plane
    text = settings.get("area", "", _checked)
    area = own.outline if text == _OWN else box_from(text) if text else None
    if text == _OWN and area is None:
        settings.notify("This selection was made with polygons, which a link cannot hold. Upload them as the area.")
    if isinstance(area, Outline):
        visit().shows_sample = False  # what follows from the polygons is private, also on a sample
    if area != own.shown:
        own.shown = area
        visit().framing += 1
    if controls.in_sight():
        _area_controls(text, area, trails.plane)
    if trails.kind == "tracks":
        return {"area": area}
    hint = "Which ends of a trip or an edge must lie in the area."
    return {"area": area, "ends": controls.choice("ends", "Inside the area", _ENDS, "both", hint, buttons=True)}


def _checked(raw: Any) -> str:
    """Anything but a box or the keyword is refused, so a link cannot name a file."""
    if raw in ("", _OWN):
        return str(raw)
    return ",".join(f"{edge:.12g}" for edge in box_from(raw))


def _area_controls(text: str, area: Box | Outline | None, plane: Plane) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        hint = "Pan and zoom the map, then keep what it shows."
        st.button("Use this view", "select-view", hint, _use_view, icon=":material/crop_free:", width="stretch")
        if text:
            st.button("Clear", "select-anywhere", "Select no area.", settings.put, args=("area", ""))

    def typed(new: str) -> str:
        try:
            return _checked(new.strip())
        except ValueError as error:
            settings.notify(f"The area {error}, but is {new[:60]!r}.")
            return text

    shown = "" if text == _OWN else text.replace(",", ", ")
    label, hint = ("Box in degrees", _BOX_HELP) if plane.geographic else ("Box", "Least x, least y, most x, most y.")
    st.text_input(label, placeholder="west, south, east, north", help=hint, **controls.bound("area", shown, typed))
    upload.uploader("area-files", "Or polygons", _FORMATS, _take)
    if isinstance(area, Outline):
        st.caption(escaped(f"Within {area.name}."))


def _use_view() -> None:
    if bounds := bounds_in_view():
        use_area(bounds)
    else:
        settings.notify("This page shows no map just now. Type a box, or choose the area on another page.")


def _take(files: tuple[File, ...]) -> None:
    """A file that cannot be read leaves the current area in place."""
    settings.notices().clear()
    try:
        outline = as_area(list(files)).beside(visit().part(_Area).plane)
        if len(outline.wkt) > _LONGEST_OUTLINE:
            raise TrailscopeError(f"The polygons of {outline.name} have too many corners for a page. Simplify them.")
    except TrailscopeError as error:
        settings.notify(str(error))
        return
    use_outline(outline)
    settings.put("area", _OWN)
