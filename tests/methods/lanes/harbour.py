"""Ten gates across the main waters of New York harbour, and a plain count of what crosses them."""

import numpy as np
import shapely

GATES = {
    "the Narrows": (-74.065, 40.603, -74.025, 40.612),
    "Upper Bay": (-74.075, 40.672, -74.010, 40.660),
    "Kill Van Kull": (-74.110, 40.640, -74.110, 40.652),
    "Arthur Kill": (-74.225, 40.575, -74.200, 40.572),
    "Newark Bay": (-74.155, 40.665, -74.120, 40.655),
    "Hudson at Chelsea": (-74.030, 40.748, -74.005, 40.743),
    "Hudson at Harlem": (-73.980, 40.828, -73.952, 40.817),
    "East River at Corlears Hook": (-73.985, 40.712, -73.982, 40.701),
    "East River at Rikers Island": (-73.880, 40.790, -73.880, 40.808),
    "Rockaway Inlet": (-73.920, 40.555, -73.920, 40.583),
}


def crossings(trails, counts):
    """For each gate, the segments that meet it, each taken as often as its trail's count says."""
    owners = trails.geometry.owners
    starts = np.flatnonzero(owners[1:] == owners[:-1])
    tree = shapely.STRtree(shapely.linestrings(np.stack([trails.lonlat[starts], trails.lonlat[starts + 1]], axis=1)))
    gates = shapely.linestrings(np.reshape(list(GATES.values()), (-1, 2, 2)))
    return np.array([counts[owners[starts[tree.query(gate, "intersects")]]].sum() for gate in gates])


def at_the_gates(lanes):
    """The raw crossings, and the passes of the lanes that cross."""
    passes = lanes.to_polars()["passes"].to_numpy()
    return crossings(lanes.source, np.ones(len(lanes.source), int)), crossings(lanes.trails, passes)
