"""The Download and Recipe menus."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from trailscope.api.recipes import MAX_BYTES, Recipe, RecipeInput, is_automatic
from trailscope.api.result import Result
from trailscope.api.select import select
from trailscope.dashboard.state import session, settings
from trailscope.dashboard.state.pages import PAGES, script_of
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.state.uploads import Upload
from trailscope.dashboard.widgets.avoid import OwnPolygons
from trailscope.dashboard.widgets.drawings import OwnDrawings
from trailscope.dashboard.widgets.selection import use_outline
from trailscope.dashboard.widgets.text import escaped
from trailscope.errors import TrailscopeError
from trailscope.methods.selection.outline import Outline
from trailscope.model.data import Data
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.reading.options import ReadOptions
from trailscope.samples import catalogue
from trailscope.write.files import KEPLER, Formats

_NAMES = {
    "geojson": "GeoJSON",
    "gpkg": "GeoPackage",
    "parquet": "Parquet",
    "tif": "GeoTIFF",
    "tex": "LaTeX",
    "html": "HTML report",
    KEPLER: "kepler.gl trips",
}


@dataclass(frozen=True)
class Menus:
    downloads: DeltaGenerator
    recipe: DeltaGenerator


@dataclass
class _WaitingRecipe:
    recipe: Recipe | None = None
    tried_with: tuple[int, int] | None = None
    """The upload and the roads that did not suit it."""


@dataclass
class _Opened:
    """The recipe that was opened last."""

    recipe: Recipe | None = None
    """Until its page has run."""
    held: dict[tuple[str, str], tuple[Any, Any]] = field(default_factory=dict)
    """By page and key, the controls that were set to keep its result: the value, and how the recipe said automatic."""


def menus() -> Menus:
    with st.container(key="controls-menus", horizontal=True, width="content"):
        downloads = st.container(width="content")
        with st.popover("Recipe", icon=":material/receipt_long:"):
            saving = st.container()
            st.file_uploader(
                "Open a recipe",
                "json",
                key="recipe-file",
                on_change=_take_recipe,
                max_upload_size=MAX_BYTES // 1_000_000,
                width=340,
            )
    return Menus(downloads, saving)


def offer_downloads(
    menu: Menus,
    page: str,
    results: Mapping[str, Result | Formats],
    pictures: Formats,
    film: Callable[[], None] | None = None,
) -> None:
    """A row of buttons a result. A file is made when its button is pressed."""
    cache = session.cache()
    rows = {"Picture": pictures}
    for title, result in results.items():
        formats = result.formats() if isinstance(result, Result) else result
        whole = isinstance(result, Result)  # its own pictures would repeat the page's
        rows[title] = {kind: make for kind, make in formats.items() if not (whole and kind in pictures)}
    with menu.downloads, st.popover("Download", icon=":material/download:"):
        for title, formats in rows.items():
            stem = "-".join([page, *re.findall("[a-z0-9]+", title.lower())])
            with st.container(gap="xxsmall", width=400):
                st.caption(escaped(title))
                with st.container(horizontal=True, gap="xsmall"):
                    for kind, make in formats.items():
                        label, name = _NAMES.get(kind, kind.upper()), f"{stem}.{kind}"
                        key = f"download-{stem}-{kind}"
                        st.download_button(label, partial(cache.run, make), name, key=key, on_click="ignore")
        if film:
            film()


def keep_recorded_values(made: Recipe) -> Recipe:
    """Where today's automatic values are not those of the recipe just opened, set the recipe's and run the page again.

    Returns the page's recipe `made`, in which controls that were set like this still count as automatic.
    """
    opened = visit().part(_Opened)
    recipe, opened.recipe = opened.recipe, None
    if recipe and (recipe.page, recipe.sample, recipe.input.digest) == (made.page, made.sample, made.input.digest):
        then, now = recipe.used_by_control(), made.used_by_control()
        keys = [key for key, value in made.controls.items() if is_automatic(value) and key in then]
        if any(then[key] != now.get(key) for key in keys):
            for key in keys:
                settings.put(key, then[key])
                opened.held[made.page, key] = then[key], made.controls[key]
            st.rerun()
    controls = dict(made.controls)
    for (page, key), (value, automatic) in opened.held.items():
        if page == made.page and controls.get(key) == value:
            controls[key] = automatic
    return made.but(controls=controls)


def offer_recipe(menu: Menus, recipe: Recipe) -> None:
    with menu.recipe:
        name = f"{recipe.page}-recipe.json"
        st.download_button("Save this recipe", recipe.to_json(), name, "application/json", on_click="ignore")
        st.caption(
            "A recipe holds every setting, the automatic values used and the data's digest, but not the data. "
            "`trailscope run` repeats it. For a sample, this page's address does as well.",
            width=340,
        )


def _take_recipe() -> None:
    settings.notices().clear()
    waiting = visit().part(_WaitingRecipe)
    waiting.recipe = waiting.tried_with = None
    if file := st.session_state["recipe-file"]:
        try:
            waiting.recipe = Recipe.from_json(file.getvalue())
        except TrailscopeError as error:
            settings.notify(str(error))


def apply_recipe(page: str) -> None:
    """Open the recipe that the user chose. One that needs other data waits for it, and changes nothing meanwhile."""
    waiting = visit().part(_WaitingRecipe)
    recipe = waiting.recipe
    if recipe is None:
        return
    at_hand = id(session.upload()), id(session.roads())
    if waiting.tried_with == at_hand:
        return
    waiting.tried_with = at_hand
    settings.notices().clear()
    try:
        _apply(recipe)
    except TrailscopeError as error:
        settings.notify(str(error))
        return
    waiting.recipe = waiting.tried_with = None
    if recipe.page != page:
        st.switch_page(script_of(recipe.page))


def _apply(recipe: Recipe) -> None:
    if recipe.page not in PAGES or (recipe.sample and recipe.sample not in catalogue.SAMPLES):
        raise TrailscopeError("This recipe names a page or a sample that this Trailscope lacks. Upgrade to open it.")
    polygons, drawings = recipe.polygons, recipe.steps[-1].drawings
    if recipe.sample:
        whole = catalogue.load(recipe.sample)
        recipe = recipe.upgraded(whole, catalogue.roads(recipe.sample))
        session.samples()[recipe.page] = str(recipe.sample)
    else:
        data = _as_stored(recipe.input, session.upload())
        roads = recipe.roads and _as_stored(recipe.roads, session.roads())
        whole = data.data
        recipe = recipe.upgraded(whole, roads.data if roads and isinstance(roads.data, Roads) else None)
        session.use(data)
        if roads:
            session.use_roads(roads)
    opened = visit().part(_Opened)
    opened.recipe = recipe
    opened.held.clear()
    visit().part(OwnPolygons).expected = polygons
    visit().part(OwnDrawings).expected = drawings
    if isinstance(recipe.selection.area, Outline):
        use_outline(recipe.selection.area)
    wide = (
        {"wide": True} if recipe.selection.wide and _closes_in(select(whole, recipe.selection.but(wide=False))) else {}
    )
    settings.offer(recipe.page, recipe.controls | wide)


def _closes_in(data: Data) -> bool:
    return isinstance(data, Trails) and data.framing.closes_in


def _as_stored(source: RecipeInput, own: Upload | None) -> Upload:
    """The upload, read as the recipe says."""
    if own is None:
        raise TrailscopeError(f"This recipe was made for {source.names}. Upload that, and the recipe will open.")
    source.check(own.data)
    if (own.source.options, own.source.columns) == (source.options, source.columns):
        return own
    return Upload.read(own.files, own.nodes, ReadOptions.of(**source.read_options))
