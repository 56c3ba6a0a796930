"""Each file format, brought to a `RawTable`. `opening` picks the module for a file."""
