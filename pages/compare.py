"""Compare: methods side by side, one table, and a sweep."""

from dataclasses import replace

import streamlit as st

from trailscope.api.bundle import Bundled
from trailscope.api.compare import DENSITY, INPUT, compare, params_of, titles
from trailscope.api.recipes import Step
from trailscope.dashboard.app import layout
from trailscope.dashboard.app.scores import ScoreTable
from trailscope.dashboard.compare.sweep import Choice, Sweep
from trailscope.dashboard.widgets import avoid, bundles, controls, drawings
from trailscope.dashboard.widgets.map import show_map
from trailscope.draw.map.layers import Panel
from trailscope.draw.map.plain import count_of
from trailscope.draw.map.roads import with_roads
from trailscope.write.files import Formats

ABOUT = """
Every row is measured against the input, on one canvas 1,600 pixels across.

- **Ink**: pixels covered after, over pixels covered before.
- **Distortion**: a trail's length after over its length before.
- **Displacement**: the mean distance between a trail and where it was.
- **Ambiguity**, for graphs: the share of a node's apparent neighbours that are more than δ hops away.
- **Deviation**, with roads: the mean Fréchet distance from a trail to its matched route.
- **Seconds**: the whole method on this server, cached steps included and compiling left out.
- **Length kept**: the total length after over that before. A row that loses over a fifth of the length says so.
- **On land**, for ships: the share of the drawn length that lies on land.
- **Bundles**: the lanes in the drawing. Fewer are best only in a row that has half of its length in them.
- **In bundles**: the share of the length that lies in a lane.
- **Crossings**: of the lines that one sees. A lane is one line, and so is each stretch of trail outside the lanes.

The input cannot be best, nor can a row that changes nothing or loses over a fifth of the length.

Every method leaves moored tracks as they came. With roads, ink and deviation cover the trails that match them.
"""

page = layout.open_page("compare", roads=True)
trails, roads = page.trails, page.roads
opening = [INPUT, "fdeb", "kdeeb", "raeb" if roads else DENSITY if trails.kind == "tracks" else "edge-path"]

choices = []
with st.sidebar:
    avoided = avoid.control(trails)
    for number in range(1, controls.choice("panels", "Panels", (2, 3, 4), 4, buttons=True) + 1):
        with st.container(gap="xxsmall"):
            method = controls.choice(f"method{number}", f"Panel {number}", titles(), opening[number - 1])
            only = ("radius", "cell", "scale", "ramp", "relief") if method == DENSITY else None
            model = params_of(method)
            given = {"avoid": avoided} if "avoid" in model.model_fields else {}
            with (
                controls.folding("Parameters", f"panel{number}", type="compact") if method != INPUT else st.container()
            ):
                params = controls.form(model, f"{method}{number}", trails, given=given, only=only, fold=None)
        choices.append(Choice(number, method, params, f"{method}{number}"))
    drawn = drawings.control()
    colour = bundles.colour_control(trails)

methods = [{"method": each.method} | dict(each.params) for each in choices]
comparison = compare(trails, methods, roads=roads, drawings=drawn)
scene = comparison.scene()
look = bundles.look(trails, colour, [result for result in comparison.results if isinstance(result, Bundled)])

panels, steps = [], []
files: dict[str, Formats] = {"Table": {kind: comparison.formats()[kind] for kind in ("csv", "tex")}}
for choice, panel, result in zip(choices, scene.panels, comparison.results, strict=False):
    if choice.method == INPUT:
        panel = Panel(panel.title, [look.layer(trails)], count_of(trails))
    elif result:
        if isinstance(result, Bundled):
            panel = replace(look.panel(result), title=panel.title)
            steps.append(Step.made("bundle", choice.params, result.params, method=choice.method))
        else:
            steps.append(Step.made(DENSITY, choice.params, result.params))
        formats = result.formats()
        files[panel.title] = {kind: formats[kind] for kind in ("csv", "geojson", "parquet", "tif") if kind in formats}
    panels.append(panel)
for panel, result in zip(scene.panels[len(choices) :], comparison.results[len(choices) :], strict=True):
    panels.append(look.panel(result) if isinstance(result, Bundled) else panel)
scene = with_roads(replace(scene, panels=panels), roads)
scene = avoid.outlined(scene, trails, avoided)
show_map(scene, reserve=440)

table = ScoreTable(comparison.scores)
layout.remarks(comparison.method_notes)
sweep = Sweep(choices, trails, roads)

layout.about(ABOUT, comparison.citations)

used = [result.params if result else None for result in comparison.results]
compared = [(each.method, each.params, found) for each, found in zip(choices, used, strict=False)]
page.finish(
    [*steps, Step.comparing(compared, drawn)],
    files | sweep.files,
    scene=scene,
    figures=[sweep.chart] if sweep.chart else [],
    tables=[table.whole],
    notes=comparison.method_notes,
    citations=comparison.citations,
)
table.complete()
sweep.proceed()
