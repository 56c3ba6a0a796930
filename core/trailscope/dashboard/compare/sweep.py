"""The sweep: run it, stop it, plot it, and load a setting from it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from trailscope.api import sweep
from trailscope.api.sweep import Trial
from trailscope.dashboard.state import settings
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.widgets import controls
from trailscope.dashboard.widgets.text import escaped
from trailscope.draw import charts
from trailscope.errors import TrailscopeError
from trailscope.methods.registry import BUNDLERS, bundler
from trailscope.model.digest import digest_of
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.params import Params


@dataclass(frozen=True)
class Choice:
    """What one panel shows. Its parameters are stored under `key`."""

    number: int
    method: str
    params: Params
    key: str


@dataclass(frozen=True)
class _Series:
    choice: Choice
    name: str
    values: list[Any]
    outcomes: dict[Any, Trial | str]
    """For each value tried so far, its figures or why it failed."""

    @property
    def title(self) -> str:
        return f"{bundler(self.choice.method).title} (panel {self.choice.number})"

    @property
    def label(self) -> str:
        return sweep.sweepable(self.choice.method)[self.name].label.lower()

    @property
    def trials(self) -> list[Trial]:
        return [outcome for outcome in self.outcomes.values() if isinstance(outcome, Trial)]


class Sweep:
    """Draws its controls and what it has so far when made. `proceed` does the rest, once the page is complete."""

    def __init__(self, choices: Sequence[Choice], trails: Trails, roads: Roads | None) -> None:
        self._trails, self._roads, self.chart = trails, roads, None
        st.subheader("Sweep", anchor=False)
        with st.container(key="controls-sweep", horizontal=True, vertical_alignment="bottom"):
            self._series = [self._series_of(choice) for choice in choices if choice.method in BUNDLERS]
            self._left = [(each, value) for each in self._series for value in each.values if value not in each.outcomes]
            self._running = visit().part(_Sweeps).running and bool(self._left)
            _set_running(self._running)
            if self._running:
                st.button("Stop", on_click=_set_running, args=(False,), icon=":material/stop:", key="sweep-stop")
            else:
                start: dict[str, Any] = {"on_click": _set_running, "args": (True,), "disabled": not self._left}
                st.button("Run the sweep", type="primary", icon=":material/play_arrow:", key="sweep-run", **start)
        kept = {id(each.outcomes) for each in self._series}
        visit().part(_Sweeps).outcomes = {key: found for key, found in _found().items() if id(found) in kept}
        self._progress = st.empty()
        self._show()

    def _series_of(self, choice: Choice) -> _Series:
        labels = {name: spec.label for name, spec in sweep.sweepable(choice.method).items()}
        method = bundler(choice.method)
        name = controls.choice(f"vary{choice.number}.{choice.method}", f"{method.title}: vary", labels, method.sweep[0])
        fixed = {field: value for field, value in choice.params if field != name}
        outcomes = _found().setdefault(digest_of(self._trails, self._roads, choice.key, name, fixed), {})
        return _Series(choice, name, sweep.values_for(choice.method, name, self._trails), outcomes)

    def _show(self) -> None:
        points = [(each, trial) for each in self._series for trial in each.trials]
        for each in self._series:
            for reason in dict.fromkeys(why for why in each.outcomes.values() if isinstance(why, str)):
                st.caption(escaped(f"{each.title}: {reason}"))
        if not points:
            st.caption(
                "Try a range of values for each bundler above, and see how much distortion each saving of ink costs."
            )
            return
        trials = [trial for _, trial in points]
        front = [trials[i] for i in sweep.pareto_front(trials)]
        self.chart = charts.trade_off([(each.title, each.label, each.trials) for each in self._series], front)

        def clicked() -> None:
            for point in st.session_state["sweep-chart"].selection.points[:1]:
                if "customdata" in point:
                    _load(*points[point["customdata"][0]])

        shown: dict[str, Any] = {"selection_mode": "points", "config": {"displayModeBar": False}}
        st.plotly_chart(self.chart, key="sweep-chart", on_select=clicked, **shown)
        if any(trial.erases for trial in trials):
            st.caption("A cross marks a trial that loses over a fifth of the length. It is left off the front.")
        with st.container(key="controls-pick", horizontal=True, vertical_alignment="bottom"):
            most = st.number_input(
                "Least ink within this distortion", 1.0, 10.0, 1.15, 0.01, width=240, key="sweep-most"
            )
            best = sweep.least_ink(trials, most)
            if best is None:
                st.caption("No trial stays within that. A click on any point loads its setting.")
                return
            series, trial = points[best]
            st.button("Load it", on_click=partial(_load, series, trial), key="sweep-load")
            st.caption(
                escaped(
                    f"{series.title}, {series.label} {trial.value:,.6g}: ink {trial.ink:.2f} at distortion "
                    f"{trial.distortion:.2f}, with {trial.length_kept:.0%} of the length kept. "
                    "A click on any point loads its setting too."
                )
            )

    def proceed(self) -> None:
        if not self._running:
            return
        total = sum(len(each.values) for each in self._series)
        for done, (series, value) in enumerate(self._left, total - len(self._left)):
            self._progress.progress(done / total, escaped(f"{series.title}: {series.label} {value:,.6g}"))
            job = self._trails, series.choice.method, series.choice.params, series.name, value, self._roads
            try:
                series.outcomes[value] = sweep.trial(*job)
            except TrailscopeError as error:
                series.outcomes[value] = str(error)
        st.rerun()


@dataclass
class _Sweeps:
    running: bool = False
    outcomes: dict[str, dict[Any, Trial | str]] = field(default_factory=dict)
    """By the digest of a series."""


def _found() -> dict[str, dict[Any, Trial | str]]:
    return visit().part(_Sweeps).outcomes


def _set_running(running: bool) -> None:
    visit().part(_Sweeps).running = running


def _load(series: _Series, trial: Trial) -> None:
    settings.put(f"{series.choice.key}.{series.name}", trial.value)
