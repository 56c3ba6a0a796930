"""`trailscope` itself: the list of commands, and the dashboard when none is named."""

import ast
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from trailscope.resources import APP_ROOT


class _Commands(click.Group):
    def __init__(self, *arguments: Any, names: Sequence[str], **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._names = list(names)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return self._names

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"trailscope.cli.{cmd_name}").command if cmd_name in self._names else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, _summary(name)) for name in self._names])


def _summary(name: str) -> str:
    """The first sentence of a command's help. It is read from the source, since importing takes a second."""
    module = ast.parse(Path(__file__).with_name(f"{name}.py").read_bytes())
    command = next(each for each in module.body if isinstance(each, ast.FunctionDef) and each.name == "command")
    return click.Command(name, help=ast.get_docstring(command)).get_short_help_str(limit=200)


def group_of(names: Sequence[str]) -> click.Group:
    settings = {"help_option_names": ["-h", "--help"]}

    @click.group(cls=_Commands, names=names, invoke_without_command=True, context_settings=settings)
    @click.option(
        "--port", type=click.IntRange(1, 65535), help="The dashboard's port.  [default: 8501, or the next free]"
    )
    @click.option("--host", help="The address to listen on.  [default: 127.0.0.1]")
    @click.version_option(package_name="trailscope")
    @click.pass_context
    def trailscope(context: click.Context, port: int | None, host: str | None) -> None:
        """Make crowded movement data readable. With no command, start the dashboard."""
        if context.invoked_subcommand is None:
            from trailscope.internals.streamlit_parts import serve

            flags = [f"--server.{name}={value}" for name, value in (("port", port), ("address", host)) if value]
            serve(str(APP_ROOT / "app.py"), flags)

    return trailscope
