"""The one rule for tracks that go nowhere: whatever the method, they are handed back as they came.

Their length is all jitter, and a method that lost it would seem to distort more than one that kept it. `bundle` applies
the rule to every result in memory. A method that works in parts applies it to each part, as its last step.
"""

import numpy as np

from trailscope.model.paths import Box, Paths
from trailscope.model.trails import Trails

_SHARE_OF_EXTENT = 0.0025
_LARGEST = 250.0  # metres: a ship that swings at anchor


def moored(paths: Paths, model: Trails, frame: Box) -> np.ndarray:
    """Whether each of `paths` is moored. They are some or all of trails like `model`, which fill `frame`."""
    if model.kind != "tracks":
        return np.zeros(len(paths), bool)
    berth = _SHARE_OF_EXTENT * float(np.hypot(frame[2] - frame[0], frame[3] - frame[1]))
    return paths.spans() <= (min(berth, _LARGEST) if model.plane.geographic else berth)


def with_moored(before: Paths, after: Paths, still: np.ndarray) -> Paths:
    """`after`, but with the paths under the mask `still` as they were `before`."""
    numbers = np.flatnonzero(still)
    return after.with_some(numbers, before.take(numbers))
