"""What a command writes and prints."""

from dataclasses import dataclass
from functools import partial, wraps
from pathlib import Path
from typing import Any

import click

from trailscope import progress_bar
from trailscope.api.result import Result
from trailscope.cli.common import PATH, Command, given
from trailscope.cli.printing import show_figures, show_frame, show_json, show_marked, show_notes
from trailscope.draw.map.colour_choices import choice_for
from trailscope.draw.map.opening import checked_frame, notes_on
from trailscope.errors import TrailscopeError
from trailscope.model.data import Data, trails_in
from trailscope.write.marked_table import MarkedTable
from trailscope.write.picture_options import PICTURES, THEMES, PictureOptions

_FLAGS: dict[str, dict[str, Any]] = {
    "colour": {
        "metavar": "NAME",
        "help": "A picture's colour: a column, or ember, ocean, fire, ink, direction, direction-safe, axis or "
        "displacement. For density, a ramp.",
    },
    "theme": {"type": click.Choice(THEMES), "help": "A picture's theme.  [default: light]"},
    "size": {"metavar": "W[xH]", "help": "A picture's size in pixels, or with mm, cm or in: 1800x1200, 90mm."},
    "frame": {
        "metavar": "auto|all|W,S,E,N",
        "help": "What a picture shows. Unlike --area, it changes no result.  [default: auto, the dense part]",
    },
}


@dataclass(frozen=True)
class _Asked:
    """The picture flags of the running command, as `Result.save` takes them and as checked."""

    keywords: dict[str, Any]
    options: PictureOptions


def output(command: Command, names: tuple[str, ...] = tuple(_FLAGS)) -> Command:
    """Add `-o` and the flags for pictures. The command gets `output`, and `finish` sees to the rest."""

    @wraps(command)
    def writing(**values: Any) -> None:
        keywords = given({name: values.pop(f"picture_{name}") for name in names})
        if keywords and not values["output"]:
            flag = next(iter(keywords))
            raise TrailscopeError(f"--{flag} is for a picture. Name one with -o, ending in .png, .svg or .html.")
        options = PictureOptions.of(values["output"] or "", **keywords)
        click.get_current_context().meta[__name__] = _Asked(keywords, options)
        command(**values)

    for name in reversed(names):
        click.option(f"--{name}", f"picture_{name}", **_FLAGS[name])(writing)
    return click.option("-o", "--output", type=PATH, help="The file to write. Its extension picks the format.")(writing)


figure_output = partial(output, names=("theme", "size"))
"""For a picture that is no map, and whose colour is a parameter of its method."""


def picture_options() -> PictureOptions:
    return _asked().options


def _asked() -> _Asked:
    asked: _Asked = click.get_current_context().meta.get(__name__) or _Asked({}, PictureOptions())
    return asked


def suiting_picture(data: Data, colour: bool = True) -> Data:
    """The data, once the frame and the colour of its trails are known to suit it. Call it before long work."""
    options = picture_options()
    if colour and options.colour is not None:
        choice_for(trails_in(data), options.colour)
    if isinstance(options.frame, tuple):
        trails = trails_in(data)
        checked_frame(options.frame, trails.framing.bounds, trails.plane.geographic)
    return data


def save(result: Result, output: Path) -> None:
    result.save(output, **_asked().keywords)


def finish(result: Result, output: Path | None, as_json: bool) -> None:
    """Write the file, then print the figures. Notes go to standard error."""
    report = result.report
    counts = {"rows_read": report.rows_read, "rows_kept": report.rows_kept, "dropped": report.dropped}
    with progress_bar.shown("Measuring"):
        figures = result._printed_figures()
    notes = list(result.notes)
    if output:
        save(result, output)
        if output.suffix.lower() in PICTURES and hasattr(result, "scene"):
            notes += [note for note in notes_on(result.scene(), picture_options().frame) if note not in notes]
    show_notes(notes)
    if as_json:
        show_json(counts | result.metrics | {"notes": notes})
        return
    table = result._printed_table()
    show_figures(counts | figures)
    if isinstance(table, MarkedTable):
        click.echo()
        show_marked(table, side_by_side=True)
    elif table is not None:
        show_frame(table)
