"""What every picture of a star plot shows: a sample of the rows, their colours, and a zoom that fills the view."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from trailscope import work
from trailscope.draw.colours import CATEGORIES, OTHER, Colouring, Legend, by_values, hex_of, rgb
from trailscope.lazy import cached_property
from trailscope.methods.star.classes import Classes, fair_rows
from trailscope.methods.star.columns import as_text, is_plain
from trailscope.methods.star.projection import StarProjection
from trailscope.metrics.silhouette import centroids

INSIDE = 0.995
"""This share of the points lies within the circle of axes, unless that would leave the bulk small."""
BULK = 0.8
"""The circle is at most twice as wide as needed to hold this share of every class."""
REACH = 1.15
"""Points farther out than this are drawn at this distance."""

_SHADES = (rgb(CATEGORIES), rgb(CATEGORIES) * 0.6, rgb(CATEGORIES) * 0.55 + 115)
_PALETTE = tuple(hex_of(colour) for colour in np.vstack(_SHADES))


@dataclass(frozen=True, eq=False)
class StarPlot:
    star: StarProjection
    most: int
    """About how many rows to draw."""

    @cached_property
    def rows(self) -> np.ndarray:
        """The rows drawn, in order: some of every class, and every marked one."""
        table, seed = self.star.table, self.star.params.seed

        def sample() -> np.ndarray:
            strata = table.classes.codes + 1
            strata[table.unplaced] = -1
            return fair_rows(strata, self.most, seed)

        rows = work.stage("star sample", (table.classes.codes, table.unplaced, self.most, seed), sample)
        return np.union1d(rows, fair_rows(table.marks.codes, self.most // 2, seed)) if table.marks.count else rows

    @property
    def caption(self) -> str:
        shown, total = len(self.rows), len(self.star.table.classes.codes)
        if shown == total:
            return f"All {total:,} rows shown"
        rare = ", keeping every class" if self.star.table.classes.count > 1 else ""
        return f"{shown:,} of {total:,} rows shown{rare}"

    @cached_property
    def centre(self) -> np.ndarray:
        """The row that is drawn where the axes meet: midway between the classes, or zero in classic scaling."""
        values = self.star.values[:, self.rows]
        means, sizes = centroids(values.T, self.star.table.classes.codes[self.rows] + 1)
        return np.zeros(len(values)) if self.star.params.classic else means[sizes > 0].mean(axis=0)

    @cached_property
    def points(self) -> np.ndarray:
        """The drawn rows on the scale of the axes, with equation 11's zoom c chosen to fill the view."""
        points = (self.star.values[:, self.rows].T - self.centre) @ self.star.axes.vectors
        radii = np.linalg.norm(points, axis=1)
        codes = self.star.table.classes.codes[self.rows]
        bulk = max(np.quantile(radii[codes == code], BULK, method="higher") for code in np.unique(codes))
        unit = min(np.quantile(radii, INSIDE, method="higher"), 2 * bulk or np.inf) or radii.max() or 1.0
        return points / np.maximum(unit, radii / REACH)[:, None]

    @cached_property
    def class_means(self) -> np.ndarray:
        """(classes, axes), over all rows. Projected, they are the centroids that the index measures from."""
        star = self.star
        key = (*star.table.key, star.layout.groups, star.table.classes.codes)
        return work.stage("star means", key, lambda: centroids(star.values.T, star.table.classes.codes)[0])

    @cached_property
    def class_colours(self) -> list[str]:
        return class_colours(self.star.table.classes)

    @cached_property
    def colouring(self) -> Colouring:
        table, params = self.star.table, self.star.params
        if params.colour is not None and is_plain(table.rows.frame[params.colour]):
            values = table.rows.frame[params.colour].gather(self.rows)
            kept = values.dtype.is_numeric() or values.dtype == pl.Datetime
            return by_values(values if kept and params.colour != params.label else as_text(values), params.colour)
        if table.clusters:
            return _by_class(table.clusters, self.rows, "K-Means")
        return _by_class(table.classes, self.rows, params.label or ("Marked" if table.marks.count else ""))

    @property
    def scores(self) -> str:
        score, unseen = self.star.score, self.star.unseen
        if score is None:
            return "no index without two classes"
        return f"silhouette {score.index:.2f}" + ("" if unseen is None else f", {unseen:.2f} on unseen rows")

    def bars(self) -> list[tuple[str, np.ndarray, list[str]]]:
        """The SI view: each class's name, its drawn rows' values in falling order, and a colour for each."""
        score, classes, found = self.star.score, self.star.table.classes, []
        for code, name in enumerate(classes.names if score else ()):
            rows = self.rows[classes.codes[self.rows] == code]
            if score and len(rows):
                rows = rows[np.argsort(-score.values[rows], kind="stable")]
                shown_as = np.where(score.values[rows] < 0, score.rivals[rows], code)
                found.append((name, score.values[rows], [self.class_colours[one] for one in shown_as]))
        return found


def class_colours(classes: Classes) -> list[str]:
    """A colour for each class. The largest get the clearest; past the palette's end the smallest are grey."""
    coloured = np.argsort(-classes.sizes, kind="stable")
    given = dict(zip(coloured.tolist(), _PALETTE, strict=False))
    return [given.get(code, OTHER) for code in range(len(classes.names))]


def _by_class(classes: Classes, rows: np.ndarray, title: str) -> Colouring:
    colours, codes = class_colours(classes), classes.codes[rows]
    if not classes.count:
        return Colouring(np.tile(rgb(CATEGORIES[0]), (len(rows), 1)), Legend(title, CATEGORIES[:1], ("all rows",)))
    entries = [
        (c, name) for c, name, size in zip(colours, classes.names, classes.sizes, strict=True) if size and c != OTHER
    ]
    rest = ["other classes"] * (OTHER in colours) + ["no class"] * bool((codes < 0).any())
    entries += [(OTHER, " or ".join(rest))] * bool(rest)
    swatches, labels = zip(*entries, strict=True)
    return Colouring(rgb([*colours, OTHER])[codes], Legend(title, swatches, labels))
