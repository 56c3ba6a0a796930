"""The functions that take a method, as editors and type checkers see them: once for each method.

Written by `make docs` from the declared parameters; do not edit.
"""

from typing import Any, Literal, Unpack, overload

from typing_extensions import deprecated

from trailscope.api.animate import Film
from trailscope.api.bundle import Bundled
from trailscope.api.generated import keywords
from trailscope.api.in_parts import StoredTrails
from trailscope.api.lanes import Lanes
from trailscope.partitioned.files import Scan

class KeywordOfAnotherMethod:
    """Stands for the result of a call that will raise a `TrailscopeError`."""

class _LanesByFdeb(keywords.LanesKeywords, keywords.FdebKeywords): ...
class _LanesByAffinity(keywords.LanesKeywords, keywords.AffinityKeywords): ...
class _LanesByKdeeb(keywords.LanesKeywords, keywords.KdeebKeywords): ...
class _LanesByRaeb(keywords.LanesKeywords, keywords.RaebKeywords): ...
class _LanesByEdgePath(keywords.LanesKeywords, keywords.EdgePathKeywords): ...
class _LanesByHcp(keywords.LanesKeywords, keywords.HcpKeywords): ...
class _LanesByHcpp(keywords.LanesKeywords, keywords.HcppKeywords): ...
class _LanesBySEpb(keywords.LanesKeywords, keywords.SEpbKeywords): ...
class _LanesByWindingRoads(keywords.LanesKeywords, keywords.WindingRoadsKeywords): ...
class _LanesByMatch(keywords.LanesKeywords, keywords.MatchKeywords): ...
class _LanesByAnyBundler(keywords.LanesKeywords, keywords.AnyBundlerKeywords): ...
class _AnimateByFdeb(keywords.AnimateKeywords, keywords.FdebKeywords): ...
class _AnimateByAffinity(keywords.AnimateKeywords, keywords.AffinityKeywords): ...
class _AnimateByKdeeb(keywords.AnimateKeywords, keywords.KdeebKeywords): ...
class _AnimateByRaeb(keywords.AnimateKeywords, keywords.RaebKeywords): ...
class _AnimateByEdgePath(keywords.AnimateKeywords, keywords.EdgePathKeywords): ...
class _AnimateByHcp(keywords.AnimateKeywords, keywords.HcpKeywords): ...
class _AnimateByHcpp(keywords.AnimateKeywords, keywords.HcppKeywords): ...
class _AnimateBySEpb(keywords.AnimateKeywords, keywords.SEpbKeywords): ...
class _AnimateByWindingRoads(keywords.AnimateKeywords, keywords.WindingRoadsKeywords): ...
class _AnimateByMatch(keywords.AnimateKeywords, keywords.MatchKeywords): ...
class _AnimateByAnyBundler(keywords.AnimateKeywords, keywords.AnyBundlerKeywords): ...
class _AnimateDensity(keywords.AnimateKeywords, keywords.AllDensityKeywords): ...

@overload
def bundle(
    data: Scan, method: Literal["kdeeb"] | str, *, client: Any = None, **parameters: Unpack[keywords.KdeebKeywords]
) -> StoredTrails:
    """Bundle tracks, trips or a graph's edges.

    Only kdeeb works in parts. See help(trailscope.bundle).
    """

@overload
def bundle(
    data: Any,
    method: Literal["fdeb"] = ...,
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.FdebKeywords],
) -> Bundled:
    """Bundle tracks, trips or a graph's edges.

    FDEB. Edges are springs, and those alike in angle, length and place attract each other. See
    help(trailscope.bundle).
    """

@overload
def bundle(
    data: Any,
    method: Literal["affinity"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.AffinityKeywords],
) -> Bundled:
    """Bundle tracks, trips or a graph's edges.

    Affinity. Each edge becomes the smoothed mean of the edges whose ends lie near its own. See
    help(trailscope.bundle).
    """

@overload
def bundle(
    data: Any,
    method: Literal["kdeeb"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.KdeebKeywords],
) -> Bundled:
    """Bundle tracks, trips or a graph's edges.

    KDEEB. Trails climb their own density map until they gather in bundles. See
    help(trailscope.bundle).
    """

@overload
def bundle(
    data: Any,
    method: Literal["raeb"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.RaebKeywords],
) -> Bundled:
    """Bundle tracks, trips or a graph's edges.

    RAEB. Trails are matched to roads and gather in bundles along the main ones. See
    help(trailscope.bundle).
    """

@overload
def bundle(
    data: Any,
    method: Literal["edge-path"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.EdgePathKeywords],
) -> Bundled:
    """Bundle tracks, trips or a graph's edges.

    Edge-Path. Each long edge bends along a path of shorter edges between its ends, so every bundle
    is a real path. See help(trailscope.bundle).
    """

@overload
def bundle(
    data: Any,
    method: Literal["hcp"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.HcpKeywords],
) -> Bundled:
    """Bundle tracks, trips or a graph's edges.

    HCP. Edge-Path, with each node on a path replaced by the centre of its own targets, to show
    local flows. See help(trailscope.bundle).
    """

@overload
def bundle(
    data: Any,
    method: Literal["hcpp"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.HcppKeywords],
) -> Bundled:
    """Bundle tracks, trips or a graph's edges.

    HCPP. HCP that uses only the control points near each edge, so short edges bend less. See
    help(trailscope.bundle).
    """

@overload
def bundle(
    data: Any,
    method: Literal["s-epb"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.SEpbKeywords],
) -> Bundled:
    """Bundle tracks, trips or a graph's edges.

    S-EPB. Edge-Path made faster: a sparse skeleton of edges stays straight, and all others bend
    along it. See help(trailscope.bundle).
    """

@overload
def bundle(
    data: Any,
    method: Literal["winding-roads"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.WindingRoadsKeywords],
) -> Bundled:
    """Bundle tracks, trips or a graph's edges.

    Winding Roads. Edges are routed on a grid whose busy links grow cheaper, like roads. It can lead
    them round the land. See help(trailscope.bundle).
    """

@overload
@deprecated("A keyword here is another method's, and not one of fdeb.")
def bundle(
    data: Any,
    method: Literal["fdeb"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.AnyBundlerKeywords],
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of affinity.")
def bundle(
    data: Any,
    method: Literal["affinity"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.AnyBundlerKeywords],
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of kdeeb.")
def bundle(
    data: Any,
    method: Literal["kdeeb"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.AnyBundlerKeywords],
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of raeb.")
def bundle(
    data: Any,
    method: Literal["raeb"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.AnyBundlerKeywords],
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of edge-path.")
def bundle(
    data: Any,
    method: Literal["edge-path"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.AnyBundlerKeywords],
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of hcp.")
def bundle(
    data: Any,
    method: Literal["hcp"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.AnyBundlerKeywords],
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of hcpp.")
def bundle(
    data: Any,
    method: Literal["hcpp"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.AnyBundlerKeywords],
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of s-epb.")
def bundle(
    data: Any,
    method: Literal["s-epb"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.AnyBundlerKeywords],
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of winding-roads.")
def bundle(
    data: Any,
    method: Literal["winding-roads"],
    *,
    roads: Any = None,
    client: None = None,
    **parameters: Unpack[keywords.AnyBundlerKeywords],
) -> KeywordOfAnotherMethod: ...
@overload
def bundle(
    data: Any, method: str, *, roads: Any = None, client: None = None, **parameters: Unpack[keywords.AnyBundlerKeywords]
) -> Bundled:
    """Bundle tracks, trips or a graph's edges.

    See help(trailscope.bundle).
    """

@overload
def bundle(
    data: Any, method: Literal["kdeeb"] | str, *, client: object, **parameters: Unpack[keywords.KdeebKeywords]
) -> StoredTrails:
    """Bundle tracks, trips or a graph's edges.

    Only kdeeb works in parts. See help(trailscope.bundle).
    """

@overload
def lanes(data: Any, method: Literal["fdeb"], *, roads: Any = None, **parameters: Unpack[_LanesByFdeb]) -> Lanes:
    """Find the network of lanes that trails follow, and count the passes along each lane.

    FDEB. Edges are springs, and those alike in angle, length and place attract each other. See
    help(trailscope.lanes).
    """

@overload
def lanes(
    data: Any, method: Literal["affinity"], *, roads: Any = None, **parameters: Unpack[_LanesByAffinity]
) -> Lanes:
    """Find the network of lanes that trails follow, and count the passes along each lane.

    Affinity. Each edge becomes the smoothed mean of the edges whose ends lie near its own. See
    help(trailscope.lanes).
    """

@overload
def lanes(data: Any, method: Literal["kdeeb"], *, roads: Any = None, **parameters: Unpack[_LanesByKdeeb]) -> Lanes:
    """Find the network of lanes that trails follow, and count the passes along each lane.

    KDEEB. Trails climb their own density map until they gather in bundles. See
    help(trailscope.lanes).
    """

@overload
def lanes(data: Any, method: Literal["raeb"], *, roads: Any = None, **parameters: Unpack[_LanesByRaeb]) -> Lanes:
    """Find the network of lanes that trails follow, and count the passes along each lane.

    RAEB. Trails are matched to roads and gather in bundles along the main ones. See
    help(trailscope.lanes).
    """

@overload
def lanes(
    data: Any, method: Literal["edge-path"], *, roads: Any = None, **parameters: Unpack[_LanesByEdgePath]
) -> Lanes:
    """Find the network of lanes that trails follow, and count the passes along each lane.

    Edge-Path. Each long edge bends along a path of shorter edges between its ends, so every bundle
    is a real path. See help(trailscope.lanes).
    """

@overload
def lanes(data: Any, method: Literal["hcp"], *, roads: Any = None, **parameters: Unpack[_LanesByHcp]) -> Lanes:
    """Find the network of lanes that trails follow, and count the passes along each lane.

    HCP. Edge-Path, with each node on a path replaced by the centre of its own targets, to show
    local flows. See help(trailscope.lanes).
    """

@overload
def lanes(data: Any, method: Literal["hcpp"], *, roads: Any = None, **parameters: Unpack[_LanesByHcpp]) -> Lanes:
    """Find the network of lanes that trails follow, and count the passes along each lane.

    HCPP. HCP that uses only the control points near each edge, so short edges bend less. See
    help(trailscope.lanes).
    """

@overload
def lanes(data: Any, method: Literal["s-epb"], *, roads: Any = None, **parameters: Unpack[_LanesBySEpb]) -> Lanes:
    """Find the network of lanes that trails follow, and count the passes along each lane.

    S-EPB. Edge-Path made faster: a sparse skeleton of edges stays straight, and all others bend
    along it. See help(trailscope.lanes).
    """

@overload
def lanes(
    data: Any, method: Literal["winding-roads"], *, roads: Any = None, **parameters: Unpack[_LanesByWindingRoads]
) -> Lanes:
    """Find the network of lanes that trails follow, and count the passes along each lane.

    Winding Roads. Edges are routed on a grid whose busy links grow cheaper, like roads. It can lead
    them round the land. See help(trailscope.lanes).
    """

@overload
def lanes(data: Any, method: Literal["match"], *, roads: Any = None, **parameters: Unpack[_LanesByMatch]) -> Lanes:
    """Find the network of lanes that trails follow, and count the passes along each lane.

    See help(trailscope.lanes).
    """

@overload
@deprecated("A keyword here is another method's, and not one of fdeb.")
def lanes(
    data: Any, method: Literal["fdeb"], *, roads: Any = None, **parameters: Unpack[_LanesByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of affinity.")
def lanes(
    data: Any, method: Literal["affinity"], *, roads: Any = None, **parameters: Unpack[_LanesByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of kdeeb.")
def lanes(
    data: Any, method: Literal["kdeeb"], *, roads: Any = None, **parameters: Unpack[_LanesByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of raeb.")
def lanes(
    data: Any, method: Literal["raeb"], *, roads: Any = None, **parameters: Unpack[_LanesByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of edge-path.")
def lanes(
    data: Any, method: Literal["edge-path"], *, roads: Any = None, **parameters: Unpack[_LanesByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of hcp.")
def lanes(
    data: Any, method: Literal["hcp"], *, roads: Any = None, **parameters: Unpack[_LanesByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of hcpp.")
def lanes(
    data: Any, method: Literal["hcpp"], *, roads: Any = None, **parameters: Unpack[_LanesByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of s-epb.")
def lanes(
    data: Any, method: Literal["s-epb"], *, roads: Any = None, **parameters: Unpack[_LanesByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of winding-roads.")
def lanes(
    data: Any, method: Literal["winding-roads"], *, roads: Any = None, **parameters: Unpack[_LanesByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of match.")
def lanes(
    data: Any, method: Literal["match"], *, roads: Any = None, **parameters: Unpack[_LanesByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
def lanes(
    data: Any, method: str | None = None, *, roads: Any = None, **parameters: Unpack[_LanesByAnyBundler]
) -> Lanes:
    """Find the network of lanes that trails follow, and count the passes along each lane.

    See help(trailscope.lanes).
    """

@overload
def animate(data: Any, method: Literal["fdeb"], *, roads: Any = None, **parameters: Unpack[_AnimateByFdeb]) -> Film:
    """Make a film of the traffic, of the morph from input to bundles, or of the density through time.

    FDEB. Edges are springs, and those alike in angle, length and place attract each other. See
    help(trailscope.animate).
    """

@overload
def animate(
    data: Any, method: Literal["affinity"], *, roads: Any = None, **parameters: Unpack[_AnimateByAffinity]
) -> Film:
    """Make a film of the traffic, of the morph from input to bundles, or of the density through time.

    Affinity. Each edge becomes the smoothed mean of the edges whose ends lie near its own. See
    help(trailscope.animate).
    """

@overload
def animate(data: Any, method: Literal["kdeeb"], *, roads: Any = None, **parameters: Unpack[_AnimateByKdeeb]) -> Film:
    """Make a film of the traffic, of the morph from input to bundles, or of the density through time.

    KDEEB. Trails climb their own density map until they gather in bundles. See
    help(trailscope.animate).
    """

@overload
def animate(data: Any, method: Literal["raeb"], *, roads: Any = None, **parameters: Unpack[_AnimateByRaeb]) -> Film:
    """Make a film of the traffic, of the morph from input to bundles, or of the density through time.

    RAEB. Trails are matched to roads and gather in bundles along the main ones. See
    help(trailscope.animate).
    """

@overload
def animate(
    data: Any, method: Literal["edge-path"], *, roads: Any = None, **parameters: Unpack[_AnimateByEdgePath]
) -> Film:
    """Make a film of the traffic, of the morph from input to bundles, or of the density through time.

    Edge-Path. Each long edge bends along a path of shorter edges between its ends, so every bundle
    is a real path. See help(trailscope.animate).
    """

@overload
def animate(data: Any, method: Literal["hcp"], *, roads: Any = None, **parameters: Unpack[_AnimateByHcp]) -> Film:
    """Make a film of the traffic, of the morph from input to bundles, or of the density through time.

    HCP. Edge-Path, with each node on a path replaced by the centre of its own targets, to show
    local flows. See help(trailscope.animate).
    """

@overload
def animate(data: Any, method: Literal["hcpp"], *, roads: Any = None, **parameters: Unpack[_AnimateByHcpp]) -> Film:
    """Make a film of the traffic, of the morph from input to bundles, or of the density through time.

    HCPP. HCP that uses only the control points near each edge, so short edges bend less. See
    help(trailscope.animate).
    """

@overload
def animate(data: Any, method: Literal["s-epb"], *, roads: Any = None, **parameters: Unpack[_AnimateBySEpb]) -> Film:
    """Make a film of the traffic, of the morph from input to bundles, or of the density through time.

    S-EPB. Edge-Path made faster: a sparse skeleton of edges stays straight, and all others bend
    along it. See help(trailscope.animate).
    """

@overload
def animate(
    data: Any, method: Literal["winding-roads"], *, roads: Any = None, **parameters: Unpack[_AnimateByWindingRoads]
) -> Film:
    """Make a film of the traffic, of the morph from input to bundles, or of the density through time.

    Winding Roads. Edges are routed on a grid whose busy links grow cheaper, like roads. It can lead
    them round the land. See help(trailscope.animate).
    """

@overload
def animate(data: Any, method: Literal["match"], *, roads: Any = None, **parameters: Unpack[_AnimateByMatch]) -> Film:
    """Make a film of the traffic, of the morph from input to bundles, or of the density through time.

    See help(trailscope.animate).
    """

@overload
@deprecated("A keyword here is another method's, and not one of fdeb.")
def animate(
    data: Any, method: Literal["fdeb"], *, roads: Any = None, **parameters: Unpack[_AnimateByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of affinity.")
def animate(
    data: Any, method: Literal["affinity"], *, roads: Any = None, **parameters: Unpack[_AnimateByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of kdeeb.")
def animate(
    data: Any, method: Literal["kdeeb"], *, roads: Any = None, **parameters: Unpack[_AnimateByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of raeb.")
def animate(
    data: Any, method: Literal["raeb"], *, roads: Any = None, **parameters: Unpack[_AnimateByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of edge-path.")
def animate(
    data: Any, method: Literal["edge-path"], *, roads: Any = None, **parameters: Unpack[_AnimateByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of hcp.")
def animate(
    data: Any, method: Literal["hcp"], *, roads: Any = None, **parameters: Unpack[_AnimateByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of hcpp.")
def animate(
    data: Any, method: Literal["hcpp"], *, roads: Any = None, **parameters: Unpack[_AnimateByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of s-epb.")
def animate(
    data: Any, method: Literal["s-epb"], *, roads: Any = None, **parameters: Unpack[_AnimateByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of winding-roads.")
def animate(
    data: Any, method: Literal["winding-roads"], *, roads: Any = None, **parameters: Unpack[_AnimateByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
@deprecated("A keyword here is another method's, and not one of match.")
def animate(
    data: Any, method: Literal["match"], *, roads: Any = None, **parameters: Unpack[_AnimateByAnyBundler]
) -> KeywordOfAnotherMethod: ...
@overload
def animate(
    data: Any, method: str | None = None, *, roads: Any = None, **parameters: Unpack[_AnimateByAnyBundler]
) -> Film:
    """Make a film of the traffic, of the morph from input to bundles, or of the density through time.

    See help(trailscope.animate).
    """

@overload
def animate(data: Any, method: None = None, **parameters: Unpack[_AnimateDensity]) -> Film:
    """Make a film of the traffic, of the morph from input to bundles, or of the density through time.

    See help(trailscope.animate).
    """
