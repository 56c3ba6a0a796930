"""FDEB and affinity beside release 0.1, at ten times their usual size, and quality."""

from dataclasses import replace

import numpy as np

import trailscope as ts
from tests.benchmarks.harness import Row, best, peak_gb, real_data, span, within
from tests.benchmarks.released import against_release
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.samples import catalogue

TITLE = "Ship tracks: FDEB and affinity"


def weeks(count):
    """The harbour week `count` times over in the same water, each copy of a track shifted by some tens of metres."""
    week = catalogue.load("harbour-week")
    copies = week.take(np.tile(np.arange(len(week)), count))
    shifts = np.random.default_rng(0).normal(0, 0.0005, (len(copies), 2))
    return replace(copies, geometry=Paths(copies.coords + shifts[copies.geometry.owners], copies.offsets))


def growth(method):
    one, ten = weeks(1), weeks(10)
    usual = best(lambda: ts.bundle(one, method))
    yield within(f"Harbour week, simplified and bundled by `{method}`", usual, 2)
    large = best(lambda: ts.bundle(ten, method), 2, warm=False)
    measured = f"{span(large)} ({large / usual:.1f}×), {peak_gb():.2f} GB"
    yield Row("Ten times the segments, same water", measured, "≤ 15×, 2 GB", large <= 15 * usual and peak_gb() < 2)


def case_fdeb_tracks():
    yield from growth("fdeb")
    million = weeks(6)
    yield Row("A million points of tracks, `fdeb`", span(best(lambda: ts.bundle(million, "fdeb"), 1, warm=False)))


def case_affinity_tracks():
    yield from growth("affinity")


def case_against_release():
    yield against_release("Harbour week, `fdeb` off the land", "harbour-week.parquet", "fdeb", 1.5, lighter=True)
    yield against_release("Harbour week, `affinity` off the land", "harbour-week.parquet", "affinity", 0.77)


def case_length_and_land():
    porto = ts.read(real_data() / "porto" / "train_1500.csv.gz")
    samples = {"Harbour week": catalogue.load("harbour-week"), "Coastal day": catalogue.load("coastal-day")}
    for title, data in (samples | {"Porto traces": porto}).items():
        before = data.paths.lengths()
        raw = ts.bundle(data, strength=0).metrics.get("on_land")
        for method in "fdeb", "affinity":
            result = ts.bundle(data, method)
            kept = result.trails.paths.lengths()[before > 2000].sum() / before[before > 2000].sum()
            yield Row(f"{title}, `{method}`: length kept of tracks over 2 km", f"{kept:.1%}", "≥ 85 %", kept >= 0.85)
            if raw is not None:
                ashore = result.metrics["on_land"]
                yield Row(f"{title}, `{method}`: on land", f"{ashore:.1%}; raw {raw:.1%}", "≤ raw", ashore <= raw)


def case_edges():
    flights = catalogue.load("us-flights")
    ends = np.tile(flights.paths.xy.reshape(-1, 2, 2), (10, 1, 1))
    ten = Trails.of(ends + np.random.default_rng(0).normal(0, 50_000, ends.shape), kind="trips")
    for method in "affinity", "fdeb":
        usual, large = (best(lambda: ts.bundle(data, method), 1) for data in (flights, ten))  # noqa: B023
        measured = f"{span(usual)}; {span(large)} ({large / usual:.1f}×), {peak_gb():.2f} GB"
        yield Row(f"`{method}`, {len(flights):,} flights; ten times as many", measured)


def case_quality():
    week, airlines = catalogue.load("harbour-week"), ts.read(real_data() / "graphs" / "airlines.json")
    for title, data, method, values, most_ink, most_distortion in [
        ("Harbour week, `fdeb`", week, "fdeb", {}, 0.4, None),
        ("Harbour week, `fdeb`, waypoints pinned", week, "fdeb", {"pin": "waypoints"}, None, None),
        ("Harbour week, `affinity`", week, "affinity", {}, None, None),
        ("US Airlines, `fdeb`", airlines, "fdeb", {}, 0.65, 1.15),
        ("US Airlines, `affinity`", airlines, "affinity", {}, None, None),
    ]:
        figures = ts.bundle(data, method, **values).metrics
        ink, distortion = figures["ink"], figures["distortion"]
        measured = f"ink {ink:.2f}, distortion {distortion:.2f}, displacement {figures['displacement']:.3g}"
        measured += f", length kept {figures['length_kept']:.2f}"
        if "on_land" in figures:
            measured += f", on land {figures['on_land']:.1%}"
        target = f"ink ≤ {most_ink}" * bool(most_ink) + f", distortion ≤ {most_distortion}" * bool(most_distortion)
        yield Row(title, measured, target, most_ink and ink <= most_ink and distortion <= (most_distortion or np.inf))
