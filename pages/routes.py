"""Road routes: map matching, then KDEEB beside RAEB."""

import streamlit as st

from trailscope.api.bundle import Bundled, bundle
from trailscope.api.match import match
from trailscope.api.recipes import Step
from trailscope.api.result import Result
from trailscope.dashboard.app import layout
from trailscope.dashboard.routes import figures, maps
from trailscope.dashboard.state import session
from trailscope.dashboard.widgets import bundles, controls
from trailscope.dashboard.widgets.map import show_map
from trailscope.draw.colours import length
from trailscope.draw.map.layers import Panel, Scene
from trailscope.draw.map.plain import count_of
from trailscope.methods.routes.kdeeb.params import KdeebParams, RoundParams
from trailscope.methods.routes.matching.matcher import MatchParams, matching_of
from trailscope.methods.routes.raeb.bundler import RaebParams

NO_ROADS = (
    "With no roads, this is KDEEB alone. For RAEB, upload your trails and then a road network: export the area from "
    "openstreetmap.org (.osm), or take an extract from download.geofabrik.de (.pbf). GeoJSON, a Shapefile, a "
    "GeoPackage, or node and edge tables serve too."
)

FIGURES = (
    "Ink and deviation cover the {count:,} matched trails in every row. Deviation is the mean Fréchet distance to the "
    "matched route; pixels are of a picture 1,024 long."
)

PURPOSE = (
    "**What RAEB is for.** The matched routes deviate by nothing and often take less ink, so use them to see which "
    "streets are driven. RAEB is the summary: it merges parallel streets into a few corridors along the main roads, "
    "and keeps each trip's own ends."
)

ABOUT = r"""
**Matching.** A trip takes the shortest path between its ends. A GPS trace takes the chain of nearby road places that
best explains its fixes (ST-matching).

**Hierarchy.** Each travelled link scores 0.3 length + 0.1 class + 0.6 flow. A trail keeps its stretches on links up to
level $p_{ra}$ and goes straight in between. With local awareness, a link is ranked among the 200 nearest.

**Bundling.** Each round, samples of the trails move up the gradient of

$$
\rho(x) = \sum_{y} w_y \, K\!\left(\frac{\lVert x - y \rVert}{p_r}\right)
+ \theta \, K\!\left(\frac{d(x, \text{roads})}{p_r}\right), \qquad K(u) = \max(0, 1 - u^2)
$$

and are smoothed, and $p_r$ shrinks. KDEEB starts from the input and has no road term. The run stops when
$\mathrm{NMI} = 2\,\mathrm{MI}(X, Y) / (H(X) + H(Y))$ between successive pictures reaches $p_s$.
"""

page = layout.open_page("routes", roads=True)
trails, roads = page.trails, page.roads

asked: dict[str, RoundParams] = {}
with st.sidebar:
    if roads is None:
        asked["kdeeb"] = controls.form(KdeebParams, "kdeeb", trails)
        colour = bundles.colour_control(trails)
    else:
        params = controls.form(RaebParams, "raeb", trails)
        colour = bundles.colour_control(trails, more={maps.DEVIATION: "Deviation from the route"})
        first = controls.choice("first", "First map", maps.FIRST, "routes")

matching = None if roads is None else matching_of(trails, roads, params)
if matching:
    radius = dict(bundle(trails, "raeb", roads=roads, **dict(params)).params)["radius"]
    asked = {"kdeeb": params.as_kdeeb(radius), "raeb": params}


def bundled() -> list[Bundled]:
    results = [bundle(trails, method, roads=roads, **dict(each)) for method, each in asked.items()]
    return [figures.against(result, matching) for result in results] if matching else results


whole = bundled()

above, (left, right) = st.container(), st.columns([3, 2], gap="large")
shown = figures.round_shown(whole)
for method, result in zip(asked, whole, strict=True):
    if shown is not None and shown < len(result.details.nmi):
        asked[method] = asked[method].but(rounds=shown)
results = bundled()

if roads is None:
    look = bundles.look(trails, colour, results)
    scene = Scene([Panel("Input", [look.layer(trails)], count_of(trails)), look.panel(results[0])], trails)
else:
    scene = maps.scene_of(results, roads, first, colour)
notes = [*whole[-1].method_notes, *([NO_ROADS] if roads is None else [])]
with above:
    show_map(scene)
    layout.remarks([" ".join(notes)] if notes else [])

table = figures.table(results, matching)
chart = figures.nmi_chart(whole, asked["kdeeb"].stability, shown, session.is_dark())
with left:
    figures.round_control(whole, shown)
    layout.table(table)
    kernel = length(dict(results[0].params)["radius"], trails.plane.unit)
    st.caption(f"Kernel radius {kernel}. Times leave out the drawing." + " RAEB's includes matching." * bool(matching))
    if matching and len(matching.matched):
        st.caption(FIGURES.format(count=len(matching.matched)))
        st.markdown(PURPOSE)
with right:
    layout.chart(chart)

layout.about(ABOUT, [result.citation for result in reversed(results)])

steps = [Step.made("bundle", asked[result.method], result.params, method=result.method) for result in results]
downloads: dict[str, Result] = {result.title: result for result in reversed(results)}
if matching and len(matching.matched):
    steps.insert(0, Step.made("match", MatchParams(reach=params.reach, noise=params.noise), matching.params))
    downloads["Matched routes"] = match(trails, roads, **steps[0].parameters)
citations = [result.citation for result in results]
page.finish(steps, downloads, scene=scene, figures=[chart], tables=[table], notes=notes, citations=citations)
