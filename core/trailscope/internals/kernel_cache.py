"""Compiled kernels on disk, in place of Numba's own cache.

Numba numbers a kernel's files and lists them in an index, so two processes that save at once, or one that is killed
between its two writes, can leave a signature pointing at other code. It also passes over a cache that it cannot write
to, and starts its whole compiler before it loads anything. Here a file is named after all that its code depends on,
and appears whole or not at all.
"""

import io
import json
import os
import pickle
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import numba
from numba.core import environment, serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.misc.appdirs import AppDirs

config: Any = numba.config  # its names are made as it loads

_PACKAGE = Path(__file__).parents[1]
_SHARED = ("internals/intrinsics.py", "internals/simd.py", "model/ellipsoid.py")  # compiled into other files' kernels

used: set[Path] = set()
"""The files that this process has loaded or saved."""


def _digest(*parts: object) -> str:
    return sha256(repr(parts).encode()).hexdigest()[:16]


@cache
def target() -> str:
    """A digest of the compiler, its settings, the processor, and the code that kernels share."""
    settings = config.BOUNDSCHECK, int(config.OPT), config.DEBUGINFO_DEFAULT
    machine = cpu_target.target_context.codegen().magic_tuple()
    shared = [(_PACKAGE / name).read_bytes() for name in _SHARED]
    return _digest(numba.__version__, sys.implementation.cache_tag, settings, machine, shared)


def folders(source: Path) -> list[Path]:
    """Where the cache of a source file may be. All are read, and the first that allows it is written to."""
    name = f"{source.parent.name}_{_digest(str(source.parent))}"
    personal = Path(AppDirs(appname="numba", appauthor=False).user_cache_dir, name)
    return [Path(config.CACHE_DIR, name) if config.CACHE_DIR else source.parent / "__pycache__", personal]


def write(places: list[Path], name: str, content: bytes) -> Path | None:
    """The new file, in the first of the folders that takes it; None if none does."""
    for folder in places:
        scratch = folder / f"{name}.{secrets.token_hex(4)}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            scratch.write_bytes(content)
            return scratch.replace(folder / name)
        except OSError:
            with suppress(OSError):
                scratch.unlink()
            if os.path.isfile(folder / name):  # noqa: PTH113  Windows cannot replace a file that is being read
                return folder / name
    return None


class KernelCache(NullCache):
    def __init__(self, function: Callable[..., Any], source: str, options: dict[str, Any]) -> None:
        file = Path(function.__code__.co_filename).absolute()
        self._function = function
        self._folders = folders(file) if source else []
        self._kernel = f"{file.stem}.{function.__name__}.kernel"
        self._edition = f"{self._kernel}.{source[:8]}"
        self._options = json.dumps(options, sort_keys=True, default=sorted)

    def _name(self, signature: tuple[Any, ...]) -> str:
        enclosed = [cell.cell_contents for cell in self._function.__closure__ or ()]
        which = self._function.__code__.co_firstlineno, serialize.dumps(enclosed), self._options
        return f"{self._edition}.{_digest(target(), which, list(map(str, signature)))}"

    def load_overload(self, signature: tuple[Any, ...], context: Any) -> Any:
        rtsys.initialize(context)
        name = self._name(signature)
        for folder in self._folders:
            try:
                parts = _Unpickler(io.BytesIO((folder / name).read_bytes())).load()
            except Exception:  # missing, cut short by a power failure, or naming a type that an upgrade has moved
                continue
            used.add(folder / name)
            return CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, signature: tuple[Any, ...], result: Any) -> None:
        if result.library.has_dynamic_globals:  # addresses, which hold in this process alone
            return
        parts = result._replace(type_annotation="")._reduce()
        if file := write(self._folders, self._name(signature), serialize.dumps(parts)):
            used.add(file)
            for other in file.parent.glob(f"{self._kernel}.*"):
                if not other.name.startswith(self._edition):
                    with suppress(OSError):
                        other.unlink()


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        return _environment if found is environment._rebuild_env else found


def _environment(module: str, constants: list[Any], name: str) -> Any:
    """Numba would import the module of every function that went into a kernel, for globals that it never reads."""
    return environment._rebuild_env(module if module in sys.modules else "builtins", constants, name)
