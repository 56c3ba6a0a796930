"""The nodes behind trails that are a graph's edges."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl


@dataclass(frozen=True, eq=False)
class Graph:
    """Trail `i` runs from node `source[i]` to node `target[i]`."""

    nodes: pl.DataFrame
    """A row a node: `id` (text), `name` (text) where the input has one, then attributes."""
    coords: np.ndarray
    """(nodes, 2), in the input's coordinates."""
    source: np.ndarray
    target: np.ndarray
    directed: bool = True

    def take(self, edges: np.ndarray) -> "Graph":
        """Some of the edges, and all of the nodes."""
        return replace(self, source=self.source[edges], target=self.target[edges])
