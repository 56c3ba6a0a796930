"""Gates that are drawn on the map, typed or uploaded. All three fill one setting, a gate a line."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl
import streamlit as st

from trailscope.api.count import Counted
from trailscope.api.gates import as_gates, placed_on, spelled, typed
from trailscope.dashboard.app import layout
from trailscope.dashboard.lanes.comparing import Pair
from trailscope.dashboard.state import session, settings
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.state.uploads import File
from trailscope.dashboard.widgets import controls, upload
from trailscope.draw import charts
from trailscope.draw.figure import Figure
from trailscope.draw.live import Click
from trailscope.draw.map.gates import GATE
from trailscope.draw.map.layers import Layer, PointLayer
from trailscope.errors import TrailscopeError
from trailscope.methods.compass import opposite
from trailscope.methods.gates.params import Gate
from trailscope.model.plane import Plane, unwrap
from trailscope.write.files import Formats
from trailscope.write.tables import csv_bytes

_KEY = "gates"
_OF_SAMPLES = {"harbour-week": "The Narrows=-74.065,40.603,-74.025,40.612"}
_TYPING = "A gate a line: NAME=X1,Y1,X2,Y2, longitude first. Further points bend it. Delete a line to remove its gate."
_FORMATS = "Lines in GeoJSON, a Shapefile, GeoPackage or KML, or a table of name, x1, y1, x2, y2."


@dataclass
class _Drawing:
    data_name: str = ""
    is_on: bool = False
    start: tuple[float, float] | None = None


def _drawing() -> _Drawing:
    drawing = visit().part(_Drawing)
    if drawing.data_name != visit().data_name:
        drawing.data_name, drawing.is_on, drawing.start = visit().data_name, False, None
    return drawing


def _text(sample: str | None) -> str:
    return settings.get(_KEY, _OF_SAMPLES.get(sample or "", ""), lambda raw: str(raw).strip())


def _add(text: str, lines: list[str]) -> None:
    settings.put(_KEY, "\n".join([text, *lines]).strip())


def control(sample: str | None, plane: Plane) -> tuple[Gate, ...]:
    """A line that is no gate stays in the box, with a message."""
    text = _text(sample)

    def take(files: tuple[File, ...]) -> None:
        settings.notices().clear()
        try:
            given = as_gates(list(files))
        except TrailscopeError as error:
            settings.notify(str(error))
            return
        _add(text, list(map(spelled, given.gates)))
        for note in given.notes:
            settings.notify(note)

    if controls.in_sight():
        st.text_area("Typed", help=_TYPING, placeholder="Name=X1,Y1,X2,Y2", **controls.bound(_KEY, text))
        upload.uploader("gate-files", "From a file", _FORMATS, take)
    gates: list[dict[str, object]] = []
    for line in filter(str.strip, text.splitlines()):
        try:
            gate = typed(line)
            placed_on(as_gates(gate | {"name": gate["name"] or f"Gate {len(gates) + 1}"}).gates, plane)
            gates.append(gate)
        except TrailscopeError as error:
            settings.notify(str(error))
    return as_gates(gates).gates if gates else ()


def takes(click: Click, sample: str | None, plane: Plane) -> bool:
    """Whether a gate is being drawn, and so this click is one of its ends."""
    drawing = _drawing()
    if not drawing.is_on:
        return False
    place = (click.x, click.y)
    if plane.geographic:
        place = (round(float(unwrap(np.array(click.x), 0)), 5), round(click.y, 5))
    if drawing.start in (None, place):
        drawing.start = place
        return True
    _add(_text(sample), [spelled(Gate(name="", points=(drawing.start, place)))])
    drawing.is_on, drawing.start = False, None
    return True


def button() -> str:
    """Starts or gives up a drawing. Returns what to do next, while there is one."""
    drawing = _drawing()

    def pressed() -> None:
        drawing.is_on, drawing.start = not drawing.is_on, None

    label, icon = ("Cancel", "close") if drawing.is_on else ("Draw a gate", "edit")
    st.button(label, key="draw-gate", icon=f":material/{icon}:", on_click=pressed)
    if not drawing.is_on:
        return ""
    return "Click one end of the gate on the map." if drawing.start is None else "Now click its other end."


def begun() -> list[Layer]:
    start = _drawing().start
    return [] if start is None else [PointLayer(np.array([start]), GATE, 5.0)]


def table(counted: Counted, pair: Pair) -> pl.DataFrame:
    counts = counted.gates.table
    columns: dict[str, str | pl.Series] = {
        "Gate": "name",
        "Passes": "passes",
        "Forward": _with_ways(counts["forward"], counts["forward_is"]),
        "Backward": _with_ways(counts["backward"], map(opposite, counts["forward_is"])),
        "Movers": "movers",
    }
    if (counts["weight"] != counts["passes"]).any():
        columns["Weight"] = "weight"
    shown = counts.select(**columns)
    return shown.hstack(pair.columns(counted.changes.table)) if counted.changes else shown


def formats(counted: Counted) -> Formats:
    return {"csv": lambda: csv_bytes(counted.passes)}


def _with_ways(counts: pl.Series, ways: Iterable[str]) -> pl.Series:
    return pl.Series([f"{count:,} {way}" for count, way in zip(counts, ways, strict=True)])


def show(counted: Counted, pair: Pair) -> list[Figure]:
    """The table, and one gate by hour and by category. Returns the chart, for the report."""
    st.subheader("Gates", anchor=False)
    layout.table(table(counted, pair))
    headings = dict(counted.gates.table.select("name", "forward_is").rows())
    name = last = list(headings)[-1]
    if len(headings) > 1:
        with st.container(key="controls-gate", width=300):
            name = controls.choice("gate", "In detail", list(headings), last)
    figures = []
    left, right = st.columns(2, gap="large")
    if "time" in counted.passes.columns:
        ways = headings[name], opposite(headings[name])
        hours = counted.by_hour().filter(name=name)
        figures.append(charts.passes_by_hour(hours, name, str(counted.params.zone), ways, session.is_dark()))
        with left:
            layout.chart(figures[0])
    if counted.params.category:
        kinds = counted.by_category().filter(name=name).drop("name").head(12)
        with right:
            layout.table(kinds.rename(str.capitalize).rename({"Category": f"{name}, by {counted.params.category}"}))
    return figures
