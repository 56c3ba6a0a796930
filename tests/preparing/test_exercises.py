import json
import subprocess
import sys
from pathlib import Path

from trailscope.dashboard.state.pages import PAGES
from trailscope.preparing.exercises import EXERCISES


def test_the_exercises_reach_every_kernel_with_the_types_that_pages_samples_and_uploads_give_it():
    command = [sys.executable, "-m", "tests.preparing.survey"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout.splitlines()[-1])
    assert found["kernels"] > 150
    assert not found["unreached"], "add a call that reaches these to trailscope/preparing/exercises.py"
    assert not found["unprepared"], "pass these arrays through for_kernel, or add an exercise with these types"


def test_every_page_with_a_method_names_its_exercises():
    assert {page for exercise in EXERCISES.values() for page in exercise.pages} == set(PAGES) - {"home"}
