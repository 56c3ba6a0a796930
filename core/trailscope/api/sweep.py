"""`sweep`: what each saving of ink costs in distortion, and methods side by side at an equal figure."""

import platform
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import metadata
from typing import Any

import polars as pl

from trailscope import progress_bar, work
from trailscope.api import scores
from trailscope.api.compare import compare
from trailscope.api.generated.keywords import BundlerName
from trailscope.api.goals import Goal
from trailscope.api.inputs import as_roads, as_trails, params_from
from trailscope.api.public import public
from trailscope.api.result import Result
from trailscope.api.trials import Series, Trial, pareto_front
from trailscope.draw.figure import Figure
from trailscope.draw.trade_off import Curve, Plot, trade_off_figure
from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.methods.own.plugins import GROUP
from trailscope.methods.registry import BUNDLERS, bundler
from trailscope.model.report import Report
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.params import Params
from trailscope.write.files import Formats
from trailscope.write.marked_table import MarkedTable

Swept = BundlerName | str | Mapping[str, Any]

_LIBRARIES = ("trailscope", "numpy", "scipy", "numba")
_FIRST = ("data", "method", "parameter", "value")


@dataclass(frozen=True, eq=False)
class DataSet:
    name: str
    """Empty if it is the only one."""
    trails: Trails
    roads: Roads | None
    series: Sequence[Series]

    def named(self, text: str) -> str:
        return f"{self.name}: {text}" if self.name else text

    @property
    def front(self) -> list[Trial]:
        trials = [trial for each in self.series for trial in each.trials]
        return [trials[i] for i in pareto_front(trials)]


@dataclass(frozen=True, eq=False)
class _Part:
    """The rows of one data set."""

    rows: list[dict[str, Any]]
    may_be_best: list[bool]
    remarks: tuple[str, ...] = ()


@dataclass(eq=False, repr=False)
class Sweep(Result):
    """What `sweep` gives: a table and a plot of ink against distortion.

    Examples
    --------
    >>> import trailscope as ts
    >>> runs = ts.sweep("sample:harbour-hour", [{"method": "kdeeb", "values": [200, 400]}]).runs
    >>> runs["parameter", "value"].rows()
    [('radius', 200.0), ('radius', 400.0)]
    """

    _sets: Sequence[DataSet]
    _goal: Goal | None = None

    def __post_init__(self) -> None:
        notes: list[str] = []
        for data in self._sets:
            said = list(data.trails.report.sentences)
            for each in data.series:
                said += [f"{each.title}: {reason}" for reason in each.failures]
                if self._goal and (miss := self._goal.miss(each)):
                    said.append(f"{each.title}: {miss}")
            notes += map(data.named, said + list(scores.ruler_of(data.trails).notes if self._goal else ()))
        self.notes = tuple(notes)

    def __repr__(self) -> str:
        return f"<Sweep: {self.runs.height} runs>"

    @property
    def report(self) -> Report:
        """Of the first data set."""
        return self._sets[0].trails.report

    @cached_property
    def versions(self) -> dict[str, str]:
        """Of Trailscope, the libraries that it computes with, the packages that added a method, and Python."""
        found = {name: metadata.version(name) for name in _LIBRARIES}
        added = {each.method for each in self._sets[0].series} - BUNDLERS.keys()
        for point in metadata.entry_points(group=GROUP) if added else ():
            if point.name in added and point.dist:
                found[point.dist.name] = point.dist.version
        return found | {"python": platform.python_version()}

    @cached_property
    def runs(self) -> pl.DataFrame:
        """Every run. `pareto` says that no other on its data has both less ink and less distortion."""
        return self._frame([_runs(data) for data in self._sets])

    @cached_property
    @progress_bar.shown("Measuring")
    def _parts(self) -> list[_Part]:
        return [_at_goal(data, self._goal) if self._goal else _runs(data) for data in self._sets]

    def _frame(self, parts: Sequence[_Part]) -> pl.DataFrame:
        named = [(data.name, row) for data, part in zip(self._sets, parts, strict=True) for row in part.rows]
        table = pl.from_dicts([row | {"data": name} if name else row for name, row in named], infer_schema_length=None)
        order = dict.fromkeys([*_FIRST, *scores.COLUMNS, "pareto", "reached"])
        return table.select(name for name in order if name in table.columns)

    def to_polars(self) -> pl.DataFrame:
        """A row a run. With a distortion or an ink to meet, a row a method instead, and `runs` has the former."""
        return self._frame(self._parts).with_columns(versions=pl.lit(self._versions))

    @property
    def _versions(self) -> str:
        return ", ".join(f"{name} {version}" for name, version in self.versions.items())

    @property
    def metrics(self) -> dict[str, Any]:
        """The table's `rows`, and the `versions`."""
        return {"rows": self._frame(self._parts).to_dicts(), "versions": self.versions}

    def shown(self) -> MarkedTable:
        """Not part of the public interface."""
        frame, parts, goal = self._frame(self._parts), self._parts, self._goal
        settings = [name and f"{name} {value:,.6g}" for name, value in frame.select("parameter", "value").rows()]
        frame = frame.with_columns(parameter=pl.Series(settings, dtype=pl.String)).rename({"parameter": "setting"})
        frame = frame.drop("value", "reached", strict=False)
        if "pareto" in frame.columns:
            frame = frame.with_columns(pareto=pl.when("pareto").then(pl.lit("yes")).otherwise(pl.lit("")))
        breaks = [sum(len(part.rows) for part in parts[:count]) for count in range(1, len(parts))]
        remarks = [goal.sentence] if goal else []
        remarks += [data.named(said) for data, part in zip(self._sets, parts, strict=True) for said in part.remarks]
        remarks.append(f"Versions: {self._versions}.")
        unit = " or ".join(dict.fromkeys(data.trails.plane.unit for data in self._sets))
        table = scores.marked(frame, [may for part in parts for may in part.may_be_best], unit, remarks, breaks)
        held = scores.HEADINGS[goal.figure] if goal else None
        return scores.for_screen(replace(table, best=frozenset(cell for cell in table.best if cell[1] != held)))

    def _plot(self, dark: bool) -> Figure:
        def curve(each: Series) -> Curve:
            return Curve(f"{each.title}: {each.name}", each.trials)

        plots = [Plot(data.name, [curve(each) for each in data.series], data.front) for data in self._sets]
        return trade_off_figure(plots, (self._goal.figure, self._goal.target) if self._goal else None, dark)

    def formats(self) -> Formats:
        from trailscope.write import tables
        from trailscope.write.picture_options import Picture, PictureOptions
        from trailscope.write.pictures import figure_formats
        from trailscope.write.report import Contents, report

        def html(options: PictureOptions) -> bytes:
            citations = [bundler(each.method).citation for each in self._sets[0].series]
            shown: dict[str, Any] = {"figures": [self._plot(options.dark)], "tables": [self.shown()]}
            return report(Contents("Sweep", notes=self.notes, citations=citations, dark=options.dark, **shown))

        return {
            "csv": lambda: tables.csv_bytes(self.to_polars()),
            "tex": lambda: self.shown().latex(),
            "parquet": lambda: tables.parquet_bytes(self.to_polars()),
            **figure_formats(lambda options: self._plot(options.dark)),
            "html": Picture(html),
        }


def _setting(series: Series, value: float | None) -> dict[str, Any]:
    if value is None:
        return {"method": series.title, "parameter": None, "value": None}
    return {"method": series.title, "parameter": series.name, "value": float(value)}


def _runs(data: DataSet) -> _Part:
    front = data.front
    rows: list[dict[str, Any]] = []
    for series in data.series:
        if not series.trials:
            rows.append(_setting(series, None) | {"note": " ".join(series.failures), "pareto": False})
            continue
        for value, trial in sorted(series.outcomes.items()):
            figures = {"note": trial} if isinstance(trial, str) else trial.figures
            rows.append(_setting(series, value) | figures | {"pareto": any(trial is each for each in front)})
    return _Part(rows, [row["pareto"] for row in rows])


def _at_goal(data: DataSet, goal: Goal) -> _Part:
    """Each method is run once more at the setting that was found, and measured as `compare` does."""
    found = {each: trial for each in data.series if (trial := goal.nearest(each))}
    asked: list[Any] = [
        {"method": each.method, **dict(each.params), each.name: trial.value} for each, trial in found.items()
    ]
    unchanged, *others = compare(data.trails, asked or ["input"], roads=data.roads).scores.entries
    measured = dict(zip(found, others, strict=False))
    entries = [unchanged]
    settings: list[dict[str, Any]] = [{"parameter": None, "value": None}]
    for series in data.series:
        entry = measured.get(series) or scores.Entry(series.title, None, " ".join(series.failures))
        reached = bool(entry.result and goal.holds(entry.result.ink, entry.result.distortion or 1.0))
        note = f"Does not reach {goal}; its nearest run is shown" if entry.result and not reached else entry.note
        entries.append(replace(entry, note=note, competes=reached))
        settings.append(_setting(series, found[series].value if series in found else None) | {"reached": reached})
    table = scores.Scores(data.trails, entries)
    rows = [row | setting for row, setting in zip(table.frame.to_dicts(), settings, strict=True)]
    return _Part(rows, table.may_be_best, (scores.ruler_of(data.trails).sentence,))


@public("Sweeping")
def sweep(
    data: Any,
    methods: Iterable[Swept] | Swept,
    *,
    roads: Any = None,
    distortion: float | None = None,
    ink: float | None = None,
    tolerance: float = Goal.tolerance,
) -> Sweep:
    """Vary one parameter of each bundler, to see what each saving of ink costs in distortion.

    With `distortion` or `ink`, each method's parameter is searched until that figure is met, and the table compares the
    methods there. One that does not get there says so.

    Parameters
    ----------
    data
        Anything that `read` takes or gives, or a dict from names to several such data sets.
    methods : list
        Each is a method of `bundle`, or a dict with its parameters and with what to `vary` over which `values`.
    roads : optional
        A road network for all data sets, or a dict with one for each.
    distortion : float, optional
        The length after over the length before at which to compare the methods, such as 1.1.
    ink : float, optional
        The pixels covered after over those covered before at which to compare them, such as 0.5.
    tolerance : float, optional
        How near to `distortion` or `ink` a run must come.

    Returns
    -------
    Sweep

    Examples
    --------
    >>> import trailscope as ts
    >>> ts.sweep("sample:harbour-hour", [{"method": "kdeeb", "vary": "radius", "values": [200, 400]}])
    <Sweep: 2 runs>
    """
    goal = Goal.of(distortion, ink, tolerance)
    asked = [_asked(each) for each in ([methods] if isinstance(methods, str | Mapping) else methods)]
    if not asked:
        raise TrailscopeError("Name the bundlers to sweep.")
    titles = _titles([(method, params) for method, params, _ in asked])
    sources, networks = _by_name(data), _by_name(roads)
    if not sources:
        raise TrailscopeError("Give at least one data set.")
    if unknown := networks.keys() - {"", *sources}:
        raise TrailscopeError(f"There are roads for {min(unknown)!r}, but no data set of that name.")
    sets = []
    for name, source in sources.items():  # all are read before the long work
        trails, given = as_trails(source), networks.get(name, networks.get(""))
        network = None if given is None else as_roads(given).beside(trails)
        jobs = zip(titles, asked, strict=True)
        series = [Series.of(title, trails, network, method, params, **how) for title, (method, params, how) in jobs]
        sets.append(DataSet(name, trails, network, series))
    every = [each for data_set in sets for each in data_set.series]
    for done, each in enumerate(every):
        work.progress(done / len(every), f"Sweeping {each.title}")
        for value in each.values:
            each.run(value)
        if goal:
            goal.approach(each)
    if not any(each.trials for each in every):
        raise TrailscopeError(" ".join(dict.fromkeys(reason for each in every for reason in each.failures)))
    return Sweep(sets, goal)


def _asked(method: Any) -> tuple[str, Params, dict[str, Any]]:
    if not isinstance(method, str | Mapping) or callable(isinstance(method, Mapping) and method.get("method")):
        raise TrailscopeError(
            "A sweep takes bundlers by name. A function declares no parameter to vary; a plug-in does."
        )
    parameters = dict(method) if isinstance(method, Mapping) else {"method": method}
    name = str(parameters.pop("method", ""))
    how = {key: parameters.pop(key, None) for key in ("vary", "values")}
    return name, params_from(bundler(name).params, parameters), how


def _titles(asked: Sequence[tuple[str, Params]]) -> list[str]:
    """A method that comes twice is told apart by the first parameter that differs, or else by its place."""
    titles: list[str] = []
    for place, (method, params) in enumerate(asked, 1):
        twins = [dict(other) for name, other in asked if name == method]
        differing = [(name, value) for name, value in params if any(twin[name] != value for twin in twins)]
        details = (f" ({name} {'automatic' if value is None else str(value)[:20]})" for name, value in differing)
        title = bundler(method).title + next(details, "")
        titles.append(f"{title} {place}" if title in titles else title)
    return titles


def _by_name(sources: Any) -> dict[str, Any]:
    """GeoJSON is a mapping too, and one data set."""
    if isinstance(sources, Mapping) and "features" not in sources:
        return {str(name): source for name, source in sources.items()}
    return {"": sources}
