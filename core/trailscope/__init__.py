"""Trailscope makes crowded movement data readable. Names outside `__all__` are private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from trailscope.errors import TrailscopeError

if TYPE_CHECKING:
    from trailscope.api.archives import scan
    from trailscope.api.bundling import bundle
    from trailscope.api.comparing import compare
    from trailscope.api.densities import density
    from trailscope.api.matching import match
    from trailscope.api.simplifying import simplify
    from trailscope.api.stars import star
    from trailscope.read.reader import read
else:
    # `read` names both a function and a subpackage. Importing the subpackage binds that name once; unbind it here.
    import_module("trailscope.read")
    del read

__all__ = ["TrailscopeError", "bundle", "compare", "density", "match", "read", "scan", "simplify", "star"]

_HOMES = {
    "bundle": "api.bundling",
    "compare": "api.comparing",
    "density": "api.densities",
    "match": "api.matching",
    "read": "read.reader",
    "scan": "api.archives",
    "simplify": "api.simplifying",
    "star": "api.stars",
}


def __getattr__(name: str) -> Any:
    """Load each function on first use, so that a command pays only for the libraries it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module 'trailscope' has no attribute {name!r}")
    return getattr(import_module(f"trailscope.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
