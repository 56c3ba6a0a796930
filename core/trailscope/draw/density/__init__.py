"""Density fields as coloured, lit images."""
