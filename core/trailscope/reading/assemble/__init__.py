"""Clean rows, and from them tracks, trips, graphs and roads."""
