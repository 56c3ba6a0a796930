"""Route-aware edge bundling (Zeng, Shen, Jiang and Telea 2019): KDEEB on trails that know their roads."""

from dataclasses import dataclass, replace

import numpy as np

from trailscope import work
from trailscope.methods.bundler import Bundler, Bundling
from trailscope.methods.routes.kdeeb import bundler
from trailscope.methods.routes.kdeeb.batch import eased
from trailscope.methods.routes.kdeeb.bundler import Rounds
from trailscope.methods.routes.kdeeb.params import FINEST, KdeebParams, RoundParams, resolution_param
from trailscope.methods.routes.kdeeb.plan import within
from trailscope.methods.routes.matching.matcher import Matching, MatchParams, matching_of
from trailscope.methods.routes.raeb.hierarchy import Hierarchy, KernelSize, kernel_size
from trailscope.model.paths import Box, Paths
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.params import METRES, Params, no_effect, param


class _Awareness(Params):
    awareness: int = param(
        3,
        "Route awareness",
        "Levels 1 to 5 make trails follow the most important 5, 10, 20, 40 or 100 % of the travelled roads. At 0 "
        "they ignore the roads.",
        symbol="p_ra",
        main=True,
        ge=0,
        le=5,
    )


class RaebParams(MatchParams, RoundParams, _Awareness):  # the last base lists its fields first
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
        1.1,
        "Road pull",
        "How strongly the followed roads attract trails, as a multiple of the densest bundle's attraction.",
        symbol="θ",
        ge=0,
        le=10,
    )
    resolution: int | None = resolution_param(f"Automatic: {FINEST}.")
    local_awareness: bool = param(
        False,
        "Local awareness",
        "Rank each road among nearby roads, not in the whole city, so that quiet districts keep their main roads.",
    )

    def as_kdeeb(self, radius: float) -> KdeebParams:
        """The KDEEB to compare with: the same settings, and the radius that RAEB came to."""
        shared = {name: getattr(self, name) for name in RoundParams.model_fields}
        return KdeebParams.of(**shared | {"radius": radius, "resolution": self.resolution or FINEST, "avoid": "none"})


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


def hierarchy_of(trails: Trails, roads: Roads, matching: Matching) -> Hierarchy:
    def rank() -> Hierarchy:
        weights = trails.weights[matching.owners]
        flows = matching.pieces.flows(matching.network, weights if weights.any() else np.ones_like(weights))
        return Hierarchy.of(matching.network, flows)

    return work.stage("hierarchy", (trails, roads, matching.params), rank)


def run(trails: Trails, params: RaebParams, roads: Roads) -> Bundling:
    full = params.but(strength=1.0)
    found = work.stage("raeb", (trails, roads, full), lambda: _bundle(trails, full, roads))
    paths = eased(trails.paths, found.paths, params.strength, trails.kind == "tracks")
    return replace(found, paths=paths, params=found.params.but(strength=params.strength))


def _bundle(trails: Trails, params: RaebParams, roads: Roads) -> Bundling:
    matching = matching_of(trails, roads, params)
    network, key = matching.network, (trails, roads, matching.params)
    overall = hierarchy = hierarchy_of(trails, roads, matching)
    kernel = None if params.radius else work.stage("kernel size", key, lambda: kernel_size(network, overall))
    if params.local_awareness:
        hierarchy = work.stage("local hierarchy", key, lambda: overall.local(network))
    radius = params.radius or (kernel.radius if kernel else bundler.radius_for(trails))

    aware = hierarchy.levels <= params.awareness
    paths = work.stage("abstracted", (*key, aware), lambda: _previewed(abstracted(matching, aware)))
    ridge = network.links.take(np.flatnonzero(aware))
    found = bundler.bundle_paths(
        trails, paths, _frame(trails, paths), params.as_kdeeb(radius), None, ridge, params.pull
    )
    details = Routing(**vars(found.details), matching=matching, hierarchy=hierarchy, kernel=kernel)
    notes = matching.notes + _notes(trails, params, details, (overall.levels <= params.awareness) != aware)
    used = {name: getattr(found.params, name) for name in ("radius", "resolution")} | dict(matching.params)
    return Bundling(found.paths, params.but(**used), {"matched": matching.reasons == 0}, notes + found.notes, details)


def _previewed(paths: Paths) -> Paths:
    """What the trails start from already shows most of a change of awareness."""
    work.preview(lambda: paths)
    return paths


def _notes(trails: Trails, params: RaebParams, routing: Routing, reranked: np.ndarray) -> tuple[str, ...]:
    """`reranked` marks the links that local awareness has added or taken away."""
    matched, kernel = len(routing.matching.matched), routing.kernel
    if not matched:
        return ("With no route to follow, this is plain KDEEB.",)
    notes = []
    if matched < len(trails):
        notes.append("Unmatched trails are bundled too, starting from their own shape.")
    if not (kernel or params.radius):
        notes.append("Too few roads are travelled to derive a kernel radius, so KDEEB's own is used.")
    if kernel and kernel.radius != kernel.derived:
        unit, way = trails.plane.unit, "raised" if kernel.radius > kernel.derived else "lowered"
        notes.append(
            f"The busiest roads give a kernel radius of {kernel.derived:,.4g} {unit}. It was {way} to "
            f"{kernel.radius:,.4g} {unit}, the limit for roads of this extent. Set radius to overrule that."
        )
    if not params.awareness and params.pull != RaebParams().pull:
        notes.append(no_effect("pull", "at awareness 0 no road attracts"))
    if params.local_awareness and not reranked.any():
        notes.append(no_effect("local_awareness", "at this level the same roads count either way"))
    return tuple(notes)


def _frame(trails: Trails, paths: Paths) -> Box:
    """The trails' reach, grown to hold the detours of those that lie in it."""
    inside = within(trails.paths, trails.reach)
    if not inside.any():
        return trails.reach
    ours, theirs = trails.reach, (paths if inside.all() else paths.take(np.flatnonzero(inside))).bounds()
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
