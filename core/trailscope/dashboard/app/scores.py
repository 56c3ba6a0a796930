"""The table of figures under a page's maps."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import streamlit as st

from trailscope.api.scores import Scores
from trailscope.dashboard.app import layout
from trailscope.dashboard.state.session import visit
from trailscope.model.digest import digest_of
from trailscope.write.marked_table import MarkedTable


@dataclass
class _Counted:
    drawings: str = ""
    """The digest of those whose bundles were counted last, and so are in the cache."""


class ScoreTable:
    """Shows the quick figures when made. `complete` adds those for whole bundles, once the page is there."""

    def __init__(self, scores: Scores, edit: Callable[[MarkedTable], MarkedTable] = lambda table: table) -> None:
        self._scores, self._edit, self._slot = scores, edit, st.empty()
        self._drawings = digest_of(*(each.result.trails for each in scores.entries if each.result))
        self._waits = visit().part(_Counted).drawings != self._drawings
        if self._waits:
            quick = edit(scores.shown(bundles=False))
            self._show(replace(quick, remarks=(*quick.remarks, "Counting bundles and crossings…")))
        else:
            self._show(self.whole())

    def whole(self) -> MarkedTable:
        return self._edit(self._scores.shown())

    def complete(self) -> None:
        if self._waits:
            self._show(self.whole())
            visit().part(_Counted).drawings = self._drawings

    def _show(self, table: MarkedTable) -> None:
        with self._slot:
            layout.table(table)
