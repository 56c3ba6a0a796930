"""A digest of every value in arrays and frames, for cache keys. Not stable across library versions: never store it."""

import hashlib

import numpy as np
import polars as pl


def digest_of(*parts: object) -> str:
    state = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            state.update(f"{part.dtype}{part.shape}".encode())
            state.update(np.ascontiguousarray(part).reshape(-1).view(np.uint8).data)
        elif isinstance(part, pl.DataFrame):
            state.update(digest_of(part.schema, part.hash_rows().to_numpy() if part.width else None).encode())
        elif isinstance(part, tuple | list) and not hasattr(part, "digest"):
            state.update(digest_of(*part).encode())
        else:
            state.update(repr(getattr(part, "digest", part)).encode())
        state.update(b"\0")
    return state.hexdigest()
