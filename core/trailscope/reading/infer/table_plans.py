"""What each table of an input needs in order to be cleaned on its own, here or in another process."""

from collections import Counter
from dataclasses import dataclass
from pathlib import PurePosixPath

from trailscope.reading.infer.groups import Group
from trailscope.reading.infer.plan import ReadPlan
from trailscope.reading.input.raw_table import RawTable


@dataclass(frozen=True)
class TablePlan:
    plan: ReadPlan
    number: int
    """The table's place among the report's files."""
    label: str
    """The id of its fixes, where they have none of their own."""
    renames: dict[str, str]
    """Attributes that share a role share a name: that of the first table."""


PlannedTable = tuple[RawTable, TablePlan]


def planned_tables(groups: list[Group], plans: list[ReadPlan]) -> list[PlannedTable]:
    stems = Counter(PurePosixPath(table.name).stem for group in groups for table in group.tables)
    usual = plans[0].attribute_roles
    found: list[PlannedTable] = []
    for group, plan in zip(groups, plans, strict=True):
        own = plan.attribute_roles
        renames = {name: usual[role] for role, name in own.items() if usual.get(role, name) not in plan.fields}
        for table in group.tables:
            stem = PurePosixPath(table.name).stem
            label = stem if stems[stem] == 1 else table.name
            found.append((table, TablePlan(plan, len(found), label, renames)))
    return found
