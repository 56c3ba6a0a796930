"""What a command writes and prints."""

from pathlib import Path

import click

from trailscope.api.result import Result
from trailscope.cli.common import PATH
from trailscope.cli.printing import printable, show_figures, show_json, show_rows

output = click.option("-o", "--output", type=PATH, help="The file to write. Its extension picks the format.")


def finish(result: Result, output: Path | None, as_json: bool) -> None:
    """Write the file, then print the figures. Notes go to standard error."""
    report = result.report
    counts = {"rows_read": report.rows_read, "rows_kept": report.rows_kept, "dropped": report.dropped}
    figures = result.metrics
    notes = list(result.notes)
    if output:
        result.save(output)
        if output.suffix.lower() in (".png", ".svg", ".html"):
            notes += result.picture_notes
    for note in notes:
        click.echo(f"Note: {printable(note)}", err=True)
    if as_json:
        show_json(counts | figures | {"notes": notes})
    elif figures and all(isinstance(row, dict) for row in figures.values()):
        show_figures(counts)
        show_rows(figures)
    else:
        show_figures(counts | figures)
