"""`compare`: several methods on the same data, measured on one canvas."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import polars as pl

from trailscope import work
from trailscope.api.bundle import Bundled, bundle
from trailscope.api.generated.keywords import BundlerName
from trailscope.api.inputs import as_roads, as_trails, params_from
from trailscope.api.own import Own, drawings_in, functions_in, is_named_function
from trailscope.api.public import public
from trailscope.api.result import Result
from trailscope.api.scores import Entry, Scores, ruler_of
from trailscope.draw.map.layers import Layer, Panel, Scene, TrailLayer
from trailscope.draw.map.opening import on_matched
from trailscope.draw.map.plain import count_of
from trailscope.draw.map.roads import with_roads
from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.methods.moored import moored, with_moored
from trailscope.methods.registry import BUNDLERS, bundler, bundler_names, plugins
from trailscope.model.paths import Paths
from trailscope.model.report import Report
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.params import Params
from trailscope.write.files import Formats
from trailscope.write.marked_table import MarkedTable

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from trailscope.api.density import Density

INPUT, DENSITY = "input", "density"

_Function = Callable[..., Any]
Compared = BundlerName | Literal["input", "density"] | str | Mapping[str, Any] | _Function | tuple[str, _Function]
_Row = tuple[str, Params] | Own
_MATCHED, _STRAIGHT = "Matched routes", "Straight"


class _Unchanged(Bundled):
    """The input, measured as if it were a result."""

    title = "Input"
    citation = ""

    @cached_property
    def displacements(self) -> np.ndarray:
        return np.zeros(len(self.source))


class _Baseline(Bundled):
    """A drawing that no bundler made, such as the matched routes."""

    title = "Baseline"
    citation = ""


@dataclass(frozen=True, eq=False)
class Contender:
    method: str
    title: str
    result: "Bundled | Density | None"
    reason: str = ""
    """Why the method does not fit the data, when there is no result."""


@dataclass(eq=False, repr=False)
class Comparison(Result):
    """What `compare` gives: a table with a row a method, after one for the input.

    With roads, the table ends on the matched routes and, unless the input is straight, the straight lines.

    Examples
    --------
    >>> import trailscope as ts
    >>> ts.compare("sample:harbour-hour", ["kdeeb"]).results
    [<Bundled: 295 trails, ... points>]
    """

    _input: Bundled
    _contenders: tuple[Contender, ...]

    def __post_init__(self) -> None:
        said = [(each.title, each.result.method_notes if each.result else (each.reason,)) for each in self._contenders]
        self.notes = tuple(f"{title}: {note}" for title, notes in said for note in notes)
        self.notes += ruler_of(self._input.source).notes
        if self._input.leaves_unmatched:
            matched, count = len(self._input.routes[0]), len(self._input.source)
            self.notes += (f"Ink and deviation cover the {matched:,} of {count:,} trails that match the roads.",)
        super().__post_init__()

    def __repr__(self) -> str:
        return f"<Comparison: {', '.join(each.title for each in self._contenders)}>"

    @property
    def report(self) -> Report:
        return self._input.report

    @property
    def _frame_notes(self) -> tuple[str, ...]:
        return self._input._frame_notes

    @property
    def results(self) -> list["Bundled | Density | None"]:
        """What each method gave, in the order asked for; None for a method that does not fit the data."""
        return [each.result for each in self._contenders]

    @cached_property
    def scores(self) -> Scores:
        """Not part of the public interface."""
        entries = [Entry("Input", self._input, competes=False)]
        listed = [each for each in self._contenders if each.method not in (INPUT, DENSITY)]
        for each in listed + _baselines(self._input):
            result = each.result if isinstance(each.result, Bundled) else None
            entries.append(Entry(each.title, result, each.reason, competes=each.method != INPUT))
        return Scores(self._input.source, entries)

    @property
    def metrics(self) -> dict[str, Any]:
        """Each row of the table, under its method's title."""
        return {row.pop("method"): row for row in self.scores.frame.to_dicts()}

    def to_polars(self) -> pl.DataFrame:
        """The table: `method`, the figures of `Bundled.metrics`, then `bundles`, `in_bundles` and `crossings`."""
        return self.scores.frame

    def to_geopandas(self) -> "GeoDataFrame":
        """A row for each trail of each drawing, under its title in `method`. A density map is left out."""
        from trailscope.write.geoframes import stacked

        frames = []
        for each in self._contenders:
            if isinstance(each.result, Bundled):
                frame = each.result.to_geopandas().rename(columns={"method": "method_"})
                frame.insert(0, "method", each.title)
                frame.attrs.clear()
                frames.append(frame)
        if not frames:
            raise TrailscopeError("No method of this comparison drew lines. Use to_geopandas on one of its results.")
        return stacked(frames)

    def readable(self) -> pl.DataFrame:
        """The table with headings, units and three decimals."""
        return self.scores.readable()

    def scene(self) -> Scene:
        """Not part of the public interface."""
        panels = []
        for each in self._contenders:
            layers: list[Layer] = []
            if isinstance(each.result, Bundled):
                before = None if each.method == INPUT else each.result.source
                layers.append(TrailLayer(each.result.trails, before=before))
            elif each.result:
                layers.append(each.result.layer())
            panels.append(Panel(each.title, layers, each.reason))
        scene = on_matched(Scene(panels, self._input.source), self._input.routes[0])
        return with_roads(scene, self._input.roads)

    def _in_notebook(self) -> Scene:
        scene, panels = self.scene(), []
        for panel, each in zip(scene.panels, self._contenders, strict=True):
            caption = each.result.caption if isinstance(each.result, Bundled) else panel.caption
            panels.append(replace(panel, caption=count_of(self._input.source) if each.method == INPUT else caption))
        return replace(scene, panels=panels)

    @property
    def citations(self) -> list[str]:
        """The papers of the methods that gave a result."""
        from trailscope.api.density import CITATION

        cited = (result.citation if isinstance(result, Bundled) else CITATION for result in self.results if result)
        return [citation for citation in cited if citation]

    def _printed_figures(self) -> dict[str, Any]:
        return {}  # so its maps do not wait for its table

    def _printed_table(self) -> MarkedTable:
        return self.scores.shown()

    def formats(self) -> Formats:
        from trailscope.write import tables
        from trailscope.write.pictures import map_formats, report_format
        from trailscope.write.report import Contents

        def contents() -> Contents:
            notes = [note for note in self.notes if note not in self._frame_notes]
            shown: dict[str, Any] = {"tables": [self.scores.shown()], "citations": self.citations}
            return Contents("Compare", scene=self.scene(), notes=notes, **shown)

        return {
            "csv": lambda: tables.csv_bytes(self.to_polars()),
            "tex": lambda: self.scores.marked().latex(),
            "parquet": lambda: tables.parquet_bytes(self.to_polars()),
            **map_formats(self.scene),
            "html": report_format(contents),
        }


def _baselines(unchanged: Bundled) -> list[Contender]:
    source, (matched, routes) = unchanged.source, unchanged.routes
    if not len(matched):
        return []
    drawings = {_MATCHED: source.paths.with_some(matched, routes)}
    if source.geometry.counts.max() > 2:
        drawings[_STRAIGHT] = Paths.straight(source.paths.starts, source.paths.ends)
    still = moored(source.paths, source, source.frame)

    def measured(title: str) -> Bundled:
        drawn = source.with_paths(with_moored(source.paths, drawings[title], still))
        return _Baseline(source, drawn, unchanged.params, method=INPUT, roads=unchanged.roads)

    key = source, unchanged.roads, unchanged.params
    return [Contender(INPUT, title, work.stage(title, key, partial(measured, title))) for title in drawings]


def params_of(method: str) -> type[Params]:
    if method == DENSITY:
        from trailscope.methods.density.params import DensityParams

        return DensityParams
    if method != INPUT and method not in BUNDLERS and method not in plugins().bundlers:
        unknown = f"There is no method {method!r}; choose from {', '.join(titles())}."
        raise TrailscopeError(plugins().faults.get(method, unknown))
    return Params if method == INPUT else bundler(method).params


def titles() -> dict[str, str]:
    """Everything that a panel can show."""
    return {name: _title_of(name) for name in (INPUT, *bundler_names(), DENSITY)}


def _title_of(method: str) -> str:
    return method.capitalize() if method in (INPUT, DENSITY) else bundler(method).title


@public("Comparing")
def compare(
    data: Any,
    methods: Iterable[Compared] | Compared = (),
    *,
    roads: Any = None,
    drawings: Mapping[str, Any] | None = None,
) -> Comparison:
    """Run several methods on the same data, and measure them on one canvas.

    A method that does not fit the data gets a row that says why. One that loses over a fifth of the length says so in
    its `note`.

    Parameters
    ----------
    data
        Anything that `read` takes or gives, or an earlier result.
    methods : list
        Each is a method of `bundle`, "input" or "density"; or a dict with its parameters, such as
        `{"method": "kdeeb", "radius": 500}`; or a function from trails to lines, alone or as `(name, function)`.
        One method may come twice.
    roads : optional
        A road network, in any form that `read` takes or gives. The table then has each method's deviation from it.
    drawings : dict, optional
        Names for drawings that were made elsewhere: files, frames or arrays. Their rows come last.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import trailscope as ts
    >>> table = ts.compare("sample:harbour-hour", ["fdeb", {"method": "kdeeb", "radius": 300}])
    >>> table.to_polars()["method"].to_list()
    ['Input', 'FDEB', 'KDEEB']
    """
    rows = [*_rows_for(methods), *drawings_in(drawings)]
    if not rows:
        raise TrailscopeError(f"Name the methods to compare; choose from {', '.join(titles())}.")
    asked = [row for row in rows if not isinstance(row, Own)]
    trails = as_trails(data)
    network = None if roads is None else as_roads(roads).beside(trails)
    ruler = Params() if network is None else _ruler(asked)
    unchanged = work.stage(
        "unchanged", (trails, network, ruler), lambda: _Unchanged(trails, trails, ruler, method=INPUT, roads=network)
    )
    contenders = (
        _own_contender(row, label, unchanged) if isinstance(row, Own) else _contender(*row, label, unchanged, network)
        for row, label in zip(rows, _all_labels(rows, network is not None), strict=True)
    )
    return Comparison(unchanged, tuple(contenders))


def _rows_for(methods: Any) -> list[_Row]:
    rows: list[_Row] = []
    alone = isinstance(methods, str | Mapping) or callable(methods) or is_named_function(methods)
    for each in [methods] if alone else methods:
        if functions := functions_in(each):
            rows += functions
            continue
        parameters = dict(each) if isinstance(each, Mapping) else {"method": each}
        method = str(parameters.pop("method", ""))
        rows.append((method, params_from(params_of(method), parameters)))
    return rows


def _ruler(asked: Sequence[tuple[str, Params]]) -> Params:
    """Every row is measured against one matching, so that none can win by matching fewer trails: the first RAEB's."""
    from trailscope.methods.routes.matching.matcher import MatchParams

    reach, noise = next((_matching(params) for _, params in asked if hasattr(params, "reach")), (None, None))
    return MatchParams(reach=reach, noise=noise)


def _matching(params: Params) -> tuple[float | None, float | None]:
    return getattr(params, "reach", None), getattr(params, "noise", None)


def _contender(method: str, params: Params, title: str, unchanged: Bundled, roads: Roads | None) -> Contender:
    trails: Trails = unchanged.source
    try:
        if method == DENSITY:
            from trailscope.api.density import density

            return Contender(method, title, density(trails, **dict(params)))
        if method == INPUT:
            return Contender(method, title, unchanged)
        result = bundle(trails, method, roads=roads, **dict(params))
        if roads is not None and _matching(params) != _matching(unchanged.params):
            result = replace(result, matched_with=unchanged.params)
        return Contender(method, title, result)
    except TrailscopeError as error:
        return Contender(method, title, None, str(error))


def _own_contender(row: Own, title: str, unchanged: Bundled) -> Contender:
    try:
        return Contender(row.method, title, row.measured(title, unchanged))
    except TrailscopeError as error:
        return Contender(row.method, title, None, str(error))


def _all_labels(rows: Sequence[_Row], on_roads: bool) -> list[str]:
    """A name of the caller's gains a number if another row bears it."""
    ours = _labels([row for row in rows if not isinstance(row, Own)])
    taken = {_title_of(INPUT), *ours, *((_MATCHED, _STRAIGHT) if on_roads else ())}
    labels = []
    for row in rows:
        labels.append(row.free_name(taken) if isinstance(row, Own) else ours.pop(0))
        taken.add(labels[-1])
    return labels


def _labels(asked: Sequence[tuple[str, Params]]) -> list[str]:
    """A method that comes twice is told apart by the parameters that differ, or else by its place."""
    labels: list[str] = []
    for place, (method, params) in enumerate(asked, 1):
        twins = [dict(other) for name, other in asked if name == method]
        differing = [name for name, value in params if any(twin[name] != value for twin in twins)]
        details = ", ".join(f"{name} {_short(getattr(params, name))}" for name in differing[:2])
        label = f"{_title_of(method)} ({details})" if details else _title_of(method)
        labels.append(f"{label} {place}" if label in labels else label)
    return labels


def _short(value: object) -> str:
    return "automatic" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)[:20]
