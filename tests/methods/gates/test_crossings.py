"""The kernels, against shapely."""

import numpy as np
import pytest
import shapely

from trailscope import threads
from trailscope.methods.gates.crossings import crossings, reaches
from trailscope.model.paths import Paths


def walks(seed, count=12, steps=150):
    rng = np.random.default_rng(seed)
    return Paths.of(rng.normal(0, 1, (rng.integers(1, steps), 2)).cumsum(axis=0) for _ in range(count))


def bent_gates(seed):
    rng = np.random.default_rng(seed + 1000)
    return Paths.of(rng.normal(0, 6, (rng.integers(2, 5), 2)) for _ in range(5))


def reference(tracks, gates):
    found = []
    for gate in range(len(gates)):
        for a, b in zip(gates[gate][:-1], gates[gate][1:], strict=True):
            steps = np.flatnonzero(tracks.owners[:-1] == tracks.owners[1:])
            lines = shapely.linestrings(np.stack([tracks.xy[steps], tracks.xy[steps + 1]], axis=1))
            for step in steps[shapely.intersects(lines, shapely.LineString([a, b]))]:
                (gx, gy), (dx, dy) = b - a, tracks.xy[step + 1] - tracks.xy[step]
                found.append((gate, step, gx * dy - gy * dx > 0))
    return sorted(found)


@pytest.mark.parametrize("seed", range(6))
def test_crossings_are_those_that_shapely_finds(seed):
    tracks, gates = walks(seed), bent_gates(seed)
    with threads.using(1 + seed % 3):
        found = crossings(tracks, gates, False)
    assert len(found.gate) > 20
    assert sorted(zip(found.gate, found.vertex, found.forward, strict=True)) == reference(tracks, gates)
    start = tracks.xy[found.vertex]
    places = start + found.share[:, None] * (tracks.xy[found.vertex + 1] - start)
    lines = np.array([shapely.LineString(gates[gate]) for gate in range(len(gates))])
    assert shapely.distance(shapely.points(places), lines[found.gate]).max() < 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_on_a_lattice_the_crossings_of_a_ring_balance(seed):
    """Fixes fall on the ring's legs and corners, and steps run along its legs."""
    rng = np.random.default_rng(seed)
    track = np.vstack([(9, 9), rng.integers(-3, 4, (200, 2)), (0, 0)])
    ring = Paths.of([[(2, 0), (2, 2), (0, 2), (-2, 0), (-2, -2), (0, -2), (2, 0)]])
    found = crossings(Paths.of([track]), ring, False)
    assert len(found.gate) > 50
    assert found.forward.sum() - (~found.forward).sum() == 1


def test_longitude_180_is_no_edge():
    tracks, gates = walks(3), bent_gates(3)
    here = crossings(tracks, gates, True)
    wrapped = np.column_stack([(tracks.xy[:, 0] + 360) % 360 - 180, tracks.xy[:, 1]])
    there = crossings(Paths(wrapped, tracks.offsets), Paths(np.add(gates.xy, (180, 0)), gates.offsets), True)
    assert len(here.vertex) > 20
    assert there.vertex.tolist() == here.vertex.tolist()
    assert there.forward.tolist() == here.forward.tolist()


def test_reaches_are_distances_from_the_gate():
    tracks, gates = walks(1), bent_gates(1)
    gate = np.arange(len(tracks)) % len(gates)
    found = reaches(tracks, gates, gate, tracks.offsets[:-1], tracks.offsets[1:], np.inf, False)
    lines = [shapely.LineString(gates[each]) for each in gate]
    assert found == pytest.approx([shapely.distance(shapely.points(tracks[i]), lines[i]).max() for i in range(12)])
