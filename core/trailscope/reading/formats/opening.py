"""From inputs to raw tables: each file goes to the module of its format."""

import re
from dataclasses import replace

from trailscope import work
from trailscope.errors import TrailscopeError
from trailscope.reading import limits
from trailscope.reading.formats import gis_files
from trailscope.reading.formats.csv.delimited import as_utf8, delimited_table
from trailscope.reading.formats.json_files import json_table
from trailscope.reading.formats.parquet import parquet_table
from trailscope.reading.formats.workbook import workbook_text
from trailscope.reading.formats.xml_files import declared_encoding, xml_table
from trailscope.reading.input.blobs import Blob, Store
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.input.sources import NamedFrame
from trailscope.reading.options import ReadOptions
from trailscope.reading.report_builder import ReportBuilder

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


def open_tables(
    inputs: list[Blob | NamedFrame], options: ReadOptions, store: Store, report: ReportBuilder
) -> list[RawTable]:
    if tables := tables_among(inputs, options, store, report):
        return tables
    raise no_data_files(inputs[0].name)


def no_data_files(name: str) -> TrailscopeError:
    return TrailscopeError(f"{name} holds no data files. Put CSV or other data files in it.")


def tables_among(
    inputs: list[Blob | NamedFrame], options: ReadOptions, store: Store, report: ReportBuilder
) -> list[RawTable]:
    """Each table among the inputs. What else an archive holds is passed over, with a note."""
    tables = [RawTable.of(each.name, each.rows, crs=each.crs) for each in inputs if isinstance(each, NamedFrame)]
    blobs = [blob for each in inputs if isinstance(each, Blob) for blob in store.unpack(each)]
    report.notes += [f"Unpacked from {packing}." for packing in store.packings]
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
            table = open_table(blob, options, store, report, parts.get(blob.stem.lower(), {}))
            tables.append(replace(table, packed=blob.packed))
        except TrailscopeError:
            if not blob.packed or (blob.suffix in _DATA_SUFFIXES and blob.size):
                raise
            report.notes.append(f"{blob.name} holds no table and was passed over.")
    return tables


def open_table(
    blob: Blob, options: ReadOptions, store: Store, report: ReportBuilder, parts: dict[str, Blob] | None = None
) -> RawTable:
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
        return gis_files.shapefile_table(blob, parts or {}, options)
    if head.startswith(b"PAR1"):
        return parquet_table(blob)
    if gis_files.is_pbf(head):
        return gis_files.pbf_table(blob)
    if head.startswith(b"SQLite format 3\0"):
        return gis_files.geopackage_table(blob, options, report)
    if head.startswith(b"PK\x03\x04"):
        return delimited_table(workbook_text(blob, options, store, report), options.but(separator=","), report)
    text = as_utf8(blob, options.but(encoding=options.encoding or declared_encoding(head)), store, report)
    head = text.read(0, 4096)
    if _JSON_START.match(head) or _XML_START.match(head):
        limits.DOCUMENT_BYTES.check(text.size)
        return xml_table(text) if _XML_START.match(head) else json_table(blob.name, text.read())
    return delimited_table(text, options, report)
