"""`select`: part of the data, by area, time and attributes."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal, TypedDict, TypeVar, Unpack, overload

import numpy as np
import polars as pl

from trailscope import work
from trailscope.api.inputs import as_data, names_no_file
from trailscope.api.public import public
from trailscope.errors import TrailscopeError
from trailscope.methods.selection.outline import Outline
from trailscope.methods.selection.params import KEYWORDS, Selection
from trailscope.model.data import Data, trails_in
from trailscope.model.plane import LONLAT, Plane
from trailscope.model.roads import Roads
from trailscope.model.table import Table
from trailscope.model.trails import Trails
from trailscope.partitioned.files import Scan
from trailscope.reading.column_names import named_for

if TYPE_CHECKING:
    from trailscope.api.result import Result

__all__ = ["Selection", "as_area", "part_of", "select"]


@dataclass(frozen=True)
class Part:
    data: Data
    notes: tuple[str, ...]
    """Those that the selection has added to the data's report. The first says how much is left out."""


class RowKeywords(TypedDict, total=False):
    start: str | date | None
    end: str | date | None
    hours: str | Iterable[Any] | None
    weekdays: str | Iterable[str] | None
    where: str | Mapping[str, Any] | None
    zone: str | None


class SelectKeywords(RowKeywords, total=False):
    area: Any
    ends: Literal["both", "either"] | None


Kept = TypeVar("Kept", Trails, Roads, Table, Scan)


@overload
def select(data: Kept, selection: Selection | None = None, /, **filters: Unpack[SelectKeywords]) -> Kept: ...
@overload
def select(data: "Result", selection: Selection | None = None, /, **filters: Unpack[SelectKeywords]) -> Trails: ...
@overload
def select(data: Any, selection: Selection | None = None, /, **filters: Unpack[SelectKeywords]) -> Data: ...
@public("Selecting")
def select(
    data: Any,
    selection: Selection | None = None,
    /,
    *,
    area: Any = None,
    start: str | date | None = None,
    end: str | date | None = None,
    hours: str | Iterable[Any] | None = None,
    weekdays: str | Iterable[str] | None = None,
    where: str | Mapping[str, Any] | None = None,
    ends: Literal["both", "either"] | None = None,
    zone: str | None = None,
) -> Data | Scan:
    """Take part of the data, by area, time and attributes.

    Tracks are cut, and their pieces share the id. Trips, edges and rows stay or go whole. A selection that keeps
    nothing is an error.

    Parameters
    ----------
    data
        Anything that `read` takes or gives, an earlier result, or what `scan` gave.
    selection : optional
        The filters of a recipe. Not part of the public interface.
    area : optional
        (west, south, east, north) in degrees, or in planar data's own units; (170, -20, -170, 0) crosses longitude 180.
        Or polygons: a file, shapely or GeoPandas objects, arrays of their outlines, GeoJSON or well-known text.
    start, end : str, date or datetime, optional
        The first and the last time to keep. A date alone stands for the whole day.
    hours : optional
        From and until: (6, 9), or over midnight (22, 6), or "7:30-9,16-19".
    weekdays : optional
        Names: "mon-fri", or ["sat", "sun"].
    where : dict or str, optional
        For each attribute a value, a list of values, or a tuple (low, high) of which either may be None.
    ends : {'both', 'either'}, default 'both'
        How many ends of a trip or an edge must lie in the area.
    zone : str, optional
        The time zone of hours, weekdays, and times that state none. By default the `timezone` of `read`, or UTC.

    Returns
    -------
    Trails, Roads, Table or Scan
        Of the same kind as `data`, for any other function. Its `report.notes` say how much is left out.

    Examples
    --------
    >>> import trailscope as ts
    >>> ts.select("sample:harbour-hour", where={"type": "Tanker"})
    <Trails: 7 tracks, 135 points>
    >>> part = ts.select("sample:harbour-hour", area=(-74.1, 40.6, -74.0, 40.7), end="2020-06-30 00:30")
    """
    asked = {"area": as_area(area), "start": start, "end": end, "hours": hours, "weekdays": weekdays}
    asked |= {"where": where, "ends": ends, "zone": zone}
    if not isinstance(selection, Selection | None):
        raise TrailscopeError("select takes its filters by name, as in select(data, area=(west, south, east, north)).")
    selection = (selection or Selection()).but(**{name: value for name, value in asked.items() if value is not None})
    if isinstance(data, Scan):
        return data.selecting(selection)
    data = as_data(data)
    if selection.narrows:
        data = part_of(data, selection).data
    if selection.wide and isinstance(data, Trails):
        data = _widened(data)
    if selection.graph or selection.min_weight or selection.values:
        return work.stage("select edges", (data, _of_edges(selection)), lambda: _edges(data, selection))
    return data


def as_area(source: Any) -> Any:
    """Polygons are read, and a box is left for `Selection` to check. Text may be a path, so no link may come here."""
    if source is None or isinstance(source, Outline) or _is_box(source):
        return source
    import shapely

    from trailscope.reading.polygons import read_polygons
    from trailscope.samples.files import with_files

    if isinstance(source, str) and source.lstrip().upper().startswith(("POLYGON", "MULTIPOLYGON")) and "(" in source:
        source = [shapely.from_wkt(source, on_invalid="ignore") or shapely.Polygon()]
    elif names_no_file(source):
        raise TrailscopeError(
            f"area takes west,south,east,north or a file of polygons. There is no file {source[:200]}."
        )
    elif isinstance(source, Mapping):
        source = [("area.geojson", json.dumps(source, default=list).encode())]
    found = read_polygons(with_files(source))
    return Outline.of(found.name, found.shapes, found.crs, found.notes)


def _is_box(source: Any) -> bool:
    """Whether it is meant as one: it holds nothing but numbers."""
    if isinstance(source, str):
        return re.fullmatch(r"[-+\d.e\s,;()\[\]]*", source) is not None
    if isinstance(source, list | tuple | np.ndarray):
        return all(
            each is None or isinstance(each, Real) or (isinstance(each, str) and _is_box(each)) for each in source
        )
    return isinstance(source, Real)


def part_of(data: Data, selection: Selection) -> Part:
    """What the area and the filters on rows keep, on a plane of its own."""
    zone = selection.zone_for(data.report)
    asked = {name: getattr(selection, name) for name in KEYWORDS}
    return work.stage("select", (data, data.report.sentences, asked, zone), lambda: _part(data, selection, zone))


def _part(data: Data, selection: Selection, zone: str) -> Part:
    from trailscope.methods.selection.choosing import chosen_rows, chosen_trails

    part: Table | Trails
    if isinstance(data, Table):
        part, tally = chosen_rows(data, selection, zone, *_positions_in(data))
    else:
        part, tally = chosen_trails(trails_in(data), selection, zone)
        part = replace(part, plane=Plane.around(part.coords, part.plane.crs))
    if isinstance(data, Roads):
        tally = replace(tally, unit="road points")
    part = replace(part, report=tally.reported(data.report, selection, zone))
    notes = part.report.notes[len(data.report.notes) :]
    return Part(replace(data, lines=trails_in(part)) if isinstance(data, Roads) else part, notes)


def _positions_in(table: Table) -> tuple[list[str], str | None]:
    """The columns of x and y, for a place or for both ends of a trip, and their CRS."""
    numeric = [name for name, dtype in table.frame.schema.items() if dtype.is_numeric()]
    for axes, crs in ((("lon", "lat"), LONLAT), (("x", "y"), None)):
        for sides in (("start_", "end_"), ("",)):
            found = [named_for(side + axis, numeric) for side in sides for axis in axes]
            if all(found):
                return [names[0] for names in found], crs
    return [], None


def _widened(trails: Trails) -> Trails:
    return work.stage("wide", (trails, trails.report.sentences), lambda: replace(trails, wide=True))


def _of_edges(selection: Selection) -> dict[str, Any]:
    return {name: value for name, value in selection if name not in KEYWORDS}


def _edges(data: Data, selection: Selection) -> Data:
    if isinstance(data, Table) and not selection.graph:
        return data
    trails = trails_in(data)
    if selection.graph:
        from trailscope.methods.flows.nodes import as_graph

        trails = as_graph(trails, selection.node_radius)
    keep = trails.weights >= selection.min_weight
    if selection.column and selection.values:
        keep &= trails.per_trail(selection.column).cast(pl.String).is_in(selection.values).fill_null(False).to_numpy()
    return trails if keep.all() else trails_in(trails.take(keep))
