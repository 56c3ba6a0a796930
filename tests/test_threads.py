import subprocess
import sys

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
