"""Rows that are in memory already, with what their source declares. A file's format declares the same."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl

from trailscope.reading.input.raw_table import RawTable


@dataclass(frozen=True)
class NamedFrame:
    name: str
    rows: pl.DataFrame
    crs: str | None = None
    roles: dict[str, str] = field(default_factory=dict)
    kind: str | None = None
    nodes: "NamedFrame | None" = None
    directed: bool | None = None
    named: bool = True
    """False where the columns have no names of their own."""
    about: Any = None
    """What one of Trailscope's own exports says about itself."""
    notes: tuple[str, ...] = ()

    def table(self) -> RawTable:
        declared = {name: getattr(self, name) for name in ("crs", "roles", "kind", "directed", "named")}
        return RawTable.of(self.name, self.rows, nodes=self.nodes and self.nodes.table(), **declared)
