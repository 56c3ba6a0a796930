from pathlib import Path
from typing import Any

import click

from trailscope.api.compare import compare, params_of
from trailscope.cli.common import Inputs, finish, output, pairs, read_roads, reads, roads_flag


@click.command("compare")
@click.option(
    "--method",
    "methods",
    multiple=True,
    required=True,
    metavar="NAME[:KEY=VALUE,...]",
    help="A bundler, input or density, with any parameters: kdeeb:radius=500,directed=true. Repeat for each.",
)
@output
@roads_flag
@reads
def command(inputs: Inputs, methods: tuple[str, ...], roads: Inputs | None, output: Path | None, as_json: bool) -> None:
    """Measure several methods on one canvas. Writes the table (.csv, .tex) or the maps (.png, .svg, .html)."""
    asked = [_parsed(text) for text in methods]
    data = inputs.read()
    finish(compare(data, asked, roads=read_roads(roads)), output, as_json)


def _parsed(text: str) -> dict[str, Any]:
    name, _, rest = text.partition(":")
    values = pairs(filter(None, rest.split(",")), "--method", "NAME:KEY=VALUE,KEY=VALUE")
    return {"method": name} | dict(
        params_of(name).of(**{key.replace("-", "_"): value for key, value in values.items()})
    )
