"""Which obstacles a value of `avoid` stands for, and on which land `on_land` is measured."""

from collections.abc import Callable
from functools import partial

from trailscope import work
from trailscope.errors import TrailscopeError
from trailscope.methods.avoid.obstacles import Obstacles
from trailscope.methods.avoid.params import Avoid, Polygons
from trailscope.model.trails import Trails
from trailscope.params import no_effect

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
    return None if land.holds_most else land


def settled(avoid: Avoid, obstacles: Obstacles | None) -> Avoid:
    """The value as used: `auto` becomes what it came to."""
    if avoid != "auto":
        return avoid
    return "none" if obstacles is None else "land"


def remarks(trails: Trails, avoid: Avoid, survey: Survey | None = None) -> tuple[str, ...]:
    """What the user should know about obstacles that they asked for by name."""
    obstacles = None if avoid == "auto" else obstacles_for(trails, avoid, survey)
    if obstacles is None:
        return ()
    notes = list(avoid.notes) if isinstance(avoid, Polygons) else []
    what = f"the polygons of {avoid.name}" if isinstance(avoid, Polygons) else "land"
    if obstacles.is_empty:
        notes.append(no_effect("avoid", f"the trails lie nowhere near {what}"))
    elif avoid == "land" and trails.kind != "tracks":
        notes.append("Trails that the input draws across land are not led round it. Bundling adds no crossings.")
    elif avoid == "land" and obstacles.holds_most:
        notes.append("Most fixes lie on land. Trails keep to where fixes lie, so they bundle little.")
    elif isinstance(avoid, Polygons) and len(obstacles.opened):
        notes.append(f"Some points of the input lie inside {what}. Trails may pass there.")
    return tuple(notes)


def _surveyed(trails: Trails, polygons: Polygons | None) -> Obstacles:
    def survey() -> Obstacles:
        return Obstacles.around(polygons, trails.plane, trails.paths.bounds(), trails.extent).opened_by(trails.paths)

    return work.stage("obstacles", (trails, polygons), survey)
