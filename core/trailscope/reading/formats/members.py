"""What a folder or archive holds beside its data, and how that differs from a damaged data file."""

import re
from pathlib import PurePosixPath

from trailscope.reading.input.blobs import Blob

_STRUCTURED = """parquet geojson json jsonl ndjson gpx kml graphml gexf shp gpkg xlsx osm pbf arrow feather
    zip kmz gz zst bz2 xz tar tgz"""
_TEXT = "csv tsv plt nmea arff"
_DOCUMENTS = "md markdown rst html htm rtf tex bib cff svg css js py r rmd ipynb sh bat sql yml yaml toml ini"
_DOCUMENT_NAME = re.compile(r"read[-_ ]?me|licen[cs]e|copying|copyright|changelog|notice")
_LONGEST_PROSE = 200_000


def has_data_suffix(blob: Blob) -> bool:
    return has_structured_suffix(blob) or blob.suffix[1:] in _TEXT.split()


def has_structured_suffix(blob: Blob) -> bool:
    """Whether the name promises a format other than lines of text."""
    return blob.suffix[1:] in _STRUCTURED.split()


def is_named_as_document(blob: Blob) -> bool:
    stem = PurePosixPath(blob.name).stem.lower()
    return blob.suffix[1:] in _DOCUMENTS.split() or (bool(_DOCUMENT_NAME.fullmatch(stem)) and not has_data_suffix(blob))


def is_prose(text: Blob) -> bool:
    """Whether a text is sentences: long lines of letters, with no rows of numbers and no steady separator."""
    if text.size > _LONGEST_PROSE:
        return False
    lines = [line for line in text.read().decode(errors="replace").splitlines() if line.strip()]
    letters = [sum(map(str.isalpha, line)) for line in lines]
    numeric = [sum(map(str.isdigit, line)) > count for line, count in zip(lines, letters, strict=True)]
    if sum(numeric) > 2 or sum(letters) <= 15 * len(lines):
        return False
    for mark in "\t;|, ":
        counts = [line.count(mark) for line in lines]
        usual = sorted(counts)[len(counts) // 2]
        if usual and len(lines) > (2 if mark == " " else 1) and counts.count(usual) >= 0.8 * len(lines):
            return False
    return sum(letters) > 0.65 * sum(map(len, lines))
