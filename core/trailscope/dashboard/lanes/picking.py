"""One lane in detail: its counts, its hours, where its traffic comes from and goes to, and its raw tracks."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl
import streamlit as st

from trailscope import work
from trailscope.api.lanes import Lanes
from trailscope.dashboard.app import layout
from trailscope.dashboard.state import session, settings
from trailscope.dashboard.widgets import controls
from trailscope.dashboard.widgets.map import Click
from trailscope.dashboard.widgets.text import escaped
from trailscope.draw import charts
from trailscope.draw.colours import HIGHLIGHT, length, number, theme
from trailscope.draw.figure import Figure
from trailscope.draw.map.lanes import lane_numbers, lane_widths
from trailscope.draw.map.layers import Layer, LineLayer, TrailLayer
from trailscope.lazy import cached_property
from trailscope.methods import compass, tallies
from trailscope.methods.lanes.ways import ways_through

_KEY = "lane"
_LISTED = 1_000
_WAYS = 5
_FADED = 0.45
_SPEED_UNITS = {"kn": 3600 / 1852, "m/s": 1.0, "km/h": 3.6, "mph": 1 / 0.44704}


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
        trails = self.lanes.trails
        start, end = trails.plane.lonlat(trails.end_coords[self.lane - 1])
        if (start == end).all():
            return "one way round", "the other"
        ahead = compass.heading(start, end, trails.plane.geographic)
        return ahead, compass.opposite(ahead)

    def layers(self, network: list[Layer]) -> list[Layer]:
        """The network, faded, with this lane on top. Raw tracks would undo a least number of movers."""
        lanes = self.lanes
        shown = [replace(each, opacity=_FADED) if isinstance(each, TrailLayer) else each for each in network]
        own, width = lanes.trails.take(np.array([self.lane - 1])), float(lane_widths(lanes.trails)[self.lane - 1])
        shown.append(LineLayer(own, HIGHLIGHT, max(width, 3), label=f"Lane {self.lane}"))
        if lanes.params.min_movers == 1:
            raw = work.stage("raw of lane", (lanes.source, self._passes), lambda: lanes.tracks_on(self.lane))
            opacity = float(np.clip(8 / np.sqrt(len(raw) + 1), 0.25, 0.8))
            shown.append(LineLayer(raw, theme(session.is_dark()).text, 0.6, opacity, "Its raw tracks"))
        named = [self.lane, *self._ways["previous"].drop_nulls(), *self._ways["next"].drop_nulls()]
        numbered = lanes.trails.take(np.array(list(dict.fromkeys(named))) - 1)
        return [lane_numbers(numbered, len(numbered)), *shown]

    def show(self, zone: str) -> list[Figure]:
        """Returns the chart, for the report."""
        st.markdown(escaped(self._sentence()))
        figures = []
        if "time" in self._passes.columns:
            hours = tallies.by_hour(self._passes, pl.DataFrame({"lane": [self.lane]}), zone)
            title = f"Lane {self.lane}"
            figures.append(charts.passes_by_hour(hours, title, zone, self._headings, session.is_dark()))
            layout.chart(figures[0])
        if self._ways.height:
            layout.table(self._ways.select(pl.col("from").alias("Comes from"), **{"Goes to": "to"}, Passes="passes"))
        return figures

    def _sentence(self) -> str:
        row, source = self.lanes.trails.table.row(self.lane - 1, named=True), self.lanes.source
        ahead, back = self._headings
        said = [
            f"{row['passes']:,} passes by {row['movers']:,} movers: {row['forward']:,} {ahead}, "
            f"{row['backward']:,} {back}.",
            f"{length(row['length'], source.plane.unit)} long",
        ]
        if row["speed"] is not None:
            unit = source.speed_unit if source.plane.geographic else "units a second"
            said[-1] += f", at a typical {number(row['speed'] * _SPEED_UNITS.get(unit, 1))} {unit}"
        said[-1] += "."
        shares = {name[len("share_") :]: row[name] for name in row if name.startswith("share_") and row[name]}
        if commonest := sorted(shares, key=shares.__getitem__, reverse=True)[:3]:
            said.append(f"{self.lanes.params.category}: {', '.join(f'{n} {shares[n]:.0%}' for n in commonest)}.")
        return " ".join(said)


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


def ranked(lanes: Lanes, rows: int) -> pl.DataFrame:
    """The busiest lanes, or with a comparison those that change most."""
    table = lanes.to_polars()
    if lanes.change_unit:
        table = table.sort(pl.col("change").abs(), descending=True, nulls_last=True, maintain_order=True)
        return table.head(rows).select("lane", "before", "after", "change").rename(str.capitalize)
    weighted = ["weight"] if (table["weight"] != table["passes"]).any() else []
    columns = ["lane", *weighted, "passes", "forward", "backward", *([] if weighted else ["movers"])]
    return table.head(rows).select(columns).rename(str.capitalize)
