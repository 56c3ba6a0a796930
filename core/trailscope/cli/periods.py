"""The flags that compare two periods or subsets."""

import click

from trailscope.cli.common import Command

_FORM = 'such as 2020-12-01..2020-12-03, weekdays=sat,sun or "hours=6-9; type=Tanker".'


def period_flags(command: Command) -> Command:
    """Add `--before` and `--after`, whose texts `Subset` reads."""
    click.option("--after", metavar="SUBSET", help="The second of them.")(command)
    before = click.option("--before", metavar="SUBSET", help=f"The first of two periods or subsets to compare, {_FORM}")
    return before(command)
