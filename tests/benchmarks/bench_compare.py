"""The figures for whole bundles, beside the table's other figures."""

from dataclasses import replace

import numpy as np

import trailscope as ts
from tests.benchmarks.harness import best, versus
from trailscope.methods.lanes.figures import LaneRuler
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.samples import catalogue

TITLE = "Comparing"


def _beside_other_figures(job, result, at_least):
    bundles = best(lambda: LaneRuler.of(result.source).figures(result.trails), 2)
    return versus(job, bundles, "its other figures", best(lambda: replace(result).metrics, 2), at_least)


def case_flights():
    result = ts.bundle(catalogue.load("us-flights"), "edge-path")
    yield _beside_other_figures("Bundles and crossings of Edge-Path on `us-flights`", result, 0.1)


def case_million():
    """Simulated trips. The cap keeps the time of these figures level."""
    starts, ends = np.random.default_rng(0).normal(0, 1000, (2, 1_000_000, 2))
    (result,) = ts.compare(Trails.of(Paths.straight(starts, ends), "trips"), ["input"]).results
    yield _beside_other_figures("Bundles and crossings of a million straight trips", result, 0.5)
