"""The flags of the commands that run several methods."""

from typing import Any

import click

from trailscope.cli.common import Decorator, pairs
from trailscope.errors import TrailscopeError

avoid_flag = click.option(
    "--avoid", metavar="auto|land|none|FILE", help="For every method that takes it and names no other."
)


def methods_flag(help: str, required: bool = False) -> Decorator:
    """Add `--method`. The command gets `methods`, each for `method_in`."""
    form = "NAME[:KEY=VALUE,...]"
    return click.option(
        "--method", "methods", multiple=True, required=required, metavar=form, help=f"{help} Repeat for each."
    )


def method_in(text: str, avoid: str | None) -> tuple[str, dict[str, Any]]:
    """A method's name and its keywords. It gets `avoid` if it takes that and names no other."""
    from trailscope.api.compare import params_of

    name, _, rest = text.partition(":")
    given = pairs(filter(None, rest.split(",")), "--method", "NAME:KEY=VALUE,KEY=VALUE")
    values: dict[str, Any] = {key.replace("-", "_"): value for key, value in given.items()}
    if "method" in values:
        raise TrailscopeError("The method's name comes first: --method NAME:KEY=VALUE.")
    if avoid is not None and "avoid" in params_of(name).model_fields:
        values.setdefault("avoid", avoid)
    return name, values
