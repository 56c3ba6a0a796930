"""Trailscope makes crowded movement data readable. Names outside `__all__` are private.

`read` or `sample` gives data, and `select` part of it. `simplify`, `bundle`, `match`, `lanes`, `count`, `density` and
`star` each give a `Result`, with `metrics`, `save` and `to_pandas`. `compare` and `sweep` measure methods, `animate`
makes films, and `scan` names files that are too large for memory. The help of each has its parameters and an example.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from trailscope.errors import TrailscopeError

if TYPE_CHECKING:
    from trailscope.api.animate import Film
    from trailscope.api.bundle import Bundled
    from trailscope.api.compare import Comparison, compare
    from trailscope.api.count import Counted, count
    from trailscope.api.density import Density, density
    from trailscope.api.generated.overloads import animate, bundle, lanes
    from trailscope.api.in_parts import StoredTrails
    from trailscope.api.lanes import Lanes
    from trailscope.api.match import Matched, match
    from trailscope.api.read import GuessWarning, read
    from trailscope.api.result import Result
    from trailscope.api.sample import sample
    from trailscope.api.scan import scan
    from trailscope.api.select import select
    from trailscope.api.simplify import Simplified, simplify
    from trailscope.api.star import Star, star
    from trailscope.api.sweep import Sweep, sweep
    from trailscope.model.graph import Graph
    from trailscope.model.report import Report
    from trailscope.model.roads import Roads
    from trailscope.model.table import Table
    from trailscope.model.trails import Trails
    from trailscope.partitioned.files import Scan

__version__ = "0.1.0"

__all__ = [
    "Bundled",
    "Comparison",
    "Counted",
    "Density",
    "Film",
    "Graph",
    "GuessWarning",
    "Lanes",
    "Matched",
    "Report",
    "Result",
    "Roads",
    "Scan",
    "Simplified",
    "Star",
    "StoredTrails",
    "Sweep",
    "Table",
    "Trails",
    "TrailscopeError",
    "animate",
    "bundle",
    "compare",
    "count",
    "density",
    "lanes",
    "match",
    "read",
    "sample",
    "scan",
    "select",
    "simplify",
    "star",
    "sweep",
]

_HOMES = {
    "Bundled": "api.bundle",
    "Comparison": "api.compare",
    "Counted": "api.count",
    "Density": "api.density",
    "Film": "api.animate",
    "Graph": "model.graph",
    "GuessWarning": "api.read",
    "Lanes": "api.lanes",
    "Matched": "api.match",
    "Report": "model.report",
    "Result": "api.result",
    "Roads": "model.roads",
    "Scan": "partitioned.files",
    "Simplified": "api.simplify",
    "Star": "api.star",
    "StoredTrails": "api.in_parts",
    "Sweep": "api.sweep",
    "Table": "model.table",
    "Trails": "model.trails",
    "animate": "api.animate",
    "bundle": "api.bundle",
    "compare": "api.compare",
    "count": "api.count",
    "density": "api.density",
    "lanes": "api.lanes",
    "match": "api.match",
    "read": "api.read",
    "sample": "api.sample",
    "scan": "api.scan",
    "select": "api.select",
    "simplify": "api.simplify",
    "star": "api.star",
    "sweep": "api.sweep",
}


if not TYPE_CHECKING:  # a type checker would let it answer for a mistyped name

    def __getattr__(name: str) -> Any:
        """Load each name on first use, so that a command pays only for the libraries it needs."""
        if name not in _HOMES:
            raise AttributeError(f"module 'trailscope' has no attribute {name!r}")
        return getattr(import_module(f"trailscope.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
