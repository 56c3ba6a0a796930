"""Winding Roads."""

import numpy as np
import shapely

from tests.methods.effects.flows import bends, routed
from tests.methods.effects.harness import effect, no_effect
from tests.methods.routes import fleets
from trailscope.methods.avoid.choice import land_under
from trailscope.model.trails import Trails

ROADS = "winding-roads"


@effect(ROADS, "attraction")
def more_attraction_gives_fewer_roads_and_longer_detours(run):
    none, much = (routed(run, attraction=attraction) for attraction in (0, 2))
    assert much.ink < 0.9 * none.ink
    assert bends(much).mean() > bends(none).mean()


no_effect(ROADS, "attraction", 2, iterations=1)


@effect(ROADS, "iterations")
def each_round_gathers_more(run):
    one, two, five = (routed(run, iterations=rounds, smoothing=3).ink for rounds in (1, 2, 5))
    assert one > two > five


no_effect(ROADS, "iterations", 5, attraction=0)


@effect(ROADS, "cells")
def a_finer_grid_gives_more_direct_routes(run):
    coarse, fine = (bends(routed(run, cells=cells, attraction=0)).mean() for cells in (4, 48))
    assert coarse > fine


@effect(ROADS, "exponent")
def a_lower_exponent_leads_round_a_crowd(run):
    crowd = np.random.default_rng(0).uniform(-150, 150, (200, 2, 2))
    lines = Trails.of([[(-500, 0), (500, 0)], *crowd], run.kind)
    low, high = (run(lines, exponent=power, attraction=0, node_radius=0).trails.paths[0] for power in (0.3, 1))
    assert np.abs(low[:, 1]).max() > 130 > np.abs(high[:, 1]).max()


@effect(ROADS, "node_radius")
def closer_ends_share_a_node_and_so_a_road(run):
    exact, wide = (routed(run, node_radius=radius, attraction=0) for radius in (0, 60))
    assert wide.ink < exact.ink
    assert any("within 60" in note for note in wide.notes)


@effect(ROADS, "avoid")
def routes_lead_round_polygons(run):
    lines = Trails.of([[(-6000, y), (6000, y)] for y in (-100, 0, 100)], run.kind)
    assert fleets.touching(run(lines).trails.paths, fleets.ISLAND) == 3
    assert fleets.touching(run(lines, avoid=fleets.as_polygons(fleets.ISLAND)).trails.paths, fleets.ISLAND) == 0


@effect(ROADS, "avoid")
def routes_lead_round_land_when_asked_and_for_ships(run):
    """Across Bermuda."""
    lines = Trails.of([[(lon, 32.1), (lon, 32.5)] for lon in (-64.78, -64.76)], run.kind, "EPSG:4326")
    land = land_under(lines, "land")
    for avoid in "auto", "land", "none":
        result = run(lines, avoid=avoid)
        avoids = avoid == "land" or (avoid == "auto" and run.kind == "tracks")
        assert result.params.avoid == ("land" if avoids else "none")
        assert (land.length_inside(result.trails.paths).sum() == 0) == avoids


no_effect(ROADS, "strength", 0.5, on="trips graph", avoid=shapely.box(490, 490, 510, 510))
