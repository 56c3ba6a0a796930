"""Stated size limits, and the refusal that names one."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from trailscope.errors import TrailscopeError

_lifted: ContextVar[tuple["Limit", ...]] = ContextVar("lifted", default=())


@dataclass(frozen=True)
class Limit:
    """A bound on some count. The environment variable TRAILSCOPE_MAX_<NAME> overrides it."""

    name: str
    default: int
    what: str
    remedy: str

    @property
    def variable(self) -> str:
        return f"TRAILSCOPE_MAX_{self.name.upper()}"

    @property
    def value(self) -> int:
        if self in _lifted.get():
            return sys.maxsize
        text = os.environ.get(self.variable)
        if text is None:
            return self.default
        if not text.isdecimal():
            raise TrailscopeError(f"{self.variable} is {text!r}; set it to a whole number.")
        return int(text)

    def check(self, count: float) -> None:
        if count > self.value:
            raise TrailscopeError(
                f"{count:,.0f} {self.what} is past the limit of {self.value:,}. {self.remedy} "
                f"To raise the limit, set {self.variable}."
            )


@contextmanager
def lifted(*limits: Limit) -> Iterator[None]:
    """Within the block, these limits do not bind the calling thread."""
    token = _lifted.set((*_lifted.get(), *limits))
    try:
        yield
    finally:
        _lifted.reset(token)
