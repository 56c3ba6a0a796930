"""One HTML file with interactive maps, figures, tables and citations, which opens with no network."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import polars as pl

from trailscope import web
from trailscope.draw import colours
from trailscope.draw.figure import Figure
from trailscope.draw.map.deck import pack
from trailscope.draw.map.layers import Scene
from trailscope.draw.map.opening import Frame, opened
from trailscope.draw.map.picture import panel_view
from trailscope.draw.play.packing import play_header
from trailscope.draw.sheet import Sheet
from trailscope.internals.bundled_scripts import deck_bundle, plotly_bundle
from trailscope.write.marked_table import MarkedTable

_ROWS = 500
_WIDTH = 1300
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:; "
    "worker-src blob:"
)


@dataclass(frozen=True)
class Contents:
    title: str
    summary: str = ""
    scene: Scene | None = None
    figures: Sequence[Any] = ()
    """Our own figures; and Plotly figures, their dictionaries, or functions that make one."""
    tables: Sequence[pl.DataFrame | MarkedTable | Callable[[], MarkedTable]] = ()
    notes: Sequence[str] = ()
    citations: Sequence[str] = ()
    recipe: str = ""
    dark: bool = False
    sheet: Sheet | None = None
    """The size of the map. Without one it follows the reader's window."""
    frame: Frame = "auto"


def metrics_table(metrics: dict[str, Any]) -> pl.DataFrame:
    names = [name.replace("_", " ").capitalize() for name in metrics]
    return pl.DataFrame({"Figure": names, "Value": [cell_text(value) for value in metrics.values()]})


def cell_text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(cell_text, value))
    if isinstance(value, float):
        return colours.number(value) if abs(value) >= 10 or 0 < abs(value) < 0.01 else f"{value:.3f}"
    return "–" if value is None else f"{value:,}" if type(value) is int else str(value)


def report(contents: Contents) -> bytes:
    theme = colours.theme(contents.dark)
    citations = "".join(f"<li>{escape(text)}</li>" for text in dict.fromkeys(contents.citations) if text)
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">',
        f"<title>{escape(contents.title)}</title>",
        f"<style>{web.text('page/report.css')} body {{ background: {theme.paper}; color: {theme.text}; }}</style>",
        f"<h1>{escape(contents.title)}</h1><p>{escape(contents.summary)}</p>",
        _map(opened(contents.scene, contents.frame), contents.dark, contents.sheet) if contents.scene else "",
        *_figures(contents.figures),
        *(f"<p>{escape(note)}</p>" for note in contents.notes),
        *(table_html(each() if callable(each) else each) for each in contents.tables),
        f"<h2>Sources</h2><ul>{citations}</ul>" if citations else "",
        f"<details><summary>Recipe</summary><pre>{escape(contents.recipe)}</pre></details>" if contents.recipe else "",
        "<p><small>Made with Trailscope.</small></p></html>",
    ]
    return "\n".join(parts).encode()


def _script(source: str, kind: str = "") -> str:
    safe = source.replace("</script", "<\\/script").replace("<!--", "\\x3C!--")
    return f"<script{kind}>{safe}</script>"


def _map(scene: Scene, dark: bool, sheet: Sheet | None) -> str:
    width = round(sheet.width * sheet.svg_ratio) if sheet else _WIDTH
    height = round(sheet.height * sheet.svg_ratio) if sheet and sheet.height else None
    rows = -(-len(scene.panels) // scene.columns)
    fitted = panel_view(scene, None, width, dark, height and height // rows)  # the reader's window may differ
    view = replace(fitted, width=round(1.25 * fitted.width), height=round(1.5 * fitted.height))
    view = view.finer(min(2, 2 * _WIDTH / width))
    play = play_header(scene, dark, movers=True, standalone=True)
    packed = pack(scene, view, morph=True, standalone=True, name="report", reserve=160, height=height, play=play)
    message = base64.b64encode(packed).decode()
    start = f"showInReport(document.getElementById('map'), '{message}');"
    return "\n".join(
        [
            f'<style>{web.text("map/map.css")} body {{ max-width: {width}px; }}</style><div id="map"></div>',
            _script(deck_bundle().read_text("utf-8").replace("//# sourceMappingURL=index.js.map", "")),
            _script(web.script("map/report.js") + start, ' type="module"'),
        ]
    )


def _figures(figures: Sequence[Any]) -> list[str]:
    drawings = [each.svg().decode() for each in figures if isinstance(each, Figure)]
    plots = [each() if callable(each) else each for each in figures if not isinstance(each, Figure)]
    if not plots:
        return drawings
    from plotly.io import to_html

    library = _script(plotly_bundle().read_text("utf-8"))
    shown = {"full_html": False, "include_plotlyjs": False, "config": {"displaylogo": False}}
    return [*drawings, library, *(to_html(plot, **shown) for plot in plots)]


def table_html(frame: pl.DataFrame | MarkedTable) -> str:
    if isinstance(frame, MarkedTable):
        return frame.html()
    head = "".join(f"<th>{_in_cell(name)}</th>" for name in frame.columns)
    rows = ("".join(f"<td>{_in_cell(value)}</td>" for value in row) for row in frame.head(_ROWS).iter_rows())
    cut = f"<p>The first {_ROWS} of {frame.height:,} rows.</p>" if frame.height > _ROWS else ""
    return f"<table><tr>{head}</tr>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>{cut}"


def _in_cell(value: Any) -> str:
    """On one line, because a blank one would end the HTML block when the table is placed in Markdown."""
    return escape(" ".join(cell_text(value).splitlines()))
