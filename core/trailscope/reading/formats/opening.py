"""From inputs to raw tables: each file goes to the module of its format."""

from dataclasses import replace

from trailscope import work
from trailscope.errors import TrailscopeError
from trailscope.reading.formats import (
    geojson,
    geopackage,
    gexf,
    gpx,
    graphml,
    json_records,
    kml,
    node_link,
    osm_pbf,
    osm_xml,
    parquet,
    refused,
    shapefile,
    workbook,
)
from trailscope.reading.formats.csv.delimited import delimited_table
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.input.blobs import Blob, Store
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.input.sources import NamedFrame
from trailscope.reading.options import ReadOptions
from trailscope.reading.report_builder import ReportBuilder

FORMATS = (
    # Told by their first bytes.
    shapefile,
    parquet,
    osm_pbf,
    geopackage,
    workbook,
    # Told by their text.
    gpx,
    kml,
    graphml,
    gexf,
    osm_xml,
    node_link,
    geojson,
    json_records,
)
"""Each has `recognises(file)` and `read(file)`. The first to recognise a file reads it; any other is delimited text."""

_DATA_SUFFIXES = (".csv", ".tsv", ".plt", ".parquet", ".geojson", ".gpx", ".shp", ".gpkg", ".xlsx", ".osm", ".pbf")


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
        if blob.stem.lower().removesuffix(".shp") in shapefiles and blob.suffix in (*shapefile.PARTS, ".xml"):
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
    """One unpacked file, in the format that its content shows."""
    file = InputFile(blob, options, store, report, parts or {})
    if not file.head.strip() and blob.size <= len(file.head):
        raise TrailscopeError(f"{blob.name} is empty. Choose a file with rows.")
    refused.refuse_binary(file)
    for module in FORMATS:
        if module.recognises(file):
            return module.read(file)
    refused.refuse_text(file)
    return delimited_table(file.text, options, report)
