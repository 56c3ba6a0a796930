"""The package as users get it: a wheel, installed in an environment of its own. `installed` is the fixture."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
_PIP = (sys.executable, "-m", "pip")
_OFFLINE = ("--no-deps", "--no-build-isolation", "--no-index")


def run(*command, cwd, env=None):
    """What the command printed. It must succeed."""
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=env, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@dataclass(frozen=True)
class Installation:
    folder: Path

    def _path(self, name):
        return Path(sysconfig.get_path(name, "venv", {"base": self.folder, "platbase": self.folder}))

    @property
    def python(self):
        return self._path("scripts") / "python"

    @property
    def command(self):
        return self._path("scripts") / "trailscope"

    @property
    def package(self):
        return self._path("purelib") / "trailscope"

    @property
    def env(self):
        """The variables of a shell in which the environment is activated, and which knows nothing of the checkout."""
        kept = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        return kept | {"PATH": os.pathsep.join([str(self.python.parent), os.environ["PATH"]])}

    def run(self, *command, cwd):
        return run(*command, cwd=cwd, env=self.env)


def build_wheel(source, folder):
    """`source` is a folder or a git address."""
    run(*_PIP, "wheel", *_OFFLINE, source, cwd=folder)
    return next(folder.glob("*.whl"))


def install(folder):
    """The dependencies are those of the running tests, so nothing is downloaded."""
    wheel = build_wheel(ROOT, folder)
    installed = Installation(folder / "env")
    venv.create(installed.folder, symlinks=os.name != "nt")
    installed.run(*_PIP, "--python", installed.python, "install", *_OFFLINE, "--no-compile", wheel, cwd=folder)
    (installed.package.parent / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    _copy_compiled_kernels(ROOT / "core/trailscope", installed.package)
    return installed


def _copy_compiled_kernels(source, target):
    """A compiled kernel is named after a digest of its source, so a copy is valid and saves minutes of compiling."""
    for cached in source.rglob("__pycache__/*.kernel.*"):
        copy = target / cached.relative_to(source)
        if copy.parents[1].is_dir():
            copy.parent.mkdir(exist_ok=True)
            shutil.copyfile(cached, copy)
