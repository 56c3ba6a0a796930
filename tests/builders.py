"""Small simulated inputs."""

from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl


def voyages(count=24, fixes=40, seed=0, west=-74.0):
    """Ships that wander about two lanes, as a table of fixes."""
    rng, along = np.random.default_rng(seed), np.linspace(0, 1, fixes)
    start, frames = datetime(2024, 5, 1, tzinfo=UTC), []
    for ship in range(count):
        swing = rng.normal(0, 0.0015) * np.sin(np.pi * along) + rng.normal(0, 0.0003)
        columns = {
            "ship": f"S{ship:02}",
            "time": [start + timedelta(minutes=20 * ship + 2 * i) for i in range(fixes)],
            "lon": west + 0.2 * along,
            "lat": 40.3 + (0.08 if ship % 2 else -0.05) * along**2 + swing,
            "kind": ("tug", "ferry")[ship % 2],
        }
        frames.append(pl.DataFrame(columns))
    return pl.concat(frames)


def voyages_csv(**options):
    return voyages(**options).write_csv().encode()
