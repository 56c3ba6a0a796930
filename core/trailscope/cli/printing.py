"""Figures and tables in a terminal."""

import json
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import click
import polars as pl

from trailscope.write.marked_table import MarkedTable
from trailscope.write.report import cell_text

_COORDINATES = ("peak_x", "peak_y")


def printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return "".join(" " if unicodedata.category(character) == "Cc" else character for character in text)


def show_json(figures: dict[str, Any]) -> None:
    click.echo(json.dumps(figures, indent=2, default=str))


def show_table(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    """Columns as wide as their widest cell."""
    cells = [list(map(printable, row)) for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        click.echo(indent + "  ".join(padded).rstrip())


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


def show_figures(figures: dict[str, Any]) -> None:
    shown = {name: value for name, value in figures.items() if value not in ("", [], (), {})}
    show_table([(name.replace("_", " "), _text(name, value)) for name, value in shown.items()])


def _text(name: str, value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {cell_text(item)}" for key, item in value.items())
    return f"{value:.5f}" if name in _COORDINATES else cell_text(value)


def show_frame(frame: pl.DataFrame) -> None:
    click.echo()
    show_table(
        [[name.replace("_", " ") for name in frame.columns], *(list(map(cell_text, row)) for row in frame.rows())]
    )


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        click.echo(f"Note: {printable(note)}", err=True)


def show_marked(table: MarkedTable, side_by_side: bool = False) -> None:
    """`side_by_side` gives each row a column, which suits few rows of many figures."""
    rows = [table.headings, [table.better.get(heading, "") for heading in table.headings]]
    rows[1][0] = "Better"
    signs: dict[str, str] = {}
    for row, note in enumerate(table.notes):
        rows.append([table.text(row, heading) + " *" * ((row, heading) in table.best) for heading in table.headings])
        if note:
            rows[-1][table.headings.index("Method")] += " " + signs.setdefault(note, f"({len(signs) + 1})")
    show_table(list(zip(*rows, strict=True)) if side_by_side else rows)
    click.echo()
    key = ["* The best."] if table.best else []
    for line in [*key, *(f"{sign} {note}" for note, sign in signs.items()), *table.remarks]:
        click.echo(printable(line))
