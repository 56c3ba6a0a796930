import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from trailscope import threads

MODULE = """
from typing import NamedTuple
from trailscope.threads import kernel

class {name}(NamedTuple):
    value: int

@kernel
def doubled(held):
    return 2 * held.value

def answer():
    return doubled({name}(21))
"""


def test_a_cache_that_names_a_renamed_type_is_compiled_again(tmp_path):
    for name in "Before", "AfterTheUpgrade":
        (tmp_path / "upgraded.py").write_text(MODULE.format(name=name))
        command = [sys.executable, "-c", "import upgraded; print(upgraded.answer())"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.stdout == "42\n", done.stderr


def test_a_small_job_does_not_queue_behind_large_ones():
    begun, over = threading.Semaphore(0), threading.Event()

    def large():
        with threads.using(2):
            return threads.each(lambda _: begun.release() or over.wait(60), range(100))

    with ThreadPoolExecutor(2) as callers:
        jobs = [callers.submit(large) for _ in range(2)]
        for _ in jobs:
            begun.acquire()
        with threads.using(2):
            assert threads.each(lambda item: (item, threads.count()), range(5)) == [(item, 1) for item in range(5)]
        assert not any(job.done() for job in jobs)
        over.set()
    assert [job.result() for job in jobs] == [[True] * 100] * 2


def test_the_first_failure_is_raised_and_the_caller_may_fan_out_again():
    with threads.using(2):
        with pytest.raises(KeyError, match="3"):
            threads.each({0: 0, 1: 1, 2: 2}.__getitem__, range(50))
        assert threads.count() == 2
