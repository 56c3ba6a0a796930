"""The executor on dask.distributed. No other module imports Dask."""

import logging
import pkgutil
import signal
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, contextmanager
from itertools import islice
from typing import Any, TypeVar

import dask
import distributed
from distributed.system import MEMORY_LIMIT

from trailscope import threads
from trailscope.errors import TrailscopeError
from trailscope.partitioned.executors import Executor, attempt
from trailscope.partitioned.scratch import ScratchFolder

T = TypeVar("T")
R = TypeVar("R")

CONNECT_SECONDS = 4
PATIENCE_SECONDS = 60
"""How long a job waits while the cluster has no worker."""

_WORKER_BYTES = 2_000_000_000
_TASKS_A_THREAD = 2
_POLL_SECONDS = 1
_LOOPBACK = "127.0.0.1"
_LOCAL_SETTINGS = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    # On a busy machine a worker takes longer to start again than the 15 s after which Dask would give it up.
    "distributed.deploy.lost-worker-timeout": "5 minutes",
    # Workers hold next to no results, so Dask has nothing to spill, and a worker that paused would never resume.
    "distributed.worker.memory.target": False,
    "distributed.worker.memory.spill": False,
    "distributed.worker.memory.pause": False,
}


class OnDask(Executor):
    """Keeps a few tasks a thread in flight. Dask runs again whatever a lost worker had."""

    def __init__(self, client: distributed.Client) -> None:
        self._client, self._address = client, client.scheduler.address

    @property
    def is_open(self) -> bool:
        return self._client.status == "running"

    def _results(self, task: Callable[[T], R], items: Sequence[T]) -> Iterator[R | TrailscopeError]:
        waiting = iter(items)
        flying: deque[distributed.Future] = deque()
        try:
            room = _TASKS_A_THREAD * max(self._threads(), 1)
            while True:
                for item in islice(waiting, max(room - len(flying), 0)):
                    flying.append(self._client.submit(_run, _Sealed(task, item), pure=False))
                if not flying:
                    return
                result = self._outcome(flying[0])
                flying.popleft().release()
                yield result
        except distributed.KilledWorker:
            raise TrailscopeError(
                f"One task ended every worker of {self._address} that tried it. Give each worker thread 2 GB of memory."
            ) from None
        except (OSError, CancelledError):
            raise self._lost() from None
        finally:
            for future in flying:
                future.release()

    def _lost(self) -> TrailscopeError:
        return TrailscopeError(f"The Dask scheduler at {self._address} stopped answering. Start it and run again.")

    def _threads(self) -> int:
        if not self.is_open or self._client.scheduler is None:
            raise self._lost()
        return sum(self._client.nthreads().values())

    def _outcome(self, future: distributed.Future) -> Any:
        staffed = time.monotonic()
        while True:
            try:
                future.exception(_POLL_SECONDS)  # waits for the task, and not for its result to travel
                break
            except TimeoutError:
                staffed = time.monotonic() if self._threads() else staffed
            if time.monotonic() - staffed > PATIENCE_SECONDS:
                raise TrailscopeError(
                    f"The Dask scheduler at {self._address} has had no worker for {PATIENCE_SECONDS} s. "
                    f"Start one with: dask worker {self._address}"
                )
        return future.result()


class _Sealed:
    """Keeps Dask from searching a task's arguments for keys and collections of its own."""

    def __init__(self, task: Callable[[Any], Any], item: Any) -> None:
        self.task, self.item = task, item


def _run(sealed: _Sealed) -> Any:
    with threads.using(1):  # the worker's other threads have tasks of their own
        return attempt(sealed.task, sealed.item)


@contextmanager
def on_dask(client: Any) -> Iterator[OnDask]:
    with ExitStack() as stack:
        if isinstance(client, str):
            stack.enter_context(_quiet())
            if client == "local":  # it is there, however slowly a busy machine lets it answer
                connection = _connect(stack.enter_context(local_cluster()).scheduler_address, PATIENCE_SECONDS)
            else:
                connection = _connect(client, CONNECT_SECONDS)
            client = stack.enter_context(closing(connection))
        elif not isinstance(client, distributed.Client):
            raise TrailscopeError(
                f"client takes a dask.distributed Client, a scheduler's address or 'local', not {repr(client)[:60]}."
            )
        if client.status != "running":
            raise TrailscopeError("The Dask client is closed. Open another.")
        _check_installed(client)
        yield OnDask(client)


@contextmanager
def local_cluster(workers: int | None = None) -> Iterator[distributed.LocalCluster]:
    """A process for each core that has memory to go with it, on loopback only and with no dashboard."""
    with (
        closing(ScratchFolder()) as scratch,
        dask.config.set({**_LOCAL_SETTINGS, "temporary-directory": str(scratch.folder)}),
        distributed.LocalCluster(
            n_workers=workers or max(min(threads.count(), MEMORY_LIMIT // _WORKER_BYTES), 1),
            threads_per_worker=1,
            processes=True,
            host=_LOOPBACK,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0"},  # its HTTP server would take port 8787
            preload=[__name__],
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster


def dask_setup(worker: distributed.Worker) -> None:
    """Dask calls this in each local worker. Ctrl-C reaches them too, but it is for the driver, which then ends them."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _check_installed(client: distributed.Client) -> None:
    probe = pkgutil.resolve_name, f"{__package__}:__name__"
    try:
        client.run_on_scheduler(*probe)
        answers = client.run(*probe, on_error="return")
    except ImportError as error:
        answers = {client.scheduler.address: error}
    for address, answer in answers.items():
        if isinstance(answer, ImportError):
            raise TrailscopeError(
                f"Trailscope is not installed where {address} runs. Install this version for the scheduler and workers."
            )


def _connect(address: str, seconds: float) -> distributed.Client:
    try:
        if not address.rpartition(":")[2].isdecimal():
            raise ValueError("no port")
        return distributed.Client(address, timeout=seconds, set_as_default=False)
    except (OSError, ValueError, OverflowError, RuntimeError):
        raise TrailscopeError(
            f"Cannot reach a Dask scheduler at {address[:200]}. Give the address that `dask scheduler` prints, "
            "such as tcp://127.0.0.1:8786, or local."
        ) from None


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each fault that we put into one sentence."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
