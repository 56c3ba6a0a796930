"""Each file format, brought to a sheet. A format is told by its bytes, never by its name."""
