"""The scanner changes nothing but the speed."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.reading.fastcsv import mutations
from tests.reading.samples import read
from trailscope.reading.fastcsv import runs
from trailscope.reading.formats.csv import delimited

OUT_OF_BOUNDS = """
import numpy as np
from trailscope.reading.fastcsv.kernels import _read_numbers
one = np.ones(1, np.int64)
try:
    _read_numbers(np.zeros(8, np.uint8), one.copy(), one, one.copy(), one.copy(), np.ones(1))
except IndexError:
    print("caught")
"""


@pytest.fixture(scope="module")
def with_bounds_checks(tmp_path_factory):
    """Runs Python with a cache of its own, because Numba's does not tell checked kernels from others."""
    settings = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path_factory.mktemp("checked"))}

    def run(*arguments):
        root = Path(__file__).parents[3]
        done = subprocess.run(
            [sys.executable, *arguments], cwd=root, env=os.environ | settings, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def test_mutated_files_read_the_same_both_ways():
    mutations.main(0, 30)


@pytest.mark.thorough
def test_mutated_files_are_scanned_within_bounds(with_bounds_checks):
    with_bounds_checks("-m", "tests.reading.fastcsv.mutations", "0", "80")


@pytest.mark.thorough
def test_the_bounds_checks_cover_reads_of_whole_words(with_bounds_checks):
    assert with_bounds_checks("-c", OUT_OF_BOUNDS) == "caught\n"


def test_a_blank_before_a_quote_does_not_part_a_ship_from_its_last_run(monkeypatch):
    rows = [f'2024-01-01 10:{fix // 2:02}:00,{10 + fix / 1e3},50, "ship {fix % 2}"' for fix in range(120)]
    monkeypatch.setattr(delimited, "RUN_BYTES", 1000)
    monkeypatch.setattr(runs, "SCANNED_BYTES", 0)
    assert read("\n".join(["time,lon,lat,id", *rows])).table["id"].to_list() == ["ship 0", "ship 1"]
