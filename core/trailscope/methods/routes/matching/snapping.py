"""The places on a network nearest to given points, through a grid of its segments."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trailscope.methods.routes.matching.network import RoadNetwork
from trailscope.model.paths import for_kernel, offsets_of
from trailscope.threads import kernel

_MOST_CELLS = 2048  # along the network's longer side


class Candidates(NamedTuple):
    """A row a point, nearest first. Unused entries have link -1 and an infinite distance."""

    links: np.ndarray
    shares: np.ndarray
    distances: np.ndarray


@dataclass(frozen=True, eq=False)
class Snapper:
    network: RoadNetwork
    reach: float
    place: np.ndarray
    """The grid's west and south edges, its cell and its number of columns."""
    firsts: np.ndarray
    segments: np.ndarray
    """Cell by cell, each segment's first vertex and its link."""

    @classmethod
    def of(cls, network: RoadNetwork, reach: float) -> "Snapper":
        links = network.links
        west, south, east, north = links.bounds()
        cell = max(reach / 2, max(east - west, north - south) / _MOST_CELLS)
        columns, rows = int((east - west) / cell) + 1, int((north - south) / cell) + 1
        owners = links.owners
        starts = np.flatnonzero(owners[:-1] == owners[1:])
        steps = links.xy[starts + 1] - links.xy[starts]
        # Marks at most half a cell apart: every point of a segment is within a quarter of a cell of one.
        counts = (2 * np.hypot(*steps.T) / cell).astype(np.int64) + 1
        segment = np.repeat(np.arange(len(starts)), counts)
        share = (np.arange(len(segment)) - offsets_of(counts)[segment] + 0.5) / counts[segment]
        marks = (links.xy[starts[segment]] + share[:, None] * steps[segment] - (west, south)) / cell
        cells = marks[:, 1].astype(np.int64) * columns + marks[:, 0].astype(np.int64)
        fresh = np.flatnonzero(np.concatenate([[True], (np.diff(cells) != 0) | (np.diff(segment) != 0)]))
        listed = starts[segment[fresh[np.argsort(cells[fresh], kind="stable")]]]
        firsts = offsets_of(np.bincount(cells[fresh], minlength=rows * columns))
        place = np.array([west, south, cell, columns], np.float64)
        return cls(network, reach, place, firsts, np.column_stack([listed, owners[listed]]))

    def near(self, xy: np.ndarray, most: int, groups: np.ndarray) -> Candidates:
        """Up to `most` places within reach of each point: the nearest of each group. `groups` has a number a link."""
        shape = len(xy), most
        found = Candidates(np.full(shape, -1), np.zeros(shape), np.full(shape, np.inf))
        roads = self.network.links.xy, self.network.along, groups
        _near(for_kernel(xy), float(self.reach), self.place, self.firsts, self.segments, *roads, *found)
        return found._replace(distances=np.sqrt(found.distances))


@kernel
def _near(
    points: np.ndarray,
    reach: float,
    place: np.ndarray,
    firsts: np.ndarray,
    segments: np.ndarray,
    xy: np.ndarray,
    along: np.ndarray,
    groups: np.ndarray,
    links: np.ndarray,
    shares: np.ndarray,
    squares: np.ndarray,
) -> None:
    cell, columns = place[2], int(place[3])
    rows, last, span = (len(firsts) - 1) // columns, links.shape[1] - 1, reach / cell + 0.25
    for p in range(len(points)):
        x, y = points[p, 0], points[p, 1]
        u, v = (x - place[0]) / cell, (y - place[1]) / cell
        if u + span < 0 or v + span < 0 or u - span >= columns or v - span >= rows:
            continue
        west, east = int(max(u - span, 0.0)), int(min(u + span, columns - 1.0))
        for row in range(int(max(v - span, 0.0)), int(min(v + span, rows - 1.0)) + 1):
            for entry in range(firsts[row * columns + west], firsts[row * columns + east + 1]):
                i, link = segments[entry, 0], segments[entry, 1]
                ex, ey, px, py = xy[i + 1, 0] - xy[i, 0], xy[i + 1, 1] - xy[i, 1], x - xy[i, 0], y - xy[i, 1]
                t = min(max((px * ex + py * ey) / (ex * ex + ey * ey + 1e-300), 0.0), 1.0)
                square = (px - t * ex) ** 2 + (py - t * ey) ** 2
                if square > reach * reach or square >= squares[p, last]:
                    continue
                slot = 0
                while slot < last and links[p, slot] >= 0 and groups[links[p, slot]] != groups[link]:
                    slot += 1
                if square >= squares[p, slot]:
                    continue
                while slot > 0 and squares[p, slot - 1] > square:
                    links[p, slot], shares[p, slot] = links[p, slot - 1], shares[p, slot - 1]
                    squares[p, slot] = squares[p, slot - 1]
                    slot -= 1
                links[p, slot], squares[p, slot] = link, square
                shares[p, slot] = (1 - t) * along[i] + t * along[i + 1]
