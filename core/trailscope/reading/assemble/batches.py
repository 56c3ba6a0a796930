"""The clean rows of all tables, as one frame."""

from collections import Counter
from pathlib import PurePosixPath
from typing import Any

import polars as pl

from trailscope.reading.assemble.cleaning import clean, cleaned
from trailscope.reading.fastcsv.profiles import PROFILE, Profiles
from trailscope.reading.infer import roles as role_rules
from trailscope.reading.infer.groups import Group
from trailscope.reading.infer.plan import ATTRIBUTE_ROLES, ReadPlan
from trailscope.reading.parse import values
from trailscope.reading.parse.fields import with_whole_numbers
from trailscope.reading.report_builder import FILE, LINE, ReportBuilder


def clean_rows(groups: list[Group], plans: list[ReadPlan], report: ReportBuilder) -> pl.DataFrame:
    """All clean rows in file order. Attributes that share a role share a name."""
    return with_whole_numbers(stacked(_clean_batches(groups, plans, report)), _untyped(plans[0]))


def clean_fixes(
    groups: list[Group], plans: list[ReadPlan], report: ReportBuilder
) -> tuple[pl.DataFrame, pl.DataFrame | None]:
    """`clean_rows`, and the profiles that the rows refer to, if they do."""
    plan, lead, profiles = plans[0], groups[0].lead, None
    if len(groups) == 1 and lead.scanned and "id" in plan.roles and "trail" not in plan.roles:
        used = {plan.mobile, *plan.calendar, *plan.hemispheres.values()}
        used |= {name for role, name in plan.roles.items() if role not in ATTRIBUTE_ROLES}
        fields = {name: field for name, field in plan.fields.items() if field.source not in used}
        profiles = Profiles.seen_in(lead.sample, plan.roles["id"], fields)
    frames = _clean_batches(groups, plans, report, profiles)
    if profiles is None or not any(PROFILE in frame.columns for frame in frames):
        return with_whole_numbers(stacked(frames), _untyped(plan)), None
    rows = with_whole_numbers(stacked([profiles.taken_from(frame) for frame in frames]), _untyped(plan))
    return rows, with_whole_numbers(profiles.table(rows[PROFILE]), _untyped(plan))


def _clean_batches(
    groups: list[Group], plans: list[ReadPlan], report: ReportBuilder, profiles: Profiles | None = None
) -> list[pl.DataFrame]:
    tables = [table for group in groups for table in group.tables]
    stems = Counter(PurePosixPath(table.name).stem for table in tables)
    frames, usual = [], plans[0].attribute_roles
    for group, plan in zip(groups, plans, strict=True):
        names = {
            name: usual[role] for role, name in plan.attribute_roles.items() if usual.get(role, name) not in plan.fields
        }
        for table in group.tables:
            stem = PurePosixPath(table.name).stem
            batches = cleaned(table, plan, report, stem if stems[stem] == 1 else table.name, profiles)
            frames += [rows.rename(names) for rows in batches]
    if not frames:
        nothing = groups[0].lead.sample.clear().with_columns(pl.Series(name, [], pl.UInt32) for name in (FILE, LINE))
        frames = [clean(nothing, plans[0], report)]
    return frames


def _untyped(plan: ReadPlan) -> list[str]:
    """The attributes that may turn out to be whole numbers."""
    measures = {plan.attribute_roles.get(role) for role in role_rules.MEASURES}
    loose = [name for name, field in plan.fields.items() if not (plan.typed or field.meaning or name in measures)]
    return [name for name in loose if name != "weight" or plan.layout == "table"]


def stacked(frames: list[pl.DataFrame]) -> pl.DataFrame:
    """Where files disagree on a column's type, numbers become floats and anything else text."""
    types: dict[str, set[pl.DataType]] = {}
    for frame in frames:
        for column in frame:
            types.setdefault(column.name, set()).update([column.dtype] if column.null_count() < len(column) else [])
    common: dict[str, Any] = {}
    for name, found in types.items():
        if len(found) > 1:
            common[name] = pl.Float64 if all(dtype.is_numeric() for dtype in found) else pl.String
        else:
            common[name] = next(iter(found), None) or next(f.schema[name] for f in frames if name in f.columns)

    def conformed(column: pl.Series) -> pl.Series:
        dtype = common[column.name]
        if column.dtype == dtype:
            return column
        if column.null_count() == len(column):
            return pl.Series(column.name, dtype=dtype).clear(len(column))
        return values.text(column) if dtype == pl.String else column.cast(dtype)

    return pl.concat([pl.DataFrame(list(map(conformed, frame))) for frame in frames], how="diagonal", rechunk=False)
