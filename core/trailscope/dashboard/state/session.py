"""A visitor's own data, which serves every page, and their choice of sample on each."""

from collections.abc import Sequence
from dataclasses import dataclass

import streamlit as st

from trailscope import work
from trailscope.api.recipes import RecipeInput
from trailscope.dashboard.state.cache import CACHE
from trailscope.model.data import Data
from trailscope.reading.options import ReadOptions
from trailscope.reading.reader import load

File = tuple[str, bytes]
"""A name and the content. The dashboard never hands the reader a path."""


@dataclass(frozen=True, eq=False)
class Upload:
    files: tuple[File, ...]
    nodes: tuple[File, ...]
    options: ReadOptions
    data: Data

    @classmethod
    def read(cls, files: Sequence[File], nodes: Sequence[File] = (), options: ReadOptions | None = None) -> "Upload":
        options = options or ReadOptions()
        work.progress(0, "Reading")
        upload = cls(tuple(files), tuple(nodes), options, load(list(files), list(nodes) or None, options))
        CACHE.exempt(upload)
        return upload

    @property
    def source(self) -> RecipeInput:
        """As a recipe stores it."""
        return RecipeInput(
            files=tuple(name for name, _ in self.files),
            nodes=tuple(name for name, _ in self.nodes),
            digest=self.data.report.digest,
            options=self.options.model_dump(mode="json", exclude_none=True),
            columns=self.data.report.columns,
        )


def upload() -> Upload | None:
    found: Upload | None = st.session_state.get("upload")
    return found


def roads() -> Upload | None:
    found: Upload | None = st.session_state.get("roads")
    return found


def use(data: Upload) -> None:
    """Make this the data of every page. Read first, so that a failure leaves the current data in place."""
    st.session_state["upload"] = data
    samples().clear()


def use_roads(network: Upload | None) -> None:
    st.session_state["roads"] = network


def samples() -> dict[str, str]:
    """The sample chosen on each page. A page with no entry shows the upload, or else its own opening sample."""
    chosen: dict[str, str] = st.session_state.setdefault("samples", {})
    return chosen


def is_dark() -> bool:
    """A map reports the theme as soon as it changes; until one has, Streamlit's guess serves."""
    return bool(st.session_state.get("dark", st.context.theme.type == "dark"))
