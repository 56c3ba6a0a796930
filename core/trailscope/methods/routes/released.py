"""The automatic values of release 0.1, which its recipes did not record and still stand for."""

from typing import Any

import numpy as np

from trailscope.methods.routes.kdeeb.params import FINEST, PAPER_RADIUS
from trailscope.methods.routes.matching.matcher import MatchParams, matching_of
from trailscope.methods.routes.raeb.bundler import hierarchy_of
from trailscope.methods.routes.raeb.hierarchy import kernel_size, travelled_diagonal
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails

_RAEB_RADII = np.array([0.01, 0.05])  # the least and the most, as shares of the travelled roads' diagonal


def automatic_values(parameters: dict[str, Any], trails: Trails, roads: Roads | None) -> dict[str, Any]:
    """For KDEEB or RAEB with these parameters. Tracks get none: that release's radius erased them."""
    if trails.kind == "tracks":
        return {}
    if parameters.get("radius") is not None:
        return {"resolution": FINEST}
    radius = PAPER_RADIUS * trails.extent
    if parameters["method"] == "raeb" and roads is not None:
        matching = matching_of(trails, roads, MatchParams.of(reach=parameters.get("reach")))
        hierarchy = hierarchy_of(trails, roads, matching)
        if kernel := kernel_size(matching.network, hierarchy, quantiles=(0.5,)):
            radius = float(np.clip(kernel.derived, *_RAEB_RADII * travelled_diagonal(matching.network, hierarchy)))
    return {"radius": radius, "resolution": FINEST}
