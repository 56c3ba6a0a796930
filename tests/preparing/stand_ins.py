"""Real worker processes with cheap exercises, which take the place of the real ones in every new process."""

import os
import time
from contextlib import suppress
from pathlib import Path

import psutil

_MODULE = """
import os, sys, time, types
from pathlib import Path

folder = Path(__file__).parent


def exercise(name, *pages):
    def run():
        with open(folder / "begun", "a") as file:
            print(name, file=file)
        while (folder / f"hold-{name}").exists():
            time.sleep(0.01)
        if (folder / f"fail-{name}").exists():
            raise ValueError("planted")
        if name == "a":
            from trailscope.model.paths import Paths

            Paths.of([[(0, 0), (1, 1)]]).lengths()

    return name, types.SimpleNamespace(run=run, title=name.upper(), pages=pages)


module = sys.modules["trailscope.preparing.exercises"] = types.ModuleType("exercises")
module.EXERCISES = dict([exercise("a"), exercise("b", "flows"), exercise("c", "star"), exercise("d", "flows")])
"""


class StandIns:
    def __init__(self, folder):
        self.folder = folder
        (folder / "sitecustomize.py").write_text(_MODULE, "utf-8")
        path = os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")]).rstrip(os.pathsep)
        self.env = {"PYTHONPATH": path, "NUMBA_CACHE_DIR": str(folder / "cache"), "TRAILSCOPE_THREADS": "1"}

    def begun(self):
        file = Path(self.folder, "begun")
        return "".join(file.read_text("utf-8").split()) if file.exists() else ""

    def plant(self, name):
        (self.folder / name).touch()
        return self.folder / name


def until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end
        time.sleep(0.01)
    return found


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True
