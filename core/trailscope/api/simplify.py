"""`simplify`: fewer points a track, within a stated distance."""

from dataclasses import dataclass
from functools import partial
from typing import Any, overload

import numpy as np

from trailscope.api.generated.keywords import SimplifyAvoid
from trailscope.api.in_parts import StoredTrails, in_parts, is_for_parts
from trailscope.api.inputs import as_trails, params_from
from trailscope.api.public import public
from trailscope.api.result import Result
from trailscope.api.trail_result import TrailResult
from trailscope.draw.map.layers import Panel, Scene, TrailLayer
from trailscope.lazy import cached_property
from trailscope.methods.avoid import choice
from trailscope.methods.avoid.params import Avoid, avoid_param
from trailscope.methods.tracks import rdp
from trailscope.metrics.figures import simplify_figures
from trailscope.params import Params
from trailscope.partitioned.files import Scan
from trailscope.partitioned.partitions import PartitionedTrails


class SimplifyParams(Params):
    epsilon: float | None = rdp.epsilon_param()
    avoid: Avoid = avoid_param()


@dataclass(eq=False, kw_only=True, repr=False)
class Simplified(TrailResult):
    """What `simplify` gives. The points that stay keep their exact coordinates, times and attributes.

    Attributes
    ----------
    source, trails : Trails
        The input, and the simplified trails.
    params : Params
        As used: automatic values are filled in.
    indices : ndarray
        The rows of the input's `to_polars()` that stay.
    largest_error : float
        How far the farthest dropped point lies from the result, in metres.

    Examples
    --------
    >>> import trailscope as ts
    >>> thin = ts.simplify("sample:harbour-hour", 50)
    >>> thin.largest_error <= 50
    True
    >>> thin.save("thin.gpkg")
    """

    params: SimplifyParams
    indices: np.ndarray
    largest_error: float

    @cached_property
    def metrics(self) -> dict[str, Any]:
        """`epsilon`, `points_before`, `points_after`, `compression` (the share removed) and `largest_error`."""
        return simplify_figures(
            epsilon=self.params.epsilon,
            before=self.source.size,
            after=self.trails.size,
            largest_error=self.largest_error,
        )

    def _in_notebook(self) -> Scene:
        shown = {"Input": self.source, self.title: self.trails}
        panels = [Panel(title, [TrailLayer(each)], f"{each.size:,} points") for title, each in shown.items()]
        return Scene(panels, self.source)

    @cached_property
    def suggested(self) -> float:
        """The ε that is used when none is given."""
        return rdp.suggested(self.source)

    def curve(self) -> tuple[np.ndarray, np.ndarray]:
        """Values of ε, evenly spaced in the logarithm, and the number of points that each keeps, obstacles aside."""
        return rdp.curve(self.source)


@overload
def simplify(
    data: Scan, epsilon: float | None = None, *, client: Any = None, avoid: SimplifyAvoid | Any = "auto"
) -> StoredTrails: ...
@overload
def simplify(
    data: Any, epsilon: float | None = None, *, client: None = None, avoid: SimplifyAvoid | Any = "auto"
) -> Simplified: ...
@overload
def simplify(
    data: Any, epsilon: float | None = None, *, client: object, avoid: SimplifyAvoid | Any = "auto"
) -> StoredTrails: ...
@public("Simplifying")
def simplify(
    data: Any, epsilon: float | None = None, *, client: Any = None, avoid: SimplifyAvoid | Any = "auto"
) -> Simplified | StoredTrails:
    """Drop the points that each track can spare, by the method of Ramer, Douglas and Peucker.

    No dropped point lies more than `epsilon` from the result. Further points stay where a shortcut would cross what
    `avoid` names: "land", or polygons as a file, as shapely or GeoPandas objects, or as arrays.
    Lengths are in metres, or in the data's own unit when it is planar. A default of None follows from the data.

    Parameters
    ----------
    data
        Anything that `read` takes or gives, or an earlier result; or what `scan` gave, to work in parts.
    client : dask.distributed.Client or str, optional
        Work in parts on this cluster, or on that at this address; "local" starts one. `data` is then paths or a scan.

    Returns
    -------
    Simplified or StoredTrails
        `StoredTrails` after work in parts.

    References
    ----------
    Ramer, An Iterative Procedure for the Polygonal Approximation of Plane Curves, 1972.
    Douglas and Peucker, Algorithms for the Reduction of the Number of Points Required to Represent a Digitized Line or
    its Caricature, 1973.

    Examples
    --------
    >>> import trailscope as ts
    >>> thin = ts.simplify("sample:harbour-hour", epsilon=50)
    >>> round(thin.metrics["compression"], 1)
    0.8
    """
    params = params_from(SimplifyParams, {"epsilon": epsilon, "avoid": avoid})
    if is_for_parts(data, client):
        return in_parts(partial(simplify_job, params), data, client)
    source = as_trails(data)
    obstacles = choice.obstacles_for(source, params.avoid)
    found = rdp.simplified(source, params.epsilon, obstacles)
    return Simplified(
        source=source,
        trails=source.keep_points(found.indices),
        params=SimplifyParams(epsilon=found.epsilon, avoid=choice.settled(params.avoid, obstacles)),
        _said=rdp.remarks(source, found) + choice.remarks(source, params.avoid),
        indices=found.indices,
        largest_error=found.largest_error,
    )


def simplify_job(params: Any, stored: PartitionedTrails) -> Result:
    from trailscope.partitioned.simplify import simplify_in_parts

    framed = stored.framing.notes
    found = simplify_in_parts(stored, params.epsilon, params.avoid)
    figures = simplify_figures(
        epsilon=found.epsilon, before=stored.size, after=found.stored.size, largest_error=found.largest_error
    )
    return StoredTrails(
        found.stored, figures, params.but(epsilon=found.epsilon, avoid=found.avoid), found.notes + framed
    )
