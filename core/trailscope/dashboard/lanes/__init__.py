"""The parts of the lanes page."""
