"""The library explains itself: its help, its examples and its types."""

import dataclasses
import doctest
import inspect
import io
import pydoc
import re
import subprocess
import sys
from pathlib import Path

import pytest

import trailscope as ts
from tests import signatures
from tests.release.calls import ROADS, SHIPS, TABLE
from trailscope.api.generated.keywords import AnyBundlerKeywords
from trailscope.methods.registry import BUNDLERS, bundler
from trailscope.params import specs

ROOT = Path(__file__).parents[2]
FUNCTIONS = [name for name in ts.__all__ if name.islower()]
TYPES = [name for name in ts.__all__ if not name.islower()]


def test_the_generated_files_are_current():
    for path, text in signatures.files().items():
        assert path.read_text("utf-8") == text, "Run `python -m tests.reference`."


@pytest.mark.parametrize("name", ts.__all__)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(inspect.getdoc(getattr(ts, name)), {}, name, None, 0)
    said = io.StringIO()
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples, out=said.write)
    assert not failed, said.getvalue()
    assert tried > 1


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_has_an_entry_for_every_argument_and_keyword(name):
    function = getattr(ts, name)
    head, _, _ = function.__doc__.partition("\nReturns\n")
    entries = re.findall(r"^ *([\w, ]+?)(?: : .*)?$", head.partition("\nParameters\n")[2], re.MULTILINE)
    described = {word for entry in entries for word in entry.split(", ")}
    described |= AnyBundlerKeywords.__annotations__.keys() if name == "lanes" else set()  # its help refers to `bundle`
    taken = {each.name for each in inspect.signature(function).parameters.values() if each.kind != each.VAR_KEYWORD}
    assert taken <= described
    assert taken >= set(signatures.MODELS[name].model_fields if name in signatures.MODELS else ())
    assert "\nReturns\n" in function.__doc__


def test_the_help_of_bundle_has_each_method_with_its_paper_and_parameters():
    _, *parts = re.split(r"^ *'([\w-]+)'$", pydoc.plain(pydoc.render_doc(ts.bundle)), flags=re.MULTILINE)
    sections = {name: " ".join(text.split()) for name, text in zip(parts[::2], parts[1::2], strict=True)}
    assert list(sections) == list(BUNDLERS)
    for name, text in sections.items():
        assert bundler(name).citation in text
        for spec in specs(bundler(name).params):
            unit = f"in {spec.unit}, " if spec.unit else ""
            rest = re.escape(f"default {spec.default!r} {spec.help}")
            assert re.search(rf" {spec.name} : [^:]*{unit}[^:]*{rest}", text), (name, spec.name)


@pytest.mark.parametrize("name", TYPES)
def test_every_member_is_described(name):
    kind = getattr(ts, name)
    classes = [each for each in kind.__mro__ if each.__module__.startswith("trailscope")]
    source = "".join(map(inspect.getsource, classes))
    members = {member for each in classes for member in vars(each)}
    members |= {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    for member in (each for each in members if not each.startswith("_")):
        found = [vars(each)[member] for each in classes if member in vars(each)]
        has_docstring = any(each.__doc__ for each in found if hasattr(each, "__get__"))
        is_listed = re.search(rf"^    (\w+, )*{member}(, \w+)*( : .*)?$", source, re.MULTILINE)
        assert has_docstring or is_listed or re.search(rf'^    {member}: .*\n    """', source, re.MULTILINE), member


MYPY = f"""[mypy]
mypy_path = {ROOT / "core"}
no_site_packages = True
ignore_missing_imports = True
[mypy-trailscope.*]
ignore_errors = True
"""
"""Without other packages and our functions' bodies, which `make lint` checks, it takes seconds."""
GATE = (-29.95, 39, -29.95, 41)
CALLS = {
    "ts.sample('us-flights')": "Trails",
    "ts.sample('grid-city-roads')": "Roads",
    "ts.read(SHIPS)": "Trails | Roads | Table",
    "ts.read(SHIPS, kind='trips')": "Trails",
    "ts.read(ROADS, kind='roads')": "Roads",
    "ts.read(SHIPS, kind='table')": "Table",
    "ts.scan(SHIPS, max_gap=600)": "Scan",
    "ts.select(ts.scan(SHIPS), hours=(0, 23))": "Scan",
    "ts.select(ts.read(SHIPS, kind='tracks'), where={'type': 'Cargo'})": "Trails",
    "ts.select(ts.read(SHIPS, kind='table'), where={'type': 'Cargo'})": "Table",
    "ts.select(ts.read(ROADS, kind='roads'), area=(-180, -90, 180, 90))": "Roads",
    "ts.select(ts.simplify(SHIPS), ends='either')": "Trails",
    "ts.select(SHIPS)": "Trails | Roads | Table",
    "ts.simplify(SHIPS, 50, avoid='none')": "Simplified",
    "ts.simplify(ts.scan(SHIPS), 50)": "StoredTrails",
    "ts.bundle(SHIPS, stiffness=1)": "Bundled",
    "ts.bundle(SHIPS, 'kdeeb', radius=500, directed=True)": "Bundled",
    "ts.bundle(SHIPS, NAME, radius=500)": "Bundled",
    "ts.bundle(ts.scan(SHIPS), 'kdeeb', rounds=2)": "StoredTrails",
    "ts.match(ts.read(ROADS, kind='roads').lines, ROADS, reach=100)": "Matched",
    "ts.lanes(SHIPS, 'kdeeb', width=500, radius=500)": "Lanes",
    "ts.lanes(SHIPS, NAME, min_passes=2)": "Lanes",
    "ts.lanes(ts.bundle(SHIPS), min_movers=1)": "Lanes",
    "ts.count(SHIPS, GATE, by='hour')": "Counted",
    "ts.count(ts.scan(SHIPS), GATE)": "Counted",
    "ts.density(SHIPS, 2000, 1000, subsets=[{'name': 'all'}], ramp='blues')": "Density",
    "ts.density(ts.scan(SHIPS), 2000, 1000)": "Density",
    "ts.star(TABLE, dims=3, fit='none', off=['load'])": "Star",
    "ts.compare(SHIPS, ['input', NAME, {'method': 'fdeb'}, ('own', lambda trails: trails)])": "Comparison",
    "ts.animate(SHIPS, duration=2, fps=5)": "Film",
    "ts.animate(SHIPS, 'kdeeb', show='morph', radius=500)": "Film",
    "ts.animate(SHIPS, show='density', radius=2000, cell=1000, ramp='blues')": "Film",
    "ts.sweep(SHIPS, [{'method': NAME, 'values': [500]}])": "Sweep",
}
VALUES = {"SHIPS": str(SHIPS), "ROADS": str(ROADS), "TABLE": str(TABLE), "GATE": GATE, "NAME": "kdeeb"}
ONLY_CHECKED = [
    "ts.bundle(SHIPS, 'plug-in', **OPTIONS).ink",
    "ts.bundle(SHIPS, 'kdeeb').params.radius",
    "ts.bundle(SHIPS, 'kdeeb', client='local').close()",
    "ts.simplify(SHIPS, client='local').close()",
    "ts.__version__.split('.')",
]
WRONG = [
    "ts.bundle(SHIPS, 'kdeeb', raduis=500)",
    "ts.bundle(SHIPS, 'kdeeb', radius='wide')",
    "ts.bundle(SHIPS, 'kdeeb', stiffness=1).metrics",
    "ts.bundle(SHIPS, radius=500)",
    "ts.bundle(SHIPS, pin='middle')",
    "ts.bundle(SHIPS, NAME, raduis=500)",
    "ts.bundle(ts.scan(SHIPS), 'kdeeb').trails",
    "ts.lanes(SHIPS, 'match', radius=500).passes",
    "ts.lanes(SHIPS, widht=500)",
    "ts.lanes(SHIPS).count(hour='6-9')",
    "ts.density(SHIPS, ramp='rainbow')",
    "ts.star(TABLE, dims=4)",
    "ts.read(SHIPS, kind='ships')",
    "ts.read(SHIPS, dayfirst=True)",
    "ts.select(SHIPS, ends='all')",
    "ts.count(SHIPS, GATE, by='day')",
    "ts.match(SHIPS, ROADS, radius=5)",
    "ts.simplify(ts.scan(SHIPS)).indices",
    "ts.animate(SHIPS, fsp=5)",
    "ts.animate(SHIPS, show='trailer')",
    "ts.bundel(SHIPS)",
]


@pytest.mark.parametrize(("call", "kinds"), CALLS.items())
def test_a_call_gives_what_the_type_checker_is_told(call, kinds):
    found = eval(call, VALUES | {"ts": ts})
    assert isinstance(found, eval(kinds, {name: getattr(ts, name) for name in TYPES}))
    assert isinstance(found, inspect.signature(getattr(ts, call[3:].partition("(")[0])).return_annotation)


def test_every_function_has_such_a_call():
    assert {call[3:].partition("(")[0] for call in CALLS} == set(FUNCTIONS)


def test_mypy_passes_right_calls_and_fails_wrong_ones(tmp_path):
    lines = [
        "from typing import Any, assert_type",
        "import trailscope as ts",
        f"from trailscope import {', '.join(TYPES)}",
    ]
    lines += [f"{name} = {value!r}" for name, value in VALUES.items()] + ["OPTIONS: dict[str, Any] = {}"]
    lines += [f"assert_type({call}, {kinds})" for call, kinds in CALLS.items()] + ONLY_CHECKED + WRONG
    (tmp_path / "script.py").write_text("\n".join(lines), "utf-8")
    (tmp_path / "mypy.ini").write_text(MYPY, "utf-8")
    run = subprocess.run([sys.executable, "-m", "mypy", "script.py"], cwd=tmp_path, capture_output=True, text=True)
    failed = dict.fromkeys(
        lines[int(at) - 1] for at in re.findall(r"^script.py:(\d+): error", run.stdout, re.MULTILINE)
    )
    assert list(failed) == WRONG, run.stdout + run.stderr
