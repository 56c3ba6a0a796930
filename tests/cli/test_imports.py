"""Which of the packages that are slow to import each command may load."""

import json
import subprocess
import sys

import pytest

from tests.builders import voyages
from trailscope.cli import COMMANDS, main

SLOW = """numpy polars pydantic PIL shapely pyproj numba pyarrow scipy.linalg scipy.sparse scipy.spatial sklearn pandas
networkx rasterio pyogrio plotly pydeck streamlit dask distributed pyais anywidget IPython tqdm"""
FLAGS = "numpy polars pydantic PIL shapely"
MAPS = f"{FLAGS} pyproj numba pyarrow"
GRAPHS = f"{MAPS} scipy.linalg scipy.sparse scipy.spatial"

# Each may load what those before it did, so one process serves for all.
STEPS = {
    "--help": "",
    "--version": "",
    "prepare --help": "numpy",
    **{f"{name} --help": FLAGS for name in ("inspect", "simplify", "match", "count", "density", "star")},
    "inspect ships.csv": f"{FLAGS} pyproj",
    **{f"{name} --help ": f"{FLAGS} pyproj numba" for name in COMMANDS},  # bundlers' vector types need Numba at import
    "simplify ships.csv -o out.csv": MAPS,
    "bundle ships.csv -o out.png --size 300": MAPS,
    "bundle ships.csv --method kdeeb": MAPS,
    "density ships.csv -o out.png --size 300": MAPS,
    "count ships.csv --gate=-73.9,40,-73.9,41": MAPS,
    "bundle trips.csv --method hcp": GRAPHS,
    "star ships.csv --label kind --fit fisher": GRAPHS,
    "lanes ships.csv": GRAPHS,
    "compare trips.csv --method kdeeb": GRAPHS,
}

_PROGRAM = """
import json, sys
from trailscope.cli import main

loaded = {}
for step in sys.argv[2:]:
    assert main(step.split()) == 0, step
    loaded[step] = [name for name in sys.argv[1].split() if name in sys.modules]
print(json.dumps(loaded))
"""


def loaded(steps, folder):
    command = [sys.executable, "-c", _PROGRAM, SLOW, *steps]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@pytest.fixture
def folder(tmp_path):
    fixes = voyages()
    fixes.write_csv(tmp_path / "ships.csv")
    trips = fixes[:-20].select(start_lon="lon", start_lat="lat").hstack(fixes[20:].select(end_lon="lon", end_lat="lat"))
    trips[::8].write_csv(tmp_path / "trips.csv")
    return tmp_path


def excess(folder):
    found = {step: set(names) - set(STEPS[step].split()) for step, names in loaded(STEPS, folder).items()}
    return {step: names for step, names in found.items() if names}


def test_commands_import_only_what_they_use(folder):
    found = excess(folder) and excess(folder)  # the first run may have had to compile, which needs SciPy
    assert not found, next(iter(found.items()))


def test_the_list_of_commands_gives_the_first_sentence_of_each(capsys):
    assert main(["--help"]) == 0
    listed = " ".join(capsys.readouterr().out.split())
    for name in *COMMANDS, "prepare":
        assert main([name, "--help"]) == 0
        first = " ".join(capsys.readouterr().out.split("\n\n")[1].split()).split(". ")[0]
        assert f"{name} {first}" in listed
