from pathlib import Path
from typing import Any

import click

from trailscope.api.compare import compare, params_of
from trailscope.api.inputs import params_from
from trailscope.cli.common import Inputs, pairs, read_roads, reads, roads_flag
from trailscope.cli.methods import avoid_flag, method_in, methods_flag
from trailscope.cli.outputs import finish, output, suiting_picture
from trailscope.errors import TrailscopeError


@click.command("compare")
@methods_flag("A bundler, input or density, with any parameters: kdeeb:radius=500,directed=true.")
@click.option(
    "--drawing",
    "drawings",
    multiple=True,
    metavar="NAME=FILE",
    help="A drawing made elsewhere: a CSV of trail,x,y, an export, or a file of Graphviz or Tulip. Repeat for each.",
)
@output
@roads_flag
@avoid_flag
@reads
def command(
    inputs: Inputs,
    methods: tuple[str, ...],
    drawings: tuple[str, ...],
    roads: Inputs | None,
    avoid: str | None,
    output: Path | None,
    as_json: bool,
) -> None:
    """Measure several methods on one canvas. Writes the table (.csv, .tex) or the maps (.png, .svg, .html)."""
    asked = [_parsed(text, avoid) for text in methods]
    files = pairs(drawings, "--drawing", "NAME=FILE")
    if len(files) < len(drawings):
        raise TrailscopeError("Two drawings have the same name. Give each --drawing a NAME of its own.")
    if not asked and not files:
        raise TrailscopeError("Name what to compare, with --method or --drawing.")
    data = suiting_picture(inputs.read())
    finish(compare(data, asked, roads=read_roads(roads), drawings=files), output, as_json)


def _parsed(text: str, avoid: str | None) -> dict[str, Any]:
    name, values = method_in(text, avoid)
    return {"method": name} | dict(params_from(params_of(name), values))
