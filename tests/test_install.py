"""The package as users get it: outside the checkout, from a wheel and from a git address."""

import json
import subprocess
import sys
import sysconfig
import urllib.request
import venv
from pathlib import Path

import polars as pl
import pytest

from tests.browser.driver import ROOT, serving


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_bundles_and_serves(source, tmp_path, real_data):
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
    harbour = real_data / "ais/NYHarbor_2020_06_30_first_hour.csv"
    figures = json.loads(run(command, "bundle", harbour, "--method", "fdeb", "-o", "out.csv", "--json", cwd=tmp_path))
    assert figures["rows_read"] == 8689
    assert figures["ink"] < 0.95
    assert pl.read_csv(tmp_path / "out.csv")["id"].n_unique() == 295

    with serving([command], cwd=tmp_path) as server:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert b"MapView" in opener.open(f"{server.url}/trailscope-assets/map.js").read()
        assert "URL: http://127.0.0.1" in server.log()
        assert "usage statistics" not in server.log()
