"""Flow graphs: Edge-Path, HCP and HCPP beside the straight drawing."""

import streamlit as st

from trailscope.api.bundle import bundle
from trailscope.api.recipes import Step
from trailscope.dashboard.app import layout
from trailscope.dashboard.flows import looks, sidebar
from trailscope.dashboard.flows.picking import pick
from trailscope.dashboard.flows.quality import show_quality
from trailscope.dashboard.widgets import bundles
from trailscope.dashboard.widgets.map import show_map
from trailscope.dashboard.widgets.text import escaped
from trailscope.draw.map.layers import Panel, Scene
from trailscope.draw.map.plain import count_of
from trailscope.methods.flows.bundlers import about_nodes

ABOUT = r"""
**Edge-Path** takes the edges from the longest down. It removes an edge $e$ and finds the lightest path between its
ends, where an edge weighs $\lVert e \rVert^d$. If that path is at most $k$ times as long as $e$, its edges are locked
straight and its nodes become the control points of a Bézier curve for $e$.

**HCP** replaces each of those nodes by its *homologous control point*: the centroid of the polygon of its targets,
counting those within $t$ times the distance of the nearest.

**HCPP** has no $k$. It uses a control point $c$ only inside a circle about the edge's midpoint $m$:

$$
\lVert c - m \rVert^2 < w \left( \frac{\lVert e \rVert}{2} \right)^2, \qquad
w = \begin{cases} \alpha & \lVert e \rVert \ge \mu \cdot \text{width} \\ \beta & \text{otherwise} \end{cases}
$$

**S-EPB** takes the edges from the shortest up, and keeps one straight unless those kept so far have a path at most $k$
times as long. Every other edge follows its lightest path among the kept ones.

**Winding Roads** routes the edges on a grid, and then again with each link's weight divided by $1 + a \ln n$, where $n$
edges used it. Told to avoid land, it turns flows between ports into sea routes.

For **ambiguity**, two edges are confusable where they run side by side at under 7.5°, away from their ends. Each end of
one then seems joined to the far end of the other.
"""

page = layout.open_page("flows")
source = page.trails

with st.sidebar:
    sidebar.join_ends(page)
    everything = page.trails
    drawings = sidebar.drawings()
    params = sidebar.parameters(everything, [name for name in drawings if name != sidebar.STRAIGHT])
    colour = bundles.colour_control(everything, looks.first_colour(everything) if source.graph else "ember")
    width_of = looks.width_control(everything)
    sidebar.filter_edges(page)

edges = page.trails
results = [bundle(edges, method, **dict(values)) for method, values in params.items()]

with st.container(key="controls-pick", horizontal=True, vertical_alignment="center"):
    picked = pick(edges, directed=any(dict(values).get("directed") for values in params.values()))
    st.caption(escaped(picked.sentence()))

look, width = bundles.look(edges, colour, results), width_of(edges)
panels = [picked.panel(look.panel(result, width), result) for result in results]
if sidebar.STRAIGHT in drawings:
    counts = f"{count_of(edges)} · {len(picked.nodes.busiest):,} nodes"
    panels.insert(0, picked.panel(Panel("Straight", [look.layer(edges, width)], counts)))
scene = Scene(panels, everything, looks.width_legend(edges, width))
show_map(scene, clicks=True, reserve=460)

notes = about_nodes(source, page.selection.node_radius) + [note for each in results for note in each.method_notes]
table, table_files = show_quality(edges, params)
layout.remarks(notes)

citations = list(dict.fromkeys(result.citation for result in results))
layout.about(ABOUT, citations)

page.finish(
    [Step.made("bundle", params[each.method], each.params, method=each.method) for each in results]
    or [Step.of_input()],
    {result.title: result for result in results} | {"Quality table": table_files},
    scene=scene,
    tables=[table.whole],
    notes=notes,
    citations=citations,
)
table.complete()
