"""Which exercises are done. A record lists the compiled files that one used, and holds while they and the code last."""

import json
import time
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path

from trailscope.errors import TrailscopeError
from trailscope.internals import kernel_cache

_PACKAGE = Path(__file__).parents[1]
_LONGEST = 60  # seconds after which a start is no longer a sign that someone is at work


@cache
def _sources() -> str:
    digest = sha256(str(_PACKAGE).encode())
    for file in sorted(_PACKAGE.rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()


def _folders() -> list[Path]:
    return kernel_cache.folders(_PACKAGE / "__init__.py")


def _name(exercise: str) -> str:
    return f"prepared.{exercise}.{kernel_cache.target()}"


def _read(exercise: str) -> list[dict]:
    found = []
    for folder in _folders():
        with suppress(OSError, ValueError):
            found.append(json.loads((folder / _name(exercise)).read_bytes()))
    return [record for record in found if record["sources"] == _sources()]


def _write(exercise: str, **content: object) -> bool:
    record = json.dumps({"sources": _sources(), **content})
    return kernel_cache.write(_folders(), _name(exercise), record.encode()) is not None


def is_done(exercise: str) -> bool:
    return any("files" in record and all(Path(file).exists() for file in record["files"]) for record in _read(exercise))


def is_begun(exercise: str) -> bool:
    """Whether a process may be working on it now, such as a second server's. This is a hint, and never a lock."""
    return any(time.time() - record.get("begun", 0) < _LONGEST for record in _read(exercise))


def check_writable() -> None:
    """Compiling ahead is of no use where nothing can be kept."""
    if not _write("probe"):
        places = " or ".join(map(str, _folders()))
        raise TrailscopeError(f"Cannot write to {places}. Set NUMBA_CACHE_DIR to a folder for the compiled kernels.")


def begin(exercise: str) -> None:
    _write(exercise, begun=time.time())


def finish(exercise: str) -> None:
    _write(exercise, files=sorted(map(str, kernel_cache.used)))
