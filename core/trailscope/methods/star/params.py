"""Everything that decides a star plot."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from trailscope.params import Params, param

Fit = Literal["none", "fisher", "lda", "pairs", "silhouette"]
Alpha = Annotated[float, Field(ge=-1, le=1)]


class ColumnScale(Params):
    """How a column becomes a number on an axis. Times count in seconds since 1970, categories from 0."""

    low: float
    high: float
    mean: float
    categories: tuple[str, ...] | None = None
    bulk: tuple[float, float] | None = None
    """The range of all but a few far values. Beyond it the scale is logarithmic."""

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.high <= self.low:
            raise ValueError("should have high above low")
        if self.bulk and not self.low <= self.bulk[0] < self.bulk[1] <= self.high:
            raise ValueError("should have its bulk between low and high")
        return self


class StarParams(Params):
    label: str | None = param(
        None,
        "Classes",
        "The column that holds each row's class; an empty name means none. Automatic: the status or type, or another "
        "column with few values, unless clusters or marked rows are given.",
        main=True,
    )
    dims: Literal[2, 3] = param(2, "Dimensions", "Project to the plane or into space.")
    fit: Fit | None = param(
        None,
        "Fit",
        "How the axes are set to separate the classes. fisher only scales them, from a few rows; lda (linear "
        "discriminant analysis), pairs and silhouette also turn them. Automatic: fisher for marked rows, silhouette "
        "for other classes, otherwise none.",
        main=True,
    )
    axes: tuple[str, ...] | None = param(
        None, "Columns", "The columns to project. Automatic: all but the label, ids, free text and constants."
    )
    examples: int | None = param(
        None,
        "Labelled rows a class",
        "The fit learns from this many rows of each class, drawn at random. Automatic: 5 for fisher, otherwise all.",
        symbol="ω",
        ge=1,
    )
    marked: dict[str, tuple[Annotated[int, Field(ge=0)], ...]] = param(
        {},
        "Marked rows",
        "Example rows for each class: its name, and row numbers from 0. The fit learns from these alone.",
    )
    clusters: int | None = param(
        None,
        "K-Means clusters",
        "Colour by this many clusters. Without a label or marked rows they also serve as the classes.",
        ge=2,
        le=50,
    )
    colour: str | None = param(None, "Colour by", "A column to colour the points by, in place of their class.")
    similarity: Literal["dsim", "psim", "csim"] = param(
        "dsim",
        "Similarity",
        "How the similarity of two axes is measured: by mean distance (dsim), Pearson's correlation (psim) or the "
        "cosine (csim).",
    )
    order: Literal["none", "tour", "dunn", "topology"] = param(
        "none",
        "Order of axes",
        "How axes are arranged round the star. tour puts similar ones close together, dunn swaps them to separate "
        "the classes, and topology to keep similar rows together. Only the fits none and fisher keep this order.",
    )
    merge: Literal["none", "variance", "pca", "centroids"] = param(
        "none",
        "Merge columns",
        "Let similar columns share an axis, judged by their variance, principal components or class means.",
    )
    merge_to: int | None = param(
        None,
        "Axes after merging",
        "How many axes remain after merging. Automatic: three quarters of the columns, and at most 12.",
        ge=2,
    )
    groups: tuple[tuple[str, ...], ...] = param(
        (), "Groups", "Lists of columns that share an axis. Given groups take the place of automatic merging."
    )
    spread: Literal["paper", "sphere"] | None = param(
        None,
        "3D start",
        "The axes' starting directions in 3D: the paper's, with both angles equal, or even over the sphere. "
        "Automatic: the paper's, unless they lie in one plane.",
    )
    tips: dict[str, tuple[Alpha, float]] = param(
        {},
        "2D axes set by hand",
        "2D axes set by hand, in place of the fit's: each one's name, length α and angle θ in degrees.",
    )
    tips_3d: dict[str, tuple[Alpha, float, float]] = param(
        {},
        "3D axes set by hand",
        "3D axes set by hand, in place of the fit's: each one's name, length α and angles θ and φ in degrees.",
    )
    off: tuple[str, ...] = param((), "Axes switched off", "Axes whose length is set to 0 after the fit.")
    per: Literal["fix", "track"] = param(
        "fix", "A point is a", "Draw a point for each recorded position, or one that summarises each track."
    )
    derive: bool = param(False, "Derive motion", "Add speed, heading and turn rate, worked out from the tracks.")
    missing: Literal["mean", "skip"] = param(
        "mean", "Missing values", "For a missing value, take the column's mean, or skip the row."
    )
    classic: bool = param(
        False,
        "Classic scaling",
        "Scale columns to [0, 1], as in Kandogan's original star coordinates, in place of [-1, 1].",
    )
    scales: dict[str, ColumnScale] = param(
        {}, "Fixed scales", "A fixed range or list of categories for each column, as an axes file gives them."
    )
    seed: int = param(0, "Seed", "Decides every random draw.", ge=0, le=2**32 - 1)
    far_values: Literal["compress", "keep"] = param(
        "compress", "Far values", "Draw outliers nearer to the other values, or keep every scale linear."
    )
    track: str | None = param(
        None,
        "Track column",
        "Rows that share this column's value are held out together for the score on unseen rows; an empty name holds "
        "out single rows. Automatic: the tracks' id.",
    )

    @property
    def needs_tracks(self) -> bool:
        return self.derive or self.per == "track"

    def hand_set(self) -> dict[str, tuple[float, ...]]:
        """The axes set by hand in the number of dimensions asked for."""
        return dict(self.tips if self.dims == 2 else self.tips_3d)
