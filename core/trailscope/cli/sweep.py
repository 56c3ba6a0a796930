from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from trailscope.api.goals import Goal
from trailscope.api.sweep import sweep
from trailscope.cli.common import Inputs, read_roads, reads, roads_flag
from trailscope.cli.methods import avoid_flag, method_in, methods_flag
from trailscope.cli.outputs import figure_output, save
from trailscope.cli.printing import show_json, show_marked, show_notes
from trailscope.methods.registry import bundler
from trailscope.write.files import extension

_FORMATS = ("csv", "tex", "parquet", "png", "svg", "html")
_MOST_COLUMNS = 10


@click.command("sweep")
@methods_flag(
    "A bundler, with any parameters, and what to vary: kdeeb:rounds=5,vary=radius,values=200/400/800.", required=True
)
@click.option("--distortion", type=float, help="Compare the methods where each has this distortion, such as 1.1.")
@click.option("--ink", type=float, help="Compare the methods where each has this ink, such as 0.5.")
@click.option("--tolerance", type=float, default=Goal.tolerance, show_default=True, help="Of --distortion or --ink.")
@click.option("--each", is_flag=True, help="Take each FILE as a data set of its own, all in one table.")
@figure_output
@roads_flag
@avoid_flag
@reads
def command(
    inputs: Inputs,
    methods: tuple[str, ...],
    each: bool,
    roads: Inputs | None,
    avoid: str | None,
    output: Path | None,
    as_json: bool,
    **goal: Any,
) -> None:
    """Trade ink against distortion. Writes the table (.csv, .tex), the plot (.png, .svg) or both (.html)."""
    asked = [_parsed(text, avoid) for text in methods]
    Goal.of(**goal)
    if output:
        extension(output, dict.fromkeys(_FORMATS, bytes))
    parts = {name: replace(inputs, files=(file,)) for name, file in _named(inputs.files).items()} if each else {}
    data = {name: part.read() for name, part in (parts or {"": inputs}).items()}
    result = sweep(data, asked, roads=read_roads(roads), **goal)
    if output:
        save(result, output)
    show_notes(result.notes)
    if not as_json:
        table = result.shown()
        show_marked(table, side_by_side=len(table.headings) > max(table.frame.height, _MOST_COLUMNS))
        return
    counts = {
        name: {key: getattr(one.report, key) for key in ("rows_read", "rows_kept", "dropped")}
        for name, one in data.items()
    }
    show_json(({"data": counts} if each else counts[""]) | result.metrics | {"notes": result.notes})


def _named(files: tuple[Path, ...]) -> dict[str, Path]:
    """By their stems, unless two share one."""
    short = {file.name.partition(".")[0] or str(file): file for file in files}
    return short if len(short) == len(files) else {str(file): file for file in files}


def _parsed(text: str, avoid: str | None) -> dict[str, Any]:
    name, values = method_in(text, avoid)
    bundler(name)  # checked before a long read
    if "values" in values:
        values["values"] = values["values"].split("/")
    if "vary" in values:
        values["vary"] = values["vary"].replace("-", "_")
    return {"method": name} | values
