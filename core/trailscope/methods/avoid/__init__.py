"""Keeping trails off land, or out of the user's polygons.

A method declares `avoid: Avoid = avoid_param()` (`params`). Its value is `auto`, `land`, `none` or a `Polygons`, and
never a path: only the library's functions and the command line read files. The method then asks for its obstacles:

    obstacles = obstacles_for(trails, params.avoid)     # `choice`; None if there is nothing to avoid
    used = params.but(avoid=settled(params.avoid, obstacles))
    each step:   xy = obstacles.constrained(xy, moved)  # no point enters an obstacle or hops over one
    last of all: paths = obstacles.repaired(trails.paths, paths)  # after smoothing and strength; between vertices too

All coordinates are in the trails' plane. `Obstacles` are exact polygons behind a grid index, so a continent is as
sharp as a harbour. They pickle small, and each process builds the index once.

Where fixes lie inside a polygon, the cells around them count as water, for the coast lacks rivers and canals. That is
all that depends on the trails, and it adds up: `sum((empty.opened_by(paths) for paths in parts), empty)`.
`partitioned.obstacles` does so for partitions, with the same result as in memory.

`land_under(trails, avoid)` gives the land on which `on_land` is measured, by `length_inside`, which ignores the opened
cells. `metrics.lengths.Lengths` adds the lengths up, and `methods.moored` has the one rule for moored tracks.
"""
