"""Writing a file whole or not at all."""

import secrets
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from trailscope.errors import TrailscopeError

Formats = Mapping[str, Callable[[], bytes]]
"""A result's exports: extension, without the dot, to the function that makes the file's bytes."""
KEPLER = "kepler.json"


@contextmanager
def atomic_write(path: str | PathLike[str]) -> Iterator[Path]:
    """A scratch path that replaces `path` when the block ends well and vanishes when it does not."""
    target = Path(path)
    scratch = target.with_name(f".{target.stem}.{secrets.token_hex(4)}{target.suffix}")
    try:
        scratch.touch()
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise TrailscopeError(f"Cannot write {target}: {error.strerror or error}. Choose another path.") from None
    finally:
        if scratch.exists():
            scratch.unlink()


def names_kepler(path: str | PathLike[str]) -> bool:
    return Path(path).name.lower().endswith(f".{KEPLER}")


def extension(path: str | PathLike[str], known: Mapping[str, object]) -> str:
    """The format that `path` asks for."""
    if names_kepler(path):
        if KEPLER in known:
            return KEPLER
        if "geojson" in known or "gif" in known:
            raise TrailscopeError(
                "kepler.gl plays only trails that have times and a place on Earth. Choose another format."
            )
    found = Path(path).suffix.lower().removeprefix(".")
    found = {"tiff": "tif", "htm": "html"}.get(found, found)
    if found not in known:
        raise TrailscopeError(f"Cannot tell a format from {Path(path).name!r}. End it with .{', .'.join(known)}.")
    return found


def save(path: str | PathLike[str], formats: Formats) -> None:
    make = formats[extension(path, formats)]
    with atomic_write(path) as scratch:
        scratch.write_bytes(make())
