"""The parts of the flow graphs page."""
