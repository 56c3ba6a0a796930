"""Where Trailscope's own files are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent

APP_ROOT = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parents[1]
"""Holds `app.py`, `pages/` and `data/`: inside the package in a wheel, at the top of a checkout."""
