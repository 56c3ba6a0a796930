"""From bundled trails or matched routes to lanes, and the passes along them."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from trailscope import work
from trailscope.limits import Limit
from trailscope.methods.lanes import junctions, refining
from trailscope.methods.lanes.alignment import raw_places
from trailscope.methods.lanes.following import followed
from trailscope.methods.lanes.network import Chains, Network, Walks
from trailscope.methods.lanes.params import LanesParams
from trailscope.methods.lanes.roads import on_roads
from trailscope.methods.lanes.sampling import Samples
from trailscope.methods.lanes.tracing import Traffic
from trailscope.methods.moored import moored
from trailscope.methods.routes.matching.matcher import Matching
from trailscope.methods.tracks import rdp
from trailscope.metrics.displacement import displacement
from trailscope.model.paths import Paths, runs
from trailscope.model.trails import Trails

SAMPLES = Limit("lane_samples", 12_000_000, "samples along the trails", "Make the lanes wider, or select fewer trails.")

_WIDTHS_ACROSS = 275  # the picture
_MEASURED = 300  # trails, for how far bundling moved them
_LIGHT = 0.01  # of the usual traffic
_ROUNDS = 2
_SHORTEST_PART = 2.5  # steps
_INVISIBLE = 0.03  # steps


@dataclass(frozen=True, eq=False)
class Found:
    lines: Paths
    """A lane each, in the plane."""
    ends: np.ndarray
    """(lanes, 2) junctions."""
    passes: Walks
    """With lanes for edges, and the source's own trails and places."""
    halfway: np.ndarray
    """Where on the source each pass is halfway along its lane."""
    width: float | None
    min_passes: int
    off_lane: float
    """The share of the moving trails' length that is part of no pass."""
    hidden_lanes: int = 0
    hidden_passes: int = 0
    moored: int = 0


def in_bundles(source: Trails, bundled: Trails, params: LanesParams) -> Found:
    still = moored(source.paths, source, source.frame)
    moving = np.flatnonzero(~still)
    raw, drawn = source.paths.take(moving), bundled.paths.take(moving)
    width = params.width or _usual_width(raw, drawn, source.extent)
    step = width / 2
    SAMPLES.check(max(drawn.lengths().sum(), raw.lengths().sum()) / step)
    work.progress(0, "Tracing lanes")
    samples, loads = Samples.of(drawn, step), _loads(source)[moving]
    traffic = Traffic.of(samples, loads)
    least = params.min_passes or max(2, round(_LIGHT * traffic.usual))
    network, walks = _refined(*traffic.traced(least), samples, loads, least)
    work.progress(0.9, "Counting passes")
    found = _as_lanes(network, walks, loads, _movers(source)[moving], least, params.min_movers, _SHORTEST_PART, True)

    places = raw_places(samples, Samples.of(raw, step)) if source.kind == "tracks" else _by_share(samples.paths, raw)
    places += (source.offsets[moving] - raw.offsets[:-1])[samples.paths.owners]
    lines = rdp.simplify(found.lines, _INVISIBLE).paths
    return replace(
        _on_source(found, np.arange(len(places)), places, moving, len(places) - len(moving)),
        lines=Paths(lines.xy * step, lines.offsets),
        width=width,
        moored=int(still.sum()),
    )


def on_routes(source: Trails, matching: Matching, params: LanesParams) -> Found:
    work.progress(0, "Joining links into lanes")
    network, walks = on_roads(matching)
    owners, length = matching.owners, float((walks.leave - walks.enter).sum())
    loads, movers = _loads(source)[owners], _movers(source)[owners]
    found = _as_lanes(network, walks, loads, movers, params.min_passes or 1, params.min_movers, 0.0, False)
    if not len(walks):
        return found

    pieces, firsts = np.unique(walks.trails, return_index=True)
    stops = np.append(firsts[1:], len(walks))
    nodes = np.insert(network.tails[walks.arcs], stops, network.tails[walks.arcs[stops - 1] ^ 1])
    routes = Paths(network.xy[nodes], np.append(firsts + np.arange(len(firsts)), len(nodes)))
    run = np.insert(walks.enter, stops, walks.leave[stops - 1])
    spans = matching.spans[pieces]
    if source.kind != "tracks":
        ends = np.column_stack([run[routes.offsets[:-1]], run[routes.offsets[1:] - 1]])
        return _on_source(found, ends.ravel(), spans.ravel(), owners, length)
    step = max(matching.params.noise or 0.0, length / SAMPLES.value)
    vertices, offsets = runs(spans[:, 0], spans[:, 1] + 1)
    samples = Samples.of(routes, step)
    places = raw_places(samples, Samples.of(Paths(source.paths.xy[vertices], offsets), step))
    places += (spans[:, 0] - offsets[:-1])[samples.paths.owners]
    return _on_source(found, np.interp(samples.places, np.arange(len(run)), run), places, owners, length)


def _usual_width(raw: Paths, drawn: Paths, extent: float) -> float:
    """Lanes are no finer than the picture shows, nor than bundling left the trails true."""
    if not len(raw):
        return extent / _WIDTHS_ACROSS
    some = np.arange(0, len(raw), len(raw) // _MEASURED + 1)
    moved = np.average(displacement(raw.take(some), drawn.take(some)), weights=raw.lengths()[some] + 1e-300)
    affordable = 2.2 * max(drawn.lengths().sum(), raw.lengths().sum()) / SAMPLES.default
    return float(f"{max(rdp.working_extent(raw, extent) / _WIDTHS_ACROSS, moved, affordable):.2g}")


def _loads(source: Trails) -> np.ndarray:
    """What each trail counts for in shaping the network: one pass, or more where it outweighs the usual trail."""
    weights = source.weights
    return np.maximum(weights / np.median(weights[weights > 0]), 1) if weights.any() else np.ones(len(source))


def _movers(source: Trails) -> np.ndarray:
    return source.table["id"].rank("dense").fill_null(0).to_numpy()


def _by_share(samples: Paths, raw: Paths) -> np.ndarray:
    owners = samples.owners
    shares = (np.arange(len(owners)) - samples.offsets[owners]) / np.maximum(samples.counts - 1, 1)[owners]
    return raw.offsets[owners] + shares * (raw.counts - 1)[owners]


def _refined(
    network: Network, lines: np.ndarray, samples: Samples, loads: np.ndarray, least: int
) -> tuple[Network, Walks]:
    """Follow the trails, correct the network by what they do, and follow them again."""
    sample_loads = loads[samples.paths.owners]
    for done in range(_ROUNDS + 1):
        work.progress((done + 1) / (_ROUNDS + 3), "Following trails along lanes")
        found = followed(samples, network)
        traffic = found.walks.counts(len(network), loads)
        network = refining.smoothed(refining.centred(network, samples, found.nodes, sample_loads), traffic, 2)
        keep = refining.worthwhile(network, lines, traffic, least)
        at_nodes, network, lines = network.at_nodes(traffic), network.only(keep), lines[keep]
        if done < _ROUNDS:
            links = refining.linked(network, samples, found, at_nodes, least)
            network, lines = refining.with_links(network, lines, links)
    return junctions.gathered(network, found.walks.only(keep), loads)


def _as_lanes(
    network: Network,
    walks: Walks,
    loads: np.ndarray,
    movers: np.ndarray,
    least: int,
    least_movers: int,
    shortest: float,
    traced: bool,
) -> Found:
    """`loads` and `movers` are by trail of the walks. A traced network may be reshaped; roads stay as they are."""
    hidden_lanes = hidden_passes = 0
    if least_movers > 1:
        taken = pl.DataFrame({"edge": walks.arcs >> 1, "mover": movers[walks.trails]}).unique()["edge"].to_numpy()
        shown = np.bincount(taken, minlength=len(network)) >= least_movers
        hidden = Chains.of(network.only(~shown), np.flatnonzero(network.degrees > 2))
        hidden_lanes, hidden_passes = len(hidden), len(hidden.passes(walks.only(~shown))[0])
        network, walks = network.only(shown), walks.only(shown)
    while True:
        if traced:
            network, walks = junctions.gathered(network, walks, loads)
        network = junctions.uncrossed(network, walks)
        traffic = walks.counts(len(network), loads)
        cuts = junctions.changes_in_traffic(network, walks.counts(len(network)), shortest)
        chains = Chains.of(network, cuts)
        keep = (traffic[chains.middles] >= least)[chains.owners] & (traffic > 0)
        if keep.all():
            break
        network, walks = network.only(keep), walks.only(keep)
    passes, halfway = chains.passes(walks)
    if traced:
        chains = replace(chains, network=refining.smoothed(network, traffic, 8))
    return Found(chains.paths(), chains.ends, passes, halfway, None, least, 1.0, hidden_lanes, hidden_passes)


def _on_source(found: Found, along: np.ndarray, places: np.ndarray, trails: np.ndarray, length: float) -> Found:
    """With the source's `trails`, and its `places` for those `along` the walks, which are `length` long in all."""
    passes = found.passes
    if not len(passes):
        return found
    trails = trails[passes.trails]
    enter, halfway, leave = (np.interp(at, along, places) for at in (passes.enter, found.halfway, passes.leave))
    off_lane = max(1 - float((passes.leave - passes.enter).sum()) / length, 0.0)
    return replace(
        found, passes=Walks(passes.arcs, trails, passes.fresh, enter, leave), halfway=halfway, off_lane=off_lane
    )
