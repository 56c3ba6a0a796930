import csv
from pathlib import Path
from typing import Any

import click

from trailscope.api.star import Star, parameters_of
from trailscope.cli.common import PATH, Inputs, flags, given, reads
from trailscope.cli.outputs import figure_output, finish
from trailscope.errors import TrailscopeError
from trailscope.methods.star.params import StarParams


def _names(_: click.Context, __: click.Parameter, text: str | None) -> list[str] | None:
    """Names parted by commas. One that holds a comma is quoted, as in CSV."""
    return None if text is None else next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])


@click.command("star")
@figure_output
@click.option("--axes", metavar="A,B,...", callback=_names, help=StarParams.model_fields["axes"].description)
@click.option("--off", metavar="A,B,...", callback=_names, help=StarParams.model_fields["off"].description)
@click.option("--apply", type=PATH, help="An axes file, written with -o AXES.json, to use in place of a fit.")
@click.option("--no-label", is_flag=True, help="Take no column as the classes.")
@flags(StarParams, skip=("axes", "off", "scales"))
@reads
def command(
    inputs: Inputs, output: Path | None, as_json: bool, apply: Path | None, no_label: bool, **values: Any
) -> None:
    """Project the rows of a table in star coordinates (i-tStar).

    OUT is the points (.csv, .parquet), the axes (.json) or the figure (.png, .svg, .html).
    """
    if no_label:
        if values["label"]:
            raise TrailscopeError("--label and --no-label contradict each other. Give one of them.")
        values["label"] = ""
    params = parameters_of(given(values), apply)
    data = inputs.read() if params.needs_tracks or inputs.nodes or inputs.sample else inputs.read(kind="table")
    finish(Star(data, params), output, as_json)
