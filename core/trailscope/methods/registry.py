"""The bundlers by name. A line here puts a method in the library, on the command line and on the Compare page."""

from importlib import import_module

from trailscope.errors import TrailscopeError
from trailscope.methods.bundler import Bundler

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


def bundler(name: str) -> Bundler:
    if name not in BUNDLERS:
        raise TrailscopeError(f"There is no bundling method {name!r}; choose from {', '.join(BUNDLERS)}.")
    module, attribute = BUNDLERS[name].split(":")
    found: Bundler = getattr(import_module(module), attribute)
    return found
