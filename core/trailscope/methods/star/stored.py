"""The axes file: the scales, groups and axes of a star plot, as JSON, to project other data in the same way."""

import json
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from trailscope.errors import TrailscopeError
from trailscope.limits import Limit
from trailscope.methods.star import merging
from trailscope.methods.star.params import Alpha, ColumnScale
from trailscope.methods.star.projection import StarProjection

FORMAT, VERSION = "trailscope-axes", 2
SIZE = Limit("axes_bytes", 20_000_000, "bytes in an axes file", "Choose a file that was exported as axes.")
_REMEDY = "Choose a file that was exported as axes from a star plot."


class _Axis(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    columns: tuple[str, ...]
    alpha: Alpha
    theta: float
    phi: float = 0.0


class _File(BaseModel):
    dims: Literal[2, 3]
    classic: bool
    per: Literal["fix", "track"]
    derive: bool
    columns: dict[str, ColumnScale]
    axes: tuple[_Axis, ...]


def axes_bytes(star: StarProjection) -> bytes:
    angles = ("alpha", "theta", "phi")
    scales = star.table.columns.scales
    content = {
        "format": FORMAT,
        "version": VERSION if any(scale.bulk for scale in scales.values()) else 1,  # 2 adds `bulk`
        **star.params.model_dump(include={"dims", "classic", "per", "derive"}),
        "columns": {name: scale.model_dump(exclude_none=True) for name, scale in scales.items()},
        "axes": [
            {"columns": members, **dict(zip(angles, tip, strict=False))}
            for members, tip in zip(star.members, star.axes.tips.tolist(), strict=True)
        ],
    }
    return (json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode()


def parameters_in(content: bytes) -> dict[str, Any]:
    """The parameters that apply an axes file."""
    SIZE.check(len(content))
    stored = _parsed(content)
    names, given = list(stored.columns), [axis.columns for axis in stored.axes]
    if not all(given) or sorted(name for group in given for name in group) != sorted(names):
        raise TrailscopeError(f"The axes file is damaged: it does not put each column on one axis. {_REMEDY}")
    groups = merging.named_groups(names, given)
    by_member = {
        name: (axis.alpha, axis.theta, axis.phi)[: stored.dims] for axis in stored.axes for name in axis.columns
    }
    tips = {
        name: by_member[names[group[0]]] for name, group in zip(merging.axis_names(names, groups), groups, strict=True)
    }
    return stored.model_dump(include={"dims", "classic", "per", "derive"}) | {
        "fit": "none",
        "order": "none",
        "merge": "none",
        "off": (),
        "axes": tuple(names),
        "scales": stored.columns,
        "groups": tuple(group for group in given if len(group) > 1),
        "tips": tips if stored.dims == 2 else {},
        "tips_3d": tips if stored.dims == 3 else {},
    }


def _parsed(content: bytes) -> _File:
    try:
        found = json.loads(content)
    except (ValueError, RecursionError):
        found = None
    if not isinstance(found, dict) or found.get("format") != FORMAT or type(found.get("version")) is not int:
        raise TrailscopeError(f"This is not an axes file. {_REMEDY}")
    if found["version"] > VERSION:
        raise TrailscopeError(
            f"The axes file has version {found['version']}, and this Trailscope reads up to version {VERSION}. "
            "Upgrade Trailscope to use it."
        )
    try:
        return _File.model_validate(found)
    except ValidationError as error:
        where = ".".join(map(str, error.errors()[0]["loc"]))[:80]
        raise TrailscopeError(f"The axes file is damaged at {where}. {_REMEDY}") from None
