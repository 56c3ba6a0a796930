from functools import partial

import numpy as np

import trailscope as ts
from tests import globe
from tests.benchmarks.harness import Row, best, real_data, span
from tests.benchmarks.released import against_release

TITLE = "The world as a sphere"


def routes():
    edges = ts.read(real_data() / "world")
    return edges.take(edges.ground.lengths() > 0)


def turning(methods, limit):
    edges = routes()
    for method in methods:
        result, bundle = ts.bundle(edges, method), partial(ts.bundle, method=method)
        moved = globe.moved_by_turning(edges, bundle, globe.QUARTER_TURNS[1], result)
        job = f"World routes, `{method}`"
        yield Row(f"{job}: middles moved by a quarter turn", f"{moved:.2%}", f"< {limit:.0%}", moved < limit)
        error = abs(result.distortion - np.mean(globe.lengths_of(result.trails) / globe.lengths_of(edges)))
        yield Row(f"{job}: distortion, less that by pyproj", f"{error:.6f}", "< 0.01", bool(error < 0.01))


def case_turning_flows():
    yield from turning(["edge-path", "hcp", "hcpp"], 0.01)


def case_turning_kdeeb():
    yield from turning(["kdeeb"], 0.04)


def case_hcpp_against_release():
    yield against_release("World routes, `hcpp`", real_data() / "world", "hcpp", 0.25, repeat=3)


def case_kdeeb_against_release():
    yield against_release("World routes, `kdeeb`, each with its own radius", real_data() / "world", "kdeeb", repeat=1)


def case_kdeeb_at_one_radius():
    job = "the same, both with a radius of 2,000 km"
    yield against_release(job, real_data() / "world", "kdeeb", 0.2, repeat=3, radius=2e6)


def case_density():
    edges = routes()
    kept = ts.density(edges).metrics["integral"] * 1000 / float(globe.lengths_of(edges) @ edges.weights)
    yield Row("World routes, density: integral over length flown", f"{kept:.4f}", "1 ± 0.005", abs(kept - 1) < 0.005)
    yield Row("World routes, density", span(best(lambda: ts.density(edges), 2)))
