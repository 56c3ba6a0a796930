import trailscope as ts
from tests.benchmarks.harness import Row, best, peak_gb, span, within
from tests.methods.star.tables import blobs
from trailscope.methods.star.projection import StarProjection, prepared
from trailscope.model.table import Table

TITLE = "Star coordinates"


def scored(frame, dims):
    return best(lambda: ts.star(frame, "kind", dims, "none").metrics, repeat=5)


def case_projection():
    frame = blobs(1_000_000, 8)
    for dims in (2, 3):
        yield within(
            f"1 million rows of 8 columns scaled, projected to {dims}D and scored", scored(frame, dims), 0.1, 1
        )


def case_fits():
    frame = blobs(1_000_000, 8)
    for fit in ("fisher", "lda", "pairs", "silhouette"):
        ts.star(frame[:100], "kind", 3, fit)
        seconds = best(lambda fit=fit: ts.star(frame, "kind", 3, fit).metrics, repeat=1, warm=False)
        yield within(f"`{fit}` on them in 3D, with the index on unseen rows", seconds, 5, 1)


def case_ordering():
    table = Table(blobs(100_000, 80))
    for order in ("tour", "dunn", "topology"):
        params = ts.star(table.frame[:50, 75:], "kind", fit="none", order=order).params
        seconds = best(lambda params=params: StarProjection.of(prepared(table, params), params), repeat=1, warm=False)
        yield within(f"80 axes of 100,000 rows ordered by `{order}`", seconds, 2)


def case_ten_times():
    ts.star(blobs(), "kind", fit="silhouette")
    frame = blobs(10_000_000, 8)
    seconds = best(lambda: ts.star(frame, "kind", 3, "none").metrics, repeat=2, warm=False)
    yield Row("10 million rows scaled, projected to 3D and scored", f"{span(seconds)}, {peak_gb():.2f} GB")
    seconds = best(lambda: ts.star(frame, "kind", 3, "silhouette").metrics, repeat=1, warm=False)
    yield Row("`silhouette` on them", f"{span(seconds)}, {peak_gb():.2f} GB")
