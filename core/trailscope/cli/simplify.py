from functools import partial
from pathlib import Path

import click

from trailscope.api.simplify import SimplifyParams, simplify, simplify_job
from trailscope.cli.common import Inputs, finish, flags, output, reads
from trailscope.cli.in_parts import ran_in_parts, scheduler_flag


@click.command("simplify")
@output
@scheduler_flag
@flags(SimplifyParams)
@reads
def command(inputs: Inputs, output: Path | None, as_json: bool, scheduler: str | None, epsilon: float | None) -> None:
    """Drop the points that tracks can spare (Ramer-Douglas-Peucker)."""
    if ran_in_parts(partial(simplify_job, SimplifyParams.of(epsilon=epsilon)), inputs, scheduler, output, as_json):
        return
    data = inputs.read()
    finish(simplify(data, epsilon), output, as_json)
