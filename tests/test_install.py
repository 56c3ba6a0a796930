"""The package as users get it: outside the checkout, from a wheel and from a git address."""

import json
import os
import shutil
import sys
import urllib.request
import zipfile
from pathlib import Path

import polars as pl
import pytest

from tests.browser.driver import serving
from tests.builders import voyages
from tests.installing import ROOT, build_wheel, run


def test_an_installed_copy_bundles_and_serves(installed, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    where = "from trailscope.resources import APP_ROOT; print(APP_ROOT)"
    assert Path(installed.run(installed.python, "-c", where, cwd=tmp_path).strip()) == installed.package / "_app"
    assert (installed.package / "_app/data/licences/ODbL-1.0.txt").exists()
    harbour = installed.package / "_app/data/harbour-hour.parquet"
    command = installed.command, "bundle", harbour, "--method", "fdeb", "-o", "out.csv", "--json"
    figures = json.loads(installed.run(*command, cwd=tmp_path))
    assert figures["rows_read"] == 8689
    assert figures["ink"] < 0.95
    assert pl.read_csv(tmp_path / "out.csv")["id"].n_unique() == 295

    with serving([installed.command], cwd=tmp_path) as server:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert b"MapView" in opener.open(f"{server.url}/trailscope-assets/map.js").read()
        assert "URL: http://127.0.0.1" in server.log()
        assert "usage statistics" not in server.log()


@pytest.mark.thorough
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_a_git_address_gives_the_whole_package(tmp_path):
    packed = set(zipfile.ZipFile(build_wheel(f"git+{ROOT.as_uri()}", tmp_path)).namelist())
    committed = run("git", "ls-tree", "-r", "--name-only", "HEAD", cwd=ROOT).splitlines()
    package = {name.removeprefix("core/") for name in committed if name.startswith("core/")}
    app = {f"trailscope/_app/{name}" for name in committed if name.startswith(("app.py", "pages/", "data/", ".stream"))}
    assert {name for name in packed if ".dist-info/" not in name} == package | app


def test_a_read_only_installation_with_no_home_works(tmp_path):
    """Files stand where folders would be made, which stops even root."""
    package = shutil.copytree(ROOT / "core/trailscope", tmp_path / "trailscope", ignore=lambda *_: ["__pycache__"])
    for folder in [package, *filter(Path.is_dir, package.rglob("*"))]:
        (folder / "__pycache__").touch()
    (package / "_app").symlink_to(ROOT)  # where a wheel has the data
    (tmp_path / "home").touch()
    voyages().write_csv(tmp_path / "ships.csv")
    env = {name: value for name, value in os.environ.items() if name not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    env |= {"HOME": str(tmp_path / "home"), "PYTHONPATH": str(tmp_path)}
    assert "Usage:" in run(sys.executable, "-m", "trailscope", "--help", cwd=tmp_path, env=env)
    figures = run(sys.executable, "-m", "trailscope", "simplify", "ships.csv", "--json", cwd=tmp_path, env=env)
    assert json.loads(figures)["compression"] > 0
