"""Ship tracks: Ramer-Douglas-Peucker simplification, force-directed bundling and affinity bundling."""
