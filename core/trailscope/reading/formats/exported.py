"""What Trailscope's own exports say about themselves."""

from dataclasses import replace
from typing import Any

from trailscope.reading.infer.plan import ATTRIBUTE_ROLES
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.options import PLANAR


def declared_by(about: Any, table: RawTable) -> RawTable:
    """The table with the kind, roles and unit that `about` states. Anybody may have written it."""
    if not isinstance(about, dict):
        return table
    stated = about["roles"] if isinstance(about.get("roles"), dict) else {}
    roles = {role: name for role, name in stated.items() if role in ATTRIBUTE_ROLES and isinstance(name, str)}
    own = ("trail", "id", "weight") if about.get("trips") is True else ("trail", "id", "weight", "time")
    return replace(
        table,
        roles=table.roles | roles | {name: name for name in own},
        kind=about["kind"] if about.get("kind") in ("tracks", "trips", "graph") else "tracks",
        speed_unit=about["speed_unit"] if about.get("speed_unit") in ("kn", "m/s", "km/h", "mph") else None,
        crs=PLANAR if about.get("planar") is True else table.crs,
        directed=about.get("directed") is not False,
    )
