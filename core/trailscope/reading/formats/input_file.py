"""One unpacked file, as the module of a format sees it. What several formats ask about is worked out once."""

import re
from dataclasses import dataclass, field
from typing import Any

from trailscope.lazy import cached_property
from trailscope.reading import limits
from trailscope.reading.column_names import named_for
from trailscope.reading.formats.csv.delimited import as_utf8
from trailscope.reading.formats.json_syntax import is_json, parse_json
from trailscope.reading.formats.xml_syntax import declared_encoding, root_tag
from trailscope.reading.input.blobs import Blob, Store
from trailscope.reading.options import ReadOptions
from trailscope.reading.report_builder import ReportBuilder

_HEAD_BYTES = 4096
_TEXT_BYTES = 1 << 16
_XML_START = re.compile(r"\s*<(\?xml|!|[\w:]+(\s+[\w:]+\s*=|>\s*<))")


@dataclass
class InputFile:
    blob: Blob
    options: ReadOptions
    store: Store
    report: ReportBuilder
    parts: dict[str, Blob] = field(default_factory=dict)
    """The files of the same name beside it, by their suffix."""

    @property
    def name(self) -> str:
        return self.blob.name

    @cached_property
    def head(self) -> bytes:
        """The first bytes."""
        return self.blob.read(0, _HEAD_BYTES)

    @cached_property
    def text(self) -> Blob:
        """The file in UTF-8. Asking for it refuses a file that is not text."""
        encoding = self.options.encoding or declared_encoding(self.head)
        return as_utf8(self.blob, self.options.but(encoding=encoding), self.store, self.report)

    @cached_property
    def first_text(self) -> str:
        return self.text.read(0, _TEXT_BYTES).decode(errors="replace")

    @cached_property
    def names_coordinates(self) -> bool:
        """Whether the first line is a header with longitude and latitude: a table, whatever its other cells quote."""
        names = re.split("[,;\t|]", self.first_text.lstrip().partition("\n")[0])
        return bool(named_for("lon", names) and named_for("lat", names))

    @cached_property
    def json(self) -> Any:
        """The parsed document; None if the file is not JSON."""
        if not is_json(self.first_text):
            return None
        limits.DOCUMENT_BYTES.check(self.text.size)
        return parse_json(self.name, self.text.read().decode(errors="replace"), self.report.notes)

    @cached_property
    def xml_root(self) -> str | None:
        """The tag of the first element; None if the file is not XML."""
        if not _XML_START.match(self.first_text):
            return None
        limits.DOCUMENT_BYTES.check(self.text.size)
        return root_tag(self.text)
