"""What every method's page has: a heading, the choice of data, the selection, notices, and ways to share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import polars as pl
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from trailscope.api.density import Density
from trailscope.api.recipes import Recipe, RecipeInput, Step
from trailscope.api.result import Result
from trailscope.api.select import Selection, part_of, select
from trailscope.dashboard.app import sharing
from trailscope.dashboard.app.film import offer_film, shows_of
from trailscope.dashboard.state import session, settings
from trailscope.dashboard.state.pages import PAGES
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.widgets import busy_places, controls, selection, upload
from trailscope.dashboard.widgets.map import state_of
from trailscope.dashboard.widgets.text import escaped
from trailscope.draw.figure import Figure
from trailscope.draw.map.layers import Scene
from trailscope.errors import TrailscopeError
from trailscope.model.data import Data, trails_in
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.samples import catalogue
from trailscope.write.files import Formats
from trailscope.write.marked_table import MarkedTable
from trailscope.write.pictures import map_formats
from trailscope.write.report import Contents, report, table_html
from trailscope.write.trails import kepler_format

_OWN = ""


@dataclass
class _NoticeBoard:
    """The room under the heading, until this run's notices have been put there."""

    slot: DeltaGenerator | None = None


@dataclass
class Page:
    name: str
    sample: str | None
    """None for the visitor's own data."""
    unselected: Data
    menus: sharing.Menus
    footer: DeltaGenerator = field(repr=False)
    selection: Selection = field(default_factory=Selection)

    @property
    def data(self) -> Data:
        data: Data = select(self.unselected, self.selection)
        return data

    @property
    def trails(self) -> Trails:
        """Raises the message for data that has none; the shell shows it and offers the sample."""
        return trails_in(self.data)

    @property
    def roads(self) -> Roads | None:
        if self.sample:
            return catalogue.roads(self.sample)
        own = session.roads()
        if not (own and isinstance(own.data, Roads)):
            return None
        return own.data.beside(self.unselected) if isinstance(self.unselected, Trails) else own.data

    def narrow(self, **changes: Any) -> None:
        """Change fields of the `Selection`, so that a recipe repeats the page's filters."""
        self.selection = self.selection.but(**changes)

    def finish(
        self,
        steps: Sequence[Step],
        results: Mapping[str, Result | Formats],
        *,
        scene: Scene | None = None,
        figures: Sequence[Any] = (),
        tables: Sequence[pl.DataFrame | Callable[[], MarkedTable]] = (),
        notes: Sequence[str] = (),
        citations: Sequence[str] = (),
    ) -> None:
        """Fill the Download and Recipe menus and write the link. Call it last, after every control.

        `steps` are the library calls that make the page's results, the main one last. `results` are offered for
        download under their titles. `scene` is offered as PNG and SVG, and goes with the rest into the HTML report.
        """
        own, network = session.upload(), session.roads()
        recipe = Recipe(
            page=self.name,
            sample=self.sample,
            input=own.source if own and not self.sample else RecipeInput(),
            roads=network.source if network and not self.sample else None,
            selection=self.selection,
            steps=tuple(steps),
            controls=settings.used(),
        )
        recipe = sharing.keep_recorded_values(recipe)
        entry, dark = PAGES[self.name], session.is_dark()
        origin = catalogue.SAMPLES[self.sample] if self.sample else None
        summary = f"{entry.sentence} Data: {origin.description if origin else recipe.input.names}"
        credits = [*citations, origin.credit if origin else ""]
        if self.selection.narrows:
            notes = [*part_of(self.unselected, self.selection).notes, *notes]

        def html() -> bytes:
            return report(
                Contents(entry.title, summary, scene, figures, tables, notes, credits, recipe.to_json(), dark)
            )

        seen = state_of("map")
        pictures = map_formats(lambda: scene, lambda: seen.box, dark) if scene else {}
        mapped = next((each for each in results.values() if isinstance(each, Density)), None)
        film = None
        if scene and shows_of(scene, mapped):
            film = partial(offer_film, self.name, scene, mapped, lambda: seen.box, dark)
            if raw := kepler_format(self.trails):
                results = {**results, "Input": raw}
        sharing.offer_downloads(self.menus, self.name, results, {**pictures, "html": html}, film)
        sharing.offer_recipe(self.menus, recipe)
        if scene and scene.geographic:
            with self.footer:
                st.toggle(
                    "Street map",
                    key="streets",
                    persist_state="session",
                    help="Your browser fetches tiles from OpenStreetMap, which thereby learns where you are looking.",
                )
        settings.write_link(self.sample)
        show_notices()


def follow_link(page: str) -> None:
    """Take the sample and the settings from the address that opened this session."""
    if visit().followed_link:
        return
    visit().followed_link = True
    link = st.query_params.to_dict()
    sample = link.pop("sample", None)
    if sample in catalogue.SAMPLES:
        session.samples()[page] = str(sample)
    elif sample is not None:
        settings.notify(f"There is no sample {sample[:60]!r}, so the page opens on its own.")
    if link:
        settings.offer(page, link, from_link=True)


def heading(title: str, sentence: str) -> sharing.Menus:
    """The top row, and room under it for notices."""
    with st.container(key="heading", horizontal=True, vertical_alignment="center"):
        with st.container(gap=None, key="presenting" if st.session_state.get("present") else "title"):
            st.header(title, anchor=False)
            st.markdown(sentence)
        menus = sharing.menus()
        st.toggle("Present", key="present", persist_state="session", help="Hide the controls, for a demo.")
    visit().part(_NoticeBoard).slot = st.container()
    return menus


def open_page(name: str, roads: bool = False) -> Page:
    """Start a method's page. The data is chosen at the top of the sidebar; `roads` adds a box for a road file."""
    entry = PAGES[name]
    menus = heading(entry.title, entry.sentence)
    with st.sidebar:
        chooser = st.container(gap="xsmall")
        with st.container(gap="xsmall"):
            upload.box()
            if roads and session.upload():
                upload.roads_box()
    sharing.apply_recipe(name)
    own = session.upload()
    sample = session.samples().get(name) or (None if own else entry.sample)
    with chooser:
        _choose_data(name, sample)
    data = own.data if own and not sample else catalogue.load(str(sample))
    visit().data_name = own.data_name if own and not sample else str(sample)
    visit().shows_sample = bool(sample)
    settings.begin(visit().data_name)
    with st.container(key="controls-report"):
        if not sample:
            upload.report()
    with st.sidebar:
        part, footer = selection.fold(data), st.container(key="sidebar-footer")
    with st.container():
        selection.status(data, part)
        if name != "star":
            busy_places.offer(data, part)
    return Page(name, sample, data, menus, footer, part)


def _choose_data(page: str, sample: str | None) -> None:
    own = session.upload()
    titles = {name: each.title for name, each in catalogue.SAMPLES.items()}
    if own:
        titles = {_OWN: f"Yours: {own.source.names}"} | titles
    controls.show_value("data-choice", sample or _OWN)

    def changed() -> None:
        settings.notices().clear()
        session.samples()[page] = st.session_state["data-choice"]

    about = catalogue.SAMPLES.get(sample or _OWN)
    hint = escaped(f"{about.description} {about.credit}.") if about else None
    st.selectbox("Data", list(titles), format_func=titles.__getitem__, key="data-choice", on_change=changed, help=hint)


def figures(values: Mapping[str, tuple[str, str]]) -> None:
    """A row of headline figures: label to (value, help)."""
    with st.container(key="figures", horizontal=True, gap="large"):
        for label, (value, hint) in values.items():
            st.metric(label, value, help=hint, width="content")


def table(frame: pl.DataFrame | MarkedTable) -> None:
    """A small table, as plain HTML: it needs no further script, and copies as text."""
    st.markdown(f'<div class="ts-table">{table_html(frame)}</div>', unsafe_allow_html=True)


def remarks(notes: Sequence[str]) -> None:
    """A result's notes. The slot is always there, so that what follows keeps its place."""
    with st.container():
        for note in dict.fromkeys(notes):
            st.info(escaped(note), icon=":material/info:")


@st.fragment
def about(formulas: str, citations: Sequence[str] = ()) -> None:
    """The fold for a method's formulas. It is filled when opened, so that no page waits for the typesetter."""
    with st.container(key="controls-about"):
        fold = st.expander("About this method", icon=":material/menu_book:", key="about", on_change="rerun")
    if fold.open:
        fold.markdown(formulas)
        for citation in dict.fromkeys(citations):
            fold.caption(citation)


def chart(figure: Figure) -> None:
    st.markdown(f'<div class="ts-chart">{figure.svg().decode()}</div>', unsafe_allow_html=True)


def explain(page: str, error: TrailscopeError) -> None:
    """Say why the page has no picture, and offer a way on."""
    st.warning(escaped(error), icon=":material/error:")
    sample = PAGES[page].sample
    with st.container(horizontal=True):
        if settings.changed():
            st.button("Reset the settings", on_click=settings.reset)
        if sample and visit().data_name != sample:
            title = escaped(catalogue.SAMPLES[sample].title)
            st.button(f"Show the sample: {title}", on_click=session.samples().update, args=({page: sample},))
    show_notices()


def show_notices() -> None:
    board = visit().part(_NoticeBoard)
    slot, board.slot = board.slot, None
    with slot or st.container():
        for notice in settings.notices():
            st.warning(escaped(notice), icon=":material/info:")
