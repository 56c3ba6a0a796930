from pathlib import Path

import click

from trailscope.api.simplifying import SimplifyParams, simplify
from trailscope.cli.common import Inputs, finish, flags, output, reads


@click.command("simplify")
@output
@flags(SimplifyParams)
@reads
def command(inputs: Inputs, output: Path | None, as_json: bool, epsilon: float | None) -> None:
    """Drop the points that tracks can spare (Ramer-Douglas-Peucker)."""
    data = inputs.read()
    finish(simplify(data, epsilon), data, output, as_json)
