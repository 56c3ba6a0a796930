"""A table whose figures say which way is better, with the best of each marked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from html import escape
from typing import Any, Literal

import polars as pl

from trailscope.write.tables import latex_text

Better = Literal["lower", "higher", "near 1"]

NOTE = "Note"
DECIMALS = 3

_SIGNS: dict[Better, str] = {"lower": "↓", "higher": "↑", "near 1": "→1"}
_KEY = "Better: ↓ lower, ↑ higher, →1 nearer 1. The best is bold."
_DAGGERS = "†‡§¶"


@dataclass(frozen=True, eq=False)
class MarkedTable:
    frame: pl.DataFrame
    """Under readable headings. `NOTE` says why a row is empty, or what to beware of."""
    better: Mapping[str, Better]
    """By heading."""
    best: frozenset[tuple[int, str]]
    """Row and heading."""
    remarks: tuple[str, ...] = ()
    """Sentences for the foot."""
    breaks: tuple[int, ...] = ()
    """The rows that start a new group, such as another data set."""

    @property
    def headings(self) -> list[str]:
        return [heading for heading in self.frame.columns if heading != NOTE]

    @property
    def notes(self) -> list[str | None]:
        return self.frame[NOTE].to_list() if NOTE in self.frame.columns else [None] * self.frame.height

    def folded(self) -> "MarkedTable":
        """Without the figures that are zero in every row. The foot names them."""
        figures = [self.frame[heading].drop_nulls() for heading in self.headings if heading in self.better]
        zero = [column.name for column in figures if len(column) and (column == 0).all()]
        if not zero:
            return self
        return replace(
            self, frame=self.frame.drop(zero), remarks=(f"Zero in every row: {_listed(zero)}.", *self.remarks)
        )

    def text(self, row: int, heading: str) -> str:
        value: Any = self.frame[row, heading]
        if isinstance(value, float):
            return f"{value:,.{0 if abs(value) >= 100 else 1 if abs(value) >= 10 else DECIMALS}f}"
        return "–" if value is None else f"{value:,}" if isinstance(value, int) else " ".join(str(value).split())

    def html(self) -> str:
        head = "".join(map(self._html_heading, self.headings))
        figures = [heading for heading in self.headings if heading in self.better]
        labels = self.headings[: self.headings.index(figures[0])] if figures else self.headings
        rest, rows, signs = self.headings[len(labels) :], [], dict[str, str]()
        for row, note in enumerate(self.notes):
            cells = [escape(self.text(row, heading)) for heading in labels]
            if note and all(self.frame[row, heading] is None for heading in figures):
                tail = f'<td class="ts-why" colspan="{max(len(rest), 1)}">{escape(self.text(row, NOTE))}</td>'
            else:
                tail = "".join(f"<td>{self._html_figure(row, heading)}</td>" for heading in rest)
                if note:
                    place = len(signs)
                    sign = _DAGGERS[place] if place < len(_DAGGERS) else f"({place + 1})"
                    cells[-1] += " " + signs.setdefault(self.text(row, NOTE).rstrip("."), sign)
            opening = '<tr class="ts-break">' if row in self.breaks else "<tr>"
            rows.append(opening + "".join(f"<td>{cell}</td>" for cell in cells) + tail + "</tr>")
        foot = " ".join([_KEY, *(f"{sign} {note}." for note, sign in signs.items()), *self.remarks])
        table = f'<table class="ts-marked"><tr>{head}</tr>{"".join(rows)}</table>'
        return f'{table}<p class="ts-foot">{escape(" ".join(foot.split()))}</p>'

    def _html_heading(self, heading: str) -> str:
        if (better := self.better.get(heading)) is None:
            return f"<th>{escape(heading)}</th>"
        return f'<th title="{better.capitalize()} is better">{escape(heading)}&nbsp;{_SIGNS[better]}</th>'

    def _html_figure(self, row: int, heading: str) -> str:
        text = escape(self.text(row, heading))
        return f"<strong>{text}</strong>" if (row, heading) in self.best else text

    def latex(self) -> bytes:
        """A `tabular` for booktabs. Its last row says which way is better, and comments after it hold the remarks."""

        def line(cells: list[str]) -> str:
            return " & ".join(cells) + r" \\"

        def cell(row: int, heading: str) -> str:
            text = latex_text(self.text(row, heading))
            return rf"\textbf{{{text}}}" if (row, heading) in self.best else text

        headings = self.frame.columns
        align = "".join("r" if dtype.is_numeric() else "l" for dtype in self.frame.dtypes)
        lines = [r"% Needs \usepackage{booktabs}", rf"\begin{{tabular}}{{{align}}}", r"\toprule"]
        lines.append(line([latex_text(heading) for heading in headings]))
        for row in range(self.frame.height):
            if row == 0 or row in self.breaks:
                lines.append(r"\midrule")
            lines.append(line([cell(row, heading) for heading in headings]))
        ways = [latex_text(_SIGNS[self.better[heading]]) if heading in self.better else "" for heading in headings]
        lines += [r"\midrule", line(["Better", *ways[1:]]), r"\bottomrule", r"\end{tabular}"]
        return "\n".join([*lines, *(f"% {' '.join(remark.split())}" for remark in self.remarks), ""]).encode()


def _listed(headings: list[str]) -> str:
    """A stem that repeats is said once: "Ambiguity δ=4, 5"."""
    said: list[str] = []
    for before, heading in zip(["", *headings], headings, strict=False):
        stem, equals, value = heading.rpartition("=")
        said.append(value if equals and before.startswith(stem + equals) else heading)
    return ", ".join(said)
