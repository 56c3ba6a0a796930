"""Several tables as one input: which are alike, and which is the node table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from trailscope.errors import TrailscopeError
from trailscope.reading.infer import roles as role_rules
from trailscope.reading.infer.joins import join_columns
from trailscope.reading.infer.plan import given_roles
from trailscope.reading.infer.positions import guess_place
from trailscope.reading.input.raw_table import RawTable, pooled
from trailscope.reading.options import ReadOptions
from trailscope.reading.parse import values
from trailscope.reading.report_builder import ReportBuilder, listed

GTFS_SHAPE_ROLES = {"id": "shape_id", "lon": "shape_pt_lon", "lat": "shape_pt_lat", "order": "shape_pt_sequence"}
_GTFS_ENDINGS = (".txt", "locations.geojson")


@dataclass(frozen=True)
class Group:
    """Tables with the same columns. One plan serves them all, so one file's dates can settle the order of another's."""

    tables: list[RawTable]
    lead: RawTable
    """The first table, with a sample drawn from all."""

    def place(self, options: ReadOptions, edges_first: bool = False) -> dict[str, str]:
        """The columns that say where a row is. The user's choices count where this group has those columns."""
        guess = role_rules.RoleGuess(self.lead.sample, self.lead.named, given_roles(self.lead, self.own(options)))
        guess_place(guess, edges_first)
        return {role: guess.roles[role] for role in guess.place}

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


def grouped(tables: list[RawTable]) -> list[Group]:
    alike: dict[object, list[RawTable]] = {}
    for table in tables:
        likeness = (
            tuple(table.sample.schema.items()),
            table.typed,
            table.crs,
            table.separator,
            tuple(table.roles.items()),
        )
        alike.setdefault(likeness, []).append(table)
    return [Group(some, pooled(some)) for some in alike.values()]


def sort_out(groups: list[Group], options: ReadOptions, report: ReportBuilder) -> tuple[list[Group], list[Group]]:
    """The data, and the node table if one came with it. What else an archive holds is left out."""
    groups = _with_times_in_all_or_none(_without_rest_of_feed(groups, options, report), options, report)
    if len(groups) == 1 or options.kind == "table":
        return _without_remarks(groups, report), []
    places = [group.place(options) for group in groups]
    if not any(places) and not options.layout:
        return _without_remarks(groups, report), []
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
            names = listed([table.name for table in group.tables])
            if not group.lead.packed:
                raise TrailscopeError(
                    f"{names} does not hold the same kind of rows as {data[0].lead.name}. Read them apart."
                )
            report.notes.append(f"Passed over, because the rows are of another kind or have no coordinates: {names}.")
    return data, nodes


def _without_remarks(groups: list[Group], report: ReportBuilder) -> list[Group]:
    """Among plain tables in a folder or archive, a text file with no number in it is not one of those with numbers."""

    def is_remark(table: RawTable) -> bool:
        is_text = table.packed and PurePosixPath(table.name).suffix.lower() in ("", ".txt")
        return is_text and not any(values.numbers(column).count() for column in table.sample)

    kept = [group for group in groups if len(groups) == 1 or not is_remark(group.lead)] or groups
    if names := [table.name for group in groups if not any(group is each for each in kept) for table in group.tables]:
        report.notes.append(f"Passed over, because they hold only words: {listed(names)}.")
    return kept


def _without_rest_of_feed(groups: list[Group], options: ReadOptions, report: ReportBuilder) -> list[Group]:
    """Of a GTFS feed, only the shapes are lines. Its stops would pass for a track."""
    has_shapes = any(group.lead.roles == GTFS_SHAPE_ROLES for group in groups)
    rest = [g for g in groups if g.lead.roles != GTFS_SHAPE_ROLES and g.lead.name.endswith(_GTFS_ENDINGS)]
    names = [table.name for group in rest for table in group.tables]
    if has_shapes and rest:
        report.notes.append(f"Of the GTFS feed, the shapes were read. Passed over: {listed(names, 40)}.")
        return [group for group in groups if not any(group is other for other in rest)]
    if options.kind is None and {"stops.txt", "stop_times.txt"} <= {PurePosixPath(name).name for name in names}:
        raise TrailscopeError(
            "This GTFS feed has no shapes.txt, which holds its lines. Add one, for instance with the tool pfaedle."
        )
    return groups


def _with_times_in_all_or_none(groups: list[Group], options: ReadOptions, report: ReportBuilder) -> list[Group]:
    """GPX and KML list fixes in their order, so files with times and files without can be read together."""
    stated = [group.lead.roles.get("time") for group in groups]
    if not ("time" in stated and "" in stated) or "time" in (options.columns or {}):
        return groups
    untimed = [table.name for group in groups if group.lead.roles.get("time") == "" for table in group.tables]
    doubt = f"Times are lacking in {listed(untimed)}, so all files were read without. To keep them, read those apart."
    report.guess("columns", "without times", doubt)
    return [group.with_roles(time="") if group.lead.roles.get("time") else group for group in groups]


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
