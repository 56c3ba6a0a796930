"""What every public function has in common."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast, get_args

from trailscope import progress_bar
from trailscope.api.generated.help import HELP

F = TypeVar("F", bound=Callable[..., Any])

_NEXT_SECTION = "\nReturns\n-------\n"


class _Declared:
    """Stands in a signature for the default that the docstring gives."""

    def __repr__(self) -> str:
        return "..."


def public(doing: str, *more: type) -> Callable[[F], F]:
    """Give a function a progress bar that says `doing`, and the help for its declared parameters.

    Its signature spells out the keys of its `Unpack`ed keywords and of `more`: notebooks complete only those.
    """

    def decorate(function: F) -> F:
        shown: Any = progress_bar.shown(doing)(function)
        declared = HELP.get(function.__name__, "")
        shown.__doc__ = inspect.cleandoc(function.__doc__ or "").replace(_NEXT_SECTION, declared + _NEXT_SECTION)
        shown.__signature__ = _spelled_out(inspect.signature(function), more)
        return cast(F, shown)

    return decorate


def _spelled_out(signature: inspect.Signature, more: tuple[type, ...]) -> inspect.Signature:
    """Without the arguments' annotations, which would bury their names."""
    *named, last = (each.replace(annotation=each.empty) for each in signature.parameters.values())
    if last.kind is last.VAR_KEYWORD:
        keywords = (*get_args(signature.parameters[last.name].annotation), *more)
        names = dict.fromkeys(name for each in keywords for name in each.__annotations__)
        named += [inspect.Parameter(name, last.KEYWORD_ONLY, default=_Declared()) for name in names]
    return signature.replace(parameters=[*named, last])
