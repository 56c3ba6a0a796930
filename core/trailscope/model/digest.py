"""A digest of every value in arrays and frames, for cache keys. Not stable across library versions: never store it."""

import hashlib
from dataclasses import fields, is_dataclass
from datetime import date, time, timedelta

import numpy as np
import polars as pl
from pydantic import BaseModel

_SPELLED_IN_FULL = (type(None), bool, int, float, str, bytes, np.number, np.bool_, date, time, timedelta)


def digest_of(*parts: object) -> str:
    """Raises TypeError for a type that it does not know: a `repr` may be shortened, or hold only an address."""
    state = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray) and not part.dtype.hasobject:
            state.update(f"{part.dtype}{part.shape}".encode())
            state.update(np.ascontiguousarray(part).reshape(-1).view(np.uint8).data)
        elif isinstance(part, _SPELLED_IN_FULL):
            state.update(repr(part).encode())
        else:
            state.update(digest_of(*_contents(part)).encode())
        state.update(b"\0")
    return state.hexdigest()


def _contents(part: object) -> tuple[object, ...]:
    if isinstance(part, pl.Series):
        part = part.to_frame()
    if isinstance(part, pl.DataFrame):
        types = [str(dtype) for dtype in part.dtypes]
        return "frame", part.columns, types, part.hash_rows().to_numpy() if part.width else None
    if isinstance(digest := getattr(part, "digest", None), str):
        return type(part).__name__, digest
    if isinstance(part, tuple | list):
        return "sequence", *part
    if isinstance(part, dict):
        return "mapping", *part.items()
    if isinstance(part, set | frozenset):
        return "set", *sorted(map(digest_of, part))
    if isinstance(part, BaseModel):
        return type(part).__name__, *part
    if is_dataclass(part) and not isinstance(part, type):
        return type(part).__name__, *(getattr(part, field.name) for field in fields(part))
    raise TypeError(f"A {type(part).__name__} cannot be part of a cache key. Give it a `digest`.")
