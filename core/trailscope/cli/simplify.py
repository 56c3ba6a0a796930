from functools import partial
from pathlib import Path

import click

from trailscope.api.archives import simplify_job
from trailscope.api.simplifying import SimplifyParams, simplify
from trailscope.cli.archives import ran_in_parts, scheduler_flag
from trailscope.cli.common import Inputs, finish, flags, output, reads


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
    finish(simplify(data, epsilon), data, output, as_json)
