"""The controls for how lanes are found."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from trailscope import work
from trailscope.api.lanes import Lanes, usual_method
from trailscope.api.recipes import Step
from trailscope.dashboard.widgets import controls
from trailscope.methods.lanes.params import LanesParams
from trailscope.methods.registry import bundler, bundler_names, plugins
from trailscope.methods.routes.matching.matcher import MatchParams
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.params import Params

_MATCH = "match"
_ON_ROADS = (_MATCH, "raeb")
_FOR_TRACKS = ("fdeb", "affinity", "kdeeb", *_ON_ROADS)
_MOST_CODES = 100  # numbers with more distinct values than this are quantities


def method_control(trails: Trails, has_roads: bool) -> str:
    titles = {_MATCH: "Matched routes"} | {name: bundler(name).title for name in bundler_names()}
    offered = {
        name: title
        for name, title in titles.items()
        if (has_roads or name not in _ON_ROADS)
        and (trails.kind != "tracks" or name in (*_FOR_TRACKS, *plugins().bundlers))
    }
    hint = "What gathers the trails before lanes are found in them."
    return controls.choice("method", "Lanes from", offered, usual_method(trails, has_roads), hint)


def category_control(trails: Trails) -> str | None:
    names = work.stage("category columns", (trails,), lambda: _categories(trails))
    if not names:
        return None
    usual = trails.roles.get("type")
    options: dict[str | None, str] = {None: "None", **{name: name for name in names}}
    hint = "Lanes get its shares, and gates its counts."
    return controls.choice("category", "Category", options, usual if usual in names else None, hint)


def _categories(trails: Trails) -> list[str]:
    def is_category(column: pl.Series) -> bool:
        if column.dtype.is_numeric():
            return column.name != "weight" and column.n_unique() <= _MOST_CODES
        return column.name != "id" and column.dtype in (pl.String, pl.Categorical, pl.Enum, pl.Boolean)

    columns = [*trails.table.get_columns(), *trails.points.get_columns()]
    return list(dict.fromkeys(column.name for column in columns if is_category(column)))


def parameters(method: str, trails: Trails, given: Mapping[str, Any]) -> tuple[LanesParams, Params]:
    """Those of the lanes and of the method. Both are kept by method, since a width suits one bundling only."""
    if method == _MATCH:
        given = {**given, "width": None}
    own = controls.form(LanesParams, method, trails, given=given)
    model = MatchParams if method == _MATCH else bundler(method).params
    with controls.folding("Matching" if method == _MATCH else "Bundling", "gathering"):
        return own, controls.form(model, method, trails, fold=None)


def roads_for(method: str, roads: Roads | None) -> Roads | None:
    return roads if method in _ON_ROADS else None


def step_of(method: str, asked: Params, used: Params) -> Step:
    return Step.made("match", asked, used) if method == _MATCH else Step.made("bundle", asked, used, method=method)


def caption(network: Lanes) -> str:
    figures = network.metrics
    return f"{figures['lanes']:,} lanes · {1 - figures['off_lane']:.0%} of the distance travelled"
