"""The command line. Each command lives in the module of its name, as `command`, and is loaded when called."""

import gc
import os
import sys
from collections.abc import Sequence

from trailscope.cli import interrupts

COMMANDS = (
    "inspect",
    "simplify",
    "bundle",
    "match",
    "lanes",
    "count",
    "density",
    "star",
    "compare",
    "sweep",
    "animate",
    "run",
)
"""Those that read data."""


def main(arguments: Sequence[str] | None = None) -> int:
    """The exit status: 2, after one message, for bad input. Without `arguments`, the process is ours to end."""
    if arguments is not None:
        return _status(arguments)
    gc.set_threshold(20_000)  # importing makes many objects and no garbage
    with interrupts.ending_quietly():
        status = _status(None)
    gc.freeze()  # or Python would walk every library once more, on its way out
    return status


def _status(arguments: Sequence[str] | None) -> int:
    import click

    from trailscope import log
    from trailscope.cli.console import LogFile, spell_out_missing_characters
    from trailscope.cli.group import group_of
    from trailscope.errors import TrailscopeError

    spell_out_missing_characters()
    group = group_of([*COMMANDS, "prepare"])
    try:
        with log.sent_to(LogFile()):
            return group.main(arguments, prog_name="trailscope", standalone_mode=False) or 0
    except click.ClickException as error:
        message = error.format_message()
    except TrailscopeError as error:
        message = str(error)
    except MemoryError:
        message = "There is not enough memory for this job. Use less data or coarser settings."
    except click.Abort:
        return interrupts.STATUS
    except BrokenPipeError:  # the reader of our output, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    click.echo(f"Error: {message}", err=True)
    return 2
