from pathlib import Path
from typing import Any

import click

from trailscope.api.animate import animate
from trailscope.api.inputs import params_from
from trailscope.cli.bundle import method_flags
from trailscope.cli.common import Inputs, flags, given, read_roads, reads, roads_flag
from trailscope.cli.outputs import finish, output, picture_options, suiting_picture
from trailscope.cli.plugin_flags import MethodChoice, plugin_flags
from trailscope.draw.film.params import FilmParams
from trailscope.errors import TrailscopeError
from trailscope.methods.registry import bundler, bundler_names
from trailscope.write.files import names_kepler
from trailscope.write.film import kind_of, sheet_of


@plugin_flags
@click.command("animate")
@click.option(
    "--method",
    type=MethodChoice([*bundler_names(), "match"]),
    help="What the trails go through first.  [default: none; for a morph, fdeb for tracks and otherwise kdeeb]",
)
@output
@flags(FilmParams)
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
    """Make a film of the traffic, the morph into bundles, or the density through time.

    With --show density and no --method, --radius is that of the density's kernel, in metres.
    """
    if output is None:
        raise TrailscopeError("Name the film with -o, ending in .gif, .webp or .mp4.")
    if not names_kepler(output):
        kind_of(output)  # all that can be checked before a long read
    sheet_of(picture_options().sheet)
    params = FilmParams.of(**given({name: parameters.pop(name) for name in FilmParams.model_fields}))
    params.check_length()
    others = given(parameters) | own
    if method not in (None, "match"):
        others = dict(params_from(bundler(method).params, others))
    data = suiting_picture(inputs.read(), colour=params.show != "density")
    finish(animate(data, method, roads=read_roads(roads), **dict(params), **others), output, as_json)
