"""The hook by which a notebook shows data as a map."""

from collections.abc import Collection
from typing import Any


class ShownAsMap:
    def _repr_mimebundle_(
        self: Any, include: Collection[str] | None = None, exclude: Collection[str] | None = None
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        # The model's one import from above: a notebook asks the object itself.
        from trailscope.notebook.display import output_of_data

        return output_of_data(self, include, exclude)
