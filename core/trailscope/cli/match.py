from pathlib import Path

import click

from trailscope.api.match import match
from trailscope.cli.common import Inputs, flags, given, read_roads, reads, roads_flag
from trailscope.cli.outputs import finish, output, suiting_picture
from trailscope.errors import TrailscopeError
from trailscope.methods.routes.matching.matcher import MatchParams


@click.command("match")
@output
@roads_flag
@flags(MatchParams)
@reads
def command(inputs: Inputs, output: Path | None, as_json: bool, roads: Inputs | None, **values: float) -> None:
    """Lay trips and GPS traces onto a road network."""
    if not roads:
        raise TrailscopeError("Matching needs a road network. Name a file of road lines with --roads.")
    data = suiting_picture(inputs.read())
    finish(match(data, read_roads(roads), **given(values)), output, as_json)
