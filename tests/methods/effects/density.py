"""Density maps. Tracks are weighted by time, and trips and edges by length."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import pytest

import trailscope as ts
from tests.methods.density.reference import tracks
from tests.methods.effects.harness import effect, no_effect
from tests.methods.flows.reference import graph_of
from trailscope.draw.colours import rgb
from trailscope.draw.density.shading import RAMPS
from trailscope.draw.map.view import View
from trailscope.methods.density.kernels import PROFILES
from trailscope.methods.density.presets import PRESETS

HOUR = 3600
EAST = {"name": "East", "where": [{"type": ["tanker"]}], "colour": "#ff0000"}
NORTH = {"name": "North", "where": [{"type": ["ferry"]}], "colour": "#0000ff"}
BOTH = [EAST, NORTH]
GRID = {"radius": 12, "cell": 1, "bounds": (-20, -20, 120, 120)}
VIEW = View(50, 50, 1, 140, 140, geographic=False)
# Rows and columns, of the grid and of the view alike.
ON_EAST, ON_NORTH, CROSSING = (70, 40), (40, 70), (70, 70)


@cache
def cross(kind):
    """A tanker of weight 20 goes east from 0 to 1 h, and a ferry north across its way from 11 to 12 h."""
    table = {"type": ["tanker", "ferry"], "weight": [20.0, 1.0], "length": [300.0, 30.0], "width": [50.0, 8.0]}
    timed = tracks([(0, 50, 0), (100, 50, HOUR)], [(50, 0, 11 * HOUR), (50, 100, 12 * HOUR)], table=table)
    timed = replace(timed, roles={name: name for name in ("type", "length", "width")})
    if kind == "tracks":
        return timed
    starts = timed.points["time"].gather([0, 2])
    edges = graph_of(timed.coords, [(0, 1), (2, 3)])
    edges = replace(edges, table=timed.table.with_columns(time=starts), roles=timed.roles)
    return edges if kind == "graph" else replace(edges, kind="trips", graph=None)


def mapped(run, **parameters):
    return run(cross(run.kind), **GRID | parameters)


def painted(run, view=VIEW, **parameters):
    return mapped(run, **{"relief": 0} | parameters).layer().paint(view)[0][..., :3].astype(int)


def width(field, column=ON_EAST[1]):
    """The standard deviation across the tanker's lane."""
    return np.sqrt(np.average((np.arange(len(field)) - 69.5) ** 2, weights=field[:, column]))


def redness(image):
    return image[..., 0] - image[..., 2]


def idle(name, value, on=None, **others):
    others = {key: given for key, given in (GRID | others).items() if key != name}
    no_effect("density", name, value, on, data=cross, **others)


@effect("density", "preset")
def a_preset_supplies_subsets_and_composition_or_says_what_the_data_lacks(run):
    for name, use in PRESETS.items():
        if name == "stops" and run.kind != "tracks":
            with pytest.raises(ts.TrailscopeError, match="needs"):
                mapped(run, preset=name)
            continue
        used = mapped(run, preset=name).params
        assert len(used.subsets) > 1
        assert (used.composition, used.aggregation, used.ramp) == (use.composition, use.aggregation, use.ramp)


@effect("density", "radius")
def presence_spreads_in_proportion(run):
    narrow, wide = (mapped(run, radius=radius).values for radius in (6, 12))
    assert width(wide) == pytest.approx(2 * width(narrow), rel=0.02)
    assert wide.sum() == pytest.approx(narrow.sum(), rel=1e-4)


idle("radius", 5, subsets=[{"radius": 8}])


@effect("density", "cell")
def the_cell_sets_the_grid(run):
    assert [mapped(run, cell=cell).values.shape for cell in (1, 2)] == [(140, 140), (70, 70)]
    assert "under one cell" in " ".join(mapped(run, cell=20).notes)


@effect("density", "subsets")
def each_key_of_a_subset_counts(run):
    whole = mapped(run).values
    east, rest = mapped(run, subsets=[EAST, {"rest": True}]).fields
    assert east[ON_NORTH] == rest[ON_EAST] == 0
    np.testing.assert_allclose(east + rest, whole, rtol=1e-4)

    def changed(**keys):
        return mapped(run, subsets=[EAST | keys, NORTH])

    np.testing.assert_allclose(changed(weight=3).fields[0], 3 * east, rtol=1e-5)
    assert width(changed(spread=0.5).fields[0]) == width(changed(radius=6).fields[0]) < 0.52 * width(east)
    assert width(changed(taper=True).fields[0]) < 0.35 * width(east)
    assert width(changed(radius_from=2).fields[0], 70) < 0.5 * width(east, 70)
    assert width(changed(radius_from=2, narrow="sparse").fields[0]) < 0.3 * width(east)
    opaque, faint = (painted(run, subsets=[EAST | {"opacity": share}, NORTH]) for share in (1, 0.3))
    assert redness(faint)[ON_EAST] == pytest.approx(0.3 * redness(opaque)[ON_EAST], abs=3)
    assert "opacity has no effect" in " ".join(mapped(run, subsets=[{"opacity": 0.5}]).notes)
    assert "narrow has no effect" in " ".join(changed(narrow="sparse").notes)


@effect("density", "aggregation")
def each_aggregation_follows_its_formula(run):
    first, second = mapped(run, subsets=BOTH).fields
    formulas = {"addition": first + second, "difference": abs(second - first), "anomaly": (second - first).clip(0)}
    for name, expected in formulas.items():
        np.testing.assert_allclose(mapped(run, subsets=BOTH, aggregation=name).values, expected)


@effect("density", "composition")
def each_composition_colours_as_it_says(run):
    names = ("single", "aggregate", "opacity", "max", "block", "direction")
    single, aggregate, blend, densest, woven, direction = (painted(run, subsets=BOTH, composition=n) for n in names)
    assert single[ON_NORTH].min() == 255 > aggregate[ON_NORTH].min()
    assert 0 < redness(blend)[CROSSING] < redness(densest)[CROSSING] == 255
    assert 0.1 < (redness(woven)[63:77, 63:77] < 0).mean() < 0.9
    assert direction[ON_NORTH].argmax() == 2 != direction[ON_EAST].argmax()


@effect("density", "shown")
def only_the_shown_subset_has_colour(run):
    first, second = (painted(run, subsets=BOTH, composition="single", shown=shown) for shown in (1, 2))
    assert first[ON_NORTH].min() == second[ON_EAST].min() == 255
    assert max(first[ON_EAST].min(), second[ON_NORTH].min()) < 100


idle("shown", 2, subsets=BOTH)


@effect("density", "scale")
def the_logarithm_lifts_faint_lanes_and_equalising_evens_the_areas(run):
    log, linear, equalised = (
        painted(run, subsets=[{"colour": "#000000"}], composition="max", scale=scale)[..., 0]
        for scale in ("log", "linear", "equalised")
    )
    assert log[ON_NORTH] < linear[ON_NORTH] - 20
    covered = mapped(run).values > 0
    levels = 0.8 * (1 - equalised[covered] / 255) ** (1 / 0.75)
    assert np.median(levels) == pytest.approx(0.5, abs=0.08)


@effect("density", "ramp")
def the_densest_place_has_the_ramps_last_colour(run):
    for name, stops in RAMPS.items():
        assert np.abs(painted(run, ramp=name)[CROSSING] - rgb(stops[-1])).max() < 8


idle("ramp", "blues", subsets=BOTH)


@effect("density", "relief")
def a_higher_surface_has_a_lighter_and_a_darker_side(run):
    flat, low, high = (painted(run, relief=relief)[:, ON_EAST[1]].sum(axis=1) for relief in (0, 0.1, 1))
    assert abs(flat[64] - flat[75]) <= 3 < low[64] - low[75] < high[64] - high[75]


@effect("density", "kernel")
def each_kernel_has_its_profile_and_ends_at_the_radius(run):
    d = np.linspace(0, 1, 1001)
    for name, profile in PROFILES.items():
        field = mapped(run, kernel=name).values
        expected = 12 * np.sqrt((profile(d) @ d**3) / (profile(d) @ d) / 2)
        assert width(field) == pytest.approx(expected, rel=0.015)
        assert not field[:57, ON_EAST[1]].any()


@effect("density", "adaptive")
def dense_lanes_narrow_to_a_quarter_and_sparse_ones_stay(run):
    fixed, half, full = (mapped(run, adaptive=share).values for share in (0, 0.5, 1))
    assert width(fixed) > 1.5 * width(half) > 2 * width(full)
    assert width(full) == pytest.approx(width(fixed) / 4, rel=0.1)
    assert width(full.T) == pytest.approx(width(fixed.T), rel=0.05)


@effect("density", "sharpen")
def lanes_get_finer_on_zoom(run):
    closer = View(20, 50, 5, 140, 140, geographic=False)
    fine, broad = ((painted(run, closer, sharpen=sharpen)[:, 70].sum(axis=1) > 0).sum() for sharpen in (True, False))
    assert fine < broad / 2


idle("sharpen", False, subsets=BOTH, aggregation="anomaly")


def at(hours):
    start = cross("tracks").points["time"][0]
    return (start + timedelta(hours=hours)).isoformat()


@effect("density", "present")
def ages_count_back_from_the_present(run):
    recent = [{"where": [{"age": [0, 3]}]}]
    early, late = (mapped(run, subsets=recent, present=at(hours)).values for hours in (2, 13))
    assert early[ON_NORTH] == late[ON_EAST] == 0
    assert min(early[ON_EAST], late[ON_NORTH]) > 0


idle("present", datetime(2020, 1, 1, tzinfo=UTC).isoformat())


@effect("density", "window")
def a_longer_window_takes_in_older_traffic(run):
    short, long = (mapped(run, preset="anomalies", present=at(4), window=hours).fields[1] for hours in (1, 5))
    assert short[ON_EAST] == 0 < long[ON_EAST]


idle("window", 5)


@effect("density", "utc_offset")
def the_time_of_day_moves_with_the_zone(run):
    hour = cross("tracks").points["time"][0].hour
    night = [{"where": [{"time of day": [(hour + 5) % 24, (hour + 8) % 24]}]}]
    ahead, behind = (mapped(run, subsets=night, utc_offset=hours).values for hours in (6, -5))
    assert ahead[ON_NORTH] == behind[ON_EAST] == 0
    assert min(ahead[ON_EAST], behind[ON_NORTH]) > 0


idle("utc_offset", 5)


@effect("density", "bounds")
def the_grid_covers_the_bounds(run):
    part = mapped(run, bounds=(10, 30, 40, 70))
    assert (part.transform[2], part.transform[5], part.values.shape) == (10, 70, (40, 30))
    np.testing.assert_allclose(part.values, mapped(run).values[50:90, 30:60], rtol=1e-4)


@effect("density", "seed")
def the_seed_decides_the_weave(run):
    first, again, other = (painted(run, subsets=BOTH, composition="block", seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


idle("seed", 1, subsets=BOTH)


@effect("density", "dwell", on="tracks")
def a_single_fix_counts_for_so_long(run):
    sighted = tracks([(0, 0, 0), (100, 0, 1000)], [(50, 50, 500)])
    integrals = [run(sighted, **GRID, dwell=seconds).metrics["integral"] for seconds in (0, 100, 300)]
    assert integrals == pytest.approx([1, 1.1, 1.3])


idle("dwell", 60)
