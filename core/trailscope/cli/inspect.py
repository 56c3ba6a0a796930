import shutil
import textwrap

import click

from trailscope.cli.common import Inputs, reads
from trailscope.cli.printing import printable, show_json, show_table
from trailscope.model.busy_places import BusyPlace
from trailscope.model.data import Data
from trailscope.model.report import Report
from trailscope.model.trails import Trails
from trailscope.reading import summary
from trailscope.reading.report_builder import listed

_INDENT = "  "
_EXAMPLES = 3
_MOST_COLUMNS = 40


@click.command("inspect")
@reads
def command(inputs: Inputs, as_json: bool) -> None:
    """Say what the files hold, what was guessed and what was dropped."""
    data = inputs.read()
    if as_json:
        show_json(summary.summary(data) | {"busy_places": [_as_json(place) for place in _places(data)]})
    else:
        _describe(data)


def _describe(data: Data) -> None:
    report = data.report
    _say(f"{listed(list(report.files), 3)}: {summary.contents(data)}.")
    _say(f"Rows: {report.rows_read:,} read, {report.rows_kept:,} kept.")
    for label, text in summary.extent(data).items():
        _say(f"{label}: {text}.")
    _section("Check", report.doubts)
    _show_places(data)
    click.echo("\nColumns")
    _show_columns(report)
    if report.dropped:
        click.echo("\nDropped")
        dropped = summary.dropped_table(report)
        rows = [(reason, f"{count:,}", lines) for reason, count, lines in dropped.rows()]
        show_table([dropped.columns, *rows], _INDENT)
    if guesses := summary.guesses(report):
        click.echo("\nRead with")
        show_table([(label, value, f"--{option.replace('_', '-')}") for option, label, value in guesses], _INDENT)
    _section("Notes", report.notes)


def _places(data: Data) -> tuple[BusyPlace, ...]:
    return data.framing.places if isinstance(data, Trails) else ()


def _as_json(place: BusyPlace) -> dict[str, object]:
    return {"name": place.name, "share": place.share, "area": place.box}


def _show_places(data: Data) -> None:
    if isinstance(data, Trails) and (places := _places(data)):
        click.echo("\nBusiest places")
        points = data.framing.points
        show_table([(each.name, f"{each.percent:>4} of {points}", f"--area={each.area}") for each in places], _INDENT)


def _show_columns(report: Report) -> None:
    roles = summary.roles_by_column(report.columns)
    shown = [name for at, name in enumerate(report.header) if name in roles or at < _MOST_COLUMNS]
    rows = [(name, ", ".join(roles.get(name, ["-"])), _examples(report, name)) for name in shown]
    rows += [(name, role, "in the node table") for role, name in report.columns.items() if role.startswith("node_")]
    show_table([("Name", "Role", "First values"), *rows], _INDENT)
    if more := len(report.header) - len(shown):
        click.echo(f"{_INDENT}and {more:,} more.")
    click.echo(f"{_INDENT}To change a role: --column ROLE=NAME")


def _examples(report: Report, name: str) -> str:
    return " | ".join(report.head[name].head(_EXAMPLES).fill_null("")) if name in report.head.columns else ""


def _section(title: str, sentences: tuple[str, ...]) -> None:
    if sentences:
        click.echo(f"\n{title}")
    for sentence in sentences:
        _say(sentence, f"{_INDENT}- ")


def _say(sentence: str, mark: str = "") -> None:
    width = shutil.get_terminal_size((1000, 0)).columns  # a pipe gets whole lines
    click.echo(textwrap.fill(printable(sentence), width, initial_indent=mark, subsequent_indent=" " * len(mark)))
