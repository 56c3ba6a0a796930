"""Where Trailscope's own files are, and the scripts that it borrows from other packages."""

from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).parent

APP_ROOT = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parents[1]
"""Holds `app.py`, `pages/` and `data/`: inside the package in a wheel, at the top of a checkout."""


def package_folder(package: str) -> Path:
    """Found without importing the package."""
    spec = find_spec(package)
    assert spec is not None
    return Path(str(spec.origin)).parent


def deck_bundle() -> Path:
    return package_folder("pydeck") / "nbextension" / "static" / "index.js"


def plotly_bundle() -> Path:
    return package_folder("plotly") / "package_data" / "plotly.min.js"
