"""Which rows a fit is judged on. Fixes of one track resemble each other, so tracks are held out whole."""

import numpy as np
import polars as pl

from trailscope.methods.star.classes import Classes, draw
from trailscope.metrics.silhouette import silhouette

_HELD_OUT = 3  # one in so many


def track_numbers(ids: pl.Series) -> np.ndarray | None:
    """Each row's track, from 0; a row without an id is a track of its own. None if no two rows share one, or all do."""
    numbers = ids.rank("dense").cast(pl.Int64).fill_null(0).to_numpy() - 1
    lone = numbers < 0
    numbers[lone] = numbers.max() + 1 + np.arange(lone.sum())
    return numbers if 1 < numbers.max() + 1 < len(numbers) else None


def held_out(classes: Classes, tracks: np.ndarray | None, seed: int) -> np.ndarray:
    """The rows of a third of each class's tracks, or without tracks a third of its rows.

    A track counts under the rarest of its classes, so every class keeps a track to learn from if it can.
    """
    if tracks is None:
        return draw(classes.codes, classes.sizes // _HELD_OUT, seed)
    labelled, count = classes.codes >= 0, len(classes.names)
    rarity = np.argsort(np.argsort(classes.sizes, kind="stable"))
    rarest = np.full(tracks.max() + 1, count)
    np.minimum.at(rarest, tracks[labelled], rarity[classes.codes[labelled]])
    sizes = np.bincount(rarest, minlength=count)[:count]
    chosen = draw(rarest, (sizes + 1) // _HELD_OUT, seed)
    return np.flatnonzero(np.isin(tracks, chosen) & labelled)


def untouched(classes: Classes, tracks: np.ndarray | None, seen: np.ndarray) -> np.ndarray:
    """The rows with a class that are not among `seen`, nor on the same track as one of those."""
    if tracks is not None:
        seen = np.flatnonzero(np.isin(tracks, tracks[seen]))
    return np.flatnonzero(classes.without(seen).codes >= 0)


def judged(classes: Classes, held: np.ndarray) -> np.ndarray:
    """For each class, whether it has rows both among those `held` out and among the rest."""
    sizes = np.bincount(classes.codes[held], minlength=len(classes.names))
    return (sizes > 0) & (sizes < classes.sizes)


def index_of_tracks(points: np.ndarray, classes: Classes, held: np.ndarray) -> float | None:
    """The index of the `held` rows, measured from the centroids of the rest.

    Their own centroids would flatter them: a single track is compact wherever it lies.
    """
    scored = held[judged(classes, held)[classes.codes[held]]]
    codes = np.full(len(points), -1)
    codes[scored] = classes.codes[scored]
    if len(np.unique(codes[scored])) < 2:
        return None
    score = silhouette(points, codes, classes.without(held).codes)
    return score.index if score else None


def index_of_rows(points: np.ndarray, classes: Classes) -> float | None:
    """The index of held-out points among themselves. A class left with one row cannot be judged."""
    several = np.append(classes.sizes > 1, False)[classes.codes]
    score = silhouette(points, np.where(several, classes.codes, -1))
    return score.index if score else None
