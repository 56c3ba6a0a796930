"""The parameters of Winding Roads."""

from trailscope.methods.avoid.params import Avoid
from trailscope.params import METRES, Params, param


class WindingParams(Params):
    attraction: float | None = param(
        None,
        "Attraction",
        "How much cheaper a grid link becomes with use. Higher values give fewer roads and longer detours. "
        "Automatic: 1, or 0.1 among obstacles.",
        symbol="a",
        main=True,
        slider=(0, 3),
        ge=0,
        le=100,
    )
    avoid: Avoid = param(
        "auto",
        "Avoid",
        "What routes must go round: land, none, or polygons of your own. With land, flows between ports become sea "
        "routes. auto means land for tracks that lie mostly on water.",
        main=True,
    )
    iterations: int = param(
        2, "Rounds", "How many times all edges are routed. The first round ignores traffic.", ge=1, le=20
    )
    cells: int = param(
        24,
        "Grid cells",
        "The number of grid cells across the data. A finer grid gives more direct routes.",
        slider=(8, 128),
        ge=4,
        le=512,
    )
    exponent: float | None = param(
        None,
        "Length exponent",
        "A grid link costs its length to this power. Lower values favour long links, which lead round crowds of "
        "nodes. Automatic: 0.9, or 1 among obstacles.",
        ge=0.3,
        le=1,
    )
    smoothing: int = param(
        0,
        "Smoothing",
        "How many times midpoints are inserted between a route's corners. More makes a curve follow its route more "
        "closely.",
        ge=0,
        le=5,
    )
    strength: float = param(
        1.0, "Strength", "0 leaves every edge straight; 1 bundles in full. Among obstacles it is always 1.", ge=0, le=1
    )
    node_radius: float | None = param(
        None,
        "Node radius",
        "Trail ends this close to each other are clustered into one node; with 0, only equal ends are. Automatic: 0 "
        "among obstacles, otherwise as for Edge-Path.",
        unit=METRES,
        ge=0,
    )
