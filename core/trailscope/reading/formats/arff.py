"""Weka's ARFF, as delimited text under a header of its attributes.

SciPy's reader is not used: it refuses string attributes, and stops at a faulty row where we count it.
"""

import csv
import io
import re

from trailscope.errors import TrailscopeError
from trailscope.reading import limits
from trailscope.reading.formats.csv.delimited import delimited_table
from trailscope.reading.formats.errors import UnreadFormatError
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.input.blobs import Blob
from trailscope.reading.input.raw_table import RawTable

_LONGEST_PREFACE = 1 << 20
_QUOTED = r"""'((?:[^'\\]|\\.)*+)'|"((?:[^"\\]|\\.)*+)\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+(?:{_QUOTED}|([^\s{{]+))\s*(\w*)", re.IGNORECASE)
_CELL = re.compile(rf"{_QUOTED}|([^\s,%]+)|(%.*)")


def recognises(file: InputFile) -> bool:
    text = file.first_text
    if text.lstrip().startswith("%"):
        text = file.text.read(0, _LONGEST_PREFACE).decode(errors="replace")
    lines = (line.strip().lower() for line in text.split("\n"))
    return next((line for line in lines if line and line[0] != "%"), "").startswith(("@relation", "@attribute"))


def read(file: InputFile) -> RawTable:
    """Each row stays on its own line, so that the report's line numbers hold."""
    limits.DOCUMENT_BYTES.check(file.text.size)
    lines = [line.strip() for line in file.text.read().decode(errors="replace").split("\n")]
    start = next((at for at, line in enumerate(lines) if line.lower().startswith("@data")), None)
    attributes = [found for line in lines[:start] if (found := _ATTRIBUTE.match(line))]
    if start is None or not attributes:
        raise TrailscopeError(f"{file.name} is an ARFF file that lacks @attribute or @data. Export it again.")
    rows = lines[start + 1 :]
    if any(row.startswith("{") for row in rows) or any(found[4].lower() == "relational" for found in attributes):
        raise UnreadFormatError(f"{file.name} is sparse or relational ARFF. Save it as CSV from Weka.")
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(found[1] or found[2] or found[3] for found in attributes)
    out.write("\n" * start)
    writer.writerows(map(_cells, rows))
    options = file.options.but(separator=",", header=True, skip_rows=0, decimal=".")
    return delimited_table(Blob.of(file.name, out.getvalue().encode()), options, file.report)


def _cells(row: str) -> list[str]:
    """Commas or blanks set the cells apart, and % starts a comment."""
    found = [(single or double, bare) for single, double, bare, comment in _CELL.findall(row) if not comment]
    return [re.sub(r"\\(['\"\\%])", r"\1", quoted) or ("" if bare == "?" else bare) for quoted, bare in found]
