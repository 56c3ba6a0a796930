"""The fits that search. Each takes (rows, axes) values and classes from 0, and gives an (axes, dims) matrix."""

from collections.abc import Callable

import numpy as np

from trailscope import work
from trailscope.methods.star import discriminants
from trailscope.methods.star.classes import fair_rows
from trailscope.metrics.silhouette import centroids
from trailscope.model.paths import for_kernel
from trailscope.threads import kernel

Loss = Callable[[np.ndarray], tuple[float, np.ndarray]]
"""A matrix to its cost and the cost's gradient."""

_PAIRS = 3_000  # of each kind
_PAIR_DECAY = 0.02
_SEARCH_ROWS = 1_500
_RANDOM_STARTS = 3
_SHORT, _LONG = 30, 80  # steps from each start, and from the best of them
_DAMPING = 0.05  # of the widest direction: narrower ones are not stretched to the full when whitening
_THIN = np.array([0.12, 0.35, 1.0])  # less depth or width than these shares of the picture's length is penalised
_PENALTIES = (0.02, 0.004, 0.001)
_TWO_CLASSES = 5.0  # on the penalties, as nothing else makes two classes leave one line
_BULK = 0.8  # the share of each class that the picture's shape is measured on
_TRIMMINGS = 3


class _Whitened:
    """The rows in coordinates of like spread, in which a search converges in few steps."""

    def __init__(self, x: np.ndarray, codes: np.ndarray) -> None:
        self.basis, spread = discriminants.span(x)
        self.spread = np.hypot(spread, _DAMPING * spread.max(initial=0))[:, None]
        self.rows = (x - x.mean(axis=0)) @ (self.basis / self.spread.T)
        self.covariance = _bulk_covariance(self.rows, codes)
        self.two_classes = codes.max() == 1

    def inward(self, matrix: np.ndarray) -> np.ndarray:
        inner = self.spread * (self.basis.T @ matrix)
        return inner / (np.linalg.norm(inner) or 1.0)

    def outward(self, inner: np.ndarray) -> np.ndarray:
        return self.basis @ (inner / self.spread)

    def kept_open(self, loss: Loss, penalty: float) -> Loss:
        """`loss`, plus `penalty` times the squared logarithm of how much too thin the picture is.

        Spread that does not part the classes only blurs them, so the best projection is often a line, on which no
        point can be told from its neighbours. A few rows far from that line do not make it any wider.
        """
        if self.two_classes:
            penalty *= _TWO_CLASSES

        def with_penalty(matrix: np.ndarray) -> tuple[float, np.ndarray]:
            cost, gradient = loss(matrix)
            weighted = self.covariance @ matrix
            variances, directions = np.linalg.eigh(matrix.T @ weighted)
            variances = np.maximum(variances, 1e-10 * variances[-1] + 1e-300)
            thinness = np.maximum(0, np.log(_THIN[-len(variances) :] ** 2 * variances[-1] / variances) / 2)
            thinness[: max(0, matrix.shape[1] - len(matrix))] = 0  # the rows themselves are flat
            slopes = -thinness / variances
            slopes[-1] = thinness.sum() / variances[-1]
            return cost + penalty * thinness @ thinness, gradient + 2 * penalty * weighted @ (
                directions * slopes
            ) @ directions.T

        return with_penalty


def _bulk_covariance(rows: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Of each class's most central rows, found by the concentration steps of Rousseeuw and Van Driessen (1999)."""
    if not rows.size:
        return rows.T @ rows
    few = fair_rows(codes, max(_SEARCH_ROWS, 10 * rows.shape[1]), 0)
    rows, codes = rows[few], codes[few]
    sizes = np.bincount(codes)
    places = np.arange(len(rows)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    central = places < np.repeat(_BULK * sizes, sizes)
    kept = np.arange(len(rows))
    for _ in range(_TRIMMINGS):
        residuals = rows - centroids(rows[kept], codes[kept])[0][codes]
        within = residuals[kept].T @ residuals[kept] / len(kept) + _DAMPING**2 * np.eye(rows.shape[1])
        distances = np.einsum("ij,ij->i", residuals @ np.linalg.inv(within), residuals)
        kept = np.lexsort([distances, codes])[central]
    return np.atleast_2d(np.cov(rows[kept].T, bias=True))


def pairs(x: np.ndarray, codes: np.ndarray, dims: int, seed: int) -> np.ndarray:
    """The metric of equation 36 that draws pairs of one class together and pushes other pairs apart."""
    space = _Whitened(x, codes)
    return _upright(x, _pairs(space, codes, dims, seed))


def best_silhouette(x: np.ndarray, codes: np.ndarray, even: np.ndarray, seed: int) -> np.ndarray:
    """The projection with the highest index (equation 25) that a climb finds from `even` axes and the other fits.

    On these rows it never scores below `even`, `lda` or `pairs`: the penalty on thin pictures is lowered until so,
    and failing that the best of those three stands.
    """
    dims, space = even.shape[1], _Whitened(x, codes)
    rivals = [discriminants.lda(x, codes, dims), _pairs(space, codes, dims, seed), even]
    starts = [*rivals, discriminants.fisher(x, codes, even)[:, None] * even]
    random = np.random.default_rng(seed)
    guesses = [random.normal(size=(len(space.spread), dims)) for _ in range(_RANDOM_STARTS)]
    few = fair_rows(codes, _SEARCH_ROWS, seed)
    rough, exact = silhouette_loss(space.rows[few], codes[few]), silhouette_loss(space.rows, codes)
    inner, climbed = [space.inward(start) for start in starts], []
    for done, start in enumerate(inner + guesses):
        work.progress(done / (len(starts) + _RANDOM_STARTS + 1), "Searching for the best silhouette")
        climbed.append(_descend(space.kept_open(rough, _PENALTIES[0]), start, _SHORT))
    rival = min(inner[: len(rivals)], key=lambda matrix: exact(matrix)[0])
    for penalty in _PENALTIES:
        loss = space.kept_open(exact, penalty)
        best = _descend(loss, min(inner + climbed, key=lambda matrix: loss(matrix)[0]), _LONG)
        if exact(best)[0] <= exact(rival)[0]:
            return _upright(x, space.outward(best))
    return _upright(x, space.outward(rival))


def pair_loss(similar: np.ndarray, dissimilar: np.ndarray, decay: float) -> Loss:
    """For differences between rows: the mean of d² over similar pairs, plus that of max(0, 1 - d)² over the others."""
    pull = similar.T @ similar / max(1, len(similar)) + decay * np.eye(similar.shape[1])

    def loss(matrix: np.ndarray) -> tuple[float, np.ndarray]:
        gaps = dissimilar @ matrix
        distance = np.sqrt(np.einsum("ij,ij->i", gaps, gaps))
        short = np.maximum(0, 1 - distance)
        push = dissimilar.T @ (gaps * (short / np.maximum(distance, 1e-12))[:, None]) / len(gaps)
        drawn = pull @ matrix
        return float(np.sum(matrix * drawn) + np.mean(short**2)), 2 * (drawn - push)

    return loss


def silhouette_loss(x: np.ndarray, codes: np.ndarray) -> Loss:
    """The approximate silhouette of the projected rows, negated."""
    means, sizes = centroids(x, codes)
    weights, codes = np.where(sizes > 1, 1 / (sizes * len(sizes)), 0.0), for_kernel(codes, np.int32)

    def loss(matrix: np.ndarray) -> tuple[float, np.ndarray]:
        points, centres = for_kernel(x @ matrix), for_kernel(means @ matrix)
        by_point, by_centre = np.empty_like(points), np.zeros_like(centres)
        index = _slopes(points, codes, centres, weights, by_point, by_centre)
        return -index, -(x.T @ by_point + means.T @ by_centre)

    return loss


def _pairs(space: _Whitened, codes: np.ndarray, dims: int, seed: int) -> np.ndarray:
    """Every class gives as many pairs as any other."""
    x, random, sizes = space.rows, np.random.default_rng(seed), np.bincount(codes)
    by_class, firsts = np.argsort(codes, kind="stable"), np.cumsum(sizes) - sizes

    def rows_of(classes: np.ndarray) -> np.ndarray:
        return x[by_class[firsts[classes] + random.integers(sizes[classes])]]

    own = np.arange(_PAIRS) % len(sizes)
    other = (own + random.integers(1, len(sizes), _PAIRS)) % len(sizes)
    loss = pair_loss(rows_of(own) - rows_of(own), rows_of(own) - rows_of(other), _PAIR_DECAY + x.shape[1] / len(x))
    start = random.normal(size=(x.shape[1], dims)) / np.sqrt(8 * dims * max(1, x.shape[1]))
    return space.outward(_descend(space.kept_open(loss, _PENALTIES[1]), start, _LONG))


def _descend(loss: Loss, start: np.ndarray, steps: int) -> np.ndarray:
    from scipy.optimize import minimize

    def flat(vector: np.ndarray) -> tuple[float, np.ndarray]:
        cost, gradient = loss(vector.reshape(start.shape))
        return cost, gradient.ravel()

    if not start.any():
        return start
    options = {"maxiter": steps, "maxfun": 2 * steps, "ftol": 1e-7}
    return minimize(flat, start.ravel(), jac=True, method="L-BFGS-B", options=options).x.reshape(start.shape)


def _upright(x: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """The same picture, turned so that its widest direction comes first and its longest axis points forwards."""
    turned = matrix @ np.linalg.eigh(np.cov((x @ matrix).T))[1][:, ::-1]
    return turned * np.where(turned[np.linalg.norm(turned, axis=1).argmax()] < 0, -1, 1)


@kernel
def _slopes(
    points: np.ndarray,
    codes: np.ndarray,
    centres: np.ndarray,
    weights: np.ndarray,
    by_point: np.ndarray,
    by_centre: np.ndarray,
) -> float:
    """The index, and its derivatives by every point and every centroid."""
    index = 0.0
    for row in range(len(points)):
        own, rival, near, far = codes[row], 0, 0.0, np.inf
        for other in range(len(centres)):
            squared = 0.0
            for dim in range(points.shape[1]):
                squared += (points[row, dim] - centres[other, dim]) ** 2
            if other == own:
                near = squared
            elif squared < far:
                far, rival = squared, other
        a, b = np.sqrt(near) + 1e-30, np.sqrt(far) + 1e-30
        index += weights[own] * (b - a) / max(a, b)
        share = weights[own] * min(a, b) / max(a, b) if a != b else 0.0
        for dim in range(points.shape[1]):
            inward = share * (centres[own, dim] - points[row, dim]) / (a * a)
            outward = share * (points[row, dim] - centres[rival, dim]) / (b * b)
            by_point[row, dim] = inward + outward
            by_centre[own, dim] -= inward
            by_centre[rival, dim] -= outward
    return index
