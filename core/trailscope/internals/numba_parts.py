"""Numba's options and hooks that are not part of its documented interface. Importing this does not import Numba."""

from collections.abc import Callable
from types import FrameType
from typing import Any

NO_REFERENCE_COUNTS: dict[str, Any] = {"_nrt": False}
"""An option for kernels that allocate nothing, and would otherwise count references to their arrays at every call."""

COMPILER_LOCK_EVENT = "numba:compiler_lock"
"""Lasts while a kernel is compiled or loaded from the cache."""


def load_runtime() -> None:
    """All that compiled code needs. The compiler itself needs a second more, and SciPy."""
    from numba.core.registry import cpu_target
    from numba.core.runtime import rtsys

    rtsys.initialize(cpu_target.target_context)


def dispatcher(function: Callable[..., Any], source: str, options: dict[str, Any]) -> Any:
    """`numba.njit` with our own cache. `source` is a digest of the function's file, as it was when imported."""
    import numba

    from trailscope.internals.kernel_cache import KernelCache

    jit: Any = numba.njit
    compiled = jit(no_cfunc_wrapper=True, **options)(function)
    if compiled is not function:  # as it is when NUMBA_DISABLE_JIT is set
        compiled._cache = KernelCache(function, source, options)
        compiled._compilation_chain_init_hook = lambda: None  # a search for extensions, which the compiler repeats
    return compiled


def called_by_llvm(frame: FrameType | None) -> bool:
    """Whether LLVM is fetching or handing over a kernel's code. An exception there is lost, and the code with it."""
    while frame and not frame.f_code.co_name.startswith("_raw_object_cache_"):
        frame = frame.f_back
    return frame is not None
