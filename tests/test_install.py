"""The package as users get it: outside the checkout, from a wheel and from a git address."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import urllib.request
import venv
from pathlib import Path

import polars as pl
import pytest

from tests.browser.driver import ROOT, serving
from tests.builders import voyages


def run(*command, cwd, env=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_bundles_and_serves(source, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    pip, offline = (sys.executable, "-m", "pip"), ("--no-deps", "--no-build-isolation", "--no-index")
    if source == "git" and not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    run(*pip, "wheel", *offline, ROOT if source == "wheel" else f"git+{ROOT.as_uri()}", cwd=tmp_path)
    venv.create(tmp_path / "env")
    python, command = tmp_path / "env/bin/python", tmp_path / "env/bin/trailscope"
    run(*pip, "--python", python, "install", *offline, *tmp_path.glob("*.whl"), cwd=tmp_path)
    packages = Path(run(python, "-c", "import site; print(site.getsitepackages()[0])", cwd=tmp_path).strip())
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))

    where = "from trailscope.samples import catalogue as c; c.load('us-flights'); print(c.FOLDER)"
    assert run(python, "-c", where, cwd=tmp_path).startswith(str(packages))
    assert (packages / "trailscope/_app/data/licences/ODbL-1.0.txt").exists()
    harbour = packages / "trailscope/_app/data/harbour-hour.parquet"
    figures = json.loads(run(command, "bundle", harbour, "--method", "fdeb", "-o", "out.csv", "--json", cwd=tmp_path))
    assert figures["rows_read"] == 8689
    assert figures["ink"] < 0.95
    assert pl.read_csv(tmp_path / "out.csv")["id"].n_unique() == 295

    with serving([command], cwd=tmp_path) as server:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert b"MapView" in opener.open(f"{server.url}/trailscope-assets/map.js").read()
        assert "URL: http://127.0.0.1" in server.log()
        assert "usage statistics" not in server.log()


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
