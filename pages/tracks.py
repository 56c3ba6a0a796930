"""Ship tracks: RDP, then force-directed bundling."""

import streamlit as st

from trailscope.api.bundle import bundle
from trailscope.api.recipes import Step
from trailscope.api.simplify import SimplifyParams, simplify
from trailscope.dashboard.app import layout
from trailscope.dashboard.state import session
from trailscope.dashboard.widgets import avoid, bundles, controls
from trailscope.dashboard.widgets.map import show_map
from trailscope.draw import charts
from trailscope.draw.colours import length
from trailscope.draw.map.layers import Panel, Scene
from trailscope.draw.map.plain import count_of
from trailscope.methods.registry import bundler
from trailscope.methods.tracks.rdp import suggested
from trailscope.write.report import metrics_table

METHODS = {"fdeb": "FDEB", "affinity": "Affinity", "kdeeb": "KDEEB"}
VIEWS = {"raw": "Raw", "simplified": "Simplified", "both": "Both"}

ABOUT = r"""
**RDP** keeps a track's two ends, then the point furthest from the segment between them, and so on for each half, until
no point is further than ε.

**FDEB** lets compatible segments attract each other while springs keep each track smooth. Two segments of lengths
$l_P$ and $l_Q$, mean length $\bar l$, angle $\alpha$ and midpoints $d$ apart have the compatibility

$$
C = |\cos\alpha| \cdot \frac{2}{\bar l / \min(l_P, l_Q) + \max(l_P, l_Q) / \bar l} \cdot \frac{\bar l}{\bar l + d}
\cdot \min(V_{PQ}, V_{QP})
$$

where $V$ measures how squarely one faces the other. Pairs under the threshold ignore each other. Moving a
whole track as one curve, with only its ends pinned, is our own variant of the method.

**Affinity** moves each edge to the mean of its neighbours' paths, weighted by $e^{-d^2 / 2\sigma^2}$ for the distance
$d$ between their ends. **KDEEB** moves the raw tracks up the gradient of their own density.

Tracks on water keep off the land, or out of polygons of your own. Where fixes lie counts as water, since our coast
lacks rivers and canals. Moored vessels are left as they came.
"""

page = layout.open_page("tracks")
trails = page.trails

with st.sidebar:
    automatic_epsilon = {"epsilon": suggested(trails)}
    rdp = controls.form(SimplifyParams, "rdp", trails, only=("epsilon",), fold="Type ε", automatic=automatic_epsilon)
    rdp = rdp.but(avoid=avoid.control(trails))
    method = controls.choice("method", "Method", METHODS, "fdeb", buttons=True)
    model = bundler(method).params
    shared = {name: value for name, value in rdp if name in model.model_fields}
    params = controls.form(model, method, trails, given=shared)
    automatic = st.container()
    colour = bundles.colour_control(trails)
    beside = controls.choice("beside", "Beside the bundles", VIEWS, "raw", buttons=True)

simplified = simplify(trails, **dict(rdp))
bundled = bundle(trails, method, **dict(params))
with automatic:
    controls.show_automatic(params, bundled.params, trails)
epsilon, unit = simplified.metrics["epsilon"], trails.plane.unit

look = bundles.look(trails, colour, [bundled])
raw = Panel("Raw", [look.layer(trails)], f"{count_of(trails)} · {trails.size:,} points")
thin = Panel(
    "Simplified", [look.layer(simplified.trails)], f"ε {length(epsilon, unit)} · {simplified.trails.size:,} points"
)
before = {"raw": [raw], "simplified": [thin], "both": [raw, thin]}[beside]
scene = Scene([*before, look.panel(bundled)], trails)
scene = avoid.outlined(scene, trails, rdp.avoid)
show_map(scene)

notes = [*(simplified.method_notes if trails.kind == "tracks" else ()), *bundled.method_notes]
layout.remarks(notes)
layout.figures(
    {
        "Tolerance ε": (length(epsilon, unit), "No dropped point lies further than this from its simplified track."),
        "Compression": (f"{simplified.metrics['compression']:.1%}", "The share of points that RDP removed."),
        "Largest error": (length(simplified.largest_error, unit), "How far the furthest dropped point lies."),
        **bundles.figures_of(bundled),
    }
)
in_use = epsilon, simplified.trails.size
epsilons, kept = simplified.curve()
chart = charts.points_kept(epsilons, kept, in_use, simplified.suggested, unit, session.is_dark())
if trails.kind == "tracks":
    layout.chart(chart)

layout.about(ABOUT, [bundled.citation])

measured = {"ink": bundled.ink, "distortion": bundled.distortion, "length_kept": bundled.lengths.share_kept}
if bundled.lengths.share_on_land is not None:
    measured["on_land"] = bundled.lengths.share_on_land
page.finish(
    [Step.made("simplify", rdp, simplified.params), Step.made("bundle", params, bundled.params, method=method)],
    {"Bundled": bundled, "Simplified": simplified},
    scene=scene,
    figures=[chart] if trails.kind == "tracks" else [],
    tables=[metrics_table(simplified.metrics | measured)],
    notes=notes,
    citations=[bundled.citation],
)
