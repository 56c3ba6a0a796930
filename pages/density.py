"""Density maps: subsets, the distribution map, composition and shading."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from trailscope.api.recipes import Step
from trailscope.dashboard.app import layout
from trailscope.dashboard.density import choices, editor, views
from trailscope.dashboard.widgets import controls
from trailscope.methods.density.params import DensityParams
from trailscope.write.report import metrics_table

FORMULAS = r"""
Between two fixes an object moves in a straight line, at the constant acceleration that its measured speeds give. A
kernel $k_r$ of radius $r$ travels with it, and is averaged over the period $T$:

$$
D(q) = \frac{w}{T} \sum_o \int_0^T k_r\big(q - p_o(t)\big) \, dt
$$

So a slow ship is denser than a fast one, and a moored one is a dot. Each **subset** has its own field, weight $w$ and
radius $r$. Fields are **aggregated** as $\sum_i D_i$, as $|D_2 - D_1|$ or as the anomaly $\max(0, D_2 - D_1)$. Their
colours are **composed** into one picture, which is lit as if the aggregate were a landscape.
"""


def show(page: layout.Page, sidebar: DeltaGenerator) -> None:
    trails = page.trails
    with sidebar:
        given = {"preset": choices.preset(trails), "present": None}
        params = controls.form(DensityParams, "density", trails, given=given)
    with st.container():
        params = choices.with_present(trails, choices.served(trails, params))

    result = views.drafted(trails, params)
    with st.container(horizontal=True, gap="medium"):
        with st.container(key="density-main"):
            scene = views.density_map(result)
            layout.remarks(result.method_notes)
            views.visitors(result)
        with st.container(key="controls-subsets", width=380, gap="xsmall"):
            editor.show(trails, result.params)
            views.figures(result)

    layout.about(FORMULAS, [result.citation])
    page.finish(
        [Step.made("density", params, result.params)],
        {"Field": result},
        scene=scene,
        tables=[metrics_table(result.metrics)],
        notes=result.method_notes,
        citations=[result.citation],
    )


page = layout.open_page("density")
with st.sidebar:
    sidebar = st.container()
    stored = views.stored_field()
if stored:
    views.show_stored(page, stored)
else:
    show(page, sidebar)
