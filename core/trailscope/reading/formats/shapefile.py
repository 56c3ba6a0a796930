"""Shapefiles."""

from trailscope.errors import TrailscopeError
from trailscope.reading.formats.gdal import through_gdal
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.input.blobs import Blob
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.options import ReadOptions

PARTS = (".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".fix")


def recognises(file: InputFile) -> bool:
    return file.head[:4] == b"\0\0\x27\x0a" and file.head[28:32] == b"\xe8\x03\0\0"


def read(file: InputFile) -> RawTable:
    if file.blob.suffix == ".shx":
        raise TrailscopeError(f"{file.name} is only the index of a Shapefile. Add the .shp file.")
    return _table(file.blob, file.parts, file.options)


def _table(blob: Blob, parts: dict[str, Blob], options: ReadOptions) -> RawTable:
    files = {".shp": blob, ".shx": parts.get(".shx") or _index_of(blob)} | {
        s: parts[s] for s in (".dbf",) if s in parts
    }
    stated = parts[".cpg"].read(0, 20).decode("ascii", "ignore").strip() if ".cpg" in parts else ""
    try:
        encoding = options.encoding or ReadOptions.of(encoding=f"cp{stated}" if stated.isdecimal() else stated).encoding
        frame = through_gdal(blob.name, files, encoding=encoding)
    except TrailscopeError:
        try:
            frame = through_gdal(blob.name, files, encoding="utf-8")
        except TrailscopeError:
            frame = through_gdal(blob.name, files, encoding="latin-1")
    crs = parts[".prj"].read(0, 50_000).decode("utf-8-sig", "replace").strip() if ".prj" in parts else None
    return RawTable.of(blob.name, frame, roles={"geometry": frame.columns[-1]}, crs=crs or None, kind="roads")


def _index_of(blob: Blob) -> Blob:
    """The .shx that a lone .shp lacks: the offset and length of each record, in words of two bytes."""
    data, at, entries = blob.read(), 100, []
    while at + 12 <= len(data):
        entries.append((at // 2).to_bytes(4) + data[at + 4 : at + 8])
        at += 8 + 2 * int.from_bytes(data[at + 4 : at + 8])
    return Blob.of("index", data[:24] + (50 + 4 * len(entries)).to_bytes(4) + data[28:100] + b"".join(entries))
