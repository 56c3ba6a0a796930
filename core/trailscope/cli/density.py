from pathlib import Path
from typing import Any

import click

from trailscope.api.densities import density
from trailscope.cli.common import Inputs, finish, flags, given, output, reads
from trailscope.methods.density.params import DensityParams


@click.command("density")
@output
@flags(DensityParams)
@reads
def command(inputs: Inputs, output: Path | None, as_json: bool, **values: Any) -> None:
    """Map where objects spend their time, as their mean number per km².

    Writes .tif (GeoTIFF), .png, .svg, .html, or the cells as .csv or .parquet.
    """
    params = DensityParams.of(**given(values))
    data = inputs.read()
    finish(density(data, **dict(params)), data, output, as_json)
