"""Shapefiles."""

import struct

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.reading.formats.code_pages import attribute_encoding
from trailscope.reading.formats.gdal import through_gdal
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.tables import with_dropped
from trailscope.reading.input.blobs import Blob
from trailscope.reading.input.raw_table import RawTable, distinct

PARTS = (".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".fix")

_HEADER_BYTES = 100
_EVERY_BYTE = "ISO-8859-1"  # GDAL then hands over the bytes unchanged, whatever their code page
_TEXTS_LOOKED_AT = 2000


def recognises(file: InputFile) -> bool:
    return file.head[:4] == b"\0\0\x27\x0a" and file.head[28:32] == b"\xe8\x03\0\0"


def read(file: InputFile) -> RawTable:
    if file.blob.suffix == ".shx":
        raise TrailscopeError(f"{file.name} is only the index of a Shapefile. Add the .shp file.")
    parts = file.parts
    files = {".shp": file.blob, ".shx": parts.get(".shx") or _index_of(file.blob)}
    if ".dbf" in parts:
        files[".dbf"] = parts[".dbf"]
    shapes = (files[".shx"].size - _HEADER_BYTES) // 8
    _check_whole(files, shapes)
    frame = through_gdal(file.name, files, encoding=_EVERY_BYTE)
    if ".dbf" in parts:
        frame = _decoded(file, frame)
    crs = parts[".prj"].read(0, 50_000).decode("utf-8-sig", "replace").strip() if ".prj" in parts else None
    table = RawTable.of(file.name, frame, roles={"geometry": frame.columns[-1]}, crs=crs or None, kind="roads")
    return with_dropped(table, [("marked as deleted", {})] * (shapes - frame.height))


def _index_of(blob: Blob) -> Blob:
    """The .shx that a lone .shp lacks: the offset and length of each record, in words of two bytes."""
    data, at, entries = blob.read(), _HEADER_BYTES, []
    while at + 12 <= len(data):
        entries.append((at // 2).to_bytes(4) + data[at + 4 : at + 8])
        at += 8 + 2 * int.from_bytes(data[at + 4 : at + 8])
    return Blob.of("index", data[:24] + (50 + 4 * len(entries)).to_bytes(4) + data[28:100] + b"".join(entries))


def _check_whole(files: dict[str, Blob], shapes: int) -> None:
    """GDAL reads what there is of parts that are cut short or do not belong together, and says nothing."""
    for suffix, blob in files.items():
        head = blob.read(0, 32).ljust(32, b"\xff")
        if suffix == ".dbf":
            records, start, width = struct.unpack_from("<IHH", head, 4)
            whole = blob.size >= start + records * width and records == shapes
        else:
            whole = blob.size >= 2 * int.from_bytes(head[24:28])
        if not whole:
            raise TrailscopeError(f"{blob.name} is damaged, cut short or part of another Shapefile. Export it again.")


def _decoded(file: InputFile, frame: pl.DataFrame) -> pl.DataFrame:
    """The frame with its text and its column names in their true encoding."""
    found = {column.name: _beyond_ascii(column) for column in frame if column.dtype == pl.String}
    names = [name for name in frame.columns if not name.isascii()]
    examples = names + [text for texts in found.values() for text in texts[:_TEXTS_LOOKED_AT]]
    if not examples:
        return frame
    encoding, doubt = file.options.encoding, ""
    if encoding is None:
        cpg = file.parts[".cpg"].read(0, 40) if ".cpg" in file.parts else b""
        language = file.parts[".dbf"].read(29, 1)[0]
        encoding, doubt = attribute_encoding(cpg, language, "\n".join(examples).encode(_EVERY_BYTE, "replace"))
    file.report.guess("encoding", encoding, doubt)

    def decode(text: str) -> str:
        return text.encode(_EVERY_BYTE, "replace").decode(encoding, "replace")

    frame = frame.with_columns(frame[name].replace(texts, list(map(decode, texts))) for name, texts in found.items())
    return frame.rename(dict(zip(frame.columns, distinct(map(decode, frame.columns)), strict=True)))


def _beyond_ascii(column: pl.Series) -> list[str]:
    return column.filter(column.str.contains(r"[^\x00-\x7f]")).unique(maintain_order=True).to_list()
