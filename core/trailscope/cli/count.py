from functools import partial
from pathlib import Path
from typing import Any

import click

from trailscope.api.count import count, count_job
from trailscope.api.gates import as_gates, typed
from trailscope.cli.common import PATH, Inputs, flags, given, reads
from trailscope.cli.in_parts import ran_in_parts, scheduler_flag
from trailscope.cli.outputs import finish, output, suiting_picture
from trailscope.cli.periods import period_flags
from trailscope.errors import TrailscopeError
from trailscope.methods.gates.params import CountParams

_FORMATS = ("csv", "tex", "parquet", "geojson", "gpkg", "png", "svg", "html")


@click.command("count")
@click.option("--gate", multiple=True, metavar="[NAME=]X1,Y1,X2,Y2", help="A gate, longitude first. Repeat for more.")
@click.option("--gates", type=PATH, help="A file of lines, or a table of name, x1, y1, x2, y2.")
@output
@scheduler_flag
@flags(CountParams, skip=("gates", "zone", "before", "after"))
@period_flags
@reads
def command(
    inputs: Inputs,
    gate: tuple[str, ...],
    gates: Path | None,
    output: Path | None,
    as_json: bool,
    scheduler: str | None,
    **parameters: Any,
) -> None:
    """Count the passes through gates, each way. For a gate from west to east, forward is north."""
    if not gate and not gates:
        raise TrailscopeError("Name a gate with --gate=X1,Y1,X2,Y2, or a file of them with --gates.")
    lines = as_gates([*map(typed, gate), *([gates] if gates else [])])
    parameters = given(parameters | {"zone": inputs.selection.zone})
    params = CountParams.of(gates=lines.gates, **parameters)
    if not ran_in_parts(partial(count_job, params, lines), inputs, scheduler, output, as_json, _FORMATS):
        finish(count(suiting_picture(inputs.read()), lines, **parameters), output, as_json)
