"""The log of faults that nobody foresaw. Users get one sentence; whoever must mend the fault needs the traceback.

The library only hands records to the `trailscope` logger. The dashboard and the command line say where they go.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

_LOGGER = logging.getLogger("trailscope")
_LOGGER.addHandler(logging.NullHandler())


def unexpected(message: str, error: BaseException) -> None:
    _LOGGER.error("%s", message, exc_info=error)


def note(message: str) -> None:
    _LOGGER.warning("%s", message)


@contextmanager
def sent_to(handler: logging.Handler) -> Iterator[None]:
    handler.setFormatter(logging.Formatter("%(asctime)s %(name)s %(levelname)s: %(message)s"))
    _LOGGER.addHandler(handler)
    try:
        yield
    finally:
        _LOGGER.removeHandler(handler)
        handler.close()
