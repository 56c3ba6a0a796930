"""From bundled trails or matched routes to lanes, and the passes along them."""

from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from trailscope import work
from trailscope.limits import Limit
from trailscope.methods.lanes import junctions, refining
from trailscope.methods.lanes.alignment import raw_places
from trailscope.methods.lanes.network import Chains, Network, Walks
from trailscope.methods.lanes.params import LanesParams
from trailscope.methods.lanes.roads import on_roads
from trailscope.methods.lanes.sampling import Samples
from trailscope.methods.lanes.tracing import Traffic
from trailscope.methods.moored import moored
from trailscope.methods.routes.matching.matcher import Matching
from trailscope.methods.tracks import rdp
from trailscope.metrics.displacement import displacement
from trailscope.model import arcs
from trailscope.model.paths import Paths, runs
from trailscope.model.trails import Trails

SAMPLES = Limit("lane_samples", 12_000_000, "samples along the trails", "Make the lanes wider, or select fewer trails.")

_WIDTHS_ACROSS = 275  # the picture
_MEASURED = 300  # trails, for how far bundling moved them
_LIGHT = 0.01  # of the usual traffic
_SHORTEST_PART = 3.5  # steps
_SMOOTHING = 8  # rounds
_INVISIBLE = 0.03  # steps


@dataclass(frozen=True, eq=False)
class Found:
    lines: Paths
    """A lane each, in the plane or on the sphere."""
    ends: np.ndarray
    """(lanes, 2) junctions."""
    passes: Walks
    """With lanes for edges, and the source's own trails and places."""
    halfway: np.ndarray
    """Where on the source each pass is halfway along its lane."""
    width: float | None
    min_passes: int
    off_lane: float
    """The share of the moving trails' length that runs on no lane."""
    hidden_lanes: int = 0
    hidden_passes: int = 0
    moored: int = 0
    legs: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    """Where along the samples each unbroken run on the lanes starts and ends."""

    @property
    def trails_on_lanes(self) -> int:
        return int(np.count_nonzero(np.diff(self.passes.trails, prepend=-1)))


def in_bundles(source: Trails, bundled: Trails, params: LanesParams) -> Found:
    """Worldwide data is traced on its plane's chart, but follows great circles and is measured on the sphere."""
    still = moored(source.ground, source, source.frame)
    moving, plane = np.flatnonzero(~still), source.plane
    raw, drawn = source.ground.take(moving), bundled.ground.take(moving)
    width = params.width or _usual_width(raw, drawn, source.extent)
    step = width / 2
    SAMPLES.check(max(drawn.lengths().sum(), raw.lengths().sum()) / step)

    work.progress(0, "Tracing lanes")
    samples, loads = Samples.charted(drawn, plane, step), _loads(source)[moving]
    traffic = Traffic.of(samples, loads)
    least = params.min_passes or max(2, round(_LIGHT * traffic.usual))
    work.progress(0.2, "Following trails along lanes")
    network, walks = _tidied(*refining.refined(*traffic.traced(least), samples, loads, least), loads)

    work.progress(0.8, "Counting passes")
    along, length = np.arange(len(samples.places), dtype=float), float(len(samples.places) - len(moving))
    if plane.spherical and len(walks):
        steps = plane.grounded(Paths(samples.paths.xy * step, samples.paths.offsets)).steps() / step
        numbers, along, length = along, np.cumsum(steps) - steps + samples.paths.owners, float(steps.sum())
        walks = replace(
            walks, enter=np.interp(walks.enter, numbers, along), leave=np.interp(walks.leave, numbers, along)
        )
    found = _as_lanes(network, walks, length, loads, _movers(source)[moving], least, params.min_movers, traced=True)

    timed = source.kind == "tracks"
    places = raw_places(samples, Samples.charted(raw, plane, step)) if timed else _by_share(samples.paths, raw)
    places += (source.offsets[moving] - raw.offsets[:-1])[samples.paths.owners]
    lines = rdp.simplify(plane.grounded(Paths(found.lines.xy * step, found.lines.offsets)), _INVISIBLE * step).paths
    return replace(
        _on_source(found, along, places, moving),
        lines=arcs.divided(lines)[0] if lines.on_sphere else lines,
        width=width,
        moored=int(still.sum()),
    )


def along_samples(samples: Samples, least: int, least_trails: int) -> Found:
    """The lanes of a drawing as it is seen, in steps: every trail counts once."""
    loads = np.ones(len(samples.paths))
    network, walks = _tidied(*refining.refined(*Traffic.of(samples, loads).traced(least), samples, loads, least), loads)
    length = float(len(samples.places) - len(loads))
    return _as_lanes(network, walks, length, loads, np.arange(len(loads)), least, least_trails, traced=True)


def on_routes(source: Trails, matching: Matching, params: LanesParams) -> Found:
    work.progress(0, "Joining links into lanes")
    network, walks = on_roads(matching)
    owners, length = matching.owners, walks.length
    loads, movers = _loads(source)[owners], _movers(source)[owners]
    found = _as_lanes(network, walks, length, loads, movers, params.min_passes or 1, params.min_movers, traced=False)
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
        return _on_source(found, ends.ravel(), spans.ravel(), owners)
    step = max(matching.params.noise or 0.0, length / SAMPLES.value)
    vertices, offsets = runs(spans[:, 0], spans[:, 1] + 1)
    samples = Samples.of(routes, step)
    places = raw_places(samples, Samples.of(Paths(source.paths.xy[vertices], offsets), step))
    places += (spans[:, 0] - offsets[:-1])[samples.paths.owners]
    return _on_source(found, np.interp(samples.places, np.arange(len(run)), run), places, owners)


def _usual_width(raw: Paths, drawn: Paths, extent: float) -> float:
    """Lanes are no finer than the picture shows, nor than bundling left the trails true."""
    if not len(raw):
        return float(f"{extent / _WIDTHS_ACROSS:.2g}")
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


def _tidied(network: Network, walks: Walks, loads: np.ndarray) -> tuple[Network, Walks]:
    while True:
        size = len(network)
        network, walks = junctions.gathered(network, walks, loads)
        if len(network) == size:
            return junctions.unpinched(network, walks)


def _as_lanes(
    network: Network,
    walks: Walks,
    length: float,
    loads: np.ndarray,
    movers: np.ndarray,
    least: int,
    least_movers: int,
    traced: bool,
) -> Found:
    """`length` is that of all the trails, and `loads` and `movers` are by trail.

    A traced network may be reshaped, while roads stay as they are.
    """
    hidden_lanes = hidden_passes = 0
    if least_movers > 1:
        taken = pl.DataFrame({"edge": walks.arcs >> 1, "mover": movers[walks.trails]}).unique()["edge"].to_numpy()
        shown = np.bincount(taken, minlength=len(network)) >= least_movers
        hidden = Chains.of(network.only(~shown), np.flatnonzero(network.degrees > 2))
        hidden_lanes, hidden_passes = len(hidden), len(hidden.passes(walks.only(~shown))[0])
        network, walks = network.only(shown), walks.only(shown)
        if traced:
            network, walks = _tidied(network, walks, loads)
    while True:
        network = junctions.uncrossed(network, walks)
        traffic = walks.counts(len(network), loads)
        cuts = junctions.changes_in_traffic(network, walks.counts(len(network)), _SHORTEST_PART if traced else 0.0)
        chains = Chains.of(network, cuts)
        keep = (traffic[chains.middles] >= least)[chains.owners] & (traffic > 0)
        if not keep.all():
            network, walks = network.only(keep), walks.only(keep)
        elif traced:
            network, walks = junctions.unfrayed(chains, walks, traffic)
        if len(network) == len(chains.network):
            break
        if traced:
            network, walks = _tidied(network, walks, loads)
    passes, halfway = chains.passes(walks)
    off_lane = max(1 - walks.length / length, 0.0) if length else 0.0
    found = Found(chains.paths(), chains.ends, passes, halfway, None, least, off_lane, hidden_lanes, hidden_passes)
    found = replace(found, legs=np.column_stack([walks.enter[walks.fresh], walks.leave[np.roll(walks.fresh, -1)]]))
    return _drawn(found, chains, traffic) if traced else found


def _drawn(found: Found, chains: Chains, traffic: np.ndarray) -> Found:
    """With smooth lines, and one for lanes that would be drawn on top of each other."""
    chains = replace(chains, network=refining.smoothed(chains.network, traffic, _SMOOTHING))
    into = junctions.twins(chains, traffic)
    kept, numbers = np.unique(into, return_inverse=True)
    turned = chains.ends[:, 0] != chains.ends[into, 0]
    lanes, against = np.divmod(found.passes.arcs, 2)
    passes = replace(found.passes, arcs=2 * numbers[lanes] + (against ^ turned[lanes]))
    return replace(found, lines=chains.paths().take(kept), ends=chains.ends[kept], passes=passes)


def _on_source(found: Found, along: np.ndarray, places: np.ndarray, trails: np.ndarray) -> Found:
    """With the source's `trails`, and its `places` for those `along` the walks."""
    passes = found.passes
    if not len(passes):
        return found
    trails = trails[passes.trails]
    enter, halfway, leave = (np.interp(at, along, places) for at in (passes.enter, found.halfway, passes.leave))
    return replace(found, passes=Walks(passes.arcs, trails, passes.fresh, enter, leave), halfway=halfway)
