"""A value other than the default for every keyword of every method."""

from tests.release.calls import EDGES, NODES, ROADS, SHIPS, SUBSETS, TABLE, TRIPS

KDEEB = {
    "radius": 300.0,
    "stability": 0.99,
    "rounds": 3,
    "decay": 0.8,
    "smoothing": 7,
    "strength": 0.7,
    "directed": True,
    "adaptive": True,
}
MATCH = {"reach": 250.0, "noise": 15.0}
FLOWS = {"smoothing": 2, "strength": 0.7, "directed": True, "node_radius": 5.0, "d": 3.0}

BUNDLERS = {
    "fdeb": {
        "epsilon": 60.0,
        "strength": 0.7,
        "stiffness": 0.3,
        "threshold": 0.2,
        "step": 0.1,
        "cycles": 2,
        "iterations": 3,
        "pin": "waypoints",
        "directed": True,
        "partners": 5,
    },
    "affinity": {
        "epsilon": 60.0,
        "strength": 0.7,
        "sigma": 400.0,
        "neighbours": 4,
        "threshold": 0.2,
        "iterations": 3,
        "directed": True,
    },
    "kdeeb": KDEEB,
    "raeb": KDEEB | MATCH | {"awareness": 2, "pull": 2.0},
    "edge-path": FLOWS | {"k": 3.0},
    "hcp": FLOWS | {"k": 3.0, "t": 4.0},
    "hcpp": FLOWS | {"preset": "railways", "t": 4.0, "mu": 0.35, "alpha": 1.7, "beta": 2.3},
}
DENSITY = {
    "preset": "anomalies",
    "radius": 1500.0,
    "cell": 700.0,
    "subsets": SUBSETS,
    "aggregation": "difference",
    "composition": "single",
    "shown": 2,
    "scale": "linear",
    "ramp": "magma",
    "relief": 2.0,
    "kernel": "cone",
    "adaptive": 0.5,
    "sharpen": False,
    "present": "2024-05-01T05:00:00Z",
    "window": 2.0,
    "utc_offset": 3.0,
    "bounds": [-30.05, 39.95, -29.8, 40.1],
    "seed": 4,
}
STAR = {
    "label": "state",
    "dims": 3,
    "fit": "fisher",
    "axes": ["load", "fuel", "tilt", "heat", "noise"],
    "examples": 4,
    "marked": {"a": [0, 3, 6], "b": [1, 4, 7]},
    "clusters": 4,
    "colour": "heat",
    "similarity": "psim",
    "order": "tour",
    "merge": "pca",
    "merge_to": 4,
    "groups": [["tilt", "noise"]],
    "spread": "sphere",
    "tips": {"load": [0.5, 30.0]},
    "tips_3d": {"load": [0.5, 30.0, 60.0]},
    "off": ["fuel"],
    "missing": "skip",
    "classic": True,
    "seed": 4,
}
STAR_OF_TRACKS = {"label": "type", "per": "track", "derive": True}

# A name, to its function or command, the input, the arguments that name files or the method, and the parameters.
CASES = {
    "simplify": ("simplify", SHIPS, {}, {"epsilon": 60.0}),
    "match": ("match", TRIPS, {"roads": ROADS}, MATCH),
    "density": ("density", SHIPS, {}, DENSITY),
    "star": ("star", TABLE, {}, STAR),
    "star of tracks": ("star", SHIPS, {}, STAR_OF_TRACKS),
    "raeb": ("bundle", TRIPS, {"method": "raeb", "roads": ROADS}, BUNDLERS["raeb"]),
    **{name: ("bundle", SHIPS, {"method": name}, BUNDLERS[name]) for name in ("fdeb", "affinity", "kdeeb")},
    **{
        name: ("bundle", EDGES, {"method": name, "nodes": NODES}, BUNDLERS[name])
        for name in ("edge-path", "hcp", "hcpp")
    },
}
