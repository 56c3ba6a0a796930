"""Small tables with known classes, in the column `kind`."""

from functools import cache

import numpy as np
import polars as pl


@cache
def classic(name):
    """One of scikit-learn's iris, wine and digits."""
    from sklearn import datasets

    data = getattr(datasets, f"load_{name}")()
    return pl.DataFrame(data.data, schema=list(data.feature_names)).with_columns(kind=data.target)


def blobs(rows=120, columns=5, classes=3, seed=0):
    """Gaussian classes `k0`, `k1`… in the columns `c0`, `c1`…"""
    random = np.random.default_rng(seed)
    codes = np.arange(rows) % classes
    centres = random.normal(0, 2, (columns, classes))
    values = {f"c{i}": centre[codes] + random.normal(size=rows) for i, centre in enumerate(centres)}
    return pl.DataFrame(values).with_columns(kind=pl.Series([f"k{code}" for code in range(classes)]).gather(codes))


def scaled(frame):
    """The (rows, columns) values in [-1, 1], and the classes from 0."""
    x = frame.drop("kind").to_numpy()
    x = x[:, np.ptp(x, axis=0) > 0]
    return 2 * (x - x.min(axis=0)) / np.ptp(x, axis=0) - 1, np.unique(frame["kind"].to_numpy(), return_inverse=True)[1]
