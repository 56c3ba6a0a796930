"""Numba's options and hooks that are not part of its documented interface."""

from typing import Any

NO_REFERENCE_COUNTS: dict[str, Any] = {"_nrt": False}
"""An option for kernels that allocate nothing, and would otherwise count references to their arrays at every call."""

COMPILER_LOCK_EVENT = "numba:compiler_lock"
"""Lasts while a kernel is compiled or loaded from the cache."""


def load_target() -> None:
    """Do now what the first call of any kernel would wait for."""
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()
