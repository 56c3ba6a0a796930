"""OpenStreetMap's classes of road, as it and its publishers spell them, and the column that holds them."""

import polars as pl

from trailscope.reading.parse import values

_MAIN = ["motorway", "trunk", "primary", "secondary", "tertiary"]
FOR_CARS = [*_MAIN, *(f"{name}_link" for name in _MAIN), "unclassified", "residential", "living_street", "service"]
NOT_FOR_CARS = [
    *["footway", "path", "steps", "pedestrian", "sidewalk", "crosswalk", "corridor", "elevator", "via_ferrata"],
    *["cycleway", "bridleway", "track", *(f"track_grade{grade}" for grade in range(1, 6)), "ladder"],
    *["busway", "bus_guideway", "raceway", "escape", "emergency_bay", "platform", "bus_stop", "rest_area", "services"],
]
NOT_BUILT = ["proposed", "planned", "construction", "abandoned", "disused", "razed", "demolished", "dismantled"]


def class_column(sample: pl.DataFrame, free: list[str]) -> str | None:
    """The column, whatever its name, most of whose values are such classes."""
    shares = {}
    for name in free[:60]:
        if sample[name].dtype in (pl.String, pl.Categorical):
            cells = values.text(sample[name].drop_nulls().head(500))
            if cells.is_in(FOR_CARS).any():
                shares[name] = cells.is_in(FOR_CARS + NOT_FOR_CARS + NOT_BUILT).sum() / min(sample.height, 500)
    best = max(shares, key=shares.__getitem__, default=None)
    return best if best and shares[best] > 0.5 else None
