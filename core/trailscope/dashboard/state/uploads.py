"""A visitor's own files, and what was read from them."""

from collections.abc import Sequence
from dataclasses import dataclass

from trailscope import work
from trailscope.api.recipes import RecipeInput
from trailscope.dashboard.state.cache import CACHE
from trailscope.model.data import Data
from trailscope.model.trails import Trails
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
    def data_name(self) -> str:
        """Differs for another file, and when the same one is read into other coordinates."""
        plane = self.data.plane.local if isinstance(self.data, Trails) else ""
        return f"{self.data.report.digest[:16]}:{self.data.kind}:{plane}"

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
