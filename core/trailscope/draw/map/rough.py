"""A bundler's unfinished paths, painted in place of its last result while it works."""

from dataclasses import replace

import numpy as np
import polars as pl

from trailscope import work
from trailscope.draw.map.layers import Scene, TrailLayer
from trailscope.draw.map.painting import Bitmap, Painter
from trailscope.draw.map.view import View
from trailscope.draw.map.world import in_world
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails

_MOST_TRAILS = 3_000
_MOST_VERTICES = 150_000


def rough_bitmap(
    scene: Scene, view: View, layer: TrailLayer, source: Trails, paths: Paths, index: np.ndarray | None = None
) -> Bitmap:
    """`paths` in the look of a layer that has been painted in this scene and view.

    There is one for each trail of `source`, or for an even sample of them with these numbers.
    """
    painter = Painter(scene, view, live=True)
    if len(layer.trails) != len(source):  # it shows only some of them
        layer = replace(layer, trails=source, colouring=None, width=float(np.mean(layer.width)))
    some = np.arange(0, len(paths), max(len(paths) // _MOST_TRAILS, len(paths.xy) // _MOST_VERTICES) + 1)
    index = some if index is None else index[some]
    if len(some) < len(paths):
        paths = paths.take(some)
    bare = replace(source, table=source.table[index], points=pl.DataFrame(), graph=None, origin=None)
    sample = replace(bare, geometry=paths, anchors=source.end_coords[index])
    with work.watched_by(work.Watcher()):  # nothing of it is worth keeping
        return painter.sketch(layer, in_world(sample, painter.centre), index)
