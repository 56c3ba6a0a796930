"""`simplify`: fewer points a track, within a stated distance."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from trailscope.api.in_parts import StoredTrails, in_parts, is_for_parts
from trailscope.api.inputs import as_trails, params_from
from trailscope.api.result import Result
from trailscope.api.trail_result import TrailResult
from trailscope.draw.map.layers import Panel, Scene, TrailLayer
from trailscope.lazy import cached_property
from trailscope.methods.avoid import choice
from trailscope.methods.avoid.params import Avoid, avoid_param
from trailscope.methods.tracks import rdp
from trailscope.metrics.figures import simplify_figures
from trailscope.params import Params
from trailscope.partitioned.partitions import PartitionedTrails


class SimplifyParams(Params):
    epsilon: float | None = rdp.epsilon_param()
    avoid: Avoid = avoid_param()


@dataclass(eq=False, kw_only=True, repr=False)
class Simplified(TrailResult):
    """Simplified trails. The points that stay keep their exact coordinates, times and attributes."""

    params: SimplifyParams
    indices: np.ndarray
    """The rows of the input's `to_polars()` that stay."""
    largest_error: float

    @cached_property
    def metrics(self) -> dict[str, Any]:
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


def simplify(data: Any, epsilon: float | None = None, *, client: Any = None, avoid: Any = "auto") -> Simplified:
    """Drop the points that each track can spare (Ramer-Douglas-Peucker).

    No dropped point lies more than `epsilon` from the result: metres, or planar data's own unit. By default it is
    chosen from the data. Further points stay where a shortcut would cross what `avoid` names: see `bundle`.
    Given `scan(paths)`, or paths and a Dask `client`, it works in parts: see docs/archives.md.
    """
    params = params_from(SimplifyParams, {"epsilon": epsilon, "avoid": avoid})
    if is_for_parts(data, client):
        return in_parts(partial(simplify_job, params), data, client)
    source = as_trails(data)
    obstacles = choice.obstacles_for(source, params.avoid)
    found = rdp.simplified(source, params.epsilon, obstacles)
    keep = np.zeros(source.size, bool)
    keep[found.indices] = True
    return Simplified(
        source=source,
        trails=source.keep_points(keep),
        params=SimplifyParams(epsilon=found.epsilon, avoid=choice.settled(params.avoid, obstacles)),
        notes=rdp.remarks(source, found) + choice.remarks(source, params.avoid),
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
