from functools import partial
from pathlib import Path
from typing import Any

import click

from trailscope.api.inputs import params_from
from trailscope.api.simplify import SimplifyParams, simplify, simplify_job
from trailscope.cli.common import Inputs, flags, given, reads
from trailscope.cli.in_parts import ran_in_parts, scheduler_flag
from trailscope.cli.outputs import finish, output, suiting_picture


@click.command("simplify")
@output
@scheduler_flag
@flags(SimplifyParams)
@reads
def command(inputs: Inputs, output: Path | None, as_json: bool, scheduler: str | None, **parameters: Any) -> None:
    """Drop the points that tracks can spare (Ramer-Douglas-Peucker)."""
    params = params_from(SimplifyParams, given(parameters))
    if ran_in_parts(partial(simplify_job, params), inputs, scheduler, output, as_json):
        return
    data = suiting_picture(inputs.read())
    finish(simplify(data, **dict(params)), output, as_json)
