"""The bundlers by name. A line here puts a method in the library, on the command line and on the Compare page."""

from functools import cache
from importlib import import_module

from trailscope.errors import TrailscopeError
from trailscope.methods.bundler import Bundler
from trailscope.methods.own.plugins import Plugins, discover

BUNDLERS = {
    "fdeb": "trailscope.methods.tracks.fdeb:FDEB",
    "affinity": "trailscope.methods.tracks.affinity:AFFINITY",
    "kdeeb": "trailscope.methods.routes.kdeeb.bundler:KDEEB",
    "raeb": "trailscope.methods.routes.raeb.bundler:RAEB",
    "edge-path": "trailscope.methods.flows.bundlers:EDGE_PATH",
    "hcp": "trailscope.methods.flows.bundlers:HCP",
    "hcpp": "trailscope.methods.flows.bundlers:HCPP",
    "s-epb": "trailscope.methods.flows.bundlers:S_EPB",
    "winding-roads": "trailscope.methods.flows.winding.bundler:WINDING_ROADS",
}


@cache
def plugins() -> Plugins:
    """The bundlers of installed packages. They are imported when one is asked for, or when all methods are listed."""
    return discover(taken=BUNDLERS)


def bundler_names() -> list[str]:
    """Ours, and then the plug-ins that can be used."""
    return [*BUNDLERS, *plugins().bundlers]


def bundler(name: str) -> Bundler:
    if name not in BUNDLERS:
        if name in plugins().bundlers:
            return plugins().bundlers[name]
        unknown = f"There is no bundling method {name!r}; choose from {', '.join(bundler_names())}."
        raise TrailscopeError(plugins().faults.get(name, unknown))
    module, attribute = BUNDLERS[name].split(":")
    found: Bundler = getattr(import_module(module), attribute)
    return found
