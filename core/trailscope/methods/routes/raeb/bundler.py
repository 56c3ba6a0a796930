"""Route-aware edge bundling (Zeng, Shen, Jiang and Telea 2019): KDEEB on trails that know their roads."""

from dataclasses import dataclass, replace

import numpy as np

from trailscope import work
from trailscope.methods.bundler import Bundler, Bundling
from trailscope.methods.routes.kdeeb import bundler
from trailscope.methods.routes.kdeeb.bundler import KdeebParams, Rounds
from trailscope.methods.routes.kdeeb.plan import within
from trailscope.methods.routes.matching.matcher import Matching, MatchParams, matching_of
from trailscope.methods.routes.raeb.hierarchy import Hierarchy, KernelSize, kernel_size
from trailscope.model.paths import Box, Paths
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.params import METRES, Params, param


class _Awareness(Params):
    awareness: int = param(
        3,
        "Route awareness",
        "Trails keep to the top 5, 10, 20, 40 or 100 % of the roads (1 to 5). At 0 they ignore the roads.",
        symbol="p_ra",
        main=True,
        ge=0,
        le=5,
    )


class RaebParams(MatchParams, KdeebParams, _Awareness):  # the last base lists its fields first
    radius: float | None = param(
        None,
        "Kernel radius",
        "Trails nearer than this are drawn together. Automatic: from the spacing of the busiest roads.",
        unit=METRES,
        symbol="p_r",
        main=True,
        gt=0,
    )
    smoothing: int = param(2, "Smoothing", "Passes of smoothing along each trail in a round.", ge=0, le=20)
    pull: float = param(
        1.1, "Road pull", "How strongly those roads attract, against the densest bundle.", symbol="θ", ge=0, le=10
    )

    def as_kdeeb(self, radius: float) -> KdeebParams:
        """The KDEEB to compare with: the same settings, and the radius that RAEB came to."""
        return KdeebParams.of(**{name: getattr(self, name) for name in KdeebParams.model_fields} | {"radius": radius})


@dataclass(frozen=True)
class Routing(Rounds):
    """How a run went, and what it rested on."""

    matching: Matching
    hierarchy: Hierarchy
    kernel: KernelSize | None
    """None when the radius was given, or too few roads were travelled."""


def abstracted(matching: Matching, aware: np.ndarray) -> Paths:
    """Each trail along its stretches on `aware` links, and straight in between. What has no route stays as it is."""
    return matching.spliced(matching.pieces.drawn(matching.network, aware, matching.source.xy[matching.spans]))


def hierarchy_of(trails: Trails, matching: Matching) -> Hierarchy:
    weights = trails.weights[matching.owners]
    flows = matching.pieces.flows(matching.network, weights if weights.any() else np.ones_like(weights))
    return Hierarchy.of(matching.network, flows)


def run(trails: Trails, params: RaebParams, roads: Roads) -> Bundling:
    full = params.but(strength=1.0)
    found = work.stage("raeb", (trails, roads, full), lambda: _bundle(trails, full, roads))
    paths = trails.paths.eased_to(found.paths, params.strength)
    return replace(found, paths=paths, params=found.params.but(strength=params.strength))


def _bundle(trails: Trails, params: RaebParams, roads: Roads) -> Bundling:
    matching = matching_of(trails, roads, params)
    network, key, notes = matching.network, (trails, roads, matching.params), matching.notes
    hierarchy = work.stage("hierarchy", key, lambda: hierarchy_of(trails, matching))
    kernel = None if params.radius else work.stage("kernel size", key, lambda: kernel_size(network, hierarchy))
    derived = (kernel and kernel.radius) or bundler.automatic_radius(trails.frame, trails.kind)
    if not len(matching.matched):
        notes += ("With no route to follow, this is plain KDEEB.",)
    elif len(matching.matched) < len(trails):
        notes += ("Unmatched trails are bundled too, starting from their own shape.",)
    if len(matching.matched) and not (kernel or params.radius):
        notes += ("Too few roads are travelled to derive a kernel radius, so KDEEB's own is used.",)
    params = params.but(radius=params.radius or derived, **dict(matching.params))

    aware = hierarchy.levels <= params.awareness
    paths, ridge = abstracted(matching, aware), network.links.take(np.flatnonzero(aware))
    found = bundler.bundle_paths(paths, trails.weights, _frame(trails, paths), params, ridge, params.pull)
    details = Routing(**vars(found.details), matching=matching, hierarchy=hierarchy, kernel=kernel)
    return replace(found, columns={"matched": matching.reasons == 0}, notes=notes + found.notes, details=details)


def _frame(trails: Trails, paths: Paths) -> Box:
    """The trails' frame, grown to hold the detours of those that lie in it."""
    inside = within(trails.paths, trails.frame)
    if not inside.any():
        return trails.frame
    ours, theirs = trails.frame, (paths if inside.all() else paths.take(np.flatnonzero(inside))).bounds()
    return min(ours[0], theirs[0]), min(ours[1], theirs[1]), max(ours[2], theirs[2]), max(ours[3], theirs[3])


RAEB = Bundler(
    title="RAEB",
    summary="Trails are matched to roads and gather in bundles along the main ones.",
    citation=(
        "Zeng, Shen, Jiang and Telea, Route-Aware Edge Bundling for Visualizing Origin-Destination Trails in "
        "Urban Traffic, 2019"
    ),
    params=RaebParams,
    run=run,
    sweep=("radius", bundler.radii),
    needs="roads",
)
