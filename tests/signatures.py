"""Writes the library's typed keywords and their help from the declared parameters: `make docs`.

They are written ahead so that no call imports every method. A test keeps the files current.
"""

import inspect
import subprocess
import sys
import textwrap
import types
from pathlib import Path
from typing import Annotated, Literal, Union, get_args, get_origin

import trailscope as ts
from trailscope.api.simplify import SimplifyParams
from trailscope.draw.film.params import FilmParams
from trailscope.methods.avoid.params import Polygons
from trailscope.methods.density.params import DensityParams
from trailscope.methods.gates.params import CountParams
from trailscope.methods.lanes.params import LanesParams
from trailscope.methods.registry import BUNDLERS, bundler
from trailscope.methods.routes.matching.matcher import MatchParams
from trailscope.methods.star.params import StarParams
from trailscope.params import Params, specs
from trailscope.reading.options import ReadOptions
from trailscope.samples.catalogue import ROADS, SAMPLES

FOLDER = Path(__file__).parents[1] / "core" / "trailscope" / "api" / "generated"
MODELS = {
    "read": ReadOptions,
    "scan": ReadOptions,
    "simplify": SimplifyParams,
    "match": MatchParams,
    "lanes": LanesParams,
    "count": CountParams,
    "density": DensityParams,
    "star": StarParams,
    "animate": FilmParams,
}
WRITTEN = "Written by `make docs` from the declared parameters; do not edit."
BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


def camel(name):
    return name.title().replace("-", "").replace("_", "")


def literal(values):
    return f"Literal[{', '.join(map(repr, values))}]"


def accepted(annotation):
    """What a caller may give for a field, which is more than the field then holds."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return accepted(arguments[0])
    if origin is Literal:
        return literal(arguments)
    if origin in (Union, types.UnionType):
        return " | ".join(map(accepted, arguments))
    if origin is dict:
        return f"Mapping[{', '.join(map(accepted, arguments))}]"
    if origin is tuple:
        return f"Sequence[{either(accepted(each) for each in arguments if each is not ...)}]"
    if issubclass(annotation, Params):
        validators = annotation.__pydantic_decorators__.model_validators.values()
        reads_text = any(each.info.mode == "before" for each in validators)
        return "Mapping[str, Any] | Params" + (" | str" if reads_text else "")
    return {type(None): "None", Polygons: "Any"}.get(annotation, annotation.__name__)


def either(kinds):
    kinds = list(dict.fromkeys(kinds))
    return " | ".join(kind for kind in kinds if f"{kind} | None" not in kinds)


def models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Params):
        return [annotation]
    return [model for each in get_args(annotation) for model in models_in(each)]


def wrapped(text, indent):
    return textwrap.fill(text, 100, initial_indent=" " * indent, subsequent_indent=" " * indent)


def described(model, indent=0, skip=()):
    """Each parameter as NumPy's docstrings have it."""
    lines = []
    for spec in (each for each in specs(model) if each.name not in skip):
        field = model.model_fields[spec.name]
        kind = accepted(field.annotation).replace(" | Params", "").replace(" | None", "").replace("Any", "polygons")
        kind = kind.replace("Mapping[str, polygons]", "dict").replace("Mapping", "dict").replace("Sequence", "list")
        if spec.choices:
            kind = kind.replace("Literal[", "{").replace("]", "}")
        limits = [(word, getattr(each, key, None)) for each in field.metadata for key, word in BOUNDS.items()]
        facts = [kind, *([f"in {spec.unit}"] if spec.unit else [])]
        facts += [f"{word} {value:,.10g}" for word, value in limits if value is not None]
        keys = [f"A dict has the keys {', '.join(each.model_fields)}." for each in models_in(field.annotation)]
        symbol = [f"The paper's {spec.symbol}."] if spec.symbol not in ("", spec.name) else []
        head = f"{spec.name} : {', '.join(facts)}, default {spec.default!r}"
        lines.append(textwrap.fill(head, 100, initial_indent=" " * indent, subsequent_indent=" " * (indent + 8)))
        lines.append(wrapped(" ".join([spec.help, *keys, *symbol]), indent + 4))
    return "\n".join(lines)


def about(method):
    return f"{bundler(method).title}. {bundler(method).summary}"


def help_module():
    texts = {name: described(model, skip=("gates",)) for name, model in MODELS.items() if name != "scan"}
    methods = (
        f"{name!r}\n{wrapped(about(name), 4)}\n{wrapped(bundler(name).citation.rstrip('.') + '.', 4)}\n\n"
        + described(bundler(name).params, 4)
        for name in BUNDLERS
    )
    texts["bundle"] = "\nMethods\n-------\n" + "\n\n".join(methods)
    samples = [f"{name!r}\n{wrapped(f'{each.description} {each.credit}.', 4)}" for name, each in SAMPLES.items()]
    samples += [f"{name!r}\n    The road network of {owner!r}." for name, owner in ROADS.items()]
    texts["sample"] = "\nSamples\n-------\n" + "\n".join(samples)
    entries = "".join(f'"{name}": """\\\n{text.replace(chr(92), chr(92) * 2)}\n""",\n' for name, text in texts.items())
    header = f'"""What follows the parameters in each docstring.\n\n{WRITTEN}\n"""\n\n'
    return header + f'HELP = {{{entries}}}\nHELP["scan"] = HELP["read"]\n'


def explicit(function):
    return inspect.signature(inspect.unwrap(getattr(ts, function))).parameters


def typed_dict(name, models, skip=()):
    keys = {}
    for model in models:
        for key, field in model.model_fields.items():
            keys.setdefault(key, []).append(field)
    lines = [f"class {name}Keywords(TypedDict, total=False):"]
    for key, fields in ((key, fields) for key, fields in keys.items() if key not in skip):
        lines.append(f"    {key}: {either(accepted(field.annotation) for field in fields)}")
        if len(models) == 1:
            lines.append(wrapped(f'"""{fields[0].description}"""', 4))
    return "\n".join(lines) if len(lines) > 1 else ""


def keywords_module():
    parts = [
        f'"""The names and keywords that the functions take, for editors and type checkers.\n\n{WRITTEN}\n"""',
        "from collections.abc import Mapping, Sequence\nfrom typing import Any, Literal, TypedDict",
        "from trailscope.params import Params",
        f"SampleName = {literal(SAMPLES)}\nSampleRoadsName = {literal(ROADS)}\nBundlerName = {literal(BUNDLERS)}",
    ]
    for name, model in MODELS.items():
        named = (each for each in specs(model) if each.choices and each.name in explicit(name))
        parts += [f"{camel(name)}{camel(each.name)} = {literal(each.choices)}" for each in named]
    parts += [typed_dict(camel(name), [model], explicit(name)) for name, model in MODELS.items()]
    parts += [typed_dict(camel(name), [bundler(name).params]) for name in BUNDLERS]
    others = DensityParams.model_fields.keys() - explicit("density").keys()
    parts.append(typed_dict("AllDensity", [DensityParams], others).replace("TypedDict", "DensityKeywords"))
    parts.append(typed_dict("AnyBundler", [bundler(name).params for name in BUNDLERS]))
    return "\n\n".join(parts) + "\n"


def overload(function, arguments, keywords, returns, text="", misuse=""):
    summary = inspect.getdoc(getattr(ts, function)).partition("\n")[0]
    docstring = f'"""{summary}\n\n{wrapped(f"{text} See help(trailscope.{function}).".strip(), 4)}\n    """'
    warning = f"@deprecated({misuse!r})\n" if misuse else ""
    body = "..." if misuse else f"\n    {docstring}"
    return f"@overload\n{warning}def {function}({arguments}, **parameters: Unpack[{keywords}]) -> {returns}: {body}\n"


def by_method(function, rest, keywords, returns, default=None):
    """Each method with its own keywords, and then each with another's, which must not pass for a plug-in's call."""
    *methods, anything = keywords
    right, wrong = [], []
    for name in methods:
        method, optional = f"data: Any, method: Literal[{name!r}]", " = ..." if name == default else ""
        text = about(name) if name in BUNDLERS else ""
        right.append(overload(function, f"{method}{optional}, {rest}", keywords[name], returns, text))
        misuse = f"A keyword here is another method's, and not one of {name}."
        wrong.append(overload(function, f"{method}, {rest}", keywords[anything], "KeywordOfAnotherMethod", "", misuse))
    return right + wrong


def overloads_module():
    own = {name: f"keywords.{camel(name)}Keywords" for name in (*BUNDLERS, "match", "any-bundler")}
    of_bundle = {name: each for name, each in own.items() if name != "match"}
    of_lanes = {name: f"_LanesBy{camel(name)}" for name in own}
    of_films = {name: f"_AnimateBy{camel(name)}" for name in own}
    in_memory, in_parts = "*, roads: Any = None, client: None = None", "Only kdeeb works in parts."
    kdeeb, roads = 'method: Literal["kdeeb"] | str', "*, roads: Any = None"
    header = f'''"""The functions that take a method, as editors and type checkers see them: once for each method.

{WRITTEN}
"""

from typing import Any, Literal, Unpack, overload

from typing_extensions import deprecated

from trailscope.api.animate import Film
from trailscope.api.bundle import Bundled
from trailscope.api.generated import keywords
from trailscope.api.in_parts import StoredTrails
from trailscope.api.lanes import Lanes
from trailscope.partitioned.files import Scan

class KeywordOfAnotherMethod:
    """Stands for the result of a call that will raise a `TrailscopeError`."""

'''
    parts = [f"class {of_lanes[name]}(keywords.LanesKeywords, {own[name]}): ...\n" for name in own]
    parts += [f"class {of_films[name]}(keywords.AnimateKeywords, {own[name]}): ...\n" for name in own]
    parts += [
        "class _AnimateDensity(keywords.AnimateKeywords, keywords.AllDensityKeywords): ...\n",
        overload("bundle", f"data: Scan, {kdeeb}, *, client: Any = None", own["kdeeb"], "StoredTrails", in_parts),
        *by_method("bundle", in_memory, of_bundle, "Bundled", explicit("bundle")["method"].default),
        overload("bundle", f"data: Any, method: str, {in_memory}", own["any-bundler"], "Bundled"),
        overload("bundle", f"data: Any, {kdeeb}, *, client: object", own["kdeeb"], "StoredTrails", in_parts),
        *by_method("lanes", roads, of_lanes, "Lanes"),
        overload("lanes", f"data: Any, method: str | None = None, {roads}", of_lanes["any-bundler"], "Lanes"),
        *by_method("animate", roads, of_films, "Film"),
        overload("animate", f"data: Any, method: str | None = None, {roads}", of_films["any-bundler"], "Film"),
        overload("animate", "data: Any, method: None = None", "_AnimateDensity", "Film"),
    ]
    return header + "".join(parts)


def files():
    texts = {"help.py": help_module(), "keywords.py": keywords_module(), "overloads.pyi": overloads_module()}
    return {FOLDER / name: formatted(text, FOLDER / name) for name, text in texts.items()}


def formatted(text, path):
    command = [sys.executable, "-m", "ruff", "format", "--stdin-filename", path]
    return subprocess.run(command, input=text, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


def write():
    for path, text in files().items():
        path.write_text(text, "utf-8")


if __name__ == "__main__":
    write()
