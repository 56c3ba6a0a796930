"""Notes on settings of Edge-Path, HCP and HCPP that cannot change a drawing."""

from collections.abc import Iterator

import numpy as np

from trailscope.methods.flows.parameters import PRESETS, FlowParams, HcppParams
from trailscope.params import no_effect


def at_no_strength(params: FlowParams) -> Iterator[str]:
    if params.strength == 0:
        yield "At strength 0 every edge is straight, so the other settings have no effect on the drawing."


def on_circles(asked: HcppParams, long: np.ndarray) -> Iterator[str]:
    """`long` tells, for each edge that has a route, whether it is a long one."""
    used, preset = dict(asked.filled()), PRESETS[asked.preset]
    changed = {name for name, value in preset.items() if used[name] != value}
    if changed and asked.preset != HcppParams().preset and all(getattr(asked, name) is not None for name in preset):
        yield no_effect("preset", "each of its values is given")
    if "mu" in changed and used["alpha"] == used["beta"]:
        yield no_effect("mu", "long and short edges have the same circle")
    if "alpha" in changed and not long.any():
        yield no_effect("alpha", "no edge with a route is long. Lower μ")
    if "beta" in changed and long.all():
        yield no_effect("beta", "no edge with a route is short. Raise μ")
