"""Obstacles for trails in parts: the water that each part opens adds up."""

from functools import cache, partial

import numpy as np

from trailscope.methods.avoid.choice import Survey
from trailscope.methods.avoid.obstacles import Obstacles
from trailscope.methods.avoid.params import Polygons
from trailscope.model.paths import bounds_of
from trailscope.partitioned.partitions import Partition, PartitionedTrails


def survey_of(stored: PartitionedTrails) -> Survey:
    """For `obstacles_for(stored.model, avoid, survey)` and `land_under`."""

    @cache
    def survey(polygons: Polygons | None) -> Obstacles:
        west, south, east, north = stored.frame
        bounds = bounds_of(np.concatenate(list(stored.each(_corners, "Measuring the extent"))))
        extent = float(np.hypot(east - west, north - south)) or 1.0
        empty = Obstacles.around(polygons, stored.model.plane, bounds, extent)
        return sum(stored.each(partial(_opened, empty), "Finding the water"), empty)

    return survey


def _corners(part: Partition) -> np.ndarray:
    return np.reshape(part.paths().bounds(), (2, 2)) if part.size else np.empty((0, 2))


def _opened(empty: Obstacles, part: Partition) -> Obstacles:
    return empty.opened_by(part.paths())
