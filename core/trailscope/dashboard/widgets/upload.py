"""The upload boxes, and the report of what was read.

Every new file or option becomes an `UploadRequest`, which the box carries out before the page chooses its data. One
that fails stays as a `FailedUpload`, with ways to mend it, and the data already loaded is left alone.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from trailscope.dashboard.state import session
from trailscope.dashboard.state.pages import script_of
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.state.uploads import File, Upload
from trailscope.dashboard.widgets.roles import role_table
from trailscope.dashboard.widgets.text import escaped
from trailscope.dashboard.widgets.upload_form import options_form
from trailscope.errors import TrailscopeError
from trailscope.internals import streamlit_parts
from trailscope.model.plane import LONLAT
from trailscope.model.report import Report
from trailscope.model.table import Table
from trailscope.reading import summary
from trailscope.reading.options import PLANAR, ReadOptions
from trailscope.reading.reader import NoPositionsError
from trailscope.reading.rejects import dropped_rows, outline
from trailscope.reading.report_builder import listed
from trailscope.write.report import table_html
from trailscope.write.tables import csv_bytes

DATA, ROADS = "upload", "road"

_FORMATS = (
    "Tracks, trips, a graph or any table: CSV, Excel, Parquet, GeoJSON, GPX, KML, Shapefile, GeoPackage, raw AIS, "
    "GTFS, GraphML, GEXF or node-link JSON, packed or not. Files dropped together are read as one data set."
)
_ROAD_FORMATS = "GeoJSON, a Shapefile (its parts or a zip), a GeoPackage, .osm, .pbf, or node and edge tables together."


@dataclass(frozen=True, eq=False)
class UploadRequest:
    files: tuple[File, ...]
    nodes: tuple[File, ...] = ()
    options: ReadOptions = field(default_factory=ReadOptions)

    @classmethod
    def of(cls, own: Upload) -> "UploadRequest":
        return cls(own.files, own.nodes, own.options)

    def but(self, **options: Any) -> "UploadRequest":
        return replace(self, options=self.options.but(**options))


@dataclass(frozen=True, eq=False)
class FailedUpload:
    request: UploadRequest
    message: str
    report: Report
    """What is known of the files: at least their columns, if they have any."""
    needs_nodes: bool = False
    table: Upload | None = None
    """The rows, where they read well but have no coordinates."""


@dataclass
class _Boxes:
    requests: dict[str, UploadRequest] = field(default_factory=dict)
    failures: dict[str, FailedUpload | None] = field(default_factory=dict)
    turns: dict[str, int] = field(default_factory=dict)
    """How often each box has been emptied, by giving it a new key."""


def box() -> None:
    """Upload data for every page."""
    label = "Upload your own data" if visit().page == "home" else "Or upload your own"
    _box(DATA, label, _FORMATS, ReadOptions())


def roads_box() -> None:
    """Upload a road network for the visitor's own data."""
    _box(ROADS, "Road network", _ROAD_FORMATS, ReadOptions(kind="roads"))
    if own := session.roads():
        _doubts(ROADS, own)
        with st.expander(escaped(f"{own.source.names}: {len(own.data):,} road lines"), icon=":material/road:"):
            _details(ROADS, own)
            st.button("Remove the roads", key="road-remove", on_click=session.use_roads, args=(None,))


def report(with_rows: bool = True) -> None:
    """One folded line on the visitor's data, with whatever is in doubt in sight. The fold may hold the first rows."""
    if own := session.upload():
        found, data = own.data.report, own.data
        what = {"graph": "edges", "roads": "road lines", "table": "rows of a table"}.get(data.kind, data.kind)
        label = f"{found.rows_read:,} rows read, {found.rows_kept:,} kept · {len(data):,} {what}"
        with st.container(gap="xsmall"):
            _doubts(DATA, own)
            with st.expander(label, bool(found.dropped) and not with_rows, icon=":material/fact_check:"):
                _details(DATA, own, with_rows)


def first_rows() -> None:
    """The first rows of the visitor's data, with each column's role above it."""
    if own := session.upload():
        _roles(DATA, "rows", UploadRequest.of(own), own.data.report)


def _roles(slot: str, key: str, request: UploadRequest, found: Report) -> None:
    role_table(
        f"{key}-{_state(request, found)}", found, request.options, lambda new: _ask(slot, request.but(columns=new))
    )


def _state(request: UploadRequest, found: Report) -> int:
    """New data gets fresh controls."""
    return abs(hash((request.options.model_dump_json(), found.digest, found.header)))


def _ask(slot: str, request: UploadRequest) -> None:
    visit().part(_Boxes).requests[slot] = request


def uploader(name: str, label: str, hint: str, take: Callable[[tuple[File, ...]], None]) -> None:
    """A box that hands its files over and is empty again, so that the next ones are not mixed with these."""
    turns = visit().part(_Boxes).turns
    turn = turns.get(name, 0)
    key = f"{name}-{turn}" if turn else name

    def arrived() -> None:
        if files := streamlit_parts.present(st.session_state.get(key) or ()):
            turns[name] = turn + 1
            take(tuple((file.name, file.getvalue()) for file in files))
            streamlit_parts.release(files)

    st.file_uploader(label, accept_multiple_files=True, key=key, help=escaped(hint), on_change=arrived)


def _box(slot: str, label: str, hint: str, options: ReadOptions) -> None:
    uploader(f"{slot}-files", label, hint, lambda files: _ask(slot, UploadRequest(files, options=options)))
    boxes = visit().part(_Boxes)
    if request := boxes.requests.get(slot):
        try:
            boxes.failures[slot] = _carry_out(slot, request)
        except Exception:
            del boxes.requests[slot]
            raise
        # A run that a newer one cuts short does not get here, and leaves the request to it.
        del boxes.requests[slot]
    with st.container(gap="xsmall"):
        if failure := boxes.failures.get(slot):
            _explain(slot, failure)


def _carry_out(slot: str, request: UploadRequest) -> FailedUpload | None:
    try:
        own = Upload.read(request.files, request.nodes, request.options)
    except TrailscopeError as error:
        nodes = outline(list(request.nodes), request.options.for_nodes()).header if request.nodes else ()
        known = replace(outline(list(request.files), request.options), node_header=nodes)
        return FailedUpload(request, str(error), known, isinstance(error, NoPositionsError))
    found = own.data.report
    edges = [guess.doubt for guess in found.guesses if guess.option == "layout" and guess.doubt]
    wanted = request.options.kind == "table" or (visit().page == "star" and not edges)
    if isinstance(own.data, Table) and not wanted:
        message = (
            f"No coordinates were found in {own.source.names} among the columns {listed(list(found.header))}. "
            "Name the longitude and latitude columns, or use the rows as a table for star coordinates."
        )
        return FailedUpload(request, edges[0] if edges else message, found, bool(edges), own)
    (session.use_roads if slot == ROADS else session.use)(own)
    return None


def _explain(slot: str, failure: FailedUpload) -> None:
    request, key = failure.request, f"{slot}-failure"
    failures = visit().part(_Boxes).failures
    st.error(escaped(failure.message))
    if failure.needs_nodes or request.nodes:
        _node_box(slot, key, request)
    with st.container(horizontal=True, gap="xsmall"):
        if failure.needs_nodes and slot == DATA:
            st.button("Lay it out", key=f"{key}-layout", on_click=_ask, args=(slot, request.but(layout="force")))
        if failure.table and st.button("Use it as a table", key=f"{key}-table"):
            session.use(failure.table)
            del failures[slot]
            st.switch_page(script_of("star"))
        st.button("Dismiss", key=f"{key}-dismiss", type="tertiary", on_click=lambda: failures.update({slot: None}))
    _roles(slot, key, request, failure.report)
    if failure.report.header or request.options.model_dump(exclude_none=True):
        with st.expander("Columns and reading options"):
            _form(slot, key, request, failure.report)


def _node_box(slot: str, key: str, request: UploadRequest) -> None:
    columns = {role: name for role, name in (request.options.columns or {}).items() if not role.startswith("node_")}
    fresh = request.but(layout=None, columns=columns)
    hint = "A row for each node, with its id and its coordinates."
    uploader(f"{key}-nodes", "Node table", hint, lambda files: _ask(slot, replace(fresh, nodes=files)))


def _form(slot: str, key: str, request: UploadRequest, found: Report) -> None:
    try:
        options = options_form(f"{key}-form-{_state(request, found)}", request.options, found)
    except TrailscopeError as error:
        st.error(escaped(error))
        return
    if options is not None:
        _ask(slot, replace(request, options=options))
        st.rerun()


def _doubts(slot: str, own: Upload) -> None:
    """Each doubt, with the answers that one click can give."""
    request, found, trails = UploadRequest.of(own), own.data.report, summary.trails_of(own.data)
    doubtful = {guess.doubt: guess for guess in found.guesses if guess.doubt}
    for number, (doubt, guess) in enumerate(doubtful.items()):
        answers = {}
        if guess.option == "day_first":
            answers = {"Day first": request.but(day_first=True), "Month first": request.but(day_first=False)}
        elif guess.option == "columns" and "latitude" in doubt:
            answers = {"That is right": _with_axes(own, swap=False), "Swap them": _with_axes(own, swap=True)}
        _question(slot, f"doubt-{number}", st.warning, doubt, answers)
    if trails and not trails.plane.geographic and own.options.crs is None and own.options.layout is None:
        box = np.abs(trails.bounds())
        if (box <= (360, 90, 360, 90)).all():
            answers = {"Longitude and latitude": request.but(crs=LONLAT), "Planar": request.but(crs=PLANAR)}
            _question(
                slot,
                "crs",
                st.info,
                "The coordinates are drawn as planar, but could be degrees. Which are they?",
                answers,
            )


def _question(slot: str, key: str, show: Callable[..., Any], text: str, answers: dict[str, UploadRequest]) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        show(escaped(text), icon=":material/help:")
        for number, (label, request) in enumerate(answers.items()):
            st.button(label, key=f"{slot}-{key}-{number}", on_click=_ask, args=(slot, request))


def _with_axes(own: Upload, swap: bool) -> UploadRequest:
    found = own.data.report.columns
    other = {"lon": "lat", "lat": "lon"}
    axes = {role: found[role[:-3] + other[role[-3:]]] if swap else found[role] for role in found if role[-3:] in other}
    return UploadRequest.of(own).but(columns=(own.options.columns or {}) | axes)


def _details(slot: str, own: Upload, with_rows: bool = True) -> None:
    found, request = own.data.report, UploadRequest.of(own)
    guesses = " · ".join(f"{label}: {value}" for _, label, value in summary.guesses(found))
    roles = " · ".join(f"{role}: {name}" for role, name in found.columns.items())
    facts = {
        "Files": own.source.names,
        **summary.extent(own.data),
        "Columns": roles if with_rows else "",
        "Reading": guesses,
    }
    st.markdown("  \n".join(f"**{label}**&ensp;{escaped(text)}" for label, text in facts.items() if text))
    if found.dropped:
        table = summary.dropped_table(found).rename({"Reason": "Dropped"})
        st.markdown(f'<div class="ts-table">{table_html(table)}</div>', unsafe_allow_html=True)
    if found.notes:
        st.caption("  \n".join(map(escaped, found.notes[:20])))
    with st.container(horizontal=True, gap="xsmall"):
        if found.dropped:
            rows = partial(_dropped_csv, own)
            st.download_button(
                "Dropped rows",
                rows,
                "dropped-rows.csv",
                "text/csv",
                key=f"download-{slot}-dropped",
                on_click="ignore",
                icon=":material/download:",
            )
        if any(role.endswith("lon") for role in found.columns):
            swapped = _with_axes(own, swap=True)
            st.button(
                "Swap longitude and latitude",
                key=f"{slot}-swap",
                icon=":material/swap_horiz:",
                on_click=_ask,
                args=(slot, swapped),
            )
    if "source" in found.columns:
        _node_box(slot, slot, request)
    fold = st.expander("Change the columns or the reading", key=f"{slot}-options", on_change="rerun")
    if fold.open:  # some fifty controls, which would otherwise be built again at every move of a slider
        with fold:
            if with_rows:
                _roles(slot, slot, request, found)
            _form(slot, slot, request, found)


def _dropped_csv(own: Upload) -> bytes:
    return csv_bytes(dropped_rows(list(own.files), own.options, own.data.report))
