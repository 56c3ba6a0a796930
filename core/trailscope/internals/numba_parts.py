"""Numba's options and hooks that are not part of its documented interface."""

import pickle
from typing import Any

NO_REFERENCE_COUNTS: dict[str, Any] = {"_nrt": False}
"""An option for kernels that allocate nothing, and would otherwise count references to their arrays at every call."""

COMPILER_LOCK_EVENT = "numba:compiler_lock"
"""Lasts while a kernel is compiled or loaded from the cache."""


def load_target() -> None:
    """Do now what the first call of any kernel would wait for."""
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()


def forgiving_stale_cache(compiled: Any) -> Any:
    """The kernel, with a cache from older code counted as empty.

    Numba unpickles a kernel's index before it checks its age, which fails once an upgrade has renamed a type in it.
    """
    if not hasattr(compiled, "_cache"):  # compiling is switched off
        return compiled
    files = compiled._cache._cache_file
    load = files._load_index

    def load_or_forget() -> Any:
        try:
            return load()
        except (AttributeError, ImportError, EOFError, pickle.UnpicklingError):
            return {}

    files._load_index = load_or_forget
    return compiled
