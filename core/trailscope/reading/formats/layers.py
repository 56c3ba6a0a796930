"""The choice among the sheets, layers or kinds of feature in one file."""

from typing import Any

from trailscope.errors import TrailscopeError
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.options import ReadOptions
from trailscope.reading.report_builder import ReportBuilder, listed


def choose_layer(name: str, layers: list[str], options: ReadOptions, report: ReportBuilder) -> str:
    """The sheet or layer that was asked for, or else the first."""
    if not layers:
        raise TrailscopeError(f"{name} holds no table of rows. Export it again, or save it as CSV.")
    if options.layer is not None and options.layer not in layers:
        raise TrailscopeError(f"{name} has no sheet or layer {options.layer[:60]!r}; choose from {listed(layers, 20)}.")
    report.layers = layers
    chosen = options.layer or layers[0]
    doubt = f"{name} holds {listed(layers)}; only {chosen} was read. To read another, set the sheet or layer."
    report.guess("layer", chosen, doubt if len(layers) > 1 and options.layer is None else "")
    return chosen


def choose_features(
    file: InputFile, kinds: dict[str, list[dict[str, Any]]]
) -> tuple[str, list[tuple[str, dict[str, Any]]]]:
    """Of the kinds of feature in a file, the one asked for or else the first that occurs; and the others as dropped."""
    present = [kind for kind, records in kinds.items() if records] or list(kinds)[:1]
    chosen = file.options.layer if file.options.layer in present else present[0]
    others = [kind for kind in present if kind != chosen]
    if others:
        file.report.notes.append(
            f"Of {file.name}, the {chosen} were read and the {' and '.join(others)} dropped. "
            f"To read those, set the sheet or layer to {' or '.join(others)}."
        )
    return str(chosen), [(f"{kind} beside the {chosen}", record) for kind in others for record in kinds[kind]]
