import numpy as np

import trailscope as ts
from tests.benchmarks.bundling_worker import MILLION, loaded
from tests.benchmarks.harness import Row, best, peak_gb, real_data, span, timed, within
from tests.benchmarks.released import against_release
from tests.methods.routes import published
from trailscope.methods.routes.kdeeb import bundler
from trailscope.methods.routes.kdeeb.params import PAPER_RADIUS
from trailscope.methods.routes.matching.matcher import matching_of
from trailscope.samples import catalogue, cities

TITLE = "Route-aware bundling and map matching"


def coquimbo(count):
    roads = catalogue.roads("coquimbo")
    return cities.coquimbo_trips(roads, catalogue.coquimbo_zones(), count), roads


def case_kdeeb_against_the_release():
    yield against_release("Harbour week, `kdeeb` off the land", "harbour-week.parquet", "kdeeb", 0.77)
    migrations = real_data() / "graphs" / "migrations.json"
    yield against_release("US Migrations, `kdeeb`, each with its own radius", migrations, "kdeeb")
    radius = PAPER_RADIUS * ts.read(migrations).extent
    yield against_release("the same, both with the paper's radius", migrations, "kdeeb", 1, radius=radius)


def case_kdeeb_keeps_tracks():
    tracks = {"Harbour week": catalogue.load("harbour-week"), "Coastal day": catalogue.load("coastal-day")}
    for title, data in (tracks | {"Porto traces": published.porto(real_data())[0]}).items():
        result = ts.bundle(data, "kdeeb")
        kept = published.long_tracks_kept(result)
        yield Row(f"{title}, `kdeeb`: length kept of tracks over 2 km", f"{kept:.1%}", "≥ 85 %", bool(kept >= 0.85))
        share = published.close_ink(result) / published.close_ink(ts.bundle(data, "kdeeb", rounds=0))
        yield Row("its ink at the kernel's scale, over that without attraction", f"{share:.2f}", "≤ 0.7", share <= 0.7)
        if "on_land" in result.metrics:
            ashore, raw = result.metrics["on_land"], published.raw_on_land(result)
            yield Row("its share on land", f"{ashore:.1%}; raw {raw:.1%}", "≤ raw", bool(ashore <= raw))
    ink = ts.bundle(tracks["Harbour week"], "kdeeb").ink
    yield Row("Harbour week, `kdeeb`: ink", f"{ink:.2f}", "≤ 0.4", ink <= 0.4)
    result, seconds = timed(lambda: ts.bundle(tracks["Coastal day"], "kdeeb", radius=800))
    measured = f"{result.params.radius:.0f} m, {span(seconds)}, {peak_gb():.2f} GB"
    yield Row("Coastal day, `kdeeb` with a radius of 800 m", measured, "not raised", result.params.radius == 800)


def case_the_papers_largest_job():
    trips, roads = cities.grid_city(count=64_000)
    ts.bundle(trips.take(np.arange(200)), method="raeb", roads=roads)
    radius = 0.05 * trips.extent  # gives the paper's number of samples
    result, seconds = timed(lambda: ts.bundle(trips, method="raeb", roads=roads, radius=radius, rounds=13, stability=1))
    assert result.details.samples >= 4.6e6
    assert len(result.details.nmi) == 13
    yield within(f"`raeb`, {result.details.samples / 1e6:.1f} million samples, 13 rounds, with matching", seconds, 3, 1)


def case_a_million_edges():
    edges = loaded(MILLION)
    for count in 10_000, 100_000:
        some = edges.take(np.arange(count))
        seconds = best(lambda some=some: bundler.run(some, bundler.KdeebParams()), repeat=1, warm=count == 10_000)
        yield Row(f"`kdeeb`, {count:,} edges", f"{span(seconds)}, {peak_gb():.2f} GB")
    yield within("`kdeeb`, a million edges", timed(lambda: ts.bundle(edges, method="kdeeb"))[1], 15, 4)


def case_a_million_edges_against_the_release():
    yield against_release(
        "A million edges, `kdeeb`, each with its own radius", MILLION, "kdeeb", 1.5, lighter=True, repeat=3
    )


def case_a_million_edges_at_the_releases_radius():
    radius = PAPER_RADIUS * loaded(MILLION).extent
    yield against_release(
        "the same, both with the paper's radius", MILLION, "kdeeb", 1.5, lighter=True, repeat=3, radius=radius
    )


def case_raeb_on_coquimbo():
    for count in 4000, 40_000:
        trips, roads = coquimbo(count)
        seconds = best(lambda t=trips, r=roads: ts.bundle(t, method="raeb", roads=r), repeat=1, warm=count == 4000)
        yield Row(f"`raeb`, {count:,} trips on Coquimbo, with matching", f"{span(seconds)}, {peak_gb():.2f} GB")


def case_routing():
    ts.match(*coquimbo(100))
    few, many = coquimbo(10_000), coquimbo(100_000)
    yield Row("10,000 trips routed on Coquimbo", f"{span(timed(lambda: ts.match(*few))[1])}, {peak_gb():.2f} GB")
    seconds = timed(lambda: ts.match(*many))[1]
    yield Row("100,000 trips routed on Coquimbo", f"{span(seconds)}, {peak_gb():.2f} GB", "< 10 s", seconds < 10)


def case_st_matching():
    traces, roads = published.porto(real_data())
    matching_of(traces.take(np.arange(10)), roads)
    many = traces.take(np.tile(np.arange(len(traces)), 10))
    seconds = timed(lambda: matching_of(many, roads))[1]
    yield Row("ST-matching, the 1,500 Porto traces ten times over", f"{span(seconds)}, {peak_gb():.2f} GB")
