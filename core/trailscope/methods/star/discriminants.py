"""The fits with a closed form. Each takes (rows, axes) values and classes that count from 0 and skip no number."""

import numpy as np

from trailscope.metrics.silhouette import centroids

_RANK = 1e-7  # a direction with less spread than this share of the largest has none
_LEAST_RIDGE = 1e-4
_ACROSS = 0.5  # the classes' spread across a line, against that along it


def scatters(x: np.ndarray, codes: np.ndarray, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """B and W of equation 24: between- and within-class scatter, each times the cosine between the axes."""
    means, sizes = centroids(x, codes)
    offsets = (means - x.mean(axis=0)) * np.sqrt(sizes)[:, None]
    residuals = (x - means[codes]) / np.sqrt(np.maximum(sizes - 1, 1))[codes, None]
    cosines = directions @ directions.T
    return offsets.T @ offsets * cosines, residuals.T @ residuals * cosines


def fisher(x: np.ndarray, codes: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """The α that maximises αᵀBα / αᵀWα for axes along `directions` (section 3.3), its largest value 1.

    Few rows leave W singular, so its mean diagonal, times axes over rows, is added to its diagonal. Axes at right
    angles, as four even ones are, leave each other out of the ratio, and the best α would use one line of them alone.
    The best α for the others is then added.
    """
    from scipy.linalg import eigh

    between, within = scatters(x, codes, directions)
    count = len(within)
    if np.trace(between) < _RANK**2:
        return np.ones(count)
    ridge = max(np.trace(within) / len(x), _LEAST_RIDGE * np.trace(between) / len(x) / count)
    within += ridge * np.eye(count)

    def best(axes: np.ndarray) -> np.ndarray:
        among, last = np.ix_(axes, axes), len(axes) - 1
        return eigh(between[among], within[among], subset_by_index=[last, last])[1][:, 0]

    alpha = best(np.arange(count))
    across = np.flatnonzero(np.abs(directions @ directions[np.abs(alpha).argmax()]) < _RANK)
    if len(across) and np.abs(alpha[across]).max() < _RANK * np.abs(alpha).max():
        alpha[across] = _ACROSS * best(across)
    return alpha / alpha[np.abs(alpha).argmax()]


def lda(x: np.ndarray, codes: np.ndarray, dims: int) -> np.ndarray:
    """(axes, dims): the leading canonical variates (section 4.2.1), then principal directions of what they leave."""
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    means, sizes = centroids(x, codes)
    basis, spread = span(x)
    if not len(spread) or np.ptp(means, axis=0).max() < _RANK * spread[0]:
        return filled(x, np.empty((x.shape[1], 0)), dims)
    model = LinearDiscriminantAnalysis(priors=sizes / len(x))
    if len(span(x - means[codes], spread[0])[1]) >= len(spread):
        variates = model.fit(x, codes).scalings_[:, :dims]
    else:
        # Along some direction no class varies, and scikit-learn would ignore it although it parts them best. Two more
        # rows a direction, on either side of a class's mean, add a ridge to the within-class scatter.
        ridge = np.eye(len(spread)) * np.sqrt(np.sum(spread**2) / 2)
        rows = np.vstack([x @ basis, means[0] @ basis + ridge, means[0] @ basis - ridge])
        variates = basis @ model.fit(rows, np.pad(codes, (0, 2 * len(spread)))).scalings_[:, :dims]
    return filled(x, variates, dims)


def span(x: np.ndarray, largest: float | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The orthonormal (axes, rank) directions in which the rows vary, widest first, and their standard deviations."""
    centred = x - x.mean(axis=0)
    _, singular, directions = np.linalg.svd(np.linalg.qr(centred, mode="r"), full_matrices=False)
    spread = singular / np.sqrt(len(x))
    keep = spread > max(_RANK * (largest or spread[0]), 1e-14)
    return directions[keep].T, spread[keep]


def filled(x: np.ndarray, matrix: np.ndarray, dims: int) -> np.ndarray:
    """`matrix` widened to `dims` columns by PCA of the part of the rows that it does not explain.

    The new coordinates are uncorrelated with the old and have a standard deviation of 1, as a canonical variate has
    within a class. Where nothing is left they are 0.
    """
    out = np.pad(matrix, ((0, 0), (0, dims - matrix.shape[1])))
    if matrix.shape[1] == dims:
        return out
    centred = x - x.mean(axis=0)
    points = centred @ matrix
    explained = np.linalg.lstsq(points, centred)[0]
    rest = centred - points @ explained
    least = _RANK * max(np.abs(centred).max(), _RANK)
    if np.abs(rest).max() > least:
        from sklearn.decomposition import PCA

        model = PCA(min(dims - matrix.shape[1], *rest.shape), random_state=0).fit(rest)
        spread = np.sqrt(model.explained_variance_)
        more = (model.components_[spread > least] / spread[spread > least, None]).T
        out[:, matrix.shape[1] : matrix.shape[1] + more.shape[1]] = more - matrix @ (explained @ more)
    return out
