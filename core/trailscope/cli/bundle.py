from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from trailscope.api.bundle import bundle, bundle_job, check_bundler
from trailscope.api.inputs import params_from
from trailscope.cli.common import Command, Inputs, flag, given, read_roads, reads, roads_flag
from trailscope.cli.in_parts import ran_in_parts, scheduler_flag
from trailscope.cli.outputs import finish, output, suiting_picture
from trailscope.cli.plugin_flags import MethodChoice, plugin_flags
from trailscope.methods.registry import BUNDLERS, bundler, bundler_names
from trailscope.params import Spec, specs


def method_flags(command: Command) -> Command:
    """One flag for each parameter name that any of our bundlers declares."""
    declared: dict[str, dict[str, Spec]] = {}
    for method in BUNDLERS:
        for spec in specs(bundler(method).params):
            declared.setdefault(spec.name, {})[method] = spec
    for by_method in reversed(declared.values()):
        meanings: dict[str, list[str]] = {}
        for method, spec in by_method.items():
            default = "automatic" if spec.default is None else spec.default
            meanings.setdefault(f"{spec.help} [default: {default}]", []).append(method)
        text = " ".join(f"{', '.join(methods)}: {meaning}" for meaning, methods in meanings.items())
        first, *others = by_method.values()
        if any((other.kind, other.choices) != (first.kind, first.choices) for other in others):
            first = replace(first, kind="text", choices=())  # the chosen method's own declaration will read it
        command = flag(first, text)(command)
    return command


@plugin_flags
@click.command("bundle")
@click.option("--method", type=MethodChoice(bundler_names()), default="fdeb", show_default=True)
@output
@scheduler_flag
@roads_flag
@method_flags
@reads
def command(
    inputs: Inputs,
    method: str,
    roads: Inputs | None,
    output: Path | None,
    as_json: bool,
    scheduler: str | None,
    own: dict[str, Any],
    **parameters: Any,
) -> None:
    """Bundle tracks, trips or a graph's edges. Lengths are in metres."""
    params = params_from(bundler(method).params, given(parameters) | own)  # checked before a long read
    if scheduler is not None or (method == "kdeeb" and not roads):
        check_bundler(method, bool(roads))
        if ran_in_parts(partial(bundle_job, params), inputs, scheduler, output, as_json):
            return
    data = suiting_picture(inputs.read())
    finish(bundle(data, method, roads=read_roads(roads), **dict(params)), output, as_json)
