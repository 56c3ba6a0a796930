"""Map matching."""

import numpy as np

from tests.methods.effects.harness import effect, no_effect
from trailscope.model.trails import Trails


@effect("match", "reach")
def points_beyond_the_reach_find_no_road(run):
    near, far = run(reach=2), run(reach=40)
    assert near.metrics["unmatched"]["far from any road"] > 10
    assert far.metrics["matched"] == len(run.data)


@effect("match", "noise", on="tracks")
def a_swerve_within_the_noise_is_no_detour(run):
    trace = Trails.of([[(0, 0), (100, 0), (200, 0), (200, 35), (200, 60), (200, 30), (210, 0), (300, 0), (400, 0)]])
    exact, noisy = (run(trace, noise=noise).trails.paths for noise in (2, 40))
    assert exact.xy[:, 1].max() > 50
    assert np.allclose(noisy.xy[:, 1], 0)


no_effect("match", "noise", 50, on="trips graph")
