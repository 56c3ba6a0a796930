"""The page's figures: the paper's table, and NMI by round with the slider through the rounds."""

from collections.abc import Sequence

import numpy as np
import polars as pl
import streamlit as st

from trailscope import work
from trailscope.api.bundle import Bundled
from trailscope.dashboard.state import settings
from trailscope.dashboard.widgets import controls
from trailscope.draw.colours import CATEGORIES, OTHER, number
from trailscope.draw.figure import Figure
from trailscope.draw.line_chart import ChartAxis, Series, line_chart
from trailscope.methods.routes.matching.matcher import Matching
from trailscope.metrics.deviation import deviation, pixel_of

_LAST = "last"


def deviations(result: Bundled, matching: Matching) -> np.ndarray:
    """Each trail's deviation from its route; NaN where it has none."""

    def measure() -> np.ndarray:
        values = np.full(len(result.trails), np.nan)
        values[matching.matched] = deviation(result.trails.paths.take(matching.matched), matching.paths)
        return values

    return work.stage(
        "deviation", (result.source, result.roads, result.method, result.params, matching.params), measure
    )


def round_control(results: Sequence[Bundled]) -> int | None:
    """The round to show, or None for each method's last."""
    most = max(len(result.details.nmi) for result in results)
    options = [*map(str, range(max(most, 1))), _LAST]
    chosen = settings.get("round", _LAST, lambda raw: options[options.index(str(raw))])
    hint = "Step back through the run. Round 0 is what each method starts from."
    st.select_slider("Show round", options, help=hint, **controls.bound("round", chosen))
    return None if chosen == _LAST else int(chosen)


def table(results: Sequence[Bundled], matching: Matching | None) -> pl.DataFrame:
    """A row a method, as text."""
    rows = []
    for result in results:
        rounds, unit = result.details, result.source.plane.unit
        row = {
            "Method": result.title,
            "Samples": f"{rounds.samples:,}",
            "Rounds": f"{len(rounds.nmi)}{'' if rounds.stable else ' (cut short)'}",
            "Time (s)": f"{result.seconds:.2f}",
        }
        if matching and len(matching.matched):
            mean = float(np.nanmean(deviations(result, matching)))
            key = result.source, result.roads, matching.params
            pixel = work.stage("pixel", key, lambda: pixel_of(matching.paths))
            row |= {f"Deviation ({unit})": number(mean), "Deviation (px)": f"{mean / pixel:.1f}"}
        rows.append(row | {"Ink": f"{result.ink:.2f}"})
    return pl.DataFrame(rows)


def nmi_chart(results: Sequence[Bundled], stability: float, shown: int | None, dark: bool) -> Figure:
    last = max(2, *(len(result.details.nmi) for result in results))
    series = [Series([1, last], [stability] * 2, OTHER, f"stop at {stability:g}", width=1)]
    if shown is not None:
        series.append(Series([shown] * 2, [0, 1], OTHER, width=1))
    for result, colour in zip(results, CATEGORIES, strict=False):
        rounds = np.arange(len(result.details.nmi)) + 1
        series.append(Series(rounds, np.array(result.details.nmi), colour, result.title, dots=3))
    return line_chart(
        ChartAxis("Round", 1, last, whole=True), ChartAxis("NMI with the round before", 0, 1), series, dark
    )
