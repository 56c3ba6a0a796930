"""The shortest closed tour through the axes, by a genetic algorithm (section 3.1.3)."""

import numpy as np

from trailscope import work
from trailscope.model.paths import for_kernel
from trailscope.threads import kernel

_POPULATION = 48
_CHILDREN_PER_AXIS = 50
_EFFORT = 40_000_000  # children times axes squared
_MUTATION = 0.5
_GAIN = 1e-12


def shortest_tour(distance: np.ndarray, seed: int) -> np.ndarray:
    """The axes in the order of the tour, from axis 0 towards its lower-numbered neighbour.

    Two parents give a child by order crossover. It may mutate, is untangled by 2-opt, and replaces the longest tour
    in the population unless that holds its like already.
    """
    count = len(distance)
    if count < 4:
        return np.arange(count)
    distance, random = for_kernel(distance), np.random.default_rng(seed)
    children = min(_CHILDREN_PER_AXIS * count, _EFFORT // count**2)
    tours = [random.permutation(count) for _ in range(min(_POPULATION, max(2, children // 4)))]
    lengths = np.array([_untangle(distance, tour) for tour in tours])
    for born in range(children):
        if born % 100 == 0:
            work.progress(born / children, "Ordering the axes")
        mother, father = random.integers(len(tours), size=2)
        child = _crossed(tours[mother], tours[father], random)
        if random.random() < _MUTATION:
            a, b, c = np.sort(random.integers(count, size=3))
            child = np.concatenate([child[:a], child[b:c], child[a:b], child[c:]])
        length, worst = _untangle(distance, child), lengths.argmax()
        if length < lengths[worst] and np.abs(lengths - length).min() > _GAIN:
            tours[worst], lengths[worst] = child, length
    best = tours[lengths.argmin()]
    best = np.roll(best, -best.argmin())
    return best if best[1] < best[-1] else np.roll(best[::-1], 1)


def tour_angles(distance: np.ndarray, tour: np.ndarray) -> np.ndarray:
    """The angle of each stop, in degrees: neighbours lie apart by their share of the tour's length (equation 8)."""
    steps = distance[tour, np.roll(tour, -1)]
    if steps.sum() < _GAIN:
        steps = np.ones(len(tour))
    return 360 * (np.cumsum(steps) - steps) / steps.sum()


def _crossed(mother: np.ndarray, father: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """A run of the mother's stops, then the others in the father's order."""
    first, last = np.sort(random.integers(len(mother), size=2))
    left = np.ones(len(mother), bool)
    left[mother[first : last + 1]] = False
    onward = np.roll(father, -int((father == mother[last]).argmax()))
    return np.concatenate([mother[first : last + 1], onward[left[onward]]])


@kernel
def _untangle(distance: np.ndarray, tour: np.ndarray) -> float:
    """Reverse runs of the tour, in place, while that shortens it. Returns its length."""
    count, improved = len(tour), True
    while improved:
        improved = False
        for i in range(count - 2):
            for j in range(i + 2, count):
                a, b, c, d = tour[i], tour[i + 1], tour[j], tour[j + 1 if j + 1 < count else 0]
                if a != d and distance[a, c] + distance[b, d] < distance[a, b] + distance[c, d] - _GAIN:
                    for step in range((j - i) // 2):
                        tour[i + 1 + step], tour[j - step] = tour[j - step], tour[i + 1 + step]
                    improved = True
    length = 0.0
    for i in range(count):
        length += distance[tour[i - 1], tour[i]]
    return length
