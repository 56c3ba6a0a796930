"""The choice among the sheets or layers of one file."""

from trailscope.errors import TrailscopeError
from trailscope.reading.options import ReadOptions
from trailscope.reading.report_builder import ReportBuilder, listed


def choose_layer(name: str, layers: list[str], options: ReadOptions, report: ReportBuilder) -> str:
    """The sheet or layer that was asked for, or else the first."""
    if not layers:
        raise TrailscopeError(f"{name} holds no table of rows. Export it again, or save it as CSV.")
    if options.layer is not None and options.layer not in layers:
        raise TrailscopeError(f"{name} has no sheet or layer {options.layer[:60]!r}; choose from {listed(layers, 20)}.")
    chosen = options.layer or layers[0]
    doubt = f"{name} holds {listed(layers)}; only {chosen} was read. To read another, set the sheet or layer."
    report.guess("layer", chosen, doubt if len(layers) > 1 and options.layer is None else "")
    return chosen
