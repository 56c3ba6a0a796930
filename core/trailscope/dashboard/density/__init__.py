"""The density page's own parts."""
