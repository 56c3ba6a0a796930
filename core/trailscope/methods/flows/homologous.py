"""Homologous control points (Liu, Zhang and Li 2022): where, on the whole, each node's short edges lead."""

from dataclasses import dataclass

import numpy as np

from trailscope.methods.flows.network import TOLERANCE, LinkGraph
from trailscope.model import sphere
from trailscope.model.paths import offsets_of

_FLAT = 1e-9  # a polygon with less area than this, over its squared size, has none


@dataclass(frozen=True, eq=False)
class Homologous:
    points: np.ndarray
    """A row a node, in the plane or on the sphere."""
    corners: np.ndarray
    """The nodes at the corners of each node's polygon, anticlockwise, one polygon after another."""
    offsets: np.ndarray

    def polygon(self, node: int) -> np.ndarray:
        return self.corners[self.offsets[node] : self.offsets[node + 1]]


def homologous(network: LinkGraph, t: float) -> Homologous:
    """The centroid of the polygon of each node's targets that lie within `t` times its nearest target's distance."""
    xy, size = network.xy, len(network.xy)
    node, target, link = network.arcs()
    nearest = np.full(size, np.inf)
    np.minimum.at(nearest, node, network.length[link])
    admitted = network.length[link] <= t * (1 + TOLERANCE) * nearest[node]
    node, target = node[admitted], target[admitted]

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(node, values, size)

    counts = np.bincount(node, minlength=size)
    axes = sphere.axes_at(xy) if xy.shape[1] == 3 else None  # each polygon lies on the map about its own node
    reach = xy[target] - xy[node] if axes is None else sphere.flattened(xy[target], axes, node)
    mean = np.column_stack([total(reach[:, 0]), total(reach[:, 1])]) / np.maximum(counts, 1)[:, None]

    # In order of angle about their own mean the corners make a simple polygon, also when the node lies outside it.
    spoke = reach - mean[node]
    order = np.lexsort([np.round(np.arctan2(spoke[:, 1], spoke[:, 0]), 9), node])
    node, target, spoke = node[order], target[order], spoke[order]
    offsets = offsets_of(counts)
    following = np.arange(1, len(node) + 1)
    following[offsets[1:][counts > 0] - 1] = offsets[:-1][counts > 0]
    after = spoke[following]

    area = (spoke[:, 0] * after[:, 1] - spoke[:, 1] * after[:, 0]) / 2
    moment = np.column_stack([total(area * (spoke + after)[:, axis] / 3) for axis in (0, 1)])
    whole = total(area)
    solid = (counts >= 3) & (whole > _FLAT * total((spoke**2).sum(axis=1)))
    mean[solid] += moment[solid] / whole[solid, None]
    return Homologous(xy + mean if axes is None else sphere.raised(mean, axes, np.arange(size)), target, offsets)
