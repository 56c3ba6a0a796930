"""Routes as runs of stretches. A stretch is a link, driven from one share of its length to another."""

from dataclasses import dataclass

import numpy as np

from trailscope import threads
from trailscope.methods.routes.matching import search
from trailscope.methods.routes.matching.network import RoadNetwork
from trailscope.model.paths import Paths, for_kernel, gather, offsets_of
from trailscope.threads import kernel

_BUFFER = 1 << 16  # stretches


@dataclass(frozen=True, eq=False)
class Stretches:
    """Route `i` is rows `offsets[i]` to `offsets[i + 1]`. It may have none."""

    links: np.ndarray
    shares: np.ndarray
    """(stretches, 2): from and to."""
    offsets: np.ndarray

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @classmethod
    def joined(cls, parts: list["Stretches"]) -> "Stretches":
        links = np.concatenate([np.empty(0, np.int32), *(part.links for part in parts)])
        shares = np.concatenate([np.empty((0, 2)), *(part.shares for part in parts)])
        return cls(links, shares, offsets_of(np.concatenate([[], *(part.counts for part in parts)])))

    @classmethod
    def shortest(
        cls, network: RoadNetwork, links: np.ndarray, shares: np.ndarray, legs: np.ndarray, slack: float = 0.0
    ) -> "Stretches":
        """A route for each `i` in `legs`, from place `i` to place `i + 1`; empty where there is no way."""
        arcs, landmarks = network.arcs, network.landmarks
        places = for_kernel(links, np.int64), for_kernel(shares)
        scratch, buffer = search.RouteMemory.of(arcs, landmarks, 1), np.empty((max(_BUFFER, len(arcs.firsts) + 1), 3))
        legs, parts = for_kernel(legs, np.int64), []
        while len(legs):
            counts = np.empty(len(legs), np.int64)
            done = search.route(arcs, landmarks, *places, legs, float(slack), scratch, buffer, counts)
            offsets, legs = offsets_of(counts[:done]), legs[done:]
            parts.append(cls(buffer[: offsets[-1], 0].astype(np.int32), buffer[: offsets[-1], 1:].copy(), offsets))
        return cls.joined(parts)

    @property
    def counts(self) -> np.ndarray:
        return np.diff(self.offsets)

    def take(self, index: np.ndarray) -> "Stretches":
        rows, offsets = gather(self.offsets, index)
        return Stretches(self.links[rows], self.shares[rows], offsets)

    def grouped(self, firsts: np.ndarray) -> "Stretches":
        """Runs of routes as one route each. A run starts at each of `firsts`."""
        return Stretches(self.links, self.shares, np.append(self.offsets[firsts], self.offsets[-1]))

    def tidied(self, network: RoadNetwork, spur: float) -> "Stretches":
        """With consecutive stretches of a link made one, and without out-and-back spurs shorter than `spur`."""
        links, shares, offsets = self.links.copy(), self.shares.copy(), self.offsets.copy()
        for depth in (0.0, float(spur)):
            _tidy(network.arcs.lengths, depth, links, shares, offsets)
        return Stretches(links[: offsets[-1]], shares[: offsets[-1]], offsets)

    def flows(self, network: RoadNetwork, weights: np.ndarray) -> np.ndarray:
        """The weight that passes along each link. A link driven in part counts in part."""
        driven = np.abs(self.shares[:, 1] - self.shares[:, 0]) * np.repeat(weights, self.counts)
        return np.bincount(self.links, driven, len(network.links))

    def drawn(self, network: RoadNetwork, keep: np.ndarray | None = None, ends: np.ndarray | None = None) -> Paths:
        """The routes as paths. Only links under the mask `keep` are followed, and straight lines bridge the rest.

        `ends`, (routes, 2, 2), are put before and after. Without them, every route needs a stretch that is kept.
        """
        keep = np.ones(len(network.links), bool) if keep is None else keep
        ends = np.empty((0, 2, 2)) if ends is None else for_kernel(ends)
        given = (
            network.links.xy,
            network.links.offsets,
            network.along,
            keep,
            self.links,
            self.shares,
            self.offsets,
            ends,
        )
        counts = np.empty(len(self), np.int64)
        threads.fan_out(_draw, self.offsets, *given, counts, self.offsets, np.empty((0, 2)))
        offsets = offsets_of(counts)
        xy = np.empty((offsets[-1], 2))
        threads.fan_out(_draw, self.offsets, *given, counts, offsets, xy)
        return Paths(xy, offsets)


@kernel
def _tidy(lengths: np.ndarray, spur: float, links: np.ndarray, shares: np.ndarray, offsets: np.ndarray) -> None:
    used = start = 0
    for route in range(len(offsets) - 1):
        first, stop, depth = used, offsets[route + 1], 0.0
        for i in range(start, stop):
            link, a, b = links[i], shares[i, 0], shares[i, 1]
            back = 0.0
            if used > first and links[used - 1] == link and shares[used - 1, 1] == a:
                before = shares[used - 1, 0]
                if (a - before) * (b - a) < 0:
                    back = min(abs(a - before), abs(b - a)) * lengths[link]
                if back == 0 or depth + back <= spur:
                    used, a = used - 1, before
            depth = depth + back if a == b else 0.0
            if a != b or (used == first and i == stop - 1):
                links[used], shares[used, 0], shares[used, 1] = link, a, b
                used += 1
        start, offsets[route + 1] = stop, used


@kernel
def _draw(
    xy: np.ndarray,
    firsts: np.ndarray,
    along: np.ndarray,
    keep: np.ndarray,
    links: np.ndarray,
    shares: np.ndarray,
    offsets: np.ndarray,
    ends: np.ndarray,
    counts: np.ndarray,
    new: np.ndarray,
    out: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Count each route's vertices; and write them, unless `out` is empty."""
    for route in range(lo, hi):
        count, x, y = int(len(ends) > 0), np.nan, np.nan
        for s in range(offsets[route], offsets[route + 1]):
            if not keep[links[s]]:
                continue
            first, last = firsts[links[s]], firsts[links[s] + 1] - 1
            a, b = shares[s, 0], shares[s, 1]
            low, high = min(a, b), max(a, b)
            for k in range(last - first + 1):
                i = first + k if a <= b else last - k
                # A vertex outside the stretch slides along its segment to the stretch's end, or is passed over.
                j = i + 1 if along[i] < low else i - 1 if along[i] > high else i
                if (j > i and along[j] < low) or (j < i and along[j] > high):
                    continue
                t = 0.0 if j == i else ((low if j > i else high) - along[i]) / (along[j] - along[i])
                px, py = (1 - t) * xy[i, 0] + t * xy[j, 0], (1 - t) * xy[i, 1] + t * xy[j, 1]
                if px != x or py != y:
                    x, y = px, py
                    if len(out):
                        out[new[route] + count, 0], out[new[route] + count, 1] = x, y
                    count += 1
        counts[route] = max(count + (len(ends) > 0), 2)
        if len(out):
            final = new[route + 1] - 1
            if len(ends):
                out[new[route], 0], out[new[route], 1] = ends[route, 0, 0], ends[route, 0, 1]
                x, y = ends[route, 1, 0], ends[route, 1, 1]
            out[final, 0], out[final, 1] = x, y
