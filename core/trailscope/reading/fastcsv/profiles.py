"""Neighbouring columns that describe the mover and not the fix, such as a vessel's name, type and size.

Their values in a row are its profile. Each distinct profile is parsed and stored once, and a row holds only its number.
That number is cleaned and sorted like any attribute, and gives way to the real columns in the finished tracks.
"""

import threading
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby

import numpy as np
import polars as pl

from trailscope.model.trails import Trails
from trailscope.reading.infer.plan import ATTRIBUTE_ROLES, ReadPlan
from trailscope.reading.input.raw_table import free_name
from trailscope.reading.parse.fields import ColumnType, with_whole_numbers
from trailscope.reading.report_builder import ReportBuilder

_MOST_CHANGES = 0.2  # of the sampled rows that repeat an id
_MOST_SPELLINGS = 200_000


class Profiles:
    def __init__(self, names: list[str], column: str, plan: ReadPlan, report: ReportBuilder) -> None:
        self.column = column
        """Holds each row's number."""
        self._fields = {name: plan.fields[name] for name in names}
        self.sources = tuple(field.source for field in self._fields.values())
        others = {name: field for name, field in plan.fields.items() if name not in names}
        self.plan = replace(plan, fields=others | {column: ColumnType(column, "given")})
        """For rows that hold the number."""
        self._full_plan = plan
        self._report = report
        self._parts: list[pl.DataFrame] = []
        self._numbers: dict[bytes, int] = {}
        self._count = 0
        self._lock = threading.Lock()

    @classmethod
    def seen_in(cls, sample: pl.DataFrame, plan: ReadPlan, report: ReportBuilder) -> "Profiles | None":
        """The longest stretch of attributes that seldom change for one id. A poor choice costs only time."""
        if plan.layout != "fixes" or "id" not in plan.roles or "trail" in plan.roles:
            return None
        key = plan.roles["id"]
        needed = {plan.mobile, *plan.calendar, *plan.hemispheres.values()}
        needed |= {name for role, name in plan.roles.items() if role not in ATTRIBUTE_ROLES}
        names = {
            field.source: name
            for name, field in plan.fields.items()
            if field.source not in needed and field.dtype is not pl.String
        }
        ids = sample[key].n_unique()
        counts = sample.select(pl.struct(key, source).n_unique().alias(source) for source in names)
        steady = {count.name for count in counts if count.item() - ids < _MOST_CHANGES * (sample.height - ids)}
        stretches = [list(some) for found, some in groupby(sample.columns, steady.__contains__) if found]
        longest = max(stretches, key=len, default=[])
        if len(longest) < 2:
            return None
        column = free_name("profile", {*sample.columns, *plan.fields})
        return cls([names[source] for source in longest], column, plan, report)

    def numbers_of(self, lines: list[bytes], scan: Callable[[bytes], pl.DataFrame | None]) -> pl.Series | None:
        """The numbers of profiles as the file spells them, or None if `scan` gives up. Any thread may call this."""
        with self._lock:
            if len(self._numbers) > _MOST_SPELLINGS:
                self._numbers.clear()
            if new := [line for line in dict.fromkeys(lines) if line not in self._numbers]:
                if (cells := scan(b"".join(new))) is None:
                    return None
                # Scanned cells are plain numbers and labels, so parsing them leaves nothing to report.
                first = self._enter(self._parsed(cells, ReportBuilder()))
                self._numbers.update(zip(new, range(first, self._count), strict=True))
            return pl.Series([self._numbers[line] for line in lines], dtype=pl.UInt32)

    def in_place_of_columns(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Rows from the general parser, with their numbers."""
        parsed = self._parsed(rows, self._report)
        firsts = parsed.with_row_index(self.column).select(pl.first().first().over(parsed.columns)).to_series()
        with self._lock:
            first = self._enter(parsed[firsts.unique().sort()])
        numbers = firsts.rank("dense") - 1 + first
        return rows.drop(self.sources).with_columns(numbers.cast(pl.UInt32).alias(self.column))

    def _parsed(self, cells: pl.DataFrame, report: ReportBuilder) -> pl.DataFrame:
        return pl.DataFrame({name: field.parse(cells[field.source], report) for name, field in self._fields.items()})

    def _enter(self, profiles: pl.DataFrame) -> int:
        """The number that the first of them gets."""
        self._parts.append(profiles)
        self._count += profiles.height
        return self._count - profiles.height

    def tracks(self, rows: pl.DataFrame, assemble: Callable[[pl.DataFrame], Trails]) -> Trails:
        """The assembled tracks, with each attribute where assembly puts it: with the track, unless it changes."""
        profiles = self._values(rows[self.column])
        owners = rows.select("id", self.column)
        trails = assemble(rows)
        if self.column in trails.table.columns:
            steady = profiles.columns
            per_track = trails.table[self.column]
        else:
            per_point = trails.points[self.column]
            per_track = per_point.gather(trails.offsets[:-1])
            if trails.size > len(trails):
                steady = self._steady_along(per_point, trails.offsets, profiles)
            else:
                steady = self._steady_by_id(owners, profiles)
        table = trails.table.with_columns(profiles[name].gather(per_track) for name in steady)
        points = trails.points.with_columns(each.gather(per_point) for each in profiles if each.name not in steady)
        return replace(trails, table=self._in_order(table), points=self._in_order(points))

    def _values(self, numbers: pl.Series) -> pl.DataFrame:
        """The attributes of each profile; null unless it is among `numbers`, so that dropped rows have no say."""
        used = np.zeros(self._count, bool)
        for chunk in numbers.get_chunks():
            used[chunk.to_numpy().astype(np.intp)] = True
        values = pl.concat(self._parts, rechunk=True).select(pl.when(pl.Series(used)).then(pl.all()).name.keep())
        return with_whole_numbers(values, self._full_plan.may_be_whole)

    @staticmethod
    def _steady_along(numbers: pl.Series, offsets: np.ndarray, profiles: pl.DataFrame) -> list[str]:
        flat = numbers.to_numpy()
        changes = flat[1:] != flat[:-1]
        changes[offsets[1:-1] - 1] = False
        steps = np.flatnonzero(changes)
        before, after = pl.DataFrame({"before": flat[steps], "after": flat[steps + 1]}).unique()
        return [each.name for each in profiles if each.gather(before).eq_missing(each.gather(after)).all()]

    @staticmethod
    def _steady_by_id(owners: pl.DataFrame, profiles: pl.DataFrame) -> list[str]:
        """For tracks that are all of one fix: what never changes for an id, if any id has several rows."""
        ids, numbers = owners.unique()
        count = ids.n_unique()
        if count == owners.height:
            return []
        return [each.name for each in profiles if pl.DataFrame([ids, each.gather(numbers)]).n_unique() == count]

    def _in_order(self, frame: pl.DataFrame) -> pl.DataFrame:
        attributes = [name for name in self._full_plan.fields if name in frame.columns and name != "weight"]
        fixed = [name for name in frame.columns if name not in (*attributes, self.column)]
        return pl.DataFrame([frame[name] for name in (*fixed, *attributes)])
