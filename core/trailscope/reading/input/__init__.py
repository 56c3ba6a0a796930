"""What the caller hands over: sources, unpacking, hashing, and the raw table that every format becomes."""
