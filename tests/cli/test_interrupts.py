import os
import subprocess
import sys

import pytest

from tests.builders import voyages_csv

# Presses Ctrl-C on entering the first function whose file and name hold the two given words.
_PROGRAM = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
from trailscope.cli import main

file, name = sys.argv.pop(1), sys.argv.pop(1)

def watch(frame, event, _):
    if name in frame.f_code.co_name and file in frame.f_code.co_filename:
        sys.settrace(None)
        signal.raise_signal(signal.SIGINT)

sys.settrace(watch)
main()
print("went on")
"""


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.parametrize(
    ("file", "function", "arguments"),
    [
        ("click/core", "<module>", "--help"),
        ("numpy/exceptions", "<module>", "simplify ships.csv"),  # imported from C, which makes ImportError of it
        ("importlib", "cb", "simplify ships.csv"),  # a callback, whose exceptions are swallowed
        ("llvmlite", "_raw_object_cache_getbuffer", "bundle ships.csv -o out.png"),
        ("write/tables", "csv", "simplify ships.csv -o out.csv"),
        ("streamlit/config", "<module>", ""),
    ],
)
def test_ctrl_c_at_any_moment_leaves_no_traceback_and_no_file(tmp_path, file, function, arguments):
    (tmp_path / "ships.csv").write_bytes(voyages_csv())
    command = [sys.executable, "-c", _PROGRAM, file, function, *arguments.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=200, check=False)
    assert (done.returncode, done.stdout, done.stderr.strip()) == (130, "", "")
    assert [path.name for path in tmp_path.iterdir()] == ["ships.csv"]
