"""The public trips, traces and roads on which route-aware bundling is judged."""

from functools import cache

import trailscope as ts


@cache
def manhattan(folder):
    return ts.read(folder / "manhattan" / "train_10k.csv"), ts.read(folder / "manhattan" / "manhattan.geojson.gz")


@cache
def porto(folder):
    return ts.read(folder / "porto" / "train_1500.csv.gz"), ts.read(folder / "porto" / "edges.shp")
