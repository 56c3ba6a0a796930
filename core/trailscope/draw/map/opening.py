"""Where a map opens."""

from dataclasses import replace

import numpy as np

from trailscope import work
from trailscope.draw.colours import Legend
from trailscope.draw.map.layers import Scene
from trailscope.model.trails import FRAME_SAMPLE, Trails

_OUTLYING = 0.04  # of the ends, on each side
_MOST_LEFT_OUT = 0.08  # of the trails
_WORTH_IT = 0.4  # of the area
_TOGETHER = 0.8  # of the points
_FAR = 20  # times as far from the middle as any of the others


def without_far_trails(scene: Scene) -> Scene:
    """Opened on the trails that lie together, where a few far ones would shrink them to a speck."""
    notes = far_trails_notes(scene.fit)
    if not notes:
        return scene
    legends = [*scene.legends, *(Legend(note, (), ()) for note in notes)]
    return replace(scene, fit=_near_part(scene.fit), legends=legends)


def far_trails_notes(trails: Trails) -> tuple[str, ...]:
    near = _near_part(trails)
    if len(near) == len(trails):
        return ()
    far = len(trails) - len(near)
    return (
        f"The map is framed on the {near.size:,} points that lie together. "
        f"{far:,} of {len(trails):,} trails {'reaches' if far == 1 else 'reach'} far beyond it.",
    )


def _near_part(trails: Trails) -> Trails:
    return work.stage("near part", (trails,), lambda: _near(trails))


def _near(trails: Trails) -> Trails:
    paths = trails.paths
    middle = np.median(paths.xy[:: trails.size // FRAME_SAMPLE + 1], axis=0)
    reach = np.maximum.reduceat(np.hypot(*(paths.xy - middle).T), paths.offsets[:-1])
    order = np.argsort(reach)
    reach = reach[order]
    most = np.cumsum(paths.counts[order])[:-1] >= _TOGETHER * trails.size
    moving = np.cumsum(paths.lengths()[order])[:-1] > 0
    gaps = np.flatnonzero(most & moving & (reach[1:] > _FAR * reach[:-1]))
    # Moored ships hold most fixes, and the one that leaves is no stray: the near trails must be most trails too.
    gaps = gaps[gaps + 1 >= _TOGETHER * len(trails)]
    return trails.take(np.sort(order[: gaps[0] + 1])) if len(gaps) else trails


def on_the_bulk(scene: Scene) -> Scene:
    """Opened without the few trails to far places, where that makes the rest much larger. The legend counts them."""
    trails = scene.fit
    main = trails if trails.kind == "tracks" else work.stage("main part", (trails,), lambda: _main_part(trails))
    if len(main) == len(trails):
        return without_far_trails(scene)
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
