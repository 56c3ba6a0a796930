"""What the commands share: input files, and flags derived from parameters."""

import json
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import wraps
from pathlib import Path
from typing import Any

import click

from trailscope import progress_bar
from trailscope.cli.selecting import selection_flags
from trailscope.errors import TrailscopeError
from trailscope.methods.selection.params import Selection
from trailscope.model.data import Data
from trailscope.model.roads import Roads
from trailscope.params import Params, Spec, specs
from trailscope.reading.options import FILE_OPTIONS, ReadOptions

Command = Callable[..., None]
Decorator = Callable[[Command], Command]

PATH = click.Path(path_type=Path, readable=False)  # the reader explains a missing file

json_flag = click.option("--json", "as_json", is_flag=True, help="Print the figures as JSON.")
road_files_flag = click.option(
    "--roads", type=PATH, multiple=True, help="A road network. Repeat for node and edge tables."
)


@dataclass(frozen=True)
class Inputs:
    files: tuple[Path, ...]
    nodes: Path | None
    options: ReadOptions
    selection: Selection = field(default_factory=Selection)

    @property
    def sample(self) -> str | None:
        """The sample's name, if the input is one sample."""
        from trailscope.samples.files import sample_named

        return sample_named(self.files)

    @progress_bar.shown("Reading")
    def read(self, **defaults: Any) -> Data:
        """The part that is selected. `defaults` are read options that apply unless the user gave them."""
        from trailscope.api.select import select
        from trailscope.samples.files import load

        options = ReadOptions.of(**defaults | self.options.model_dump(exclude_none=True))
        data: Data = select(load(list(self.files), self.nodes, options), self.selection)
        return data


def read_roads(roads: Inputs | None) -> Roads | None:
    from trailscope.api.inputs import as_roads

    return as_roads(roads.read(kind="roads")) if roads else None


def flag(spec: Spec, help: str | None = None, prefix: str = "") -> Decorator:
    """The flag of one parameter. Its value is None unless given, so the declared default applies."""
    name = spec.name.replace("_", "-")
    default = "automatic" if spec.default is None else spec.default
    shown = "" if spec.kind == "structure" else f"  [default: {default}]"
    options: dict[str, Any] = {"default": None, "help": help or spec.help + shown}
    if spec.kind == "bool":
        return click.option(f"--{name}/--no-{name}", prefix + spec.name, **options)
    if spec.kind == "structure":
        options |= {"metavar": "JSON", "callback": lambda _, __, text: _json_value(name, text)}
    elif spec.name == "avoid":
        options["metavar"] = "auto|land|none|FILE"
    else:
        kind = click.Choice(spec.choices) if spec.choices else {"int": int, "float": float, "text": str}[spec.kind]
        options |= {"type": kind, "metavar": spec.unit.upper().replace(" ", "_") or None}
    return click.option(f"--{name}", prefix + spec.name, **options)


def _json_value(name: str, text: str | None) -> Any:
    try:
        return None if text is None else json.loads(text)
    except ValueError as error:
        raise TrailscopeError(f"--{name} takes JSON, and this is not: {error}.") from None


def flags(model: type[Params], skip: Collection[str] = (), prefix: str = "") -> Decorator:
    """A flag for each parameter. Pass the command's keyword arguments through `given`."""

    def decorate(command: Command) -> Command:
        for spec in reversed(specs(model)):
            if spec.name not in skip:
                command = flag(spec, prefix=prefix)(command)
        return command

    return decorate


def given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def reads(command: Command) -> Command:
    """Add FILE..., `--nodes`, `--json`, the selection and the read options. The command gets `inputs` and `as_json`.

    Put this decorator last, next to the function.
    """

    @click.argument("files", metavar="FILE...", nargs=-1, required=True, type=PATH)
    @json_flag
    @selection_flags
    @click.option("--nodes", type=PATH, help="A table of the nodes that an edge table names.")
    @click.option("--column", multiple=True, metavar="ROLE=NAME", help="The column for a role such as id, time or lat.")
    @flags(ReadOptions, skip=("columns",), prefix="read_")
    @wraps(command)
    def reading(
        files: tuple[Path, ...], nodes: Path | None, column: tuple[str, ...], selection: Selection, **values: Any
    ) -> None:
        options = {spec.name: values.pop(f"read_{spec.name}", None) for spec in specs(ReadOptions)}
        options["columns"] = pairs(column, "--column", "ROLE=NAME") or None
        command(inputs=Inputs(files, nodes, ReadOptions.of(**given(options)), selection), **values)

    return reading


def roads_flag(command: Command) -> Command:
    """Add `--roads` and the road file's own read options. The command gets `roads`, for `read_roads`."""

    @wraps(command)
    def with_roads(roads: tuple[Path, ...], road_column: tuple[str, ...], **values: Any) -> None:
        options = {name: values.pop(f"road_{name}") for name in FILE_OPTIONS}
        options["columns"] = pairs(road_column, "--road-column", "ROLE=NAME") or None
        if given(options) and not roads:
            raise TrailscopeError("The --road- flags describe a road file. Name one with --roads.")
        options["road_rules"] = values.get("read_road_rules")
        command(roads=Inputs(roads, None, ReadOptions.of(**given(options))) if roads else None, **values)

    for spec in reversed(specs(ReadOptions)):
        if spec.name in FILE_OPTIONS:
            meaning = f"As --{spec.name.replace('_', '-')}, for the road file."
            flag(replace(spec, name=f"road_{spec.name}"), meaning)(with_roads)
    click.option("--road-column", multiple=True, metavar="ROLE=NAME", help="As --column, for the road file.")(
        with_roads
    )
    return road_files_flag(with_roads)


def pairs(texts: Iterable[str], name: str, form: str) -> dict[str, str]:
    texts = list(texts)
    for text in texts:
        if "=" not in text:
            raise TrailscopeError(f"{name} takes {form}, but got {text!r}.")
    return dict(text.split("=", 1) for text in texts)
