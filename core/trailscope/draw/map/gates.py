"""Gates on a map: each a line with an arrow that points forward, and its name."""

from collections.abc import Sequence

import numpy as np

from trailscope.draw.map.layers import LabelLayer, Layer, LineLayer
from trailscope.methods.gates.params import Gate
from trailscope.methods.gates.passes import lines_of
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT, Plane
from trailscope.model.trails import Trails

GATE = "#00a58a"

_POINTS_A_LEG = 16  # a gate is straight in longitude and latitude, and a map's lines are not
_ARROW = np.array([(0, 0), (0, 1), (-0.3, 0.6), (0, 1), (0.3, 0.6)])  # along the gate, and forward
_ARROW_SIZE = 0.2  # of the gate's longest leg


def gate_layers(gates: Sequence[Gate], texts: Sequence[str], plane: Plane) -> list[Layer]:
    if not gates:
        return []
    lines = lines_of(gates, plane.geographic)
    each = [lines[number] for number in range(len(lines))]
    drawn = [*map(_in_short_steps, each), *(_arrow(line, plane.geographic) for line in each)]
    trails = Trails.of(Paths.of(drawn), crs=LONLAT if plane.geographic else None)
    eastmost = np.array([line[line[:, 0].argmax()] for line in each])
    return [LineLayer(trails, GATE, 2.5, label="Gate; its arrow points forward"), LabelLayer(eastmost, texts)]


def _in_short_steps(line: np.ndarray) -> np.ndarray:
    along = np.linspace(0, len(line) - 1, (len(line) - 1) * _POINTS_A_LEG + 1)
    return np.column_stack([np.interp(along, np.arange(len(line)), axis) for axis in line.T])


def _arrow(line: np.ndarray, geographic: bool) -> np.ndarray:
    steps = np.diff(line, axis=0)
    longest = np.hypot(*steps.T).argmax()
    middle = line[longest] + steps[longest] / 2
    scale = np.array([max(np.cos(np.radians(middle[1])), 0.01) if geographic else 1, 1])
    dx, dy = _ARROW_SIZE * steps[longest] * scale
    arrow = middle + _ARROW @ np.array([(dx, dy), (-dy, dx)]) / scale
    return arrow.clip((-np.inf, -89.9), (np.inf, 89.9)) if geographic else arrow
