import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from streamlit.runtime.caching import clear_session_resource_cache

import trailscope as ts
from tests.builders import voyages
from tests.dashboard.apps import open_app
from trailscope import work
from trailscope.dashboard.state.cache import CACHE, StageCache
from trailscope.methods.flows.nodes import as_graph
from trailscope.metrics import ambiguity
from trailscope.model.trails import Trails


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


def test_a_tab_that_waited_counts_the_seconds_once(monkeypatch):
    cache = StageCache()
    now = [0.0]
    computing, waiting = threading.Event(), threading.Event()

    def clock():
        read = now[0] + cache.spared()
        if computing.is_set():
            waiting.set()
        return read

    def compute():
        computing.set()
        assert waiting.wait(60)
        now[0] += 10

    def seconds():
        start = now[0] + cache.spared()
        cache.stage("bundle", (), compute)
        return clock() - start

    monkeypatch.setattr(work, "clock", clock)
    with ThreadPoolExecutor(2) as tabs:
        first = tabs.submit(seconds)
        assert computing.wait(60)
        second = tabs.submit(seconds)
    assert (first.result(), second.result()) == (10, 10)


def test_a_result_stays_until_the_last_visitor_who_asked_for_it_has_gone():
    cache = StageCache()
    cache.arrive("one")
    cache.arrive("other")
    sample = cache.stage("bundle", ("sample",), lambda: np.zeros(9))
    shared = weakref.ref(cache.stage("bundle", ("file",), lambda: np.zeros(1000), "one"))
    cache.stage("bundle", ("file",), pytest.fail, "other")
    cache.leave("one")
    assert shared() is not None
    cache.leave("other")
    assert shared() is None
    late = weakref.ref(cache.stage("bundle", ("late",), lambda: np.zeros(1000), "other"))
    assert late() is None
    assert cache.stage("bundle", ("sample",), pytest.fail) is sample
    assert cache.size == sample.nbytes


def test_nothing_of_an_upload_is_cached_once_its_tab_has_disconnected():
    before = set(CACHE._entries)
    app = open_app("tracks", files=[("mine.csv", voyages(7, 33).write_csv().encode())])
    assert {name for name, _ in CACHE._entries.keys() - before} >= {"bundle", "simplify"}
    clear_session_resource_cache("test session id")  # as Streamlit does at a disconnection
    assert CACHE._entries.keys() <= before
    assert not app.run().exception
    assert CACHE._entries.keys() - before


def test_two_visitors_measure_their_own_graphs_at_the_same_time(monkeypatch):
    both_inside = threading.Barrier(2, timeout=120)
    measure = ambiguity.ambiguity

    def meeting(*arguments):
        both_inside.wait()
        return measure(*arguments)

    def visit(seed):
        edges = as_graph(Trails.of(np.random.default_rng(seed).integers(0, 6, (40, 2, 2)), "trips"), 0)
        with work.watched_by(cache):
            return ts.compare(edges, ["edge-path"]).metrics

    cache = StageCache()
    monkeypatch.setattr(ambiguity, "ambiguity", meeting)
    with ThreadPoolExecutor(2) as visitors:
        one, other = visitors.map(visit, range(2))
    assert one["Edge-Path"]["ink"] != other["Edge-Path"]["ink"]


def test_a_visitor_who_tries_many_settings_pushes_out_only_their_own():
    cache = StageCache()
    opening = cache.stage("bundle", ("opening",), object, asker="busy")
    cache.stage("bundle", ("opening",), pytest.fail, asker="quiet")
    kept = cache.stage("bundle", ("own",), object, asker="quiet")
    first, *_ = [cache.stage("bundle", (value,), object, asker="busy") for value in range(100)]
    assert cache.stage("bundle", ("opening",), pytest.fail) is opening
    assert cache.stage("bundle", ("own",), pytest.fail) is kept
    assert cache.stage("bundle", (0,), object) is not first
