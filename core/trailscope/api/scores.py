"""The table that methods are compared in: its columns, which way each is better, and which rows may be best."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from trailscope import progress_bar, work
from trailscope.api.bundle import Bundled
from trailscope.errors import TrailscopeError
from trailscope.lazy import cached_property
from trailscope.methods.lanes.figures import LaneRuler
from trailscope.model.trails import Trails
from trailscope.write.marked_table import DECIMALS, NOTE, Better, MarkedTable

_DELTAS = range(1, 6)
_IDLE = 0.01  # a row whose ink and distortion are both this near 1 has done nothing
_HELD = 0.5  # of the length: few bundles are a merit only if they hold this much

COLUMNS: dict[str, tuple[str, Better | None]] = {
    "method": ("Method", None),
    "ink": ("Ink", "lower"),
    "distortion": ("Distortion", "near 1"),
    "median_distortion": ("Median distortion", "near 1"),
    "displacement": ("Displacement ({unit})", "lower"),
    **{f"ambiguity_{delta}": (f"Ambiguity δ={delta}", "lower") for delta in _DELTAS},
    "deviation": ("Deviation ({unit})", "lower"),
    "seconds": ("Seconds", "lower"),
    "note": (NOTE, None),
    "length_kept": ("Length kept", "near 1"),
    "on_land": ("On land", "lower"),
    "bundles": ("Bundles", "lower"),
    "in_bundles": ("In bundles", "higher"),
    "crossings": ("Crossings", "lower"),
}
"""Each key's heading, and which way is better. New columns go last."""

HEADINGS = {name: heading for name, (heading, _) in COLUMNS.items()}


@dataclass(frozen=True, eq=False)
class Entry:
    title: str
    result: Bundled | None
    note: str = ""
    """Why there is no result, or else what to beware of."""
    competes: bool = True
    """False for a row that is there for reference, such as the input."""

    @property
    def may_be_best(self) -> bool:
        """Neither erasing movement nor doing nothing wins a column."""
        if not (self.competes and self.result) or self.result.lengths.erases:
            return False
        return max(abs(self.result.ink - 1), abs((self.result.distortion or 1) - 1)) >= _IDLE


class Scores:
    """Drawings of one input, on one ruler. Each figure is computed when first asked for."""

    def __init__(self, source: Trails, entries: Sequence[Entry]) -> None:
        self._source, self.entries = source, entries

    @cached_property
    def frame(self) -> pl.DataFrame:
        return _frame_of(self._rows_with_bundles)

    def readable(self) -> pl.DataFrame:
        return readable(self.frame, self._source.plane.unit)

    def marked(self, bundles: bool = True) -> MarkedTable:
        """Without `bundles`, the figures for whole bundles are left out, and nothing waits for them."""
        frame = self.frame if bundles else _frame_of(self._rows)
        remarks = (ruler_of(self._source).sentence,) if bundles else ()
        return marked(frame, self.may_be_best, self._source.plane.unit, remarks)

    def shown(self, bundles: bool = True) -> MarkedTable:
        """For the screen."""
        return for_screen(self.marked(bundles))

    @property
    def may_be_best(self) -> list[bool]:
        return [each.may_be_best for each in self.entries]

    @cached_property
    @progress_bar.shown("Measuring")
    def _rows(self) -> list[dict[str, Any]]:
        rows = []
        for done, each in enumerate(self.entries):
            work.progress(done / len(self.entries), f"Measuring {each.title}")
            row = dict(each.result.metrics) if each.result else {}
            row |= {f"ambiguity_{delta}": share for delta, share in enumerate(row.pop("ambiguity", ()), 1)}
            if each.result and each.result.lengths.erases:
                row = _noted(row, f"Loses {100 * each.result.lengths.share_lost:.0f} % of the length")
            rows.append(_noted(row, each.note) | {"method": each.title})
        return rows

    @property
    @progress_bar.shown("Measuring")
    def _rows_with_bundles(self) -> list[dict[str, Any]]:
        ruler, rows = ruler_of(self._source), []
        for done, (each, row) in enumerate(zip(self.entries, self._rows, strict=True)):
            work.progress(done / len(self.entries), f"Counting the bundles of {each.title}")
            try:
                rows.append(row | _bundle_figures(ruler, each.result) if each.result else row)
            except TrailscopeError as error:
                rows.append(_noted(row, str(error)))
        return rows


def ruler_of(source: Trails) -> LaneRuler:
    return work.stage("lane ruler", (source,), lambda: LaneRuler.of(source))


def _bundle_figures(ruler: LaneRuler, result: Bundled) -> dict[str, Any]:
    return work.stage("bundle figures", (result.source, result.trails), lambda: ruler.figures(result.trails))


def _noted(row: dict[str, Any], note: str) -> dict[str, Any]:
    if not note:
        return row
    return row | {"note": f"{row['note'].rstrip('.')}. {note}" if "note" in row else note}


def _frame_of(rows: list[dict[str, Any]]) -> pl.DataFrame:
    table = pl.from_dicts(rows, infer_schema_length=None)
    return table.select(name for name in COLUMNS if name in table.columns)


def readable(frame: pl.DataFrame, unit: str) -> pl.DataFrame:
    """With headings, units and three decimals."""
    headings = {name: HEADINGS.get(name, name.capitalize()).format(unit=unit) for name in frame.columns}
    return frame.with_columns(pl.selectors.float().round(DECIMALS)).rename(headings)


def marked(
    frame: pl.DataFrame, may_be_best: Sequence[bool], unit: str, remarks: Sequence[str] = (), breaks: Sequence[int] = ()
) -> MarkedTable:
    """`breaks` are the rows that start a new group. Each group has its own best."""
    shown = readable(frame, unit)
    better: dict[str, Better] = {}
    best: set[tuple[int, str]] = set()
    for name, heading in zip(frame.columns, shown.columns, strict=True):
        if name in COLUMNS and (way := COLUMNS[name][1]):
            better[heading] = way
            for start, stop in zip([0, *breaks], [*breaks, frame.height], strict=True):
                rows = [row for row in range(start, stop) if may_be_best[row] and _counts(frame, row, name)]
                best |= {(row, heading) for row in _best({row: shown[row, heading] for row in rows}, way)}
    return MarkedTable(shown, better, frozenset(best), tuple(remarks), tuple(breaks))


def for_screen(table: MarkedTable) -> MarkedTable:
    """With what guards the ink beside it, and without the columns of zeros. Files keep the order of the releases."""
    headings = table.frame.columns
    guards = [HEADINGS[name] for name in ("length_kept", "on_land") if HEADINGS[name] in headings]
    last = [heading for heading in (HEADINGS["seconds"], NOTE) if heading in headings]
    others = [heading for heading in headings if heading not in guards + last]
    place = others.index(HEADINGS["ink"]) + 1 if HEADINGS["ink"] in others else len(others)
    return replace(table, frame=table.frame.select(*others[:place], *guards, *others[place:], *last)).folded()


def _counts(frame: pl.DataFrame, row: int, name: str) -> bool:
    if frame[row, name] is None:
        return False
    if name == "seconds":  # a drawing made elsewhere was not timed
        return bool(frame[row, name] > 0)
    return name != "bundles" or frame[row, "in_bundles"] >= _HELD


def _best(values: dict[int, float], way: Better) -> list[int]:
    """The rows that share the best value; none unless they beat another."""
    costs = {
        row: value if way == "lower" else -value if way == "higher" else round(abs(value - 1), DECIMALS)
        for row, value in values.items()
    }
    return [row for row, cost in costs.items() if cost == min(costs.values()) < max(costs.values())]
