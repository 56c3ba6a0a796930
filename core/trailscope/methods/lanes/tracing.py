"""A first network: the busiest stretch of trail becomes a line, then the busiest that no line stands for, and so on.

A line stands only for traffic that runs along it. So lines that cross have no node in common, which the skeleton of a
density image could not tell. Grids wrap round like a torus, so their size does not depend on the data's extent.
"""

from dataclasses import dataclass

import numpy as np

from trailscope.methods.lanes.network import Network
from trailscope.methods.lanes.sampling import Samples
from trailscope.model.paths import for_kernel
from trailscope.threads import kernel, kernel_with

_GRID = 512
_AXES = 6
_WIDEST = 2.5  # steps to either side, from which a line takes in traffic that is much lighter than its own
_WIDENING = 0.45  # steps, each time that the traffic is lighter by a factor of e
_ALIGNED = 0.75  # the cosine of the widest angle between a line and its traffic
_TURNING = 0.6  # a shorter heading is a turn back
_FADED = 0.3  # of the traffic at its seed: there a line stops, and leaves the way on to busier trails
_UNDERRATED = 0.6  # of a lane's passes, the fewest that its cells may show
_CROSSING = 10  # steps: a trail that is out on a line's other side by then has only crossed it
_OWN = 4  # the last nodes of a growing line, which do not stop it

# The columns of a node, and of a cell of like samples.
_X, _Y, _DX, _DY, _LOAD = range(5)


@dataclass(frozen=True, eq=False)
class Traffic:
    """About how many passes run along with each sample. It is reckoned for cells of samples alike in place and axis."""

    samples: Samples
    cell_of: np.ndarray
    """By sample."""
    typical: np.ndarray
    """A sample for each cell."""
    passes: np.ndarray
    """By cell."""

    @classmethod
    def of(cls, samples: Samples, loads: np.ndarray) -> "Traffic":
        """`loads` are the passes that each trail counts for."""
        return cls(samples, *_traffic(samples.paths.xy, samples.headings, for_kernel(loads[samples.paths.owners])))

    @property
    def usual(self) -> float:
        return float(np.median(self.passes[self.cell_of])) if len(self.cell_of) else 0.0

    def traced(self, least: int) -> tuple[Network, np.ndarray]:
        """Lines for all traffic that may come to `least` passes: the network, and the line of each edge."""
        paths, lightest = self.samples.paths, _UNDERRATED * least
        order = np.argsort(-self.passes, kind="stable")
        seeds = self.typical[order[self.passes[order] >= lightest]]
        trails = np.searchsorted(paths.offsets, seeds, "right")
        spans = np.column_stack([paths.offsets[trails - 1], paths.offsets[trails]])
        xy, edges = _trace(paths.xy, self.samples.headings, self.passes[self.cell_of], seeds, spans, lightest)
        return Network(xy, edges[:, :2].ravel()), edges[:, 2]


@kernel_with(inline="always")
def _bucket(column: int, row: int) -> int:
    return (column & (_GRID - 1)) * _GRID + (row & (_GRID - 1))


@kernel
def _traffic(xy: np.ndarray, headings: np.ndarray, loads: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sort samples into cells by place and axis. Gives each one's cell, and each cell's typical sample and traffic."""
    heads, cell_of = np.full(_GRID * _GRID, -1, np.int32), np.empty(len(xy), np.int32)
    keys, links, cells = np.empty((len(xy), 3), np.int64), np.empty(len(xy), np.int32), np.empty((len(xy), 5))
    count = 0
    for i in range(len(xy)):
        dx, dy = (headings[i, 0], headings[i, 1]) if headings[i, 1] >= 0 else (-headings[i, 0], -headings[i, 1])
        column, row = int(np.floor(xy[i, 0])), int(np.floor(xy[i, 1]))
        axis = int((1 - dx / (abs(dx) + dy + 1e-9)) * _AXES / 2)
        cell = heads[_bucket(column, row)]
        while cell >= 0 and (keys[cell, 0] != column or keys[cell, 1] != row or keys[cell, 2] != axis):
            cell = links[cell]
        if cell < 0:
            cell, count = count, count + 1
            keys[cell, 0], keys[cell, 1], keys[cell, 2] = column, row, axis
            links[cell], heads[_bucket(column, row)] = heads[_bucket(column, row)], cell
            cells[cell] = 0.0
        cell_of[i] = cell
        for k, value in enumerate((xy[i, 0], xy[i, 1], dx, dy, 1.0)):
            cells[cell, k] += loads[i] * value
    for cell in range(count):
        length = np.hypot(cells[cell, _DX], cells[cell, _DY]) + 1e-300
        for k in range(_LOAD):
            cells[cell, k] /= cells[cell, _LOAD] if k < _DX else length

    traffic = np.zeros(count)
    for cell in range(count):
        x, y, dx, dy = cells[cell, _X], cells[cell, _Y], cells[cell, _DX], cells[cell, _DY]
        for column in range(keys[cell, 0] - 2, keys[cell, 0] + 3):
            for row in range(keys[cell, 1] - 2, keys[cell, 1] + 3):
                other = heads[_bucket(column, row)]
                while other >= 0:
                    ox, oy = cells[other, _X] - x, cells[other, _Y] - y
                    along, aside = 1 - abs(ox * dx + oy * dy) / 2, 1 - (ox * dy - oy * dx) ** 2
                    alike = (abs(cells[other, _DX] * dx + cells[other, _DY] * dy) - _ALIGNED) / (1 - _ALIGNED)
                    if along > 0 and aside > 0 and alike > 0:
                        traffic[cell] += cells[other, _LOAD] * along / 2 * aside * alike
                    other = links[other]

    typical, misfits = np.zeros(count, np.int64), np.full(count, np.inf)
    for i in range(len(xy)):
        cell = cell_of[i]
        dx, dy = cells[cell, _DX], cells[cell, _DY]
        aside = (xy[i, 0] - cells[cell, _X]) * dy - (xy[i, 1] - cells[cell, _Y]) * dx
        misfit = aside * aside - 4 * abs(headings[i, 0] * dx + headings[i, 1] * dy)
        if misfit < misfits[cell]:
            typical[cell], misfits[cell] = i, misfit
    return cell_of, typical, traffic


@kernel
def _cover(
    point: np.ndarray,
    heading: np.ndarray,
    load: float,
    nodes: np.ndarray,
    heads: np.ndarray,
    links: np.ndarray,
    ignored: tuple[int, int, int, int],
) -> int:
    """The nearest node that stands for a sample, or -1. Two ranges of nodes are ignored."""
    found, nearest = -1, np.inf
    speed = np.hypot(heading[0], heading[1])
    column, row = int(np.floor(point[0] / _WIDEST)), int(np.floor(point[1] / _WIDEST))
    for cell in range(9):
        node = heads[_bucket(column + cell // 3 - 1, row + cell % 3 - 1)]
        while node >= 0:
            ox, oy = point[0] - nodes[node, _X], point[1] - nodes[node, _Y]
            dx, dy = nodes[node, _DX], nodes[node, _DY]
            along, squared = ox * dx + oy * dy, ox * ox + oy * oy
            aligned = speed < _TURNING or abs(heading[0] * dx + heading[1] * dy) >= _ALIGNED * speed
            own = ignored[0] <= node < ignored[1] or ignored[2] <= node < ignored[3]
            if aligned and abs(along) < 1.2 and squared < min(nearest, _WIDEST**2) and not own:
                reach = min(1.1 + _WIDENING * np.log(max(nodes[node, _LOAD] / (load + 1e-9), 1.0)), _WIDEST)
                if (along / 1.2) ** 2 + (ox * dy - oy * dx) ** 2 / reach**2 <= 1:
                    found, nearest = node, squared
            node = links[node]
    return found


@kernel
def _add_node(
    x: float,
    y: float,
    heading: np.ndarray,
    load: float,
    nodes: np.ndarray,
    heads: np.ndarray,
    links: np.ndarray,
    at: int,
) -> None:
    speed = np.hypot(heading[0], heading[1]) + 1e-300
    for k, value in enumerate((x, y, heading[0] / speed, heading[1] / speed, load)):
        nodes[at, k] = value
    bucket = _bucket(int(np.floor(x / _WIDEST)), int(np.floor(y / _WIDEST)))
    links[at], heads[bucket] = heads[bucket], at


@kernel
def _side(point: np.ndarray, heading: np.ndarray, node: np.ndarray) -> bool:
    """Whether a sample is to the left of a line, seen the way that the sample goes."""
    left = (point[1] - node[_Y]) * node[_DX] - (point[0] - node[_X]) * node[_DY]
    return bool(left * (heading[0] * node[_DX] + heading[1] * node[_DY]) > 0)


@kernel
def _trace(
    xy: np.ndarray, headings: np.ndarray, traffic: np.ndarray, seeds: np.ndarray, spans: np.ndarray, least: float
) -> tuple[np.ndarray, np.ndarray]:
    """The nodes' places, and a row an edge: its two nodes and its line."""
    room = len(xy) + 8 * len(seeds)
    nodes, links, edges = np.empty((room, 5)), np.empty(room, np.int32), np.empty((room + len(seeds), 3), np.int64)
    heads, taken = np.full(_GRID * _GRID, -1, np.int32), np.zeros(len(xy), np.bool_)
    count = size = zero = 0 * len(xy)  # Numba would compile each callee once more for a literal
    gap = np.empty(2)
    for line, seed in enumerate(seeds):
        if taken[seed] or np.hypot(headings[seed, 0], headings[seed, 1]) < _TURNING:
            continue
        if _cover(xy[seed], headings[seed], traffic[seed], nodes, heads, links, (zero, zero, zero, zero)) >= 0:
            continue
        root, count, taken[seed] = count, count + 1, True
        _add_node(xy[seed, 0], xy[seed, 1], headings[seed], traffic[seed], nodes, heads, links, root)
        for way in (1, -1):
            last, i, crossing_until = root, seed + way, seed
            while spans[line, 0] <= i < spans[line, 1] and not taken[i]:
                own = (max(count - _OWN, root), count, root, root + _OWN if abs(i - seed) < _OWN else root)
                met = -1
                if way * (i - crossing_until) > 0:
                    met = _cover(xy[i], headings[i], traffic[i], nodes, heads, links, own)
                    if met < 0 and traffic[i] < max(_FADED * traffic[seed], least / 2):
                        break
                if met >= 0:
                    # Look ahead: for the other side of a crossing, or else for a place to join at a gentle angle.
                    side, join, near, j = _side(xy[i - way], headings[i], nodes[met]), met, met, i + way
                    lead = np.hypot(xy[i, 0] - nodes[met, _X], xy[i, 1] - nodes[met, _Y]) + 0.5
                    while spans[line, 0] <= j < spans[line, 1] and abs(j - i) <= _CROSSING:
                        if np.hypot(headings[j, 0], headings[j, 1]) < _TURNING:
                            break
                        ahead = _cover(xy[j], headings[j], traffic[j], nodes, heads, links, own)
                        if ahead < 0:
                            busy = traffic[j] >= _FADED * min(traffic[seed], traffic[i - way])
                            if busy and _side(xy[j], headings[j], nodes[near]) != side:
                                crossing_until, met = j, -1
                            break
                        near, join = ahead, ahead if abs(j - i) <= lead else join
                        j += way
                    if met >= 0:
                        gap[0], gap[1] = nodes[join, _X] - nodes[last, _X], nodes[join, _Y] - nodes[last, _Y]
                        parts = min(max(round(np.hypot(gap[0], gap[1])), 1), 4)
                        for _ in range(parts - 1):
                            x, y = nodes[last, _X] + gap[0] / parts, nodes[last, _Y] + gap[1] / parts
                            _add_node(x, y, gap, nodes[last, _LOAD], nodes, heads, links, count)
                            edges[size, 0], edges[size, 1], edges[size, 2] = last, count, line
                            last, count, size = count, count + 1, size + 1
                        if join != last:
                            edges[size, 0], edges[size, 1], edges[size, 2] = last, join, line
                            size += 1
                        break
                turning = np.hypot(headings[i, 0], headings[i, 1]) < _TURNING
                gap[0], gap[1] = xy[i, 0] - xy[i - way, 0], xy[i, 1] - xy[i - way, 1]
                heading = gap if turning else headings[i]
                _add_node(xy[i, 0], xy[i, 1], heading, min(traffic[i], traffic[seed]), nodes, heads, links, count)
                edges[size, 0], edges[size, 1], edges[size, 2] = last, count, line
                last, count, size, taken[i] = count, count + 1, size + 1, True
                if turning:
                    break
                i += way
    return nodes[:count, :2].copy(), edges[:size].copy()
