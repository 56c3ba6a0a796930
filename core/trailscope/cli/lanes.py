from pathlib import Path
from typing import Any

import click

from trailscope.api.lanes import lanes
from trailscope.cli.bundle import method_flags
from trailscope.cli.common import Inputs, flags, given, read_roads, reads, roads_flag
from trailscope.cli.outputs import finish, output, suiting_picture
from trailscope.cli.periods import period_flags
from trailscope.cli.plugin_flags import MethodChoice, plugin_flags
from trailscope.methods.lanes.params import LanesParams
from trailscope.methods.registry import bundler_names


@plugin_flags
@click.command("lanes")
@click.option(
    "--method",
    type=MethodChoice([*bundler_names(), "match"]),
    help="What gathers the trails first.  [default: match with --roads, fdeb for tracks, otherwise kdeeb]",
)
@output
@flags(LanesParams, skip=("before", "after"))
@period_flags
@roads_flag
@method_flags
@reads
def command(
    inputs: Inputs,
    method: str | None,
    roads: Inputs | None,
    output: Path | None,
    as_json: bool,
    own: dict[str, Any],
    **parameters: Any,
) -> None:
    """Find the lanes that trails follow, and count the passes along each. Lengths are in metres."""
    data = suiting_picture(inputs.read(), colour=False)  # lanes have columns of their own
    finish(lanes(data, method, roads=read_roads(roads), **given(parameters) | own), output, as_json)
