"""The page's figures: the paper's table, and NMI by round with the slider through the rounds."""

from collections.abc import Sequence
from dataclasses import replace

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
from trailscope.methods.moored import moored, with_moored
from trailscope.methods.routes.matching.matcher import Matching
from trailscope.metrics.deviation import deviation, pixel_of
from trailscope.model.paths import Paths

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


def _rounds(results: Sequence[Bundled]) -> list[str]:
    most = max(len(result.details.nmi) for result in results)
    return [*map(str, range(max(most, 1))), _LAST]


def round_shown(results: Sequence[Bundled]) -> int | None:
    """The round to show, or None for each method's last."""
    options = _rounds(results)
    chosen = settings.get("round", _LAST, lambda raw: options[options.index(str(raw))])
    return None if chosen == _LAST else int(chosen)


def round_control(results: Sequence[Bundled], shown: int | None) -> None:
    """Make it after the map. Another number of rounds sets it anew, which would end the picture's head start."""
    hint = "Step back through the run. Round 0 is what each method starts from."
    tie = controls.bound("round", _LAST if shown is None else str(shown))
    st.select_slider("Show round", _rounds(results), help=hint, **tie)


def against(result: Bundled, matching: Matching) -> Bundled:
    """KDEEB has no search radius of its own. Measured against RAEB's matching, its figures cover the same trails."""
    key = result.source, result.roads, result.method, result.params, matching.params
    return work.stage("against", key, lambda: replace(result, matched_with=matching.params))


def table(results: Sequence[Bundled], matching: Matching | None) -> pl.DataFrame:
    """As text: a row a method, and with routes a row for each drawing that needs no bundling."""
    routed = matching if matching and len(matching.matched) else None
    rows = []
    for result in results:
        rounds = result.details
        run = {
            "Method": result.title,
            "Samples": f"{rounds.samples:,}",
            "Rounds": f"{len(rounds.nmi)}{'' if rounds.stable else ' (cut short)'}",
            "Time (s)": f"{result.seconds:.2f}",
        }
        rows.append(run | _figures(result, routed))
    if routed:
        key = results[0].source, results[0].roads, routed.params
        for title, figures in work.stage("baselines", key, lambda: _baselines(results[0], routed)).items():
            rows.append(dict.fromkeys(rows[0], "–") | {"Method": title} | figures)
    return pl.DataFrame(rows)


def _figures(result: Bundled, matching: Matching | None) -> dict[str, str]:
    row, lengths = {}, result.lengths
    if matching:
        mean = float(np.nanmean(deviations(result, matching)))
        pixel = work.stage("pixel", (result.source, result.roads, matching.params), lambda: pixel_of(matching.paths))
        row[f"Deviation ({result.source.plane.unit})"] = number(mean)
        row["Deviation (px)"] = f"{mean / pixel:.1f}"
    row["Ink"] = f"{result.ink:.2f}"
    row["Length kept"] = f"{lengths.share_kept:.0%}"
    if lengths.share_on_land is not None:
        row["On land"] = f"{lengths.share_on_land:.1%}"
    return row


def _baselines(like: Bundled, matching: Matching) -> dict[str, dict[str, str]]:
    source = like.source
    drawings = {"Input": source.paths} if source.geometry.counts.max() > 2 else {}
    drawings["Straight input"] = Paths.straight(source.paths.starts, source.paths.ends)
    drawings["Matched routes"] = source.paths.with_some(matching.matched, matching.paths)
    still = moored(source.paths, source, source.frame)
    rows = {}
    for title, paths in drawings.items():
        drawn = source.with_paths(with_moored(source.paths, paths, still))
        rows[title] = _figures(Bundled(source, drawn, matching.params, method=title, roads=like.roads), matching)
    return rows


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
