"""`count`: how many pass a line, each way."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

import polars as pl

from trailscope import work
from trailscope.api.gates import GivenGates, as_gates, placed_on
from trailscope.api.generated.keywords import CountKeywords
from trailscope.api.in_parts import in_parts, is_for_parts
from trailscope.api.inputs import as_data
from trailscope.api.public import public
from trailscope.api.result import Result
from trailscope.api.trail_result import TrailResult
from trailscope.draw.map.gates import gate_layers
from trailscope.draw.map.layers import Layer, Panel, Scene, TrailLayer
from trailscope.lazy import cached_property
from trailscope.methods import periods, tallies
from trailscope.methods.gates import remarks
from trailscope.methods.gates.params import CountParams
from trailscope.methods.gates.passes import GatePasses, forward_headings, lines_of, passes_through
from trailscope.methods.gates.swings import automatic_swing
from trailscope.methods.selection.params import RowFilters
from trailscope.model.data import trails_in
from trailscope.model.paths import Box
from trailscope.model.plane import LONLAT
from trailscope.model.report import Report
from trailscope.model.trails import Trails
from trailscope.partitioned.partitions import Partition, PartitionedTrails
from trailscope.wording import counted
from trailscope.write.files import Formats
from trailscope.write.tables import csv_bytes, latex_bytes

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(eq=False, repr=False)
class Counted(Result):
    """What `count` gives: the traffic through each gate.

    Attributes
    ----------
    source : Trails
        The input. After work in parts it has no trails, only its report.
    params : Params
        As used: automatic values are filled in.

    Examples
    --------
    >>> import trailscope as ts
    >>> narrows = ts.count("sample:harbour-hour", (-74.06, 40.606, -74.03, 40.606))
    >>> narrows.passes.height, narrows.by_hour().height
    (13, 24)
    """

    source: Trails
    params: CountParams
    _found: GatePasses
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self.notes += remarks.on_counts(self._table, self.source) + (self.changes.notes if self.changes else ())
        super().__post_init__()

    def __repr__(self) -> str:
        gates, passes = len(self.params.gates), self._found.rows.height
        return f"<Counted: {counted(gates, 'gate')}, {counted(passes, 'pass', 'passes')}>"

    @property
    def report(self) -> Report:
        return self.source.report

    @cached_property
    def passes(self) -> pl.DataFrame:
        """A row a pass: the gate's `name`, `trail`, `id`, `forward`, `weight`, `x`, `y`, `time` and `category`."""
        rows = self._found.rows
        return rows.select(self._names["name"].gather(rows["gate"]), pl.exclude("gate"))

    @cached_property
    def changes(self) -> periods.Changes | None:
        """Not part of the public interface."""
        before, after, rows = self.params.before, self.params.after, self._found.rows
        if before is None or after is None:
            return None
        return periods.changes(rows["gate"].to_numpy(), len(self.params.gates), rows, self._found.span, before, after)

    def to_polars(self) -> pl.DataFrame:
        """The table that `by` names. In that by gate, `crossings` includes the swings."""
        if self.params.by in ("gate", "pass"):
            return self._table if self.params.by == "gate" else self.passes
        return self.by_hour() if self.params.by == "hour" else self.by_category()

    def to_geopandas(self) -> "GeoDataFrame":
        """A row a gate, with its counts and its line in longitude and latitude, or in planar data's own units."""
        from trailscope.write.features import geoframe

        return geoframe(self.gates, self._table)

    def by_hour(self) -> pl.DataFrame:
        """A row for each gate and hour of the day, in `params.zone`."""
        return tallies.by_hour(self.passes, self._names, self.params.zone or "UTC")

    def by_category(self) -> pl.DataFrame:
        """A row for each gate and each category that passed it."""
        order = pl.col("name").cast(pl.Enum(self._names["name"]))
        return tallies.by_category(self.passes, self._names).sort(order, maintain_order=True)

    @cached_property
    def metrics(self) -> dict[str, Any]:
        """`swing`, `category`, `zone`, and under `gates` each gate's counts: in all, by hour and by category."""
        gates = {row["name"]: row for row in self._table.to_dicts()}
        if "time" in self.passes.columns:
            for (name,), hours in self.by_hour().group_by("name"):
                gates[name]["by_hour"] = hours.select("passes", "forward", "backward").to_dict(as_series=False)
        if "category" in self.passes.columns:
            for gate in gates.values():
                gate["by_category"] = {}
            for row in self.by_category().to_dicts():
                gates[row.pop("name")]["by_category"][row.pop("category")] = row
        figures = {"swing": self.params.swing, "category": self.params.category, "zone": self.params.zone}
        if self.changes:
            figures["change_unit"] = self.changes.unit
        return figures | {"gates": list(gates.values())}

    @cached_property
    def gates(self) -> Trails:
        """The gates as lines, with the table's columns."""
        geographic = self.source.plane.geographic
        table = self._table.with_columns(id="name")
        return Trails.of(lines_of(self.params.gates, geographic), crs=LONLAT if geographic else None, table=table)

    def layers(self) -> list[Layer]:
        """Not part of the public interface."""
        texts = [f"{name}: {passes:,}" for name, passes in self._table.select("name", "passes").rows()]
        return gate_layers(self.params.gates, texts, self.source.plane)

    def scene(self) -> Scene:
        """Not part of the public interface."""
        if not len(self.source):
            return Scene([Panel("Passes through gates", self.layers())], self.gates)
        return Scene([Panel("Passes through gates", [TrailLayer(self.source), *self.layers()])], self.source)

    def formats(self) -> Formats:
        from trailscope.write.pictures import picture_formats
        from trailscope.write.trails import trail_formats

        tables = {"csv": lambda: csv_bytes(self.to_polars()), "tex": lambda: latex_bytes(self.to_polars())}
        passes = dict(self._table.select("name", "passes").rows())
        return {**trail_formats(self.gates), **tables, **picture_formats(self.scene, lambda: passes)}

    def _printed_figures(self) -> dict[str, Any]:
        return {name: value for name, value in self.metrics.items() if name != "gates"}

    def _printed_table(self) -> pl.DataFrame:
        return self.to_polars()

    @cached_property
    def _names(self) -> pl.DataFrame:
        return pl.DataFrame({"name": [gate.name for gate in self.params.gates]})

    @cached_property
    def _table(self) -> pl.DataFrame:
        table = tallies.tally(self.passes, self._names, pl.col("weight").sum()).with_columns(
            crossings=pl.Series(self._found.crossings, dtype=pl.Int64),
            forward_is=pl.Series(forward_headings(self.params.gates, self.source.plane.geographic)),
        )
        return table.hstack(self.changes.table) if self.changes else table


@public("Counting")
def count(data: Any, gates: Any, *, client: Any = None, **parameters: Unpack[CountKeywords]) -> Counted:
    """Count the passes through gates, each way, on the raw tracks.

    Looking from a gate's first point to its last, forward is from right to left: north, for a gate from west to east.
    `before` and `after` compare two periods or subsets, such as "2020-12-01..2020-12-03" or "weekdays=sat,sun".
    Lengths are in metres, or in the data's own unit when it is planar. A default of None follows from the data.

    Parameters
    ----------
    data
        Anything that `read` takes or gives, or an earlier result; or what `scan` gave, to work in parts.
    gates
        A gate is (x1, y1, x2, y2) in longitude and latitude, a list of points, or a shapely line. Give one, a list of
        them, a dict from name to gate, or lines in any form that `read` takes or gives, such as a GeoDataFrame.
    client : dask.distributed.Client or str, optional
        Work in parts on this cluster, or on that at this address; "local" starts one. `data` is then paths or a scan.

    Returns
    -------
    Counted

    Examples
    --------
    >>> import trailscope as ts
    >>> narrows = ts.count("sample:harbour-hour", {"Narrows": (-74.06, 40.606, -74.03, 40.606)})
    >>> narrows.to_polars().select("name", "forward", "backward").row(0)
    ('Narrows', 3, 10)
    """
    given = as_gates(gates)
    params = CountParams.of(gates=given.gates, **parameters)
    if is_for_parts(data, client):
        return in_parts(partial(count_job, params, given), data, client)
    source = data.source if isinstance(data, TrailResult) else trails_in(as_data(data))
    params = _settled(params, source, None if source.plane.geographic else source.frame)
    found = work.stage("gates", (source, params), lambda: passes_through(source, params))
    return Counted(source, params, found, given.notes)


def count_job(params: CountParams, given: GivenGates, stored: PartitionedTrails) -> Counted:
    model = replace(stored.model, report=stored.report)
    params = _settled(params, model, None if model.plane.geographic else stored.frame)
    found = GatePasses.joined(list(stored.each(partial(_passes_of, params), "Counting")), stored.report)
    return Counted(model, params, found, given.notes)


def _passes_of(params: CountParams, part: Partition) -> GatePasses:
    return passes_through(part.load(), params, part.trails_before)


def _settled(params: CountParams, model: Trails, frame: Box | None) -> CountParams:
    periods.check_pair(params.before, params.after)
    zone = RowFilters.of(zone=params.zone).zone_for(model.report)
    before, after = (each and each.but(zone=each.zone or zone) for each in (params.before, params.after))
    return params.but(
        zone=zone,
        before=before,
        after=after,
        gates=placed_on(params.gates, model.plane),
        swing=automatic_swing(frame) if params.swing is None else params.swing,
        category=params.category or model.roles.get("type"),
    )
