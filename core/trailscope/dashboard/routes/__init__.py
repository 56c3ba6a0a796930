"""The parts of the road routes page."""
