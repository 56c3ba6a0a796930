"""What each parameter is to do. A family's file registers an entry for every parameter on every kind of data:

    @effect("edge-path hcp", "k")                       # on every kind of data, or on="trips graph"
    def a_longer_detour_bundles_more(run):
        assert run(k=3).ink < run(k=1.1).ink

    no_effect("match", "noise", 50, on="trips graph")   # the result stays as it is, and a note says "no effect"

An effect asserts the direction or property that the help text claims. Between them, a parameter's effects must try two
of its values, and every one of its choices. `run(data, k=3)` takes other data of the same kind.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import trailscope as ts
from tests.methods.effects import inputs
from trailscope.api.simplify import SimplifyParams
from trailscope.methods.density.params import DensityParams
from trailscope.methods.lanes.params import LanesParams
from trailscope.methods.registry import BUNDLERS, bundler
from trailscope.methods.routes.matching.matcher import MatchParams
from trailscope.methods.star.params import StarParams


@dataclass(frozen=True)
class Method:
    params: type
    call: Callable
    kinds: tuple[str, ...] = ("tracks", "trips", "graph")
    needs_roads: bool = False


METHODS = {
    "simplify": Method(SimplifyParams, ts.simplify, ("tracks",)),
    **{
        name: Method(bundler(name).params, partial(ts.bundle, method=name), needs_roads=bundler(name).needs == "roads")
        for name in BUNDLERS
    },
    "match": Method(MatchParams, ts.match, needs_roads=True),
    "lanes": Method(LanesParams, ts.lanes),
    "density": Method(DensityParams, ts.density),
    "star": Method(StarParams, ts.star, ("table", "tracks", "trips", "graph")),
}

CHECKS = defaultdict(list)
"""Method, parameter and kind of data to the functions that check it."""

_results = {}


class Run:
    """Calls one method on one kind of data, and remembers the parameters it was given."""

    def __init__(self, method, kind):
        self.method = method
        self.kind = kind
        self.calls = []

    @property
    def data(self):
        return _usual_data(self.kind, METHODS[self.method].needs_roads)

    def __call__(self, data=None, /, **parameters):
        self.calls.append(parameters)
        if data is not None:
            assert getattr(data, "kind", "table") == self.kind
            return self._call(data, parameters)
        key = (self.method, self.kind, repr(sorted(parameters.items())))
        if key not in _results:
            _results[key] = self._call(self.data, parameters)
        return _results[key]

    def _call(self, data, parameters):
        method = METHODS[self.method]
        roads = {"roads": inputs.roads()} if method.needs_roads else {}
        return method.call(data, **(roads | parameters))


@cache
def _usual_data(kind, on_roads):
    return inputs.in_town(kind) if on_roads else getattr(inputs, kind)()


def effect(methods, parameter, on=None):
    """Register a check of `parameter` for these methods, on these kinds of data. Names are parted by blanks."""

    def register(check):
        for method in methods.split():
            for kind in on.split() if on else METHODS[method].kinds:
                CHECKS[method, parameter, kind].append(check)
        return check

    return register


def no_effect(methods, parameter, value, on=None, data=None, **others):
    """Register that beside `others`, this value changes nothing and a note says so.

    `data` makes the input of a given kind, in place of the usual one.
    """

    @effect(methods, parameter, on)
    def a_note_says_so(run):
        given = data and data(run.kind)
        plain = run(given, **others)
        moved = run(given, **others, **{parameter: value})
        assert moved.to_polars().select(plain.to_polars().columns).equals(plain.to_polars())
        assert any("no effect" in note for note in set(moved.notes) - set(plain.notes)), moved.notes
