"""Ways round polygons, for trails that the input itself draws through them: a graph's edges, trips, long jumps."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

Blocked = Callable[[np.ndarray, np.ndarray], np.ndarray]

_MOST_CORNERS = 600


@dataclass(frozen=True, eq=False)
class Detours:
    """The shortest ways between corners that stand a little off the polygons: a visibility graph."""

    blocked: Blocked
    corners: np.ndarray
    distances: np.ndarray
    previous: np.ndarray

    @classmethod
    def around(cls, shapes: np.ndarray, clearance: float, blocked: Blocked) -> "Detours":
        """Intricate polygons get a wider berth, which bounds the number of corners."""
        from scipy.sparse.csgraph import shortest_path

        while True:
            grown = shapely.buffer(
                shapely.simplify(shapes, clearance / 4), clearance, join_style="mitre", mitre_limit=1.5
            )
            corners = shapely.get_coordinates(shapely.simplify(shapely.union_all(grown), clearance / 4))
            if len(corners) <= _MOST_CORNERS:
                break
            clearance *= 2
        a, b = np.triu_indices(len(corners), 1)
        lengths = np.zeros((len(corners), len(corners)))
        lengths[a, b] = np.hypot(*(corners[a] - corners[b]).T) * ~blocked(corners[a], corners[b])
        return cls(blocked, corners, *shortest_path(lengths, "D", directed=False, return_predecessors=True))

    def of_line(self, xy: np.ndarray, stuck: np.ndarray, early: bool) -> np.ndarray:
        """The line, with a detour for each run of segments marked `stuck` that has one.

        With `early`, a detour starts and ends as far from the obstacle as the way through it is long.
        """
        along = np.append(0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T)))
        pieces, done = [], 0
        for first, last in np.flatnonzero(np.diff(stuck, prepend=False)).reshape(-1, 2):
            if last <= done:
                continue
            lead = along[last] - along[first] if early else 0.0
            start = max(min(int(np.searchsorted(along, along[first] - lead)), first), done)
            end = max(int(np.searchsorted(along, along[last] + lead, "right")) - 1, last)
            end += int(np.argmin(stuck[end:]))  # never within the next obstacle
            for a, b in (start, end), (max(first, done), last):
                if (way := self._between(xy[a], xy[b])) is not None:
                    pieces += [xy[done : a + 1], way]
                    done = b
                    break
        return np.vstack([*pieces, xy[done:]])

    def _between(self, start: np.ndarray, end: np.ndarray) -> np.ndarray | None:
        """The corners on the shortest way, or None if there is no way."""
        if not self.blocked(start[None], end[None])[0]:
            return np.empty((0, 2))
        firsts, to_firsts = self._in_sight(start)
        lasts, to_lasts = self._in_sight(end)
        totals = to_firsts[:, None] + self.distances[np.ix_(firsts, lasts)] + to_lasts
        if not np.isfinite(totals).any():
            return None
        i, j = np.unravel_index(totals.argmin(), totals.shape)
        way = [lasts[j]]
        while way[-1] != firsts[i]:
            way.append(self.previous[firsts[i], way[-1]])
        return self.corners[way[::-1]]

    def _in_sight(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        seen = np.flatnonzero(~self.blocked(np.broadcast_to(point, self.corners.shape), self.corners))
        return seen, np.hypot(*(self.corners[seen] - point).T)
