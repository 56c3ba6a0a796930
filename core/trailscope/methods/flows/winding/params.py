"""The parameters of Winding Roads."""

from trailscope.methods.avoid.params import Avoid
from trailscope.params import METRES, Params, param


class WindingParams(Params):
    attraction: float | None = param(
        None,
        "Attraction",
        "A link that n edges used in the last round costs 1 / (1 + a ln n) of its weight. Higher values give fewer "
        "roads and longer detours. Automatic: 1, or 0.1 among obstacles.",
        symbol="a",
        main=True,
        slider=(0, 3),
        ge=0,
        le=100,
    )
    avoid: Avoid = param(
        "auto",
        "Avoid",
        "What routes lead round: land, none, or polygons of your own. With land, flows between ports become sea "
        "routes. auto is land for tracks that lie on water.",
        main=True,
    )
    iterations: int = param(
        2, "Rounds", "How often all edges are routed. In the first round each takes its shortest way.", ge=1, le=20
    )
    cells: int = param(
        24,
        "Grid cells",
        "Cells across the data, before those that hold several nodes are split. A finer grid gives more direct routes.",
        slider=(8, 128),
        ge=4,
        le=512,
    )
    exponent: float | None = param(
        None,
        "Length exponent",
        "A link weighs its length to this power. Lower values favour long links, and so lead roads round crowds of "
        "nodes. Automatic: 0.9, or 1 among obstacles.",
        ge=0.3,
        le=1,
    )
    smoothing: int = param(
        0,
        "Smoothing",
        "How many times midpoints are inserted between a route's corners. Each round draws the curve closer to them.",
        ge=0,
        le=5,
    )
    strength: float = param(
        1.0, "Strength", "0 leaves every edge straight; 1 bundles in full. Among obstacles it is always 1.", ge=0, le=1
    )
    node_radius: float | None = param(
        None,
        "Node radius",
        "Ends this close to each other share a node (DBSCAN); with 0, only equal ends do. Automatic: 0 among "
        "obstacles, and else as for Edge-Path.",
        unit=METRES,
        ge=0,
    )
