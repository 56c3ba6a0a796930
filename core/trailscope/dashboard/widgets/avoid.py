"""The choice of what trails avoid, with a box for the visitor's own polygons. No setting ever names a file."""

from dataclasses import dataclass, replace

import numpy as np
import streamlit as st

from trailscope import work
from trailscope.api.inputs import as_polygons
from trailscope.dashboard.state import settings
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.state.uploads import File
from trailscope.dashboard.widgets import controls, upload
from trailscope.dashboard.widgets.text import escaped
from trailscope.draw import colours
from trailscope.draw.map.layers import LineLayer, Scene
from trailscope.errors import TrailscopeError
from trailscope.methods.avoid.choice import obstacles_for
from trailscope.methods.avoid.params import Avoid, Polygons, PolygonsReference
from trailscope.model.trails import Trails

_OWN = "polygons"
_CHOICES = {"auto": "Land, if the tracks lie on water", "land": "Land", "none": "Nothing", _OWN: "My polygons"}
_HELP = "What FDEB, affinity, KDEEB and simplified tracks keep out of. Where fixes lie counts as water."
_FORMATS = "GeoJSON, a Shapefile with its parts, GeoPackage, GeoParquet, or a table with WKT polygons."


@dataclass
class OwnPolygons:
    polygons: Polygons | None = None
    expected: PolygonsReference | None = None
    """Those that the recipe which was opened last was made for."""


def control(trails: Trails) -> Avoid:
    choices = {name: label for name, label in _CHOICES.items() if name != "land" or trails.plane.geographic}
    chosen = controls.choice("avoid", "Avoid", choices, "auto", _HELP)
    if chosen != _OWN:
        return chosen  # type: ignore[return-value]
    own = visit().part(OwnPolygons)
    upload.uploader("polygon-files", "Polygons", _FORMATS, _take)
    if own.expected and (own.polygons is None or own.polygons.digest != own.expected.digest):
        st.warning(escaped(f"The recipe was made for the polygons of {own.expected.name}. Upload that for its result."))
    if own.polygons is None:
        st.caption("Until there are polygons, tracks on water avoid the land.")
        return "auto"
    st.caption(escaped(f"Avoiding {own.polygons.name}."))
    visit().shows_sample = False  # what follows from the polygons is private, also on a sample
    return own.polygons


def _take(files: tuple[File, ...]) -> None:
    """A file that cannot be read leaves the current polygons in place."""
    settings.notices().clear()
    try:
        visit().part(OwnPolygons).polygons = as_polygons(list(files))
    except TrailscopeError as error:
        settings.notify(str(error))


def outlined(scene: Scene, trails: Trails, avoid: Avoid) -> Scene:
    """With the visitor's polygons under each panel's trails."""
    obstacles = obstacles_for(trails, avoid) if isinstance(avoid, Polygons) else None
    if obstacles is None or not len(obstacles.outlines):
        return scene

    def rings() -> Trails:
        paths = obstacles.outlines
        return Trails.of(replace(paths, xy=np.array(trails.plane.inverse(paths.xy))), crs=trails.plane.crs)

    layer = LineLayer(work.stage("outlines", (trails, avoid), rings), colours.CATEGORIES[2], 1.5, label="Avoided")
    return replace(scene, panels=[replace(panel, layers=[layer, *panel.layers]) for panel in scene.panels])
