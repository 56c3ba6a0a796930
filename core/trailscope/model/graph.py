"""The nodes behind trails that are a graph's edges."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl


@dataclass(frozen=True, eq=False)
class Graph:
    """The nodes behind trails that are a graph's edges: their `graph`.

    Attributes
    ----------
    nodes : polars.DataFrame
        A row a node: `id` (text), `name` (text) where the input has one, then attributes.
    coords : ndarray
        (nodes, 2), in the input's coordinates.
    source, target : ndarray
        Trail `i` runs from node `source[i]` to node `target[i]`.
    directed : bool
        Whether that order matters.

    Examples
    --------
    >>> import trailscope as ts
    >>> ts.sample("us-flights").graph.coords.shape
    (305, 2)
    """

    nodes: pl.DataFrame
    coords: np.ndarray
    source: np.ndarray
    target: np.ndarray
    directed: bool = True

    def take(self, edges: np.ndarray) -> "Graph":
        """Some of the edges, and all of the nodes."""
        return replace(self, source=self.source[edges], target=self.target[edges])
