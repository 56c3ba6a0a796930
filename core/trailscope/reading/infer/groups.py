"""Several sheets as one input: which are alike, which is the node table, and their clean rows together."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.reading.assemble.cleaning import clean, cleaned
from trailscope.reading.assemble.graphs import join_columns
from trailscope.reading.fastcsv.profiles import PROFILE, Profiles
from trailscope.reading.infer import roles as cast
from trailscope.reading.infer.plan import ATTRIBUTE_ROLES, Plan, given_roles
from trailscope.reading.input.raw_table import Sheet, thinned
from trailscope.reading.options import ReadOptions
from trailscope.reading.parse import values
from trailscope.reading.parse.fields import with_whole_numbers
from trailscope.reading.report_builder import FILE, LINE, Ledger, listed


@dataclass(frozen=True)
class Group:
    """Sheets with the same columns. One plan serves them all, so one file's dates can settle the order of another's."""

    sheets: list[Sheet]
    lead: Sheet
    """The first sheet, with a sample drawn from all."""

    def place(self, options: ReadOptions, edges_first: bool = False) -> dict[str, str]:
        """The columns that say where a row is. The user's choices count where this group has those columns."""
        casting = cast.Casting(self.lead.sample, self.lead.named, given_roles(self.lead, self.own(options)))
        cast.cast_place(casting, edges_first)
        return {role: casting.roles[role] for role in casting.place}

    def own(self, options: ReadOptions, others: Sequence["Group"] | None = None) -> ReadOptions:
        """The options without the columns that this group lacks; with `others`, only those that one of them has."""

        def has(group: Group, name: str) -> bool:
            return not name or name.strip().casefold() in map(str.casefold, group.lead.sample.columns)

        columns = {
            role: name
            for role, name in (options.columns or {}).items()
            if role.startswith("node_") or has(self, name) or (others and not any(has(other, name) for other in others))
        }
        return options.but(columns=columns)

    def with_roles(self, **roles: str) -> "Group":
        return replace(self, lead=replace(self.lead, roles=self.lead.roles | roles))


def grouped(sheets: list[Sheet]) -> list[Group]:
    alike: dict[object, list[Sheet]] = {}
    for sheet in sheets:
        likeness = (
            tuple(sheet.sample.schema.items()),
            sheet.typed,
            sheet.crs,
            sheet.separator,
            tuple(sheet.roles.items()),
        )
        alike.setdefault(likeness, []).append(sheet)
    return [
        Group(some, replace(some[0], sample=thinned(pl.concat(s.sample for s in some).rechunk())))
        for some in alike.values()
    ]


def sort_out(groups: list[Group], options: ReadOptions, ledger: Ledger) -> tuple[list[Group], list[Group]]:
    """The data, and the node table if one came with it. What else an archive holds is left out."""
    if len(groups) == 1 or options.kind == "table":
        return groups, []
    places = [group.place(options) for group in groups]
    edges = [group for group, place in zip(groups, places, strict=True) if "source" in place]
    placed = [group for group, place in zip(groups, places, strict=True) if place and "source" not in place]
    bare = [group for group, place in zip(groups, places, strict=True) if not place]
    lines = [group for group in placed if "source" in group.place(options, edges_first=True)]
    if not edges and len(placed) == 2 and len(lines) == 1:
        edges, placed = lines, [group for group in placed if group is not lines[0]]
    data, nodes = edges or placed or bare, []
    if edges:
        ends = list(edges[0].place(options, edges_first=True).values())
        nodes = [group for group in placed + bare if join_columns(edges[0].lead, group.lead, ends, None)][:1] or placed[
            :1
        ]
    elif len(placed) == 1 and (
        joined := [group for group in bare if join_columns(group.lead, placed[0].lead, [], None)]
    ):
        data, nodes = joined[:1], placed
    for group in groups:
        if not any(group is used for used in data + nodes):
            names = listed([sheet.name for sheet in group.sheets])
            if not group.lead.packed:
                raise TrailscopeError(
                    f"{names} does not hold the same kind of rows as {data[0].lead.name}. Read them apart."
                )
            ledger.notes.append(f"Passed over, because the rows are of another kind or have no coordinates: {names}.")
    return data, nodes


def linked(edges: Group, nodes: Group, options: ReadOptions) -> tuple[Group, Group] | None:
    """Both tables with the columns that join them, or None where the rows do not refer to the nodes."""
    place = edges.place(options, edges_first=True)
    if place and "source" not in place:
        return None
    key = given_roles(nodes.lead, options, nodes=True).get("id")
    found = join_columns(edges.lead, nodes.lead, list(place.values()), key)
    if found:
        return edges.with_roles(source=found[0], target=found[1]), nodes.with_roles(id=found[2])
    if not place:
        raise TrailscopeError(
            f"No two columns of {edges.lead.name} name the nodes in {nodes.lead.name}. "
            f"Set the source and target columns among {listed(edges.lead.sample.columns, 20)}."
        )
    return edges, nodes


def clean_rows(groups: list[Group], plans: list[Plan], ledger: Ledger) -> pl.DataFrame:
    """All clean rows in file order. Attributes that share a role share a name."""
    return with_whole_numbers(stacked(_clean_batches(groups, plans, ledger)), _untyped(plans[0]))


def clean_fixes(groups: list[Group], plans: list[Plan], ledger: Ledger) -> tuple[pl.DataFrame, pl.DataFrame | None]:
    """`clean_rows`, and the profiles that the rows refer to, if they do."""
    plan, lead, profiles = plans[0], groups[0].lead, None
    if len(groups) == 1 and lead.scanned and "id" in plan.roles and "trail" not in plan.roles:
        used = {plan.mobile, *plan.calendar, *plan.hemispheres.values()}
        used |= {name for role, name in plan.roles.items() if role not in ATTRIBUTE_ROLES}
        fields = {name: field for name, field in plan.fields.items() if field.source not in used}
        profiles = Profiles.seen_in(lead.sample, plan.roles["id"], fields)
    frames = _clean_batches(groups, plans, ledger, profiles)
    if profiles is None or not any(PROFILE in frame.columns for frame in frames):
        return with_whole_numbers(stacked(frames), _untyped(plan)), None
    rows = with_whole_numbers(stacked([profiles.taken_from(frame) for frame in frames]), _untyped(plan))
    return rows, with_whole_numbers(profiles.table(rows[PROFILE]), _untyped(plan))


def _clean_batches(
    groups: list[Group], plans: list[Plan], ledger: Ledger, profiles: Profiles | None = None
) -> list[pl.DataFrame]:
    sheets = [sheet for group in groups for sheet in group.sheets]
    stems = Counter(PurePosixPath(sheet.name).stem for sheet in sheets)
    frames, usual = [], plans[0].attribute_roles
    for group, plan in zip(groups, plans, strict=True):
        names = {
            name: usual[role] for role, name in plan.attribute_roles.items() if usual.get(role, name) not in plan.fields
        }
        for sheet in group.sheets:
            stem = PurePosixPath(sheet.name).stem
            batches = cleaned(sheet, plan, ledger, stem if stems[stem] == 1 else sheet.name, profiles)
            frames += [rows.rename(names) for rows in batches]
    if not frames:
        nothing = groups[0].lead.sample.clear().with_columns(pl.Series(name, [], pl.UInt32) for name in (FILE, LINE))
        frames = [clean(nothing, plans[0], ledger)]
    return frames


def _untyped(plan: Plan) -> list[str]:
    """The attributes that may turn out to be whole numbers."""
    measures = {plan.attribute_roles.get(role) for role in cast.MEASURES}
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
