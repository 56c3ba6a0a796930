"""A road's class, direction and speed limit, from the ways that road files spell them."""

from dataclasses import replace

import numpy as np
import polars as pl

from trailscope.model.paths import Paths
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.reading.column_names import speed_unit_in
from trailscope.reading.infer.roles import ROAD_ROLES
from trailscope.reading.infer.speeds import PER_SECOND
from trailscope.reading.parse import shapes

_ALONG = ["yes", "true", "1", "1.0", "f", "ft", "y", "forward"]
_AGAINST = ["-1", "-1.0", "reverse", "t", "tf", "backward"]


def _along_their_geometry(edges: Trails) -> Trails:
    """An edge runs straight from node to node, unless a column gives its course."""
    column = next((column for column in edges.table if shapes.is_geometry(column, column.name)), None)
    if column is None:
        return edges
    found, straight = shapes.shapes_in(column), edges.geometry
    broken = found.paths.owners[~(np.abs(found.paths.xy) < 1e9).all(axis=1)]
    sound = (np.bincount(found.rows, minlength=len(edges))[found.rows] == 1) & (found.paths.counts > 1)
    sound[broken] = False
    choice = np.arange(len(edges))
    choice[found.rows[sound]] = len(edges) + np.flatnonzero(sound)
    offsets = np.concatenate([straight.offsets, straight.offsets[-1] + found.paths.offsets[1:]])
    both = Paths(np.concatenate([straight.xy, found.paths.xy]), offsets)
    return replace(edges, geometry=both.take(choice), table=edges.table.drop(column.name))


def as_roads(lines: Trails, roles: dict[str, str]) -> Roads:
    """Cleaning hands the three roles over as text, under reserved names."""
    lines = _along_their_geometry(lines) if lines.graph else lines
    table = lines.table
    found = [role for role in ROAD_ROLES if f"\0{role}" in table.columns]
    # Where OSMnx has merged ways, a cell lists the value of each: the first serves.
    cell = {role: pl.col(f"\0{role}").str.replace(r"^\[\s*['\"]?([^'\",\]]*).*$", "$1") for role in found}
    columns = {}
    if "road_class" in found:
        columns["road_class"] = cell["road_class"]
    if "oneway" in found:
        flag = cell["oneway"].str.to_lowercase()
        columns["oneway"] = (
            pl.when(flag.is_in(_ALONG)).then(1).when(flag.is_in(_AGAINST)).then(-1).otherwise(0).cast(pl.Int8)
        )
    if "speed_limit" in found:
        name, text = roles["speed_limit"], cell["speed_limit"].str.to_lowercase()
        usual = PER_SECOND[speed_unit_in(name) or ("m/s" if name == "speed_limit" and "trail" in roles else "km/h")]
        factor = pl.when(text.str.contains("mph")).then(PER_SECOND["mph"]).otherwise(usual)
        speed = text.str.extract(r"^(\d+(?:\.\d+)?)").cast(pl.Float64, strict=False) * factor
        columns["speed_limit"] = pl.when(speed > 0).then(speed)
    table = table.with_columns(**columns).drop(f"\0{role}" for role in found)
    return Roads(replace(lines, kind="tracks", table=table, graph=None))
