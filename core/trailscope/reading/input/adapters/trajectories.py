"""Trajectories of MovingPandas."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from trailscope.errors import TrailscopeError
from trailscope.reading.input.adapters.geoframes import crs_text
from trailscope.reading.input.frames import NamedFrame
from trailscope.reading.input.raw_table import distinct, free_name
from trailscope.reading.input.records import from_pandas


def from_trajectories(trajectories: Sequence[Any], name: str) -> list[NamedFrame]:
    """A row a fix, under its trajectory's id. Trajectories that are alike share a frame."""
    if not trajectories:
        raise TrailscopeError("The collection holds no trajectories.")
    alike = defaultdict(list)
    for each in trajectories:
        alike[each.crs, each.get_traj_id_col(), each.df.index.name, _zone(each), _place(each)].append(each)
    return [_frame(group, name if at == 1 else f"{name}_{at}") for at, group in enumerate(alike.values(), 1)]


def _zone(trajectory: Any) -> Any:
    """MovingPandas keeps local times, and their zone apart."""
    return getattr(trajectory, "df_orig_tz", None)


def _place(trajectory: Any) -> tuple[str, ...]:
    """The columns of x and y, where the geometry is left empty until a method needs it; or else that of the points."""
    axes = getattr(trajectory, "x", None), getattr(trajectory, "y", None)
    is_empty = set(axes) <= set(trajectory.df.columns) and trajectory.df.geometry.isna().all()
    return tuple(map(str, axes)) if is_empty else (trajectory.df.geometry.name,)


def _frame(trajectories: list[Any], name: str) -> NamedFrame:
    import pandas as pd

    first, notes = trajectories[0], []
    fixes = pd.concat([pd.DataFrame(each.df) for each in trajectories])
    times = fixes.index
    if (zone := _zone(first)) is not None and times.tz is None:
        if twice := int(times.tz_localize(zone, ambiguous="NaT", nonexistent="shift_forward").isna().sum()):
            notes.append(f"Fixes in the hour that {zone} has twice, taken to be in the first: {twice:,}.")
        times = times.tz_localize(zone, ambiguous=np.ones(len(times), bool), nonexistent="shift_forward")
    time = free_name(str(times.name or "time"), fixes.columns)
    fixes = fixes.reset_index(drop=True)
    fixes.insert(0, time, times)
    place = _place(first)
    if len(place) == 2:
        fixes = fixes.drop(columns=first.df.geometry.name)
    axes = ("geometry",) if len(place) == 1 else ("lon", "lat") if first.is_latlon else ("x", "y")
    roles = {"id": first.get_traj_id_col(), "time": time} | dict(zip(axes, place, strict=True))
    names = dict(zip(fixes.columns, distinct(fixes.columns), strict=True))
    roles = {role: names[column] for role, column in roles.items()}
    return NamedFrame(name, from_pandas(fixes), crs_text(first.crs), roles, notes=tuple(notes))
