"""Gates: lines across the traffic, at which the raw tracks are counted."""
