"""US county flows that spread each county's code over two columns, as the IRS and the Census Bureau publish them."""

import re
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from trailscope.reading.column_names import keys, named_for
from trailscope.reading.infer.place_lists import in_direction
from trailscope.reading.input.raw_table import ColumnDtypes, RawTable
from trailscope.reading.parse import values


def with_county_codes(table: RawTable) -> RawTable:
    """The table with two pairs of a state's code and a county's joined into a source and a target, if it has them."""
    names = {keys(name)[0]: name for name in table.sample.columns}
    twins = {name: names.get(key.replace("state", "county")) for key, name in names.items() if "state" in key}
    counties = {state: county for state, county in twins.items() if county and _are_codes(table, state, county)}
    is_placed = any(named_for(role, table.sample.columns) for role in ("lon", "start_lon", "geometry", "source"))
    if len(counties) != 2 or is_placed or table.roles:
        return table
    joined = {state: f"{state} + {counties[state]}" for state in in_direction(*counties)}

    def with_joined(rows: pl.DataFrame) -> pl.DataFrame:
        codes = {name: _digits(rows[state], 2) + _digits(rows[counties[state]], 3) for state, name in joined.items()}
        return rows.drop(*counties, *counties.values()).with_columns(**codes)

    def batches(dtypes: ColumnDtypes) -> Iterator[pl.DataFrame]:
        own = {name: dtype for name, dtype in dtypes.items() if name not in joined.values()}
        return map(with_joined, table.batches(own))

    roles = dict(zip(("source", "target"), joined.values(), strict=True))
    return replace(table, sample=with_joined(table.sample), batches=batches, roles=roles)


def _are_codes(table: RawTable, *names: str) -> bool:
    cells = [cell for name in names for cell in values.text(table.sample[name].head(50)).drop_nulls()]
    return sum(bool(re.fullmatch(r"\d{1,3}", cell)) for cell in cells) > len(cells) / 2


def _digits(column: pl.Series, count: int) -> pl.Series:
    return values.text(column).str.strip_chars_start("0").str.zfill(count)
