"""Which obstacles a value of `avoid` stands for, and on which land `on_land` is measured."""

from collections.abc import Callable
from functools import partial

from trailscope import work
from trailscope.errors import TrailscopeError
from trailscope.methods.avoid.obstacles import Obstacles
from trailscope.methods.avoid.params import Avoid, Polygons
from trailscope.model.trails import Trails

Survey = Callable[[Polygons | None], Obstacles]
"""Gives these polygons, or the land, as opened by all of the trails."""


def obstacles_for(trails: Trails, avoid: Avoid, survey: Survey | None = None) -> Obstacles | None:
    """Given a `survey`, only the kind and the plane of `trails` are looked at."""
    survey = survey or partial(_surveyed, trails)
    if isinstance(avoid, Polygons):
        return survey(avoid)
    return None if avoid == "none" else land_under(trails, avoid, survey)


def land_under(trails: Trails, avoid: Avoid = "auto", survey: Survey | None = None) -> Obstacles | None:
    """The land, if these are tracks that lie mostly on water or if `avoid` asks for it."""
    survey = survey or partial(_surveyed, trails)
    if avoid == "land":
        if not trails.plane.geographic:
            raise TrailscopeError("Planar data has no land to avoid. Name its CRS, or give polygons to avoid.")
        return survey(None)
    if trails.kind != "tracks" or not trails.plane.geographic:
        return None
    land = survey(None)
    return land if land.travelled_inside < land.travelled / 2 else None


def settled(avoid: Avoid, obstacles: Obstacles | None) -> Avoid:
    """The value as used: `auto` becomes what it came to."""
    if avoid != "auto":
        return avoid
    return "none" if obstacles is None else "land"


def _surveyed(trails: Trails, polygons: Polygons | None) -> Obstacles:
    def survey() -> Obstacles:
        return Obstacles.around(polygons, trails.plane, trails.paths.bounds(), trails.extent).opened_by(trails.paths)

    return work.stage("obstacles", (trails, polygons), survey)
