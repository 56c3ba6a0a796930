"""From what a caller gives as `client` to an executor."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from trailscope.errors import TrailscopeError
from trailscope.partitioned.executors import Executor


@contextmanager
def executor_for(client: Any) -> Iterator[Executor]:
    """`client` is None, "local", a scheduler's address or a `distributed.Client`, which is left open."""
    if client is None:
        yield Executor()
        return
    try:
        from trailscope.partitioned.cluster import on_dask
    except ImportError:
        raise TrailscopeError(
            "Running on a cluster needs Dask, which is not installed. Run pip install 'trailscope[dask]', "
            "or leave the scheduler out: large inputs are read in bounded memory without it too."
        ) from None
    with on_dask(client) as executor:
        yield executor
