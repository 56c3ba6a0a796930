"""Measures of a drawing or a projection."""
