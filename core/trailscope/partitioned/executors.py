"""Where tasks run."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from trailscope import work
from trailscope.errors import TrailscopeError
from trailscope.partitioned.scratch import VARIABLE

T = TypeVar("T")
R = TypeVar("R")


class Executor:
    """Runs tasks in this process, one at a time, each on all cores."""

    @property
    def is_open(self) -> bool:
        return True

    def map(self, task: Callable[[T], R], items: Sequence[T], doing: str) -> Iterator[R]:
        """`task` of each item, in order. Few results are held at once."""
        work.progress(0, doing)
        for done, result in enumerate(self._results(task, items), 1):
            if isinstance(result, TrailscopeError):
                raise result
            work.progress(done / len(items), doing)
            yield result

    def _results(self, task: Callable[[T], R], items: Sequence[T]) -> Iterator[R | TrailscopeError]:
        return (attempt(task, item) for item in items)


def attempt(task: Callable[[T], R], item: T) -> R | TrailscopeError:
    """A refusal comes back as a value, which keeps it out of the workers' logs."""
    try:
        with work.watched_by(work.Watcher()):
            return task(item)
    except TrailscopeError as error:
        return error.with_traceback(None)
    except OSError as error:
        return TrailscopeError(
            f"Cannot use {error.filename or 'the scratch folder'}: {error.strerror or error}. Every worker must see "
            f"the input and the scratch folder ({VARIABLE}) at the same paths, and the folder needs room."
        )
