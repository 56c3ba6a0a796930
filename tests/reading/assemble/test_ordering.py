import numpy as np
import polars as pl
import pytest

from trailscope import threads
from trailscope.reading.assemble import ordering
from trailscope.reading.assemble.permute import places_of, scattered, squeezed


@pytest.fixture(params=[1, 1 << 40], ids=["kernels", "numpy"], autouse=True)
def _either_way(request, monkeypatch):
    monkeypatch.setattr(ordering, "KERNEL_ROWS", request.param)


@pytest.mark.parametrize("seed", range(12))
def test_the_order_is_the_stable_sort(seed):
    random = np.random.default_rng(seed)
    count = random.integers(1, 1500)
    ranks = random.integers(0, random.choice([1, 4, 900]), count).astype(np.uint32)
    ticks = random.choice([-1, 0, 1]) * np.arange(count) + random.integers(-9, random.choice([9, 10**18]), count)
    with threads.using(seed % 3 + 1):
        order, keys = ordering.sorted_order(ranks, ticks)
    assert order.tolist() == sorted(range(count), key=lambda row: (ranks[row], ticks[row]))
    assert (keys == ticks[order]).all()


@pytest.mark.parametrize("dropped", [[], [0], [99], [3, 4, 5, 50], list(range(1, 100))])
def test_scattering_and_squeezing_is_gathering(dropped):
    random = np.random.default_rng(0)
    order, xy = random.permutation(100).astype(np.uint32), random.random((100, 2))
    xy[7, 1] = np.nan
    keep = ~np.isin(np.arange(100), dropped)
    batches = [pl.DataFrame(some, orient="row").fill_nan(None) for some in np.split(xy, [10, 11, 60])]
    moved = scattered(pl.concat(batches, rechunk=False).get_columns(), places_of(order))
    np.testing.assert_array_equal(squeezed(moved, keep), xy[order[keep]])
