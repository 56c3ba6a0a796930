"""The quality tables of docs/star.md: `python -m tests.methods.star.quality`."""

import numpy as np
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import trailscope as ts
from tests.methods.star.tables import classic, scaled
from trailscope.metrics.silhouette import silhouette
from trailscope.samples.trucks import mine_trucks

FITS = ("lda", "pairs", "silhouette")
FEW = ((3, 3, 3), (4, 4, 4), (5, 5, 5), (3, 4, 5))


def table(name):
    if name != "trucks":
        return classic(name)
    frame = mine_trucks().to_polars().drop("trail", "id", "weight").rename({"state": "kind"})
    return frame.with_columns(frame["time"].dt.epoch("s"))


def peer(model, frame):
    x, codes = scaled(frame)
    return silhouette(model.fit(x, codes).transform(x), codes).index


def few_labels(frame, counts, seeds=20):
    """The median index on unmarked rows, of even axes and of `fisher` from so many marked rows of each class."""
    codes, even, scores = scaled(frame)[1], ts.star(frame, "kind", fit="none").points, []
    for seed in range(seeds):
        random = np.random.default_rng(seed)
        marked = {str(c): random.choice(np.flatnonzero(codes == c), n, False).tolist() for c, n in enumerate(counts)}
        unseen = codes.copy()
        unseen[np.concatenate(list(marked.values()))] = -1
        fitted = ts.star(frame, "kind", fit="fisher", marked=marked)
        scores.append((silhouette(even, unseen).index, fitted.metrics["silhouette_unseen"]))
    return np.median(scores, axis=0)


def line(*cells):
    print("| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else cell for cell in cells) + " |")


def main():
    line("Data", "Even axes", "PCA", "scikit-learn LDA", "`fisher`", *(f"`{fit}`" for fit in FITS))
    print("|---" * 8 + "|")
    for name in ("iris", "wine", "digits", "trucks"):
        frame = table(name)
        for dims in (2, 3):
            found = [ts.star(frame, "kind", dims, fit).metrics for fit in ("none", "fisher", *FITS)]
            lda = peer(LinearDiscriminantAnalysis(n_components=dims), frame) if found[0]["classes"] > dims else "–"
            fits = (f"{one['silhouette']:.2f} ({one['silhouette_unseen']:.2f})" for one in found[1:])
            line(f"{name}, {dims}D", found[0]["silhouette"], peer(PCA(dims), frame), lda, *fits)
    print()
    line("Data", "Even axes", "PCA", *(", ".join(map(str, counts)) for counts in FEW))
    print("|---" * 7 + "|")
    for name in ("wine", "trucks"):
        medians = [few_labels(table(name), counts) for counts in FEW]
        line(name, medians[0][0], peer(PCA(2), table(name)), *(median[1] for median in medians))


if __name__ == "__main__":
    main()
