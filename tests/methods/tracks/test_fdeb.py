import numpy as np
import pytest

import trailscope as ts
from tests.methods.tracks.builders import channel, edges, fan, ink_of
from trailscope import work
from trailscope.methods.tracks import rdp
from trailscope.methods.tracks.fdeb import FdebParams, fdeb
from trailscope.metrics.distortion import distortion
from trailscope.model.trails import Trails


def test_pinned_waypoints_stay_and_free_ones_make_cleaner_lanes():
    trails = Trails.of(channel())
    waypoints = set(map(tuple, rdp.simplify(trails.paths, 5).paths.xy))
    pinned, loose = (fdeb(trails, FdebParams(epsilon=5, pin=pin)).paths for pin in ("waypoints", "ends"))
    assert waypoints <= set(map(tuple, pinned.xy))
    assert ink_of(trails, loose) < ink_of(trails, pinned) < 0.9


@pytest.mark.parametrize("restraint", [{"stiffness": 100}, {"threshold": 0.99}, {"step": 0.005}])
def test_each_restraint_leaves_more_ink(restraint):
    trails = edges(fan())
    usual, restrained = (fdeb(trails, FdebParams(**values)).paths for values in ({}, restraint))
    assert ink_of(trails, restrained) > 1.2 * ink_of(trails, usual)


def test_follows_the_published_schedule_and_shows_each_cycle():
    class Watcher(work.Watcher):
        def progress(self, fraction, text):
            iterations[-1] += text == "Bundling"

        def preview(self, sketch):
            iterations.append(0)
            points.append(len(sketch()[0]) - 2)

    iterations, points = [0], []
    with work.watched_by(Watcher()):
        fdeb(edges(fan()), FdebParams())
    assert iterations == [50, 33, 22, 15, 9, 7]
    assert points == [1, 2, 4, 8, 16]


def test_us_airlines(real_data):
    airlines = ts.read(real_data / "graphs" / "airlines.json")
    paths = fdeb(airlines, FdebParams()).paths
    assert ink_of(airlines, paths) <= 0.65
    assert np.nanmean(distortion(airlines.paths, paths)) <= 1.15
