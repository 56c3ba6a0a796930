"""Edge-Path routing (Wallinger et al. 2021): each link, the longest first, follows the lightest path between its ends.

The published loop is serial, but most of it need not be. Call a link *bypassed* when a path between its ends is lighter
than the link itself. That path is made of shorter links, which the loop has not reached, so it is the link's path
whatever happened before; and no lightest path holds a bypassed link in the meantime, so the link is never locked. Those
paths are found on all cores, in the sparse graph of the other links, and only the other links are taken in turn.
"""

from dataclasses import dataclass, replace

import numpy as np

from trailscope import threads, work
from trailscope.methods.flows.network import TOLERANCE, LinkGraph
from trailscope.methods.flows.search import Adjacency, SearchMemory, landmarks, search
from trailscope.model.paths import offsets_of
from trailscope.threads import kernel

_ROUNDS = 24  # at most; each ends with a report of progress
_DISTRICTS = 32  # links that start in one are searched together, while its nodes are in the processor's cache
_LINKS_A_ROUND = 1000  # at least


@dataclass(frozen=True, eq=False)
class Routes:
    """Link `i` passes through `nodes[start[i]:start[i] + count[i]]`, from tail to head, its own ends left out."""

    nodes: np.ndarray
    start: np.ndarray
    count: np.ndarray

    @classmethod
    def none(cls, links: int) -> "Routes":
        return cls(np.empty(0, np.int32), np.zeros(links, np.int64), np.zeros(links, np.int64))

    def __getitem__(self, link: int) -> np.ndarray:
        return self.nodes[self.start[link] : self.start[link] + self.count[link]]


@dataclass(frozen=True, eq=False)
class _Bypasses:
    arcs: Adjacency
    marks: np.ndarray
    steps: np.ndarray
    """The links along each link's bypass, one bypass after another."""
    start: np.ndarray
    counts: np.ndarray


def routes(network: LinkGraph, d: float, k: float = np.inf) -> Routes:
    """Route with weight = length^d, for d of at least 1. A path more than `k` times its link's length is refused."""
    if not len(network):
        return Routes.none(0)
    return work.stage("routes", (network, d, k), lambda: _routes(network, d, k * (1 + TOLERANCE)))


def routes_along(
    network: LinkGraph, kept: np.ndarray, weight: np.ndarray, d: float, k: float, names: np.ndarray
) -> Routes:
    """Each other link's lightest path along those that are `kept`, if at most `k` times as long, by node `names`."""
    ends, length = np.column_stack([network.tail, network.head]), network.length
    arcs, marks = Adjacency.of(network, weight).only(kept), landmarks(network, weight)
    others, counts, steps = np.flatnonzero(~kept), np.zeros(len(network), np.int64), []
    for done, links in enumerate(rounds := rounds_of(others)):
        work.progress(done / len(rounds), "Routing edges")
        steps += _search_all(arcs, marks, ends, length, weight * k**d, links, counts)
    nodes, start, short = np.concatenate(steps), offsets_of(counts)[:-1], np.zeros(len(network), bool)
    _accept(nodes, start, counts, length, k, short, np.empty(len(network), np.int64))
    _to_nodes(nodes, start, counts, ends, names)
    return Routes(nodes, start, np.where(short, counts - 1, 0))


def with_nearby_numbers(network: LinkGraph) -> tuple[LinkGraph, np.ndarray]:
    """The nodes numbered strip by strip, so those that a search visits lie close in memory; and their old numbers."""
    xy = network.xy
    strip = np.argsort(np.argsort(xy[:, 0], kind="stable")) // int(4 * np.sqrt(len(xy)))
    nearby = np.lexsort([xy[:, 1], strip])
    number = np.argsort(nearby)
    return replace(network, xy=xy[nearby], tail=number[network.tail], head=number[network.head]), nearby


def rounds_of(links: np.ndarray) -> list[np.ndarray]:
    return np.array_split(links, min(_ROUNDS, len(links) // _LINKS_A_ROUND + 1))


def _search_all(
    arcs: Adjacency,
    marks: np.ndarray,
    ends: np.ndarray,
    length: np.ndarray,
    bound: np.ndarray,
    links: np.ndarray,
    counts: np.ndarray,
) -> list[np.ndarray]:
    """`search` for links that do not wait for each other, on all cores."""
    unclaimed = np.zeros(len(length), bool), np.empty(0, np.int64), False

    def find(lo: int, hi: int) -> np.ndarray:
        return search(arcs, marks, SearchMemory.of(arcs), ends, length, bound, np.inf, *unclaimed, links[lo:hi], counts)

    return threads.fan_out(find, len(links))


def _hopeful(bypasses: _Bypasses, ends: np.ndarray, length: np.ndarray, k: float, links: np.ndarray) -> np.ndarray:
    """The links that have any path within `k` times their length. The lightest path takes a far wider search."""
    arcs = bypasses.arcs._replace(weight=length[bypasses.arcs.link])
    unsteered, counts = np.zeros_like(bypasses.marks), np.zeros(len(length), np.int64)
    for done, some in enumerate(rounds := rounds_of(links)):
        work.progress(done / len(rounds), "Looking for detours")
        _search_all(arcs, unsteered, ends, length, k * length, some, counts)
    return links[counts[links] > 0]


def _bypasses(network: LinkGraph, weight: np.ndarray, ends: np.ndarray) -> _Bypasses:
    arcs, marks = Adjacency.of(network, weight), landmarks(network, weight)
    counts, useful = np.zeros(len(network), np.int64), np.zeros(len(network), bool)

    steps, searched = [], []
    for links in rounds_of(np.arange(len(network))):
        work.progress(links[0] / len(network), "Finding paths")
        useful[links] = True
        links = links[np.lexsort([ends[links, 1], ends[links, 0] * _DISTRICTS // len(marks)])]
        searched.append(links)
        steps += _search_all(arcs.only(useful), marks, ends, network.length, weight, links, counts)
        useful[links] = counts[links] == 0
    order = np.concatenate(searched)
    return _Bypasses(arcs, marks, np.concatenate(steps), offsets_of(counts[order])[np.argsort(order)], counts)


def _routes(network: LinkGraph, d: float, k: float) -> Routes:
    network, nearby = with_nearby_numbers(network)
    size, length = len(network), network.length
    weight, ends = (length / length[-1]) ** d, np.column_stack([network.tail, network.head])
    bypasses = work.stage("bypasses", (network, d), lambda: _bypasses(network, weight, ends))
    out, needed_by = np.zeros(size, bool), np.full(size, -1)
    _accept(bypasses.steps, bypasses.start, bypasses.counts, length, k, out, needed_by)

    counts, start = np.where(out, bypasses.counts, 0), bypasses.start.copy()
    bound = weight * k**d  # a heavier path cannot be short enough
    turns = np.flatnonzero((bypasses.counts == 0) & (needed_by < 0))[::-1].copy()
    if k < np.inf:
        turns = _hopeful(bypasses, ends, length, k, turns)
    scratch, steps, done = SearchMemory.of(bypasses.arcs), [bypasses.steps], 0
    for links in rounds_of(turns):
        work.progress(done / max(len(turns), 1), "Routing edges")
        gone = out.copy()
        gone[: links.max(initial=0)] = False
        arcs = bypasses.arcs.only(~gone)
        steps.append(search(arcs, bypasses.marks, scratch, ends, length, bound, k, out, needed_by, True, links, counts))
        done += len(links)
    start[turns] = len(bypasses.steps) + offsets_of(counts[turns])[:-1]

    nodes = np.concatenate(steps)
    _to_nodes(nodes, start, counts, ends, nearby)
    return Routes(nodes, start, np.maximum(counts - 1, 0))


@kernel
def _accept(
    steps: np.ndarray,
    start: np.ndarray,
    counts: np.ndarray,
    length: np.ndarray,
    k: float,
    out: np.ndarray,
    needed_by: np.ndarray,
) -> None:
    """Take out each link whose bypass is short enough, and note the longest link that needs each step."""
    for link in range(len(length)):
        total = 0.0
        for i in range(start[link], start[link] + counts[link]):
            total += length[steps[i]]
        if counts[link] > 0 and total <= k * length[link]:
            out[link] = True
            for i in range(start[link], start[link] + counts[link]):
                needed_by[steps[i]] = link


@kernel
def _to_nodes(steps: np.ndarray, start: np.ndarray, counts: np.ndarray, ends: np.ndarray, names: np.ndarray) -> None:
    """Replace each step by the node that it leads to."""
    for link in range(len(start)):
        node = ends[link, 0]
        for i in range(start[link], start[link] + counts[link]):
            node = ends[steps[i], 0] + ends[steps[i], 1] - node
            steps[i] = names[node]
