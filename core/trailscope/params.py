"""Parameters, declared once. Widgets, flags, links, recipes and the reference page derive from the declaration."""

import types
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from trailscope.errors import TrailscopeError

METRES = "m"
"""The unit of every length that people type. On planar data it stands for the data's own unit."""


class Params(BaseModel):
    """Base of every method's parameters. A value of None means automatic: it follows from the data."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def of(cls, /, **values: Any) -> Self:
        """Validate, with a plain message for each bad value."""
        try:
            return cls(**values)
        except ValidationError as error:
            raise TrailscopeError(" ".join(_complaint(cls, problem) for problem in error.errors())) from None

    def but(self, /, **changes: Any) -> Self:
        """A validated copy with some values changed."""
        return self.of(**(dict(self) | changes))


def _complaint(model: type[Params], problem: Any) -> str:
    name = ".".join(map(str, problem["loc"]))
    if problem["type"] == "extra_forbidden":
        return f"There is no parameter {name!r} here; choose from {', '.join(model.model_fields)}."
    reason = problem["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    return f"{name} {reason}, but is {repr(problem['input'])[:60]}." if name else f"{reason}."


def param(
    default: Any,
    label: str,
    help: str,
    *,
    unit: str = "",
    symbol: str = "",
    main: bool = False,
    slider: tuple[float, float] | None = None,
    **bounds: float,
) -> Any:
    """Declare a field.

    `bounds` are pydantic's `ge`, `gt`, `le` and `lt`. `symbol` is the paper's. `main` controls stay in sight while the
    rest fold away. `slider` is the useful range where that is narrower than the bounds.
    """
    extra: dict[str, Any] = {"unit": unit, "symbol": symbol, "main": main, "slider": slider}
    return Field(default, title=label, description=help, json_schema_extra=extra, **bounds)  # type: ignore[call-overload]


def no_effect(name: str, reason: str) -> str:
    """The note for a parameter that was set, but cannot change this result."""
    return f"The setting {name} has no effect here: {reason}."


@dataclass(frozen=True)
class Spec:
    """One field, flattened for the code that makes widgets, flags and docs."""

    name: str
    kind: Literal["bool", "int", "float", "text", "choice", "structure"]
    default: Any
    optional: bool
    choices: tuple[Any, ...]
    low: float | None
    high: float | None
    label: str
    help: str
    unit: str = ""
    symbol: str = ""
    main: bool = False
    slider: tuple[float, float] | None = None


_KINDS: dict[Any, Any] = {bool: "bool", int: "int", float: "float", str: "text"}


@cache
def specs(model: type[Params]) -> tuple[Spec, ...]:
    found = []
    for name, field in model.model_fields.items():
        union = get_origin(field.annotation) in (Union, types.UnionType)
        members = get_args(field.annotation) if union else (field.annotation,)
        first = next(member for member in members if member is not type(None))
        choices = get_args(first) if get_origin(first) is Literal else ()
        limits = {key: getattr(m, key) for m in field.metadata for key in ("ge", "gt", "le", "lt") if hasattr(m, key)}
        extra: Any = field.json_schema_extra or {}
        found.append(
            Spec(
                name=name,
                kind="choice" if choices else _KINDS.get(first, "structure"),
                default=field.get_default(call_default_factory=True),
                optional=type(None) in members,
                choices=choices,
                low=limits.get("ge", limits.get("gt")),
                high=limits.get("le", limits.get("lt")),
                label=field.title or name,
                help=field.description or "",
                **extra,
            )
        )
    return tuple(found)
