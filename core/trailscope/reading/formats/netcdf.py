"""Trajectories in classic NetCDF, in any of the layouts of the CF conventions (appendix H.4), through SciPy."""

import io
import re
import warnings
from typing import Any

import numpy as np
import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.model.plane import LONLAT
from trailscope.reading import limits
from trailscope.reading.column_names import named_for
from trailscope.reading.formats.errors import UnreadFormatError
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.input.raw_table import RawTable, free_name
from trailscope.reading.parse.times import TIME, TimeFormat
from trailscope.reading.report_builder import listed

_STANDARD_NAMES = {"lon": "longitude", "lat": "latitude", "time": "time"}
_SECONDS = {"millisecond": 1e-3, "second": 1, "sec": 1, "minute": 60, "min": 60, "hour": 3600, "day": 86_400}
_CALENDARS = ("", "standard", "gregorian", "proleptic_gregorian")
_UNWRITTEN = 9e36  # the format's own fill value for floats lies above this
_DAMAGE = (ValueError, TypeError, LookupError, AttributeError, OverflowError, OSError, MemoryError, SyntaxError)


def recognises(file: InputFile) -> bool:
    return file.head.startswith((b"CDF\1", b"CDF\2"))


def read(file: InputFile) -> RawTable:
    from scipy.io import netcdf_file

    limits.DOCUMENT_BYTES.check(file.blob.size)
    try:
        with warnings.catch_warnings(action="ignore"), netcdf_file(io.BytesIO(file.blob.read()), mmap=False) as data:
            return _table(file, dict(data.variables))
    except TrailscopeError:
        raise
    except _DAMAGE as error:
        raise TrailscopeError(f"{file.name} is not a sound NetCDF file ({str(error)[:80]}). Fetch it again.") from None


def _table(file: InputFile, variables: dict[str, Any]) -> RawTable:
    roles = {role: name for role in _STANDARD_NAMES if (name := _variable_for(role, variables))}
    if not {"lon", "lat"} <= set(roles) or not _are_positions(variables, roles):
        raise UnreadFormatError(
            f"{file.name} is NetCDF with no trajectories: it has a grid, or no positions. "
            "Save the rows that you need as CSV with xarray."
        )
    places = _places(variables, variables[roles["lon"]])
    limits.SHEET_CELLS.check(variables[roles["lon"]].data.size * len(variables))
    columns = {}
    for name, variable in variables.items():
        values, dimensions = _values(variable)
        if dimensions and set(dimensions) <= set(places):
            columns[name] = pl.Series(name, values[tuple(places[each] for each in dimensions)], nan_to_null=True)
    if left_out := [name for name in variables if name not in columns]:
        file.report.notes.append(f"Variables of {file.name} with no value for each fix: {listed(left_out)}.")
    if roles.get("time") in columns:
        columns[roles["time"]] = _times(file.name, variables[roles["time"]], columns[roles["time"]])
    labels = [name for name in columns if _attribute(variables[name], "cf_role") == "trajectory_id"]
    if labels:
        roles["id"] = labels[0]
    elif len(places) > 1:
        roles["id"] = free_name("trajectory", columns)
        columns[roles["id"]] = pl.Series(next(iter(places.values())))
    return RawTable.of(file.name, pl.DataFrame(columns), roles=roles, crs=LONLAT)


def _attribute(variable: Any, name: str) -> str:
    value = getattr(variable, name, b"")
    return value.decode(errors="replace").strip() if isinstance(value, bytes) else ""


def _variable_for(role: str, variables: dict[str, Any]) -> str | None:
    standard = [name for name, each in variables.items() if _attribute(each, "standard_name") == _STANDARD_NAMES[role]]
    return next(iter(standard + named_for(role, list(variables))), None)


def _are_positions(variables: dict[str, Any], roles: dict[str, str]) -> bool:
    """The axes of a grid have different dimensions, and those of a curved one have a time that shares none."""
    dimensions = variables[roles["lon"]].dimensions
    timed = variables[roles["time"]].dimensions if "time" in roles else dimensions[:1] if len(dimensions) == 1 else ()
    return variables[roles["lat"]].dimensions == dimensions and bool(timed) and set(timed) <= set(dimensions)


def _places(variables: dict[str, Any], lon: Any) -> dict[str, np.ndarray]:
    """Each fix's index along each dimension. That of the trajectories comes first."""
    places = dict(zip(lon.dimensions, np.indices(lon.data.shape).reshape(lon.data.ndim, -1), strict=True))
    if lon.dimensions[0] == "time":
        places = dict(reversed(places.items()))
    for variable in variables.values():
        if _attribute(variable, "sample_dimension") in places:
            counts = variable.data.astype(np.int64)
            if counts.min(initial=0) < 0 or counts.sum() != lon.data.size:
                raise ValueError("the trajectories' lengths do not add up")
            return {variable.dimensions[0]: np.repeat(np.arange(len(counts)), counts)} | places
        if (instances := _attribute(variable, "instance_dimension")) and variable.dimensions == lon.dimensions:
            return {instances: variable.data.astype(np.int64).ravel()} | places
    return places


def _values(variable: Any) -> tuple[np.ndarray, tuple[str, ...]]:
    """The values, unpacked and with NaN where there is none, and their dimensions."""
    data = variable.data
    if data.dtype.kind == "S":
        if data.ndim < 2:
            return data, ()
        texts = np.ascontiguousarray(data).view(f"S{data.shape[-1]}")[..., 0]
        return np.char.strip(np.char.decode(texts, "utf-8", "replace")), variable.dimensions[:-1]
    numbers = data.astype(np.float64)
    missing = np.abs(numbers) > _UNWRITTEN
    for name in "_FillValue", "missing_value":
        missing |= np.isin(data, getattr(variable, name, []))
    numbers = numbers * getattr(variable, "scale_factor", 1) + getattr(variable, "add_offset", 0)
    return np.where(missing, np.nan, numbers), variable.dimensions


def _times(name: str, variable: Any, counts: pl.Series) -> pl.Series:
    """Times from their count since a date. Without such a unit, the counts are left to the guessing."""
    unit = re.fullmatch(r"(\w+?)s? since (.+)", _attribute(variable, "units"), re.IGNORECASE)
    if unit is None or not counts.dtype.is_numeric():
        return counts
    spelled = re.sub(
        r" (\d\d?):(\d\d?):(\d\d?)", lambda found: " {:0>2}:{:0>2}:{:0>2}".format(*found.groups()), unit[2]
    )
    start = TimeFormat().parse(pl.Series([spelled])).to_physical()[0]
    if start is None or unit[1].lower() not in _SECONDS or _attribute(variable, "calendar").lower() not in _CALENDARS:
        raise UnreadFormatError(
            f"{name} is NetCDF whose calendar or unit of time ({unit[0][:60]}) is not read. Save it as CSV with xarray."
        )
    milliseconds = (counts * _SECONDS[unit[1].lower()] * 1e3).round()
    return (milliseconds * 1e3 + start).cast(pl.Int64, strict=False).cast(TIME)
