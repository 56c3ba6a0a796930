"""The label and the track column of a star plot, where the user named none."""

from contextlib import suppress
from itertools import chain

from trailscope.errors import TrailscopeError
from trailscope.methods.star.labels import LABEL_ROLES, likely_label
from trailscope.methods.star.params import StarParams
from trailscope.methods.star.projection import Prepared, prepared
from trailscope.model.data import Data, trails_in
from trailscope.model.table import Table
from trailscope.reading.column_names import named_for

_PLACE_ROLES = ("lon", "x", "start_lon", "start_x", "geometry")


def label_columns(data: Data) -> list[str]:
    """The status and type of moving things, also when their file was read as a plain table."""
    if not isinstance(data, Table):
        roles = trails_in(data).roles
        return [roles[role] for role in LABEL_ROLES if role in roles]
    names = data.frame.columns
    if not any(named_for(role, names) for role in _PLACE_ROLES):
        return []
    return [name for role in LABEL_ROLES for name in named_for(role, names)[:1]]


def with_label(data: Data, params: StarParams) -> tuple[Prepared, StarParams]:
    """The prepared table, and the parameters with the label that it has, or with None."""
    if params.label is None and not params.clusters and not params.marked:
        on_axes = {*(params.axes or ()), *chain(*params.groups), *params.off, *params.hand_set(), *params.scales}
        if label := likely_label(data, params, label_columns(data), on_axes):
            guessed = params.but(label=label)
            if params.fit is None and (params.order != "none" or params.spread or params.hand_set()):
                guessed = guessed.but(fit="none")  # a fit that nobody asked for would turn the axes that were
            with suppress(TrailscopeError):  # too few axes may be left without that column
                return prepared(data, guessed), guessed
    params = params.but(label=params.label or None)
    return prepared(data, params), params


def track_column(data: Data, table: Prepared) -> str | None:
    if not isinstance(data, Table):
        return table.rows.keys[0] if trails_in(data).kind == "tracks" else None
    repeating = (name for name in named_for("id", data.frame.columns) if data.frame[name].n_unique() < len(data))
    return next(repeating, None)
