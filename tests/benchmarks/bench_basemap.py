"""What the names on a map cost. They are timed inside a first view, since two whole views differ by more than that."""

import time
from contextlib import ExitStack
from unittest import mock

import numpy as np

import trailscope as ts
from tests.benchmarks.harness import Row, span
from trailscope.draw.map import deck
from trailscope.draw.map.picture import panel_view
from trailscope.model.towns import towns
from trailscope.samples import catalogue

TITLE = "Base map"


def first_view(sample, method):
    """Seconds from the file to the browser's message, with the towns read anew; and those of them spent on names."""
    towns.cache_clear()
    naming = []

    def timed(function):
        def call(*arguments, **keywords):
            start = time.perf_counter()
            found = function(*arguments, **keywords)
            naming.append(time.perf_counter() - start)
            return found

        return call

    with ExitStack() as stack:
        for owner, name in ((deck, "town_labels"), (deck, "panel_labels"), (deck.Ink, "add")):
            stack.enter_context(mock.patch.object(owner, name, timed(getattr(owner, name))))
        start = time.perf_counter()
        result = ts.bundle(catalogue.load.__wrapped__(sample), method)
        assert result.metrics
        scene = result.scene()
        deck.pack(scene, panel_view(scene).finer(2))
        return time.perf_counter() - start, sum(naming)


def case_labels():
    for sample, method in {"harbour-week": "fdeb", "us-flights": "edge-path", "world-flights": "edge-path"}.items():
        whole, names = np.median([first_view(sample, method) for _ in range(5)], axis=0)
        added = names / (whole - names)
        measured = f"{span(whole)}, of which names {span(names)} ({added:+.1%})"
        yield Row(f"First view of `{sample}` on the server", measured, "≤ +10 %", added <= 0.1)
