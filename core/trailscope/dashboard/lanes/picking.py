"""One lane in detail: its counts, its hours, where its traffic comes from and goes to, and its raw tracks."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl
import streamlit as st

from trailscope import work
from trailscope.api.lanes import Lanes
from trailscope.dashboard.app import layout
from trailscope.dashboard.lanes import ranking
from trailscope.dashboard.state import session, settings
from trailscope.dashboard.widgets import controls
from trailscope.dashboard.widgets.text import escaped
from trailscope.draw import charts
from trailscope.draw.colours import HIGHLIGHT, length, number, theme
from trailscope.draw.figure import Figure
from trailscope.draw.live import Click
from trailscope.draw.map.lanes import lane_widths
from trailscope.draw.map.layers import Layer, LineLayer, TrailLayer
from trailscope.lazy import cached_property
from trailscope.methods import compass, tallies
from trailscope.methods.lanes.ways import ways_through
from trailscope.model.trails import Trails

_KEY = "lane"
_LISTED = 1_000
_WAYS = 5
_CHART = 340
_FADED = 0.45


@dataclass(frozen=True, eq=False)
class Picked:
    lanes: Lanes
    lane: int

    @cached_property
    def _passes(self) -> pl.DataFrame:
        return self.lanes.passes.filter(lane=self.lane)

    @cached_property
    def _ways(self) -> pl.DataFrame:
        ways = ways_through(self.lanes.passes, self.lane, self.lanes.source)
        return ways.filter(pl.col("movers") >= self.lanes.params.min_movers).head(_WAYS)

    @cached_property
    def _headings(self) -> tuple[str, str]:
        ahead = ranking.heading(self.lanes.trails, self.lane)
        return (ahead, compass.opposite(ahead)) if ahead else ("one way round", "the other")

    @property
    def named(self) -> list[int]:
        """The lanes that its traffic comes from and goes to. Its own number would hide a short lane."""
        beside = [*self._ways["previous"], *self._ways["next"]]
        return [lane for lane in beside if lane not in (None, self.lane)]

    def layers(self, network: list[Layer]) -> list[Layer]:
        """The network, faded, with this lane on top. Raw tracks would undo a least number of movers."""
        lanes = self.lanes
        shown = [replace(each, opacity=_FADED) if isinstance(each, TrailLayer) else each for each in network]
        own, width = lanes.trails.take(np.array([self.lane - 1])), float(lane_widths(lanes.trails)[self.lane - 1])
        if lanes.params.min_movers == 1:
            raw = work.stage("raw of lane", (lanes.source, self._passes), lambda: lanes.tracks_on(self.lane))
            opacity = float(np.clip(8 / np.sqrt(len(raw) + 1), 0.25, 0.8))
            shown.append(LineLayer(raw, theme(session.is_dark()).text, 0.6, opacity, "Its raw tracks"))
        return [*shown, LineLayer(own, HIGHLIGHT, width + 3, 0.75, f"Lane {self.lane}")]

    def show(self, zone: str) -> list[Figure]:
        """Returns the chart, for the report."""
        st.markdown("  \n".join(map(escaped, self._sentences())))
        figures = []
        if "time" in self._passes.columns:
            hours = tallies.by_hour(self._passes, pl.DataFrame({"lane": [self.lane]}), zone)
            title = f"Lane {self.lane}"
            figures.append(charts.passes_by_hour(hours, title, zone, self._headings, session.is_dark(), _CHART))
            layout.chart(figures[0])
        if self._ways.height:
            layout.table(self._ways.select(pl.col("from").alias("Comes from"), **{"Goes to": "to"}, Passes="passes"))
        return figures

    def _sentences(self) -> list[str]:
        row, source = self.lanes.trails.table.row(self.lane - 1, named=True), self.lanes.source
        ahead, back = self._headings
        each_way = f"{row['forward']:,} {ahead}, {row['backward']:,} {back}"
        pace = "" if row["speed"] is None else f", typically at {_speed(row['speed'], source)}"
        said = [
            f"{row['passes']:,} passes by {row['movers']:,} movers: {each_way}.",
            f"{length(row['length'], source.plane.unit)} long{pace}.",
        ]
        shares = {name.removeprefix("share_"): row[name] for name in row if name.startswith("share_") and row[name]}
        if commonest := sorted(shares, key=shares.__getitem__, reverse=True)[:3]:
            listed = ", ".join(f"{value} {shares[value]:.0%}" for value in commonest)
            said.append(f"{self.lanes.params.category}: {listed}.")
        return said


def _speed(speed: float, source: Trails) -> str:
    if not source.plane.geographic:
        return f"{number(speed)} units a second"
    return f"{number(speed * 3.6)} km/h ({number(speed * 3600 / 1852)} kn)"


def follow(click: Click) -> None:
    """A click on a lane picks it, and one on empty ground none."""
    settings.put(_KEY, click.index + 1 if click.layer == "trails" and click.index is not None else None)


def pick(lanes: Lanes) -> Picked | None:
    def check(raw: Any) -> int | None:
        if raw not in (None, "null") and not 1 <= int(raw) <= len(lanes.trails):
            raise ValueError(raw)
        return None if raw in (None, "null") else int(raw)

    lane = settings.get(_KEY, None, check)
    listed = list(dict.fromkeys([*range(1, min(len(lanes.trails), _LISTED) + 1), *([lane] if lane else [])]))
    looks: dict[str, Any] = {"placeholder": "Pick a lane…", "label_visibility": "collapsed", "width": 170}
    st.selectbox("Lane", listed, None, "Lane {}".format, **looks, **controls.bound(_KEY, lane))
    return Picked(lanes, lane) if lane else None
