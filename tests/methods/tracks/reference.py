"""Holten and van Wijk's compatibility, as their paper writes it."""

import numpy as np
from numpy.linalg import norm


def visibility(p, q):
    along = (p[1] - p[0]) / norm(p[1] - p[0])
    shadow = p[0] + np.outer((q - p[0]) @ along, along)
    width = norm(shadow[1] - shadow[0])
    return max(1 - 2 * norm(p.mean(axis=0) - shadow.mean(axis=0)) / width, 0) if width else 0


def compatibility(p, q, directed=False):
    a, b = norm(p[1] - p[0]), norm(q[1] - q[0])
    mean, cosine = (a + b) / 2, (p[1] - p[0]) @ (q[1] - q[0]) / (a * b)
    angle = max(cosine, 0) if directed else abs(cosine)
    scale = 2 / (mean / min(a, b) + max(a, b) / mean)
    position = mean / (mean + norm(p.mean(axis=0) - q.mean(axis=0)))
    return angle * scale * position * min(visibility(p, q), visibility(q, p))


def all_compatibilities(lines, directed=False):
    fits = np.zeros((len(lines), len(lines)))
    for i, j in zip(*np.triu_indices(len(lines), 1), strict=True):
        fits[i, j] = fits[j, i] = compatibility(lines[i], lines[j], directed)
    return fits


def shares(fits, weights, threshold):
    """Row `i` has the share of every other edge in the pull on edge `i`."""
    pulls = np.where(fits >= threshold, fits, 0) * weights
    return pulls / (pulls.sum(axis=1) + weights)[:, None]
