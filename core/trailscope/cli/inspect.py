import click

from trailscope.cli.common import Inputs, reads, show


@click.command("inspect")
@reads
def command(inputs: Inputs, as_json: bool) -> None:
    """Say what the files hold, what was guessed and what was dropped."""
    from trailscope.reading.summary import summary

    show(summary(inputs.read()), as_json)
