"""What outlives a run of a page: a visitor's session and settings, and the cache that all share."""
