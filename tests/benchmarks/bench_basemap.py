"""What the names on a map cost."""

from contextlib import ExitStack
from functools import partial
from unittest import mock

import trailscope as ts
from tests.benchmarks.harness import Row, best, span
from trailscope.draw.map import deck
from trailscope.draw.map.picture import panel_view
from trailscope.model.towns import towns
from trailscope.samples import catalogue

TITLE = "Base map"


def first_view(sample, method, labels):
    """From the file to the browser's message, with the towns read anew."""
    towns.cache_clear()
    with ExitStack() as stack:
        if not labels:
            for name in ("town_labels", "panel_labels"):
                stack.enter_context(mock.patch.object(deck, name, return_value=[]))
            stack.enter_context(mock.patch.object(deck.Ink, "add"))
        result = ts.bundle(catalogue.load.__wrapped__(sample), method)
        scene = result.scene()
        return result.metrics, deck.pack(scene, panel_view(scene).finer(2))


def case_labels():
    for sample, method in {"harbour-week": "fdeb", "us-flights": "edge-path", "world-flights": "edge-path"}.items():
        first_view(sample, method, True)
        times = {True: [], False: []}
        for labels in (True, False, False, True) * 3:  # in turns, so that a drift favours neither
            times[labels].append(best(partial(first_view, sample, method, labels), 1, warm=False))
        named, bare = min(times[True]), min(times[False])
        measured = f"{span(named)}; without labels {span(bare)} ({named / bare - 1:+.1%})"
        yield Row(f"First view of `{sample}` on the server", measured, "≤ +10 %", named <= 1.1 * bare)
