"""Edge-Path, S-EPB, HCP and HCPP."""

from functools import cache
from itertools import pairwise

import numpy as np

from tests.methods.effects import inputs
from tests.methods.effects.harness import effect, no_effect
from trailscope.methods.flows.parameters import PRESETS
from trailscope.model.trails import Trails

ALL = "edge-path s-epb hcp hcpp"


@cache
def bent_trips():
    """The usual ships' ends crowd into three spots, where nothing can be routed."""
    trips = inputs.trips().paths
    return Trails.of(np.stack([trips.starts, (trips.starts + trips.ends) / 2 + 20, trips.ends], axis=1))


def routed(run, **parameters):
    return run(bent_trips() if run.kind == "tracks" else None, **parameters)


def bends(result):
    """Each curve's length over that of the straight line between its ends."""
    paths = result.trails.paths
    return paths.lengths() / np.hypot(*(paths.ends - paths.starts).T)


def route_lengths(result):
    """For each routed edge, the lengths of its route's steps over its own."""
    flows = result.details
    graph, xy = flows.edges.graph, flows.network.xy
    for edge in range(len(flows.edges)):
        if len(inner := flows.route(edge)):
            corners = xy[[graph.source[edge], *inner, graph.target[edge]]]
            yield np.hypot(*np.diff(corners, axis=0).T) / np.hypot(*(corners[-1] - corners[0]))


def long_edges(result, mu):
    flows = result.details
    return flows.network.length[flows.network.link] >= mu * (flows.edges.frame[2] - flows.edges.frame[0])


def bundled(result):
    return result.trails.table["bundled"].to_numpy()


@effect(f"{ALL} winding-roads", "smoothing")
def each_round_draws_the_curve_closer_to_its_control_points(run):
    none, one, three = (bends(routed(run, smoothing=rounds)).mean() for rounds in (0, 1, 3))
    assert 1 < none < one < three


@effect(f"{ALL} winding-roads", "strength")
def strength_goes_from_straight_to_bundled(run):
    none, half, full = (routed(run, strength=strength) for strength in (0, 0.5, 1))
    assert np.allclose(bends(none), 1)
    assert 1 < bends(half).mean() < bends(full).mean()
    assert "no effect" in " ".join(none.notes)


@effect(ALL, "directed")
def directed_routes_follow_the_edges_directions(run):
    def against(result):
        flows, graph = result.details, result.details.edges.graph
        arcs = set(zip(graph.source, graph.target, strict=True))
        routes = ([graph.source[edge], *flows.route(edge), graph.target[edge]] for edge in range(len(flows.edges)))
        return sum(step not in arcs for route in routes for step in pairwise(route))

    assert bundled(routed(run, directed=True)).any()
    assert against(routed(run, directed=True)) == 0 < against(routed(run, directed=False))


@effect(ALL, "node_radius")
def closer_ends_share_a_node(run):
    exact, wide = (routed(run, node_radius=radius).details.edges.graph for radius in (0, 60))
    assert len(exact.coords) == len(np.unique(routed(run).source.end_coords.reshape(-1, 2), axis=0))
    assert len(wide.coords) < 36 < len(exact.coords)


no_effect(ALL, "node_radius", 0.01, on="graph")


@effect("edge-path s-epb hcp", "k")
def no_route_is_more_than_k_times_its_edge(run):
    short, long = ([steps.sum() for steps in route_lengths(routed(run, k=k))] for k in (1.1, 2))
    assert max(short) <= 1.1 < max(long) <= 2
    assert len(short) < len(long)


@effect(ALL, "d")
def a_higher_power_takes_more_and_shorter_steps(run):
    low, high = (np.mean([len(steps) for steps in route_lengths(routed(run, d=d))]) for d in (1, 4))
    assert high > 1.3 * low


@effect("hcp hcpp", "t")
def a_control_point_follows_the_targets_in_range(run):
    counts = []
    for t in (1.5, 6):
        flows = routed(run, t=t).details
        for node, place in enumerate(flows.network.xy):
            distances = np.hypot(*(flows.network.xy[flows.homologous.polygon(node)] - place).T)
            assert (distances <= t * 1.000001 * distances.min(initial=np.inf)).all()
        counts.append(len(flows.homologous.corners))
    assert counts[1] > 2 * counts[0]


@effect("hcpp", "preset")
def a_preset_gives_the_papers_values(run):
    for name, values in PRESETS.items():
        assert routed(run, preset=name).to_polars().equals(routed(run, **values).to_polars())
    assert not routed(run, preset="railways").to_polars().equals(routed(run).to_polars())


no_effect("hcpp", "preset", "railways", **PRESETS["migrations"])


@effect("hcpp", "mu")
@effect("hcpp", "alpha")
@effect("hcpp", "beta")
def long_and_short_edges_each_have_their_circle(run):
    for mu in (0.4, 0.7):
        only_long, only_short = routed(run, mu=mu, alpha=3, beta=0), routed(run, mu=mu, alpha=0, beta=3)
        assert set(long_edges(only_long, mu)[bundled(only_long)]) == {True}
        assert set(long_edges(only_short, mu)[bundled(only_short)]) == {False}
    small, large = (bundled(routed(run, alpha=size, beta=size)).sum() for size in (0.2, 2))
    assert small < large


no_effect("hcpp", "mu", 0.2, alpha=1.5, beta=1.5)
no_effect("hcpp", "alpha", 4, mu=5)
no_effect("hcpp", "beta", 4, mu=0)
