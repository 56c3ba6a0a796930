"""Star coordinates: i-tStar in 2D and 3D."""

from functools import partial

import streamlit as st

from trailscope.api.recipes import Step
from trailscope.api.star import CITATION, Star
from trailscope.dashboard.app import layout
from trailscope.dashboard.star import form, lasso
from trailscope.dashboard.star.plot import show_plots
from trailscope.dashboard.state import session
from trailscope.dashboard.widgets.text import escaped
from trailscope.draw.star.printed import printed_figure
from trailscope.methods.star.idle import on_dimensions

ABOUT = r"""
Each of the $k$ columns is scaled to $[-1, 1]$ and given an axis. A row $x$ is drawn at

$$
P = \frac{c}{k} \sum_i \alpha_i x_i \, (\cos\theta_i,\ \sin\theta_i)
\qquad \text{or} \qquad
Q = \frac{c}{k} \sum_i \alpha_i x_i \, (\cos\theta_i,\ \sin\theta_i \sin\varphi_i,\ \sin\theta_i \cos\varphi_i)
$$

The view is centred on the points, and the zoom $c$ fills the circle. The longer an axis, the more it counts.

A row's **silhouette** is $(b - a) / \max(a, b)$, with $a$ the distance to the centroid of its own class and $b$ to the
nearest other one. The index is its mean within each class, then over the classes: 1 is perfect, and below 0 rows lie
nearer to a foreign class. The index on **unseen rows** counts only rows whose class the fit did not know, and
holds out whole tracks where there are any.

**Fisher** keeps the angles and takes the $\alpha$ that maximises $\alpha^T B \alpha / \alpha^T W \alpha$, between- over
within-class scatter, from a few rows a class. **LDA** takes the leading canonical variates. **Pairs** draws pairs of
one class together and pushes other pairs apart. **Silhouette** climbs the index itself, from the other three.
"""

page = layout.open_page("star")
data = page.data

with st.sidebar:
    params = form.star_form(data, "pairs" if page.sample == "mine-trucks" else None)

flat = Star(data, params)
solid = show_plots(flat, params)

with st.container(key="controls-lasso", horizontal=True, vertical_alignment="center"):
    hint = "Back to the axes as fitted. Choose the fit None for even ones."
    st.button("Reset the axes", "star-reset", hint, form.reset_axes, disabled=not form.is_adjusted(params))
    lasso.labelling(flat.projection)
with st.container():
    lasso.show_picked(flat.projection, data)

of_the_other_plot = {*on_dimensions(flat.params), *on_dimensions(solid.params)}
notes = [note for note in dict.fromkeys(flat.method_notes + solid.method_notes) if note not in of_the_other_plot]
with st.container():
    if notes:
        st.info("  \n".join(map(escaped, notes)), icon=":material/info:")

layout.about(ABOUT, [CITATION])

dark, results = session.is_dark(), {"2D": flat, "3D": solid}
figure = partial(printed_figure, [flat.projection, solid.projection], dark)
downloads = {"Figure": {"png": lambda: figure().png(), "svg": lambda: figure().svg()}}
for name, result in results.items():
    formats = result.formats()
    downloads |= {f"{name} points": {kind: formats[kind] for kind in ("csv", "parquet")}}
    downloads |= {f"{name} axes": {"json": formats["json"]}}
page.finish(
    [Step.made("star", solid.params), Step.made("star", flat.params)],
    downloads,
    figures=[partial(result.figure, dark) for result in results.values()],
    tables=[result.axes.drop("columns").rename({"axis": f"{name} axis"}) for name, result in results.items()],
    notes=notes,
    citations=[CITATION],
)
