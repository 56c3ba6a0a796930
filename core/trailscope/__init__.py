"""Trailscope makes crowded movement data readable. Names outside `__all__` are private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from trailscope.errors import TrailscopeError

if TYPE_CHECKING:
    from trailscope.api.bundle import bundle
    from trailscope.api.compare import compare
    from trailscope.api.count import count
    from trailscope.api.density import density
    from trailscope.api.lanes import lanes
    from trailscope.api.match import match
    from trailscope.api.read import read
    from trailscope.api.scan import scan
    from trailscope.api.select import select
    from trailscope.api.simplify import simplify
    from trailscope.api.star import star
    from trailscope.api.sweep import sweep

__all__ = [
    "TrailscopeError",
    "bundle",
    "compare",
    "count",
    "density",
    "lanes",
    "match",
    "read",
    "scan",
    "select",
    "simplify",
    "star",
    "sweep",
]

_HOMES = {
    "bundle": "api.bundle",
    "compare": "api.compare",
    "count": "api.count",
    "density": "api.density",
    "lanes": "api.lanes",
    "match": "api.match",
    "read": "api.read",
    "scan": "api.scan",
    "select": "api.select",
    "simplify": "api.simplify",
    "star": "api.star",
    "sweep": "api.sweep",
}


def __getattr__(name: str) -> Any:
    """Load each function on first use, so that a command pays only for the libraries it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module 'trailscope' has no attribute {name!r}")
    return getattr(import_module(f"trailscope.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
