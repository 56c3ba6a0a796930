"""The controls and the browser component of the star coordinates page."""
