"""Throw-away distributions on a temporary path."""

import sys
from contextlib import contextmanager

import pytest

from trailscope.methods import registry

_WITH_FLAGS = ("trailscope.cli.bundle", "trailscope.cli.lanes")  # made on import


def distribution(folder, name, modules, entries, group="trailscope.bundlers"):
    """What pip leaves behind."""
    info = folder / f"{name.replace('-', '_')}-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("\n".join([f"[{group}]", *(f"{k} = {v}" for k, v in entries.items())]))
    for module, source in modules.items():
        (folder / f"{module}.py").write_text(source, "utf-8")


@contextmanager
def installed(folder):
    def forget():
        registry.plugins.cache_clear()
        for module in (*_WITH_FLAGS, *(file.stem for file in folder.glob("*.py"))):
            sys.modules.pop(module, None)

    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        forget()
        try:
            yield
        finally:
            forget()
