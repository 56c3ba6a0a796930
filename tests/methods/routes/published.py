"""Quality on public data. `python -m tests.methods.routes.published` prints the figures of docs/routes.md."""

from functools import cache

import numpy as np

import trailscope as ts
from tests.benchmarks.harness import real_data
from tests.methods.routes.traces import driven, recovered
from trailscope.methods.avoid.choice import land_under
from trailscope.methods.routes.matching.matcher import matching_of
from trailscope.metrics.deviation import pixel_of
from trailscope.samples import catalogue


@cache
def manhattan(folder):
    return ts.read(folder / "manhattan" / "train_10k.csv"), ts.read(folder / "manhattan" / "manhattan.geojson.gz")


@cache
def porto(folder):
    return ts.read(folder / "porto" / "train_1500.csv.gz"), ts.read(folder / "porto" / "edges.shp")


def manhattan_runs(folder):
    """RAEB by level of awareness, and as level 0 KDEEB with its defaults and the same kernel."""
    trips, roads = manhattan(folder)
    runs = {level: ts.bundle(trips, "raeb", roads=roads, awareness=level) for level in (1, 3, 5)}
    return {0: ts.bundle(trips, "kdeeb", roads=roads, radius=runs[3].params.radius, resolution=12)} | runs


def porto_matched(folder):
    """For each trace that stays within 200 m of a road vertex, whether it is matched."""
    from scipy.spatial import KDTree

    traces, roads = porto(folder)
    gaps = KDTree(roads.lines.on(traces.plane).paths.xy).query(traces.paths.xy)[0]
    return matching_of(traces, roads).reasons[np.maximum.reduceat(gaps, traces.offsets[:-1]) <= 200] == 0


def long_tracks_kept(result):
    """The share kept of the length of tracks over 2 km. A track that grows makes up for no other."""
    before, after = result.source.paths.lengths(), result.trails.paths.lengths()
    return np.minimum(before, after)[before > 2000].sum() / before[before > 2000].sum()


def close_ink(result):
    """The squares under the bundles, a tenth of the radius wide: the ink that one sees on zooming in on a harbour."""
    paths, side = result.trails.paths, result.params.radius / 10
    points = paths.resampled((2 * paths.lengths() / side).astype(int) + 2).xy
    return len(np.unique(np.floor(points / side).astype(np.int64) @ (1, 1 << 32)))


def raw_on_land(result):
    raw = result.source.paths
    return land_under(result.source).length_inside(raw).sum() / raw.lengths().sum()


def recovery(trips, roads):
    traces, truth = driven(trips.take(np.arange(150)), roads)
    return recovered(truth, matching_of(traces, roads))


def kdeeb_defaults(folder):
    edges = {name: ts.read(folder / "graphs" / f"{name}.json") for name in ("migrations", "airlines")}
    edges |= {name: catalogue.load(name) for name in ("us-flights", "coquimbo", "grid-city")}
    for name, data in (edges | {"manhattan": manhattan(folder)[0]}).items():
        runs = ts.bundle(data, "kdeeb"), ts.bundle(data, "kdeeb", radius=0.05 * data.extent)
        print(name, *(f"| {run.params.radius / data.extent:.1%}: {run.ink:.2f}, {run.distortion:.2f}" for run in runs))
    tracks = {name: catalogue.load(name) for name in ("harbour-week", "coastal-day")} | {"porto": porto(folder)[0]}
    for name, data in tracks.items():
        run = ts.bundle(data, "kdeeb")
        close = close_ink(run) / close_ink(ts.bundle(data, "kdeeb", rounds=0))
        land = f"on land {run.metrics['on_land']:.1%}, raw {raw_on_land(run):.1%}" if "on_land" in run.metrics else ""
        kept = f"kept {long_tracks_kept(run):.1%}"
        print(f"{name}: radius {run.params.radius:.0f} m, {kept}, ink {run.ink:.2f}, close up {close:.2f}", land)


def main(folder):
    runs = manhattan_runs(folder)
    pixel = pixel_of(runs[3].details.matching.paths)
    print(f"Manhattan, radius {runs[3].params.radius:.0f} m, a pixel {pixel:.1f} m.", *runs[3].notes)
    for level, run in runs.items():
        figures = f"{run.deviation:.0f} m, {run.deviation / pixel:.1f} px, {run.deviation / runs[0].deviation:.2f}"
        print(f"  {run.title} {level or ''}: {len(run.details.nmi)} rounds, {figures} of KDEEB's, ink {run.ink:.2f}")
    for name, row in ts.compare(manhattan(folder)[0], "input", roads=manhattan(folder)[1]).metrics.items():
        print(f"  {name}: {row['deviation']:.0f} m, {row['deviation'] / pixel:.1f} px, ink {row['ink']:.2f}")
    kdeeb_defaults(folder)
    cities = {"Coquimbo": (catalogue.load("coquimbo"), catalogue.roads("coquimbo")), "Manhattan": manhattan(folder)}
    for name, city in cities.items():
        print(
            "{}, simulated traces: {:.1%} recovered, {:.1%} of the matched length true".format(name, *recovery(*city))
        )
    matched = porto_matched(folder)
    print(f"Porto: {matched.sum():,} of the {len(matched):,} traces on the network matched ({matched.mean():.1%})")


if __name__ == "__main__":
    main(real_data())
