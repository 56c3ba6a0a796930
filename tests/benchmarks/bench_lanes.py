"""Lanes beside the bundling before them, at ten times the tracks, and against raw crossings."""

import numpy as np

import trailscope as ts
from tests.benchmarks.bench_tracks import weeks
from tests.benchmarks.harness import Row, best, peak_gb, real_data, span, versus
from tests.methods.lanes.harbour import at_the_gates
from trailscope.samples import catalogue

TITLE = "Lanes"


def case_beside_fdeb():
    week = catalogue.load("harbour-week")
    bundled = ts.bundle(week)
    yield versus(
        "Lanes of the harbour week", best(lambda: ts.lanes(bundled)), "`fdeb`", best(lambda: ts.bundle(week)), 1
    )


def case_ten_times():
    one, ten = ts.bundle(weeks(1)), ts.bundle(weeks(10))
    few, many = best(lambda: ts.lanes(one)), best(lambda: ts.lanes(ten), 2, warm=False)
    measured = f"{span(few)}; {span(many)} ({many / few:.1f}×), {peak_gb():.2f} GB with the bundling"
    yield Row("Lanes of a week; of ten times the tracks", measured, "≤ 12×, < 2 GB", many <= 12 * few and peak_gb() < 2)


def case_harbour_gates():
    lanes = ts.lanes(catalogue.load("harbour-week"))
    raw, carried = at_the_gates(lanes)
    errors = np.abs(carried / raw - 1)
    measured = f"{np.median(errors):.1%} at the median gate, {errors.max():.1%} at the worst"
    yield Row("Passes on lanes against raw crossings, ten gates", measured, "≤ 10%", bool(errors.max() <= 0.1))
    yield Row("Lanes of the harbour week", described(lanes), "a few hundred", 100 <= len(lanes.trails) < 600)


def case_other_samples():
    for name, method in [("us-flights", "kdeeb"), ("world-flights", "kdeeb"), ("coastal-day", "fdeb")]:
        yield timed(f"Lanes of `{name}`, after `{method}`", ts.bundle(catalogue.load(name), method))


def case_manhattan():
    folder = real_data() / "manhattan"
    yield timed(
        "Lanes of Manhattan's matched trips", ts.match(folder / "train_10k.csv", folder / "manhattan.geojson.gz")
    )


def timed(job, basis):
    return Row(job, f"{span(best(lambda: ts.lanes(basis)))}; {described(ts.lanes(basis))}")


def described(lanes):
    return f"{len(lanes.trails):,} lanes, {lanes.metrics['off_lane']:.1%} of the distance on none"
