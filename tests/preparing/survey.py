"""Run in a fresh process: the exercises, then what people do. Prints what the exercises missed, as JSON."""

import json
import re
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np
import polars as pl

import trailscope as ts
from tests.builders import voyages
from tests.dashboard.apps import open_app
from trailscope.compiling import Kernel
from trailscope.dashboard.state.pages import PAGES
from trailscope.preparing.exercises import EXERCISES
from trailscope.samples.catalogue import SAMPLES

PACKAGE = Path(ts.__file__).parent


def all_kernels():
    files = [file for file in PACKAGE.rglob("*.py") if re.search(rb"threads(\.| import .*)kernel", file.read_bytes())]
    modules = [import_module(".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts)) for file in files]
    return {each for module in modules for each in vars(module).values() if isinstance(each, Kernel)}


def callees(kernel):
    names = kernel.py_func.__code__.co_names
    named = [kernel.py_func.__globals__.get(name) for name in names]
    named += [vars(each).get(name) for each in named if isinstance(each, ModuleType) for name in names]
    return {each for each in named if isinstance(each, Kernel)}


def name_of(kernel):
    return f"{kernel.__module__}.{kernel.__name__}"


def signatures(kernels):
    return {f"{name_of(kernel)}{signature}" for kernel in kernels for signature in kernel.signatures}


def unreached(kernels):
    """A kernel that another one calls is compiled with it, and is not loaded again from the cache."""
    reached = [kernel for kernel in kernels if kernel.signatures]
    for kernel in reached:
        reached += callees(kernel) - set(reached)
    return sorted(map(name_of, kernels - set(reached)))


def trips_csv():
    towns = np.random.default_rng(0).uniform((2, 45), (8, 50), (12, 2))
    ends = np.hstack([towns[numbers] for numbers in np.triu_indices(len(towns), 1)])
    trips = pl.DataFrame(ends, ["start_lon", "start_lat", "end_lon", "end_lat"])
    return trips.with_columns(weight=2).write_csv().encode()


def visit_pages():
    """On small data, for the sake of time. A benchmark visits them on their own samples."""
    for page in PAGES:
        if page == "flows":
            open_app(page, files=[("trips.csv", trips_csv())])
        else:
            open_app(page, {} if page in ("routes", "star") else {"sample": "harbour-hour"})


def use_samples():
    for name in SAMPLES:
        use(ts.sample(name).take(np.arange(4)))


def use(trails):
    for method, briefly in ("fdeb", {"cycles": 1}), ("kdeeb", {"rounds": 1}):
        bundled = ts.bundle(trails, method, avoid="none", **briefly)
        _ = bundled.metrics, bundled.to_polars()
    ts.density(trails)


def use_uploads():
    """Other types and layouts of memory than the samples have: whole numbers, single precision, no times, no CRS."""
    fixes = voyages(6, 20)
    planar = fixes.select("ship", x=(pl.col("lon") * 1e4).cast(pl.Int32), y=(pl.col("lat") * 1e4).cast(pl.Int32))
    use(ts.read(fixes.cast({"lon": pl.Float32, "lat": pl.Float32})))
    use(ts.read(planar, crs="planar"))
    trips = ts.read(trips_csv())
    use(trips)
    ts.bundle(trips, "hcp")
    open_app("tracks", files=[("ships.csv", fixes.write_csv().encode())])


if __name__ == "__main__":
    for exercise in EXERCISES.values():
        exercise.run()
    kernels = all_kernels()
    found = {"kernels": len(kernels), "unreached": unreached(kernels)}
    prepared = signatures(kernels)
    visit_pages()
    use_samples()
    use_uploads()
    print(json.dumps(found | {"unprepared": sorted(signatures(kernels) - prepared)}))
