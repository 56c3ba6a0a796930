"""The sweep: run it, stop it, plot it, and load a setting from it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from trailscope.api import sweep
from trailscope.api.goals import Goal
from trailscope.api.trials import Series, Trial, least_ink, pareto_front, sweepable
from trailscope.dashboard.app import layout
from trailscope.dashboard.state import settings
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.widgets import controls
from trailscope.dashboard.widgets.text import escaped
from trailscope.draw import charts
from trailscope.methods.registry import bundler, bundler_names
from trailscope.model.digest import digest_of
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.params import Params
from trailscope.write.files import Formats

_EQUAL = {"none": "Nothing equal", "distortion": "Equal distortion", "ink": "Equal ink"}


@dataclass(frozen=True)
class Choice:
    """What one panel shows. Its parameters are stored under `key`."""

    number: int
    method: str
    params: Params
    key: str


class Sweep:
    """Draws its controls and what it has so far when made. `proceed` does the rest, once the page is complete."""

    def __init__(self, choices: Sequence[Choice], trails: Trails, roads: Roads | None) -> None:
        self._trails, self._roads, self.chart = trails, roads, None
        self.files: dict[str, Formats] = {}
        state = visit().part(_Sweeps)
        st.subheader("Sweep", anchor=False)
        with st.container(key="controls-sweep", horizontal=True, vertical_alignment="bottom"):
            bundlers = [each for each in choices if each.method in bundler_names() and sweepable(each.method)]
            self._choices = {self._series_of(choice): choice for choice in bundlers}
            self._series = list(self._choices)
            self._goal = _goal_control()
            self._left = [(each, value) for each in self._series for value in each.values if value not in each.outcomes]
            keys = [key for key, found in _found().items() if any(found is each.outcomes for each in self._series)]
            state.outcomes = {key: _found()[key] for key in keys}
            self._search = (*keys, self._goal)
            if self._left or state.searched != self._search:
                state.searched, state.result = (), None
            unfinished = bool(self._left or (self._goal and self._series and not state.result))
            self._running = state.running = state.running and unfinished
            if self._running:
                st.button("Stop", on_click=_set_running, args=(False,), icon=":material/stop:", key="sweep-stop")
            else:
                start: dict[str, Any] = {"on_click": _set_running, "args": (True,), "disabled": not unfinished}
                st.button("Run the sweep", type="primary", icon=":material/play_arrow:", key="sweep-run", **start)
        self._progress = st.empty()
        with st.container():
            if self._goal and state.result:
                self._show_equal(state.result, self._goal)
        self._show()
        if any(each.trials for each in self._series):
            formats = (state.result or self._result(None)).formats()
            self.files = {"Sweep": {kind: formats[kind] for kind in ("csv", "tex", "png", "svg")}}

    def _series_of(self, choice: Choice) -> Series:
        labels = {name: spec.label for name, spec in sweepable(choice.method).items()}
        method = bundler(choice.method)
        name = controls.choice(f"vary{choice.number}.{choice.method}", f"{method.title}: vary", labels, method.sweep[0])
        fixed = {field: value for field, value in choice.params if field != name}
        outcomes = _found().setdefault(digest_of(self._trails, self._roads, choice.key, name, fixed), {})
        title = f"{method.title} (panel {choice.number})"
        return replace(
            Series.of(title, self._trails, self._roads, choice.method, choice.params, name), outcomes=outcomes
        )

    def _result(self, goal: Goal | None) -> sweep.Sweep:
        series = [replace(each, outcomes=dict(each.outcomes)) for each in self._series]
        return sweep.Sweep([sweep.DataSet("", self._trails, self._roads, series)], goal)

    def _load(self, series: Series, trial: Trial) -> None:
        settings.put(f"{self._choices[series].key}.{series.name}", trial.value)

    def _show_equal(self, result: sweep.Sweep, goal: Goal) -> None:
        def load() -> None:
            for each in self._series:
                if trial := goal.nearest(each):
                    self._load(each, trial)

        layout.table(result.shown())
        layout.remarks([f"{each.title}: {miss}" for each in self._series if (miss := goal.miss(each))])
        st.button("Load these settings into the panels", on_click=load, key="sweep-load-equal")

    def _show(self) -> None:
        points = [(each, trial) for each in self._series for trial in each.trials]
        for each in self._series:
            for reason in each.failures:
                st.caption(escaped(f"{each.title}: {reason}"))
        if not points:
            st.caption(
                "Try a range of values for each bundler above, and see how much distortion each saving of ink costs."
            )
            return
        trials = [trial for _, trial in points]
        front = [trials[i] for i in pareto_front(trials)]
        self.chart = charts.trade_off([(each.title, _label(each), each.trials) for each in self._series], front)

        def clicked() -> None:
            for point in st.session_state["sweep-chart"].selection.points[:1]:
                if "customdata" in point:
                    self._load(*points[point["customdata"][0]])

        shown: dict[str, Any] = {"selection_mode": "points", "config": {"displayModeBar": False}}
        st.plotly_chart(self.chart, key="sweep-chart", on_select=clicked, **shown)
        if any(trial.erases for trial in trials):
            st.caption("A cross marks a trial that loses over a fifth of the length. It is left off the front.")
        with st.container(key="controls-pick", horizontal=True, vertical_alignment="bottom"):
            most = st.number_input(
                "Least ink within this distortion", 1.0, 10.0, 1.15, 0.01, width=240, key="sweep-most"
            )
            best = least_ink(trials, most)
            if best is None:
                st.caption("No trial stays within that. A click on any point loads its setting.")
                return
            series, trial = points[best]
            st.button("Load it", on_click=partial(self._load, series, trial), key="sweep-load")
            st.caption(
                escaped(
                    f"{series.title}, {_label(series)} {trial.value:,.6g}: ink {trial.ink:.2f} at distortion "
                    f"{trial.distortion:.2f}, with {trial.length_kept:.0%} of the length kept. "
                    "A click on any point loads its setting too."
                )
            )

    def proceed(self) -> None:
        if not self._running:
            return
        tried = sum(len(each.values) for each in self._series)
        total = tried + (len(self._series) if self._goal else 0)
        for done, (series, value) in enumerate(self._left, tried - len(self._left)):
            self._progress.progress(done / total, escaped(f"{series.title}: {_label(series)} {value:,.6g}"))
            series.run(value)
        if self._goal:
            for done, series in enumerate(self._series, tried):
                self._progress.progress(done / total, escaped(f"{series.title}: looking for {self._goal}"))
                self._goal.approach(series)
            result = self._result(self._goal)
            result.shown()  # measured here, behind the progress bar
            visit().part(_Sweeps).searched, visit().part(_Sweeps).result = self._search, result
        st.rerun()


@dataclass
class _Sweeps:
    running: bool = False
    outcomes: dict[str, dict[Any, Trial | str]] = field(default_factory=dict)
    """By the digest of a series."""
    searched: tuple[object, ...] = ()
    """The series and the goal that `result` is for."""
    result: sweep.Sweep | None = None


def _found() -> dict[str, dict[Any, Trial | str]]:
    return visit().part(_Sweeps).outcomes


def _set_running(running: bool) -> None:
    visit().part(_Sweeps).running = running


def _label(series: Series) -> str:
    return sweepable(series.method)[series.name].label.lower()


def _goal_control() -> Goal | None:
    hint = f"Finds the setting at which each bundler has this figure, within {Goal.tolerance}, and compares them there."
    figure = controls.choice("equal", "Compare at", _EQUAL, "none", hint)
    if figure == "distortion":
        return Goal("distortion", controls.slider("equal_distortion", "Distortion", 1.01, 1.6, 1.05, 0.01))
    return Goal("ink", controls.slider("equal_ink", "Ink", 0.05, 1.0, 0.6, 0.01)) if figure == "ink" else None
