import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import trailscope as ts
from tests.builders import voyages
from trailscope import work
from trailscope.dashboard.state.cache import StageCache


def test_two_large_files_that_differ_in_one_row_never_share_a_result():
    one = voyages(60, 1000)
    other = one.clone()
    other[31_234, "lat"] += 0.002
    with work.watched_by(StageCache()):
        first, again, second = (
            ts.bundle(ts.read(rows.write_csv().encode()), "kdeeb", rounds=1) for rows in (one, one, other)
        )
    assert again is first
    assert not np.array_equal(first.trails.coords, second.trails.coords)


def test_the_library_alone_always_computes():
    data = ts.read(voyages())
    assert ts.bundle(data, "kdeeb") is not ts.bundle(data, "kdeeb")


def test_the_size_stays_within_the_limit_and_the_oldest_goes_first(monkeypatch):
    monkeypatch.setenv("TRAILSCOPE_MAX_CACHE_BYTES", "1000000")
    cache, made = StageCache(), []
    for key in [*range(10), 9, 6, 0]:
        cache.stage("bundle", (key,), lambda key=key: made.append(key) or np.zeros(200_000, np.uint8))
        assert cache.size <= 1_000_000
    assert made == [*range(10), 0]


def test_pictures_never_push_results_out(monkeypatch):
    monkeypatch.setenv("TRAILSCOPE_MAX_CACHE_BYTES", "1000000")
    cache = StageCache()
    result = cache.stage("bundle", (), lambda: np.zeros(800_000, np.uint8))
    for key in range(50):
        cache.stage("draw-raster", (key,), lambda: np.zeros(100_000, np.uint8))
    assert cache.stage("bundle", (), pytest.fail) is result


def test_two_tabs_share_one_computation_and_an_abandoned_one_is_not_kept():
    cache, both_asked, calls = StageCache(), threading.Barrier(2), []
    with pytest.raises(ZeroDivisionError):
        cache.stage("bundle", (), lambda: 1 / 0)

    def ask(_):
        both_asked.wait()
        return cache.stage("bundle", (), lambda: calls.append(1) or object())

    with ThreadPoolExecutor(2) as tabs:
        one, other = tabs.map(ask, range(2))
    assert one is other
    assert calls == [1]
