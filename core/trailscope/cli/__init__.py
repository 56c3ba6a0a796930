"""The command line. Each command lives in the module of its name, as `command`, and is loaded when called."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

import click

from trailscope import log
from trailscope.cli.console import LogFile, spell_out_missing_characters
from trailscope.errors import TrailscopeError
from trailscope.resources import APP_ROOT

COMMANDS = ("inspect", "simplify", "bundle", "match", "lanes", "count", "density", "star", "compare", "sweep", "run")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"trailscope.cli.{cmd_name}").command if cmd_name in COMMANDS else None


@click.group(cls=_Commands, invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@click.option("--port", type=click.IntRange(1, 65535), help="The dashboard's port.  [default: 8501, or the next free]")
@click.option("--host", help="The address to listen on.  [default: 127.0.0.1]")
@click.version_option(package_name="trailscope")
@click.pass_context
def trailscope(context: click.Context, port: int | None, host: str | None) -> None:
    """Make crowded movement data readable. With no command, start the dashboard."""
    if context.invoked_subcommand is None:
        from trailscope.internals.streamlit_parts import serve

        flags = [f"--server.{name}={value}" for name, value in (("port", port), ("address", host)) if value]
        serve(str(APP_ROOT / "app.py"), flags)


def main(arguments: Sequence[str] | None = None) -> int:
    """The exit status: 2, after one message, for bad input."""
    spell_out_missing_characters()
    try:
        with log.sent_to(LogFile()):
            return trailscope.main(arguments, prog_name="trailscope", standalone_mode=False) or 0
    except click.ClickException as error:
        message = error.format_message()
    except TrailscopeError as error:
        message = str(error)
    except MemoryError:
        message = "There is not enough memory for this job. Use less data or coarser settings."
    except click.Abort:
        return 130
    except BrokenPipeError:  # the reader of our output, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    click.echo(f"Error: {message}", err=True)
    return 2
