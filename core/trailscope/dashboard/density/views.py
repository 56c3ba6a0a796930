"""The density page's map, with the list of who was at a clicked place; and the same for a stored field."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl
import streamlit as st

from trailscope import work
from trailscope.api.density import Density, density, open_density, radius_in, restyled
from trailscope.dashboard.app import layout, sharing
from trailscope.dashboard.app.rough import Drafts
from trailscope.dashboard.state import session, settings
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.widgets import controls
from trailscope.dashboard.widgets.map import Shown, last_click, show_map, state_of
from trailscope.dashboard.widgets.text import escaped
from trailscope.draw.colours import length, number
from trailscope.draw.map.layers import ImageLayer, PointLayer, Scene
from trailscope.draw.map.view import View
from trailscope.errors import TrailscopeError
from trailscope.methods.density.params import DensityParams
from trailscope.methods.density.plan import automatic
from trailscope.methods.density.surveying import surveyed
from trailscope.model.trails import Trails
from trailscope.write.geotiff import BYTES
from trailscope.write.pictures import map_formats

_CLICK_POINTS = 4
_MOST_ROWS = 25
_DRAFT_CELLS = 300  # across the data
_DRAFT_FIXES = 200_000
_LOOKS = ("aggregation", "composition", "shown", "scale", "ramp", "relief")


@dataclass
class _OpenedFile:
    file_id: str = ""


def drafted(trails: Trails, params: DensityParams) -> Density:
    """The density. If a field has to be computed, the map first shows that of a sample on a coarse grid."""

    def draft() -> ImageLayer:
        index = np.arange(0, len(trails), trails.size // _DRAFT_FIXES + 1)
        some = (
            trails
            if len(index) == len(trails)
            else work.stage("some trails", (trails, index), lambda: trails.take(index))
        )
        radius = params.radius or automatic(surveyed(trails, params)[1], params).radius
        cell = max(params.cell or 0, trails.extent / _DRAFT_CELLS)
        return density(some, **dict(params.but(radius=radius, cell=cell))).layer()

    drafts, shown = visit().part(Drafts), visit().part(Shown).scene
    same = shown and shown.traffic and shown.traffic.trails.digest == trails.digest
    if same and params.present is None:  # steps through time would flicker
        drafts["density field"] = draft
    try:
        return density(trails, **dict(params))
    finally:
        drafts.clear()


def density_map(result: Density) -> Scene:
    """Show the map, and give its scene without the mark of the click."""
    scene, click = result.scene(), last_click()
    marks = [PointLayer(np.array([[click.x, click.y]]), radius=4.0)] if click else []
    panel = replace(scene.panels[0], title="", layers=[*scene.panels[0].layers, *marks])
    show_map(replace(scene, panels=[panel]), clicks=True, reserve=280)
    return scene


def visitors(result: Density) -> None:
    click, state = last_click(), state_of("map")
    if not click:
        st.caption("Click the map to list who was there.")
        return
    geographic = result.crs is not None
    view = View(*state.camera, *state.size, geographic) if state.camera and state.size else None
    reach = max(radius_in(result, view), _CLICK_POINTS * view.metres_per_pixel if view else 0)
    found = result.near(click.x, click.y, reach)
    count, within = found.height, length(reach, "m" if geographic else "units")
    place = f"{click.y:.4f}°, {(click.x + 180) % 360 - 180:.4f}°" if geographic else f"{click.x:.5g}, {click.y:.5g}"
    more = f" The {_MOST_ROWS} that stayed longest are listed." if count > _MOST_ROWS else ""
    st.markdown(f"**{count:,} {'object' if count == 1 else 'objects'}** came within {within} of {place}.{more}")
    if count:
        times = pl.col(pl.Datetime).dt.strftime("%Y-%m-%d %H:%M")
        layout.table(found.head(_MOST_ROWS).with_columns(times).rename({"first": "first (UTC)"}, strict=False))


def figures(result: Density) -> None:
    metrics, params, unit = result.metrics, result.params, "m" if result.crs else "units"
    shown = {
        "Cell": (length(params.cell or 0, unit), f"The exported grid is {metrics['columns']:,} × {metrics['rows']:,}."),
        "Peak": (number(metrics["peak"]), f"The highest value of the weighted aggregate, in {result.unit}."),
    }
    if metrics["hours"]:
        shown["Period"] = f"{number(metrics['hours'])} h", "From the first fix to the last. Density is a mean over it."
    layout.figures(shown)


def stored_field() -> Density | None:
    """The upload box for a GeoTIFF, and the field in it."""
    with st.expander("Open a GeoTIFF", icon=":material/grid_on:"):
        file = st.file_uploader(
            "A field from `trailscope density`, or from this page",
            ["tif", "tiff"],
            key="density-geotiff",
            max_upload_size=max(BYTES.value // 1_000_000, 1),
        )
    if not file:
        return None
    visit().shows_sample = False
    try:
        return work.stage("density file", (file.file_id,), lambda: open_density(file.getvalue()))
    except TrailscopeError as error:
        st.warning(escaped(error), icon=":material/error:")
        return None


def show_stored(page: layout.Page, stored: Density) -> None:
    """The whole page for a stored field, which can be coloured and lit but not computed again."""
    file = st.session_state["density-geotiff"]
    opened = visit().part(_OpenedFile)
    if opened.file_id != file.file_id:
        settings.reset("stored.")
    visit().data_name = opened.file_id = file.file_id
    with st.sidebar:
        defaults = {name: getattr(stored.params, name) for name in _LOOKS}
        looks = controls.form(DensityParams, "stored", only=_LOOKS, defaults=defaults, fold=None)
    result = restyled(stored, **{name: getattr(looks, name) for name in _LOOKS if getattr(looks, name) is not None})
    st.info(escaped(f"This is the field stored in {file.name}. Remove that file to return to the data."))
    scene, seen = result.scene(), state_of("map")
    show_map(scene)
    figures(result)
    pictures = map_formats(lambda: scene, lambda: seen.box, session.is_dark())
    sharing.offer_downloads(page.menus, page.name, {"Field": result}, pictures)
    layout.show_notices()
