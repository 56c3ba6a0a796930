"""What a bundling method declares about itself, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.params import Params


@dataclass(frozen=True, eq=False)
class Bundling:
    paths: Paths
    """Every input trail once, in order, in the input's plane, between its exact ends."""
    params: Params
    """As used: automatic values are filled in."""
    columns: dict[str, np.ndarray] = field(default_factory=dict)
    """Further per-trail attributes."""
    notes: tuple[str, ...] = ()
    """Plain sentences for the user, such as that nothing could bundle."""
    details: Any = None
    """Whatever else the method's own page shows."""
    leads_round: bool = False
    """Whether the method finds ways round what it is to `avoid`, and has its own notes on that."""


@dataclass(frozen=True)
class Bundler:
    title: str
    summary: str
    """One plain sentence."""
    citation: str
    params: type[Params]
    run: Callable[..., Bundling]
    """`run(trails, params)`, or `run(trails, params, roads)` for a method that needs roads."""
    sweep: tuple[str, Callable[[Trails], list[Any]]]
    """The parameter that trades ink against distortion, and values worth trying on given data."""
    needs: Literal["trails", "roads"] = "trails"
