"""From whatever the caller hands over to sheets. Only a `str` or a path object is ever opened as a path."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import polars as pl

from trailscope import work
from trailscope.errors import TrailscopeError
from trailscope.reading import limits
from trailscope.reading.formats import gis_files
from trailscope.reading.formats.csv.delimited import as_utf8, delimited_sheet
from trailscope.reading.formats.json_files import json_sheet
from trailscope.reading.formats.parquet import parquet_sheet
from trailscope.reading.formats.workbook import workbook_text
from trailscope.reading.formats.xml_files import declared_encoding, xml_sheet
from trailscope.reading.input.blobs import Blob, Store, is_litter
from trailscope.reading.input.raw_table import Sheet
from trailscope.reading.input.records import from_pandas
from trailscope.reading.options import ReadOptions
from trailscope.reading.report_builder import Ledger

Source = Any
"""A path, bytes, a binary file, a pandas or Polars frame, a `(name, bytes)` pair, or a list of these."""

_NOT_DATA = {
    (
        b"\x89PNG",
        b"\xff\xd8\xff",
        b"GIF87a",
        b"GIF89a",
        b"II*\0",
        b"MM\0*",
    ): "a picture, not data. Choose a CSV or another data file",
    (b"%PDF-",): "a PDF document. Copy its table into a CSV",
    (b"\xd0\xcf\x11\xe0",): "an old or locked Office file. Save it as .xlsx or CSV, with no password",
    (b"7z\xbc\xaf", b"Rar!\x1a"): "a 7z or RAR archive. Unpack it, or use zip",
    (
        b"\x80\x02",
        b"\x80\x03",
        b"\x80\x04",
        b"\x80\x05",
    ): "a Python pickle, which is never read. Save it as Parquet or CSV",
    (b"ARROW1",): "an Arrow file. Save it as Parquet or CSV",
}
_DATA_SUFFIXES = (".csv", ".tsv", ".plt", ".parquet", ".geojson", ".gpx", ".shp", ".gpkg", ".xlsx", ".osm", ".pbf")
_JSON_START = re.compile(rb'[\s\x1e]*(\{\s*["}]|\[\s*[\[{\]])')
_XML_START = re.compile(rb"\s*<(\?xml|!|[\w:]+(\s+[\w:]+\s*=|>\s*<))")


@dataclass(frozen=True)
class Frame:
    name: str
    rows: pl.DataFrame
    crs: str | None = None


def gather(source: Source) -> list[Blob | Frame]:
    """The inputs, not yet unpacked."""
    inputs = list(_inputs(source))
    if not inputs:
        raise TrailscopeError("There are no files to read. Give at least one.")
    limits.INPUT_BYTES.check(sum(each.size for each in inputs if isinstance(each, Blob)))
    return inputs


def _inputs(source: Source, name: str = "data") -> Iterator[Blob | Frame]:
    if isinstance(source, str | os.PathLike):
        yield from _files(Path(source).expanduser() if str(source).startswith("~/") else Path(source))
    elif isinstance(source, bytes | bytearray | memoryview):
        yield Blob.of(name, bytes(source))
    elif (
        isinstance(source, tuple)
        and len(source) == 2
        and isinstance(source[0], str)
        and isinstance(source[1], bytes | bytearray | memoryview)
    ):
        yield from _inputs(source[1], source[0].encode(errors="replace").decode())
    elif isinstance(source, list | tuple | Iterator) and not hasattr(source, "read"):
        for number, each in enumerate(source, 1):
            yield from _inputs(each, f"data_{number}")
    elif isinstance(source, pl.DataFrame | pl.LazyFrame):
        yield Frame(name, source.lazy().collect())
    elif hasattr(source, "iloc") and hasattr(source, "columns"):
        crs = source.crs if "geometry" in [dtype.name for dtype in source.dtypes] else None
        yield Frame(name, from_pandas(source), crs and crs.to_string())
    elif hasattr(source, "read"):
        data = source.getvalue() if hasattr(source, "getvalue") else source.read()
        yield Blob.of(Path(str(getattr(source, "name", name))).name, data.encode() if isinstance(data, str) else data)
    else:
        raise TrailscopeError(
            f"A {type(source).__name__} cannot be read. Give a path, bytes, or a pandas or Polars frame."
        )


def _files(path: Path) -> Iterator[Blob]:
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        for file in sorted(path.rglob("*")):
            if file.is_file() and not is_litter(name := file.relative_to(path).as_posix()):
                yield replace(Blob.at(file, name), packed=True)
        return
    yield Blob.at(path)
    if path.suffix.lower() == ".shp":
        for suffix in (".shx", ".dbf", ".prj", ".cpg"):
            beside = [path.with_suffix(each) for each in (suffix, suffix.upper())]
            yield from [Blob.at(part) for part in beside if part.is_file()][:1]


def open_sheets(inputs: list[Blob | Frame], options: ReadOptions, store: Store, ledger: Ledger) -> list[Sheet]:
    """A sheet for each table among the inputs. What else an archive holds is passed over, with a note."""
    sheets = [Sheet.of(each.name, each.rows, crs=each.crs) for each in inputs if isinstance(each, Frame)]
    blobs = [blob for each in inputs if isinstance(each, Blob) for blob in store.unpack(each)]
    ledger.notes += [f"Unpacked from {packing}." for packing in store.packings]
    shapefiles = {blob.stem.lower() for blob in blobs if blob.suffix == ".shp"}
    parts: dict[str, dict[str, Blob]] = {stem: {} for stem in shapefiles}
    for blob in blobs:
        if blob.stem.lower() in parts:
            parts[blob.stem.lower()][blob.suffix] = blob
    for number, blob in enumerate(blobs):
        work.progress(number / len(blobs), f"Opening {blob.name}")
        if blob.stem.lower().removesuffix(".shp") in shapefiles and blob.suffix in (*gis_files.SHAPEFILE_PARTS, ".xml"):
            continue
        try:
            sheet = open_sheet(blob, options, store, ledger, parts.get(blob.stem.lower(), {}))
            sheets.append(replace(sheet, packed=blob.packed))
        except TrailscopeError:
            if not blob.packed or (blob.suffix in _DATA_SUFFIXES and blob.size):
                raise
            ledger.notes.append(f"{blob.name} holds no table and was passed over.")
    if not sheets:
        raise TrailscopeError(f"{inputs[0].name} holds no data files. Put CSV or other data files in it.")
    return sheets


def open_sheet(
    blob: Blob, options: ReadOptions, store: Store, ledger: Ledger, parts: dict[str, Blob] | None = None
) -> Sheet:
    """One unpacked file, in the format that its first bytes show."""
    head = blob.read(0, 4096)
    if not head.strip() and blob.size <= len(head):
        raise TrailscopeError(f"{blob.name} is empty. Choose a file with rows.")
    for magic, what in _NOT_DATA.items():
        if head.startswith(magic):
            raise TrailscopeError(f"{blob.name} is {what}.")
    if gis_files.is_shapefile(head):
        if blob.suffix == ".shx":
            raise TrailscopeError(f"{blob.name} is only the index of a Shapefile. Add the .shp file.")
        return gis_files.shapefile_sheet(blob, parts or {}, options)
    if head.startswith(b"PAR1"):
        return parquet_sheet(blob)
    if gis_files.is_pbf(head):
        return gis_files.pbf_sheet(blob)
    if head.startswith(b"SQLite format 3\0"):
        return gis_files.geopackage_sheet(blob, options, ledger)
    if head.startswith(b"PK\x03\x04"):
        return delimited_sheet(workbook_text(blob, options, store, ledger), options.but(separator=","), ledger)
    text = as_utf8(blob, options.but(encoding=options.encoding or declared_encoding(head)), store, ledger)
    head = text.read(0, 4096)
    if _JSON_START.match(head) or _XML_START.match(head):
        limits.DOCUMENT_BYTES.check(text.size)
        return xml_sheet(text) if _XML_START.match(head) else json_sheet(blob.name, text.read())
    return delimited_sheet(text, options, ledger)
