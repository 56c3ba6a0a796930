"""Density maps in the library."""

from dataclasses import dataclass, field, replace
from functools import partial
from hashlib import sha256
from typing import TYPE_CHECKING, Any, ClassVar, Unpack

import numpy as np
import polars as pl

from trailscope import work
from trailscope.api.generated.keywords import DensityKeywords
from trailscope.api.in_parts import in_parts, is_for_parts
from trailscope.api.inputs import as_trails
from trailscope.api.public import public
from trailscope.api.result import Result
from trailscope.draw.density.layer import density_layer
from trailscope.draw.density.opening import within_one_world
from trailscope.draw.map.layers import ImageLayer, Panel, Scene, TrailLayer
from trailscope.draw.map.opening import DerivedScene, outline
from trailscope.draw.map.view import View
from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.methods.density.fields import fields_of
from trailscope.methods.density.params import DensityParams
from trailscope.methods.density.plan import check, composition_of, plan_of
from trailscope.methods.density.remarks import remarks
from trailscope.methods.density.survey import Survey
from trailscope.methods.density.surveying import surveyed
from trailscope.methods.density.views import Fields
from trailscope.methods.density.visitors import visitors
from trailscope.model.frames import Framing
from trailscope.model.report import Report
from trailscope.model.trails import Trails
from trailscope.params import specs
from trailscope.partitioned.partitions import PartitionedTrails
from trailscope.write.files import Formats

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

CITATION = (
    "R. Scheepens, N. Willems, H. van de Wetering and J. J. van Wijk (2011), "
    "Interactive Visualization of Multivariate Trajectory Data with Density Maps."
)

_LEAST_RADII_ACROSS = 12


@dataclass(eq=False, repr=False)
class Density(Result):
    """What `density` gives: fields on an equal-area grid, in the mean number of objects per km² unless `unit` differs.

    Attributes
    ----------
    citation : str
        The paper.

    Examples
    --------
    >>> import trailscope as ts
    >>> field = ts.density("sample:harbour-hour", radius=500, cell=200)
    >>> busiest = field.near(field.metrics["peak_x"], field.metrics["peak_y"])
    >>> field.values.ndim, busiest.height > 0
    (2, True)
    """

    _fields: Fields
    _source: object
    """Stands for the data in cache keys."""
    notes: tuple[str, ...] = ()
    _report: Report = field(default_factory=Report)
    _framing: Framing | None = None
    """Of the data, unless the grid's bounds were given."""
    _trails: Trails | None = None
    """The data, where it is in memory."""

    citation: ClassVar[str] = CITATION

    def __repr__(self) -> str:
        grid = self._fields.plan.grid
        return f"<Density: {grid.width:,} × {grid.height:,} cells, {self.unit}>"

    @property
    def report(self) -> Report:
        """Empty for a field that was opened from a GeoTIFF."""
        return self._report

    @property
    def params(self) -> DensityParams:
        """As used: automatic values are filled in."""
        return self._fields.plan.params

    @property
    def unit(self) -> str:
        """That of the values, such as "objects per km²"."""
        return self._fields.plan.unit

    @cached_property
    def values(self) -> np.ndarray:
        """The aggregate of the weighted subsets: (rows, columns), north first."""
        return self._fields.aggregate()

    @property
    def fields(self) -> list[np.ndarray]:
        """Each subset's field, times its weight."""
        return self._fields.weighted()

    @property
    def crs(self) -> str | None:
        """The grid's projection as a PROJ string; None for planar data."""
        return self._fields.plan.grid.projection.crs

    @property
    def transform(self) -> tuple[float, float, float, float, float, float]:
        """From column and row to `crs`, in the order of rasterio's `Affine`."""
        grid = self._fields.plan.grid
        return grid.cell, 0.0, grid.west, 0.0, -grid.cell, grid.north

    @cached_property
    def metrics(self) -> dict[str, Any]:
        """`integral`, the `peak` at `peak_x` and `peak_y`, the `hours` of data, and the grid's `columns` and `rows`."""
        plan, grid = self._fields.plan, self._fields.plan.grid
        row, column = np.unravel_index(self.values.argmax(), grid.shape)
        lon, lat = grid.centres()
        return {
            "integral": float(self.values.sum(dtype=np.float64)) * grid.cell_area,
            "peak": float(self.values[row, column]),
            "peak_x": float(lon[column]),
            "peak_y": float(lat[row]),
            "hours": plan.period and plan.period / 3600,
            "columns": grid.width,
            "rows": grid.height,
        }

    def to_polars(self) -> pl.DataFrame:
        """A row for each cell with any density: its centre `x, y`, `density`, then each of several subsets."""
        fields = self.fields
        rows, columns = _filled(fields)
        lon, lat = self._fields.plan.grid.centres()
        table = {"x": lon[columns], "y": lat[rows], "density": self.values[rows, columns]}
        for subset, each in zip(self.params.subsets, fields, strict=True) if len(fields) > 1 else ():
            name = subset.name
            while name in table:
                name += "_"
            table[name] = each[rows, columns]
        return pl.DataFrame(table)

    def to_geopandas(self) -> "GeoDataFrame":
        """The rows of `to_polars()`, each with its cell as a square in `crs`."""
        import shapely

        from trailscope.write.geoframes import geoframe_of

        grid, (rows, columns) = self._fields.plan.grid, _filled(self.fields)
        west, east = grid.west + grid.cell * np.stack([columns, columns + 1])
        north, south = grid.north - grid.cell * np.stack([rows, rows + 1])
        return geoframe_of(self.to_polars(), shapely.box(west, south, east, north), self.crs)

    def near(self, x: float, y: float, radius: float | None = None) -> pl.DataFrame:
        """The objects that came near a place.

        Parameters
        ----------
        x, y : float
            Longitude and latitude, or planar data's own coordinates.
        radius : float, in m, optional
            By default the map's.

        Returns
        -------
        polars.DataFrame
            A row an object.
        """
        if self._fields.movement is None:
            raise TrailscopeError("A stored field holds no tracks. Load the tracks to see who was there.")
        plan = self._fields.plan
        arguments = self._fields.movement, plan, x, y, radius or self.params.radius or plan.grid.cell
        return work.stage("density visitors", arguments, lambda: visitors(*arguments))

    def layer(self) -> ImageLayer:
        """Not part of the public interface."""
        return density_layer(self._fields, self._source)

    def scene(self) -> Scene:
        """Not part of the public interface."""
        plan = self._fields.plan
        west, south, east, north = plan.grid.projection.box(plan.bounds)
        short = max(_LEAST_RADII_ACROSS * (self.params.radius or 0) - max(east - west, north - south), 0) / 2
        projection, panels = plan.grid.projection, [Panel("Density", [self.layer()])]
        west, east = projection.lon(np.array([west - short, east + short])).tolist()
        south, north = projection.lat(np.array([south - short, north + short])).tolist()
        fit = outline(within_one_world(self._fields, (west, south, east, north)), projection.geographic)
        traffic = TrailLayer(self._trails) if self._trails else None
        if self._framing:
            return DerivedScene(panels, fit, traffic=traffic, framing=self._framing)
        return Scene(panels, fit, traffic=traffic)

    def _in_ramp(self, _: Scene, colour: str) -> Scene:
        check_ramp(self.params, colour)
        return restyled(self, ramp=colour).scene()

    def formats(self) -> Formats:
        from trailscope.write.geotiff import geotiff_bytes
        from trailscope.write.pictures import picture_formats
        from trailscope.write.tables import csv_bytes, parquet_bytes

        return {
            "tif": lambda: geotiff_bytes(self._fields),
            **picture_formats(self.scene, lambda: self.metrics, CITATION, self._in_ramp),
            "csv": lambda: csv_bytes(self.to_polars()),
            "parquet": lambda: parquet_bytes(self.to_polars()),
        }


def _filled(fields: list[np.ndarray]) -> tuple[np.ndarray, ...]:
    """The row and the column of each cell with any density."""
    return np.nonzero(sum(fields[1:], fields[0]))


@public("Computing density")
def density(
    data: Any,
    radius: float | None = None,
    cell: float | None = None,
    *,
    client: Any = None,
    **parameters: Unpack[DensityKeywords],
) -> Density:
    """Map where objects spend their time, as the mean number of them per km².

    Each track is spread over a kernel of `radius`, on an equal-area grid with cells of side `cell`. Data without times
    is weighted by length.
    Lengths are in metres, or in the data's own unit when it is planar. A default of None follows from the data.

    Parameters
    ----------
    data
        Anything that `read` takes or gives, or an earlier result; or what `scan` gave, to work in parts.
    client : dask.distributed.Client or str, optional
        Work in parts on this cluster, or on that at this address; "local" starts one. `data` is then paths or a scan.

    Returns
    -------
    Density

    References
    ----------
    Scheepens, Willems, van de Wetering and van Wijk, Interactive Visualization of Multivariate Trajectory Data with
    Density Maps, 2011.

    Examples
    --------
    >>> import trailscope as ts
    >>> ts.density("sample:harbour-hour", radius=500, cell=200)
    <Density: ... cells, objects per km²>
    """
    params = DensityParams.of(radius=radius, cell=cell, **parameters)
    if is_for_parts(data, client):
        return in_parts(partial(density_job, params), data, client)
    trails = as_trails(data)
    movement, survey = surveyed(trails, params)
    plan = plan_of(survey, params, trails.report.timetables)
    cropped = survey.strays > 0 and params.bounds is None
    fields = Fields(plan, fields_of(movement, plan), movement, cropped)
    return replace(density_of(fields, survey, movement, trails.report), _trails=trails)


def density_of(fields: Fields, survey: Survey, source: object, report: Report) -> Density:
    """The result for finished fields, however they were computed. `source` stands for the data in cache keys."""
    framing = None if fields.plan.params.bounds else survey.framing
    return Density(fields, source, remarks(fields, survey), report, framing)


def radius_in(result: Density, view: View | None) -> float:
    """The widest kernel's radius as a view draws it; None is the view of all the data."""
    plan = result._fields.plan
    return max(map(plan.radius, plan.params.subsets)) * (result._fields.shrink(view.bounds) if view else 1)


def open_density(content: bytes) -> Density:
    """A GeoTIFF that Trailscope wrote. It can be coloured and lit again, but not computed again."""
    from trailscope.write.geotiff import fields_from_geotiff

    return Density(fields_from_geotiff(content), sha256(content).hexdigest())


def restyled(result: Density, **changes: Any) -> Density:
    """The same fields with other weights, colours, opacities, aggregation, composition, scale, ramp or relief."""
    fields = result._fields
    params = fields.plan.params.but(**changes)
    check(params)
    if params.composition == "direction" and len(fields.each[0].values) == 1:
        raise TrailscopeError("These fields hold no directions. Compute them again with the direction composition.")
    each = fields.each
    if params.composition != "direction":
        each = tuple(replace(one, values=one.values[:1]) for one in each)
    return replace(result, _fields=replace(fields, plan=replace(fields.plan, params=params), each=each))


def check_ramp(params: DensityParams, colour: str) -> None:
    """Whether a map with these parameters can be saved in this colour."""
    ramps = next(spec.choices for spec in specs(DensityParams) if spec.name == "ramp")
    if colour not in ramps:
        raise TrailscopeError(f"A density map has no colour {colour[:60]!r}. Choose from {', '.join(ramps)}.")
    if (composition := composition_of(params)) not in ("single", "aggregate"):
        raise TrailscopeError(
            f"The {composition} composition has colours of its own. Set composition to aggregate to use {colour}."
        )


def density_job(params: Any, stored: PartitionedTrails) -> Result:
    from trailscope.api.density import density_of
    from trailscope.partitioned.density import fields_in_parts

    fields, survey = fields_in_parts(stored, params)
    stored.scratch.close()
    return density_of(fields, survey, str(stored.scratch.folder), stored.report)
