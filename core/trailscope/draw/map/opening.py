"""Where a map of trips or edges opens."""

from dataclasses import replace

import numpy as np

from trailscope import work
from trailscope.draw.colours import Legend
from trailscope.draw.map.layers import Scene
from trailscope.model.trails import Trails

_OUTLYING = 0.04  # of the ends, on each side
_MOST_LEFT_OUT = 0.08  # of the trails
_WORTH_IT = 0.4  # of the area


def on_the_bulk(scene: Scene) -> Scene:
    """Opened without the few trails to far places, where that makes the rest much larger. The legend counts them."""
    trails = scene.fit
    main = trails if trails.kind == "tracks" else work.stage("main part", (trails,), lambda: _main_part(trails))
    if len(main) == len(trails):
        return scene
    beyond = Legend(f"{len(trails) - len(main):,} of {len(trails):,} trails reach beyond the opening view.", (), ())
    return replace(scene, fit=main, legends=[*scene.legends, beyond])


def _main_part(trails: Trails) -> Trails:
    ends = np.stack([trails.paths.starts, trails.paths.ends])
    low, high = np.quantile(ends, [_OUTLYING, 1 - _OUTLYING], axis=(0, 1))
    margin = 0.15 * (high - low)
    inside = ((ends >= low - margin) & (ends <= high + margin)).all(axis=(0, 2))
    if inside.mean() < 1 - _MOST_LEFT_OUT:
        return trails
    west, south, east, north = trails.frame
    area = np.ptp(ends[:, inside], axis=(0, 1)).prod()
    return trails.take(inside) if area < _WORTH_IT * (east - west) * (north - south) else trails
