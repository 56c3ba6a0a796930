"""The limits on what is read."""

from trailscope.limits import Limit

_SPLIT = "Split the data by day or area."

INPUT_BYTES = Limit("input_bytes", 4_000_000_000, "bytes of input", _SPLIT)
UNPACKED_BYTES = Limit("unpacked_bytes", 4_000_000_000, "unpacked bytes", _SPLIT)
PACKING_RATIO = Limit("packing_ratio", 100, "times the packed size", "Unpack the file yourself and read the result.")
MEMBERS = Limit("archive_members", 20_000, "files in archives", "Join them into fewer files, with an id column.")
NESTING = Limit("archive_depth", 3, "archives inside one another", "Unpack the outer ones first.")
COLUMNS = Limit("columns", 2_000, "columns", "Remove the columns that you do not need.")
LINE_BYTES = Limit("line_bytes", 16_000_000, "bytes in one line", "Check that this is a table with a row on each line.")
ROWS = Limit("rows", 50_000_000, "rows", _SPLIT)
CELLS = Limit("cells", 1_000_000_000, "cells", "Remove the columns that you do not need, or split the data.")
DOCUMENT_BYTES = Limit("document_bytes", 500_000_000, "bytes of JSON, XML or workbook", "Save it as CSV or Parquet.")
SHEET_CELLS = Limit("sheet_cells", 30_000_000, "cells in a workbook's sheet, JSON or XML file", "Save it as CSV.")
LAYOUT_NODES = Limit("layout_nodes", 5_000, "nodes in a force layout", "Choose the circle layout, or give coordinates.")

FREE_UNPACKED_BYTES = 256_000_000
"""The packing ratio applies only beyond this size."""
