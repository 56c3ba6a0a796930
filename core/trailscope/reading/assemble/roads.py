"""Assembly: lines, or the edges of a graph, as roads."""

from dataclasses import replace

import numpy as np

from trailscope.model.paths import Paths
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.reading.parse import shapes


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


def as_roads(lines: Trails, is_crs_stated: bool) -> Roads:
    lines = _along_their_geometry(lines) if lines.graph else lines
    return Roads(replace(lines, kind="tracks", graph=None), is_crs_stated)
