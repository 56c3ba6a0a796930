import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]


def imported():
    for path in [ROOT / "app.py", *ROOT.glob("pages/*.py"), *ROOT.glob("core/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.partition(".")[0]


def test_every_package_that_we_import_is_declared():
    declared = set()
    extras = [each for name in ("dask", "geopandas", "notebook", "video") for each in EXTRAS[name]]
    for each in map(Requirement, PROJECT["dependencies"] + extras):
        declared |= {canonicalize_name(each.name), *each.extras}
    homes = packages_distributions()
    outside = set(imported()) - sys.stdlib_module_names - {"trailscope"}
    assert {name for name in outside if declared.isdisjoint(map(canonicalize_name, homes.get(name, [name])))} == set()


def test_the_pinned_versions_lie_within_the_declared_ranges():
    pins = dict(line.split("==") for line in (ROOT / "requirements.txt").read_text().splitlines() if "==" in line)
    for each in map(Requirement, PROJECT["dependencies"]):
        assert each.marker or pins[each.name] in each.specifier, each
