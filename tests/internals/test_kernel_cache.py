import pickle
import sys
from importlib import import_module

import pytest
from numba.core import config

from trailscope.internals import kernel_cache
from trailscope.model import paths

MODULE = """
from trailscope.threads import kernel

@kernel
def inner(value):
    return {factor} * value

@kernel
def outer(value):
    return inner(value)
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Gives the kernel as a new process would find it."""
    monkeypatch.setattr(config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.syspath_prepend(tmp_path)

    def started(factor=2):
        (tmp_path / "sums.py").write_text(MODULE.format(factor=factor), "utf-8")
        monkeypatch.delitem(sys.modules, "sums", raising=False)
        return import_module("sums").outer

    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield started
    sys.modules.pop("sums")


def compiles(kernel):
    return sum(kernel._cache_misses.values())


def test_two_writers_keep_their_signatures_apart_and_an_edit_replaces_both(start, tmp_path):
    one, other = start(), start()
    assert (one(2), other(0.25)) == (4, 0.5)
    later = start()
    assert (later(0.25), later(2), compiles(later)) == (0.5, 4, 0)
    assert start(factor=30)(2) == 60
    assert len(list(tmp_path.glob("__pycache__/sums.outer.*"))) == 1


def test_a_file_that_was_cut_short_is_compiled_again(start, tmp_path):
    start()(2)
    (file,) = tmp_path.glob("__pycache__/sums.outer.*")
    file.write_bytes(file.read_bytes()[:500])
    again, mended = start(), start()
    assert (again(2), compiles(again)) == (4, 1)
    assert (mended(2), compiles(mended)) == (4, 0)


def test_a_prepared_installation_is_read_where_it_cannot_be_written(start, tmp_path, monkeypatch):
    start()(2)
    write = kernel_cache.write
    monkeypatch.setattr(kernel_cache, "write", lambda places, *rest: write([tmp_path / "sums.py", *places[1:]], *rest))
    kernel = start()
    assert (kernel(2), compiles(kernel)) == (4, 0)
    kernel(0.25)
    kernel = start()
    assert (kernel(0.25), compiles(kernel)) == (0.5, 0)


def test_a_kernel_is_sent_to_other_processes_by_name():
    assert pickle.loads(pickle.dumps(paths._lengths)) is paths._lengths
