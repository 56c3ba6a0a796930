from functools import partial
from pathlib import Path
from typing import Any

import click

from trailscope.api.density import check_ramp, density, density_job
from trailscope.cli.common import Inputs, flags, given, reads
from trailscope.cli.in_parts import ran_in_parts, scheduler_flag
from trailscope.cli.outputs import finish, output, picture_options, suiting_picture
from trailscope.methods.density.params import DensityParams

_FORMATS = ("tif", "png", "svg", "html", "csv", "parquet")


@click.command("density")
@output
@scheduler_flag
@flags(DensityParams)
@reads
def command(inputs: Inputs, output: Path | None, as_json: bool, scheduler: str | None, **values: Any) -> None:
    """Map where objects spend their time, as their mean number per km².

    Writes .tif (GeoTIFF), .png, .svg, .html, or the cells as .csv or .parquet.
    """
    params = DensityParams.of(**given(values))
    if (colour := picture_options().colour) is not None:
        check_ramp(params, colour)
    if ran_in_parts(partial(density_job, params), inputs, scheduler, output, as_json, _FORMATS):
        return
    data = suiting_picture(inputs.read(), colour=False)
    finish(density(data, **dict(params)), output, as_json)
