"""The data types that every stage shares, and their projection to the plane."""
