"""Lanes: a network from the bundles, and gates on the raw tracks."""

from dataclasses import replace

import streamlit as st

from trailscope.api.count import count
from trailscope.api.lanes import lanes
from trailscope.api.recipes import Step
from trailscope.dashboard.app import layout
from trailscope.dashboard.lanes import comparing, gates, picking, ranking, sidebar
from trailscope.dashboard.widgets import controls
from trailscope.dashboard.widgets.map import new_click, show_map
from trailscope.methods.gates.params import CountParams
from trailscope.methods.selection.params import RowFilters

ABOUT = r"""
**Lanes** are our own method, which runs on any bundler's result or on matched routes. A *pass* is one trail going along
one lane once, so a ferry that shuttles makes many passes and is one *mover*. Lanes meet only where traffic really turns
from one into the other. A lane's *forward* is the way that most of its passes go.

**Gates** count on the raw tracks, so no setting of the bundler changes them. A gate's arrow points forward. A mover
that crosses and comes back without getting further from the gate than the *swing* has not passed it. For one that only
drifts, at under a knot, that distance is five times as long.

Two periods that differ in length are compared as rates.
"""

page = layout.open_page("lanes", roads=True)
trails, roads = page.trails, page.roads
zone = page.selection.zone or RowFilters().zone_for(trails.report)

if (click := new_click()) and not gates.takes(click, page.sample, trails.plane):
    picking.follow(click)

with st.sidebar:
    method = sidebar.method_control(trails, roads is not None)
    category = sidebar.category_control(trails)
    pair = comparing.control(trails, category, zone)
    counting = {"category": category, "before": pair.before, "after": pair.after}
    params, gathering = sidebar.parameters(method, trails, counting)
    automatic = st.container()
    with controls.folding("Gates", "gates", icon=":material/do_not_disturb_on:"):
        lines = gates.control(page.sample, trails.plane)
        asked = controls.form(CountParams, "count", trails, only=("swing",), fold=None)
    asked = asked.but(gates=lines, zone=zone, **counting)

network = lanes(trails, method, roads=sidebar.roads_for(method, roads), **dict(params), **dict(gathering))
counted = count(trails, **dict(asked)) if lines else None
with automatic:
    controls.show_automatic(params, network.params, trails)

with st.container(key="controls-pick", horizontal=True, vertical_alignment="center"):
    picked = picking.pick(network)
    drawing = gates.button()
    st.caption(drawing or "Click a lane for its hours, where its traffic comes from and goes to, and its raw tracks.")

scene = network.scene()
(panel,) = scene.panels
table = ranking.ranked(network, pair, 5 if picked else 15)
layers = ranking.numbering(panel.layers, network, picked.named if picked else table["Lane"].to_list())
if picked:
    layers = picked.layers(layers)
layers += [*(counted.layers() if counted else ()), *gates.begun()]
scene = replace(scene, panels=[replace(panel, layers=layers, caption=sidebar.caption(network))])

left, right = st.columns([9, 4], gap="medium")
with left:
    show_map(scene, clicks=True, reserve=270)
with right:
    figures = picked.show(zone) if picked else []
    if len(network.trails):
        st.caption(f"The largest changes, in {network.change_unit}" if network.change_unit else "The busiest lanes")
        layout.table(table)

if counted:
    figures += gates.show(counted, pair)
notes = list(dict.fromkeys([*network.method_notes, *(counted.method_notes if counted else ())]))
layout.remarks([" ".join(notes)] if notes else [])
layout.about(ABOUT, [network.citation])

basis = sidebar.step_of(method, gathering, network.basis.params)
steps = [Step.made("count", asked, counted.params)] if counted else []
page.finish(
    [*steps, Step.made("lanes", params, network.params).upon(basis)],
    {"Lanes": network} | ({"Gates": counted, "Passes through gates": gates.formats(counted)} if counted else {}),
    scene=scene,
    figures=figures,
    tables=[ranking.ranked(network, pair, 50), *([gates.table(counted, pair)] if counted else [])],
    notes=notes,
    citations=[network.citation],
)
