"""Bundlers of installed packages. An entry point names a function, and its keyword arguments are its parameters."""

import inspect
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import partial
from importlib.metadata import EntryPoint, entry_points
from types import SimpleNamespace
from typing import Annotated, Any, get_type_hints

import numpy as np
from pydantic import create_model

from trailscope import log
from trailscope.errors import TrailscopeError
from trailscope.methods.bundler import Bundler, Bundling
from trailscope.model.trails import Trails
from trailscope.params import METRES, Params, Spec, param, specs

GROUP = "trailscope.bundlers"

_NAME = re.compile(r"[a-z][a-z0-9_-]{0,39}")
_PARAMETER = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_OTHER_NAMES = ("input", "density", "match", "function", "drawing", "table", "picture")
_OUR_KEYWORDS = ("data", "method", "roads", "client", "avoid", "reach", "noise")
_IN_SIGHT = 3
_SWEEP_VALUES = 7


@dataclass(frozen=True)
class Plugins:
    bundlers: dict[str, Bundler] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    """By name, why one cannot be used."""


def discover(taken: Collection[str]) -> Plugins:
    """Import every plug-in. Of two with one name, that of the package which comes first in the alphabet serves."""
    found = Plugins()
    try:
        entries = sorted(entry_points(group=GROUP), key=lambda entry: (entry.name, _package(entry)))
    except Exception as error:  # one package's damaged list of entry points stops the search through all
        return Plugins(faults={"": f"Plug-ins cannot be listed: an installed package has damaged metadata ({error})."})
    for entry in entries:
        try:
            if entry.name in (*taken, *_OTHER_NAMES, *found.bundlers):
                raise TrailscopeError("its name is taken by another method")
            if not _NAME.fullmatch(entry.name):
                raise TrailscopeError("its name should be of small letters, digits and hyphens")
            found.bundlers[entry.name] = _bundler(entry)
        except (Exception, SystemExit) as error:
            from trailscope.methods.own.functions import described

            cause = str(error).rstrip(".") if isinstance(error, TrailscopeError) else f"it raised {described(error)}"
            found.faults[entry.name] = f"The plug-in {entry.name} of {_package(entry)} cannot be used: {cause}."
            if not isinstance(error, TrailscopeError):
                log.unexpected(found.faults[entry.name], error)
    return found


def _package(entry: EntryPoint) -> str:
    return f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.module


def _bundler(entry: EntryPoint) -> Bundler:
    function = entry.load()
    if not callable(function):
        raise TrailscopeError(f"{entry.value} is not a function")
    model = _params_of(function)
    paragraphs = [" ".join(each.split()) for each in (inspect.getdoc(function) or "").split("\n\n")]
    citation = " ".join([f"{entry.name}, from the package {_package(entry)}.", *paragraphs[1:2]])
    swept = next((spec for spec in specs(model) if spec.kind in ("int", "float")), next(iter(specs(model)), None))
    sweep = (swept.name if swept else "", partial(_values_to_try, swept))
    return Bundler(entry.name, paragraphs[0], citation, model, partial(_run, entry.name, function), sweep)


def _run(name: str, function: Callable[..., Any], trails: Trails, params: Params) -> Bundling:
    from trailscope.methods.own import functions

    try:
        found, _ = functions.run(partial(function, **dict(params)), trails)
    except TrailscopeError as error:
        raise TrailscopeError(f"The plug-in {name} gave no result. {error}") from error.__cause__
    return replace(found, params=params)


def _params_of(function: Callable[..., Any]) -> type[Params]:
    arguments = list(inspect.signature(function).parameters.values())
    if not arguments:
        raise TrailscopeError("its function should take the trails as its first argument")
    keywords = [each for each in arguments[1:] if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    namespace = getattr(inspect.unwrap(function), "__globals__", {})
    stated: dict[str, Any] = {each.name: (_type_of(each, namespace), each.default) for each in keywords}
    declared: dict[str, Any] = {}
    for place, (name, info) in enumerate(create_model("Stated", __base__=Params, **stated).model_fields.items()):
        extra: Any = info.json_schema_extra or {}
        label = info.title or name.replace("_", " ").capitalize()
        kind = Annotated[info.annotation, *info.metadata] if info.metadata else info.annotation
        looks: dict[str, Any] = {"unit": str(extra.get("unit", "")), "main": place < _IN_SIGHT}
        declared[name] = kind, param(info.default, label, info.description or f"{label}.", **looks)
    model = create_model("PluginParams", __base__=Params, **declared)
    for spec in specs(model):
        if spec.kind == "structure" or not all(isinstance(choice, str) for choice in spec.choices):
            raise TrailscopeError(f"its parameter {spec.name} should be a bool, int, float, str or Literal of texts")
    model.of(**{spec.name: spec.default for spec in specs(model)})
    return model


def _type_of(argument: inspect.Parameter, namespace: dict[str, Any]) -> Any:
    """Its annotation, or else the type of its default. That of the trails is never looked at: it may be only text."""
    from trailscope.methods.lanes.params import LanesParams

    name = argument.name
    if name in (*_OUR_KEYWORDS, *LanesParams.model_fields) or hasattr(Params, name) or not _PARAMETER.fullmatch(name):
        raise TrailscopeError(f"its parameter {name} needs another name, since Trailscope reserves that one")
    if argument.default is argument.empty or argument.kind == argument.POSITIONAL_ONLY:
        raise TrailscopeError(f"its parameter {name} should be a keyword with a default")
    if argument.annotation is argument.empty:
        return float | None if argument.default is None else type(argument.default)
    holder = SimpleNamespace(__annotations__={name: argument.annotation})
    return get_type_hints(holder, namespace, include_extras=True)[name]


def _values_to_try(spec: Spec | None, trails: Trails) -> list[Any]:
    """Across its bounds, or else about its default."""
    if spec is None:
        return []
    if spec.kind not in ("int", "float"):
        return list(spec.choices) or ([False, True] if spec.kind == "bool" else [spec.default])
    if spec.low is not None and spec.high is not None:
        values = np.linspace(spec.low, spec.high, _SWEEP_VALUES + 2)[1:-1]  # the bounds themselves may be excluded
    else:
        usual = spec.default or (trails.extent / 200 if spec.unit == METRES else 1)
        values = usual * np.geomspace(1 / 8, 8, _SWEEP_VALUES)
    rounded = (round(value) if spec.kind == "int" else float(f"{value:.3g}") for value in values)
    low, high = -np.inf if spec.low is None else spec.low, np.inf if spec.high is None else spec.high
    return sorted({value for value in rounded if low < value < high}) or [spec.default]
