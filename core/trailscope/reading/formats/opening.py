"""From inputs to raw tables: each file goes to the module of its format."""

import codecs
from dataclasses import replace

from trailscope import work
from trailscope.errors import TrailscopeError
from trailscope.reading.formats import (
    arff,
    arrow,
    geojson,
    geopackage,
    gexf,
    gml,
    gpx,
    graphml,
    gtfs,
    json_records,
    kml,
    members,
    moving_features,
    netcdf,
    node_link,
    osm_pbf,
    osm_xml,
    parquet,
    raw_ais,
    refused,
    shapefile,
    workbook,
)
from trailscope.reading.formats.csv.delimited import delimited_table
from trailscope.reading.formats.errors import NotDataError, UnreadFormatError
from trailscope.reading.formats.exported import declared_by
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.vertex_times import with_vertex_times
from trailscope.reading.input.blobs import Blob, Store
from trailscope.reading.input.frames import NamedFrame
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.options import ReadOptions
from trailscope.reading.parse import shapes
from trailscope.reading.report_builder import ReportBuilder

FORMATS = (
    # Told by their first bytes.
    shapefile,
    parquet,
    arrow,
    netcdf,
    osm_pbf,
    geopackage,
    workbook,
    # Told by their text.
    gpx,
    kml,
    graphml,
    gexf,
    osm_xml,
    moving_features,
    geojson,
    node_link,
    json_records,
    raw_ais,
    gtfs,
    arff,
    gml,
)
"""Each has `recognises(file)` and `read(file)`. The first to recognise a file reads it; any other is delimited text."""

_UNREAD = "Passed over: "


def open_tables(
    inputs: list[Blob | NamedFrame], options: ReadOptions, store: Store, report: ReportBuilder
) -> list[RawTable]:
    if tables := tables_among(inputs, options, store, report):
        return tables
    raise no_data_files(inputs[0].name, report)


def no_data_files(name: str, report: ReportBuilder) -> TrailscopeError:
    """Where a file was passed over for its format, that is the cause."""
    unread = [note.removeprefix(_UNREAD) for note in report.notes if note.startswith(_UNREAD)]
    return TrailscopeError(unread[0] if unread else f"{name} holds no data files. Put CSV or other data files in it.")


def tables_among(
    inputs: list[Blob | NamedFrame], options: ReadOptions, store: Store, report: ReportBuilder
) -> list[RawTable]:
    """Each table among the inputs. What else a folder or archive holds is named in a note; damage is an error."""
    frames = [each for each in inputs if isinstance(each, NamedFrame)]
    tables = [_completed(declared_by(each.about, each.table())) for each in frames]
    report.notes += [note for each in frames for note in each.notes]
    blobs = [blob for each in inputs if isinstance(each, Blob) for blob in store.unpack(each)]
    report.notes += [f"Unpacked from {packing}." for packing in store.packings]
    parts: dict[str, dict[str, Blob]] = {blob.stem.lower(): {} for blob in blobs if blob.suffix == ".shp"}
    for blob in blobs:
        if blob.stem.lower() in parts:
            parts[blob.stem.lower()][blob.suffix] = blob
    for number, blob in enumerate(blobs):
        work.progress(number / len(blobs), f"Opening {blob.name}")
        is_beside_shapefile = blob.stem.lower().removesuffix(".shp") in parts
        if is_beside_shapefile and blob.suffix in shapefile.PARTS:
            continue
        if is_beside_shapefile and blob.suffix == ".xml":
            report.notes.append(f"{blob.name} describes a Shapefile and was passed over.")
        elif not blob.packed:
            tables.append(open_table(blob, options, store, report, parts.get(blob.stem.lower())))
        elif table := _open_member(blob, options, store, report, parts.get(blob.stem.lower())):
            tables.append(replace(table, packed=True))
    return tables


def _open_member(
    blob: Blob, options: ReadOptions, store: Store, report: ReportBuilder, parts: dict[str, Blob] | None
) -> RawTable | None:
    guesses = len(report.guesses)
    note = f"{blob.name} holds no table and was passed over."
    try:
        if not members.is_named_as_document(blob):
            return open_table(blob, options, store, report, parts)
    except UnreadFormatError as error:
        note = f"{_UNREAD}{error}"
    except NotDataError:
        if members.has_data_suffix(blob) and blob.size:
            raise
    del report.guesses[guesses:]
    report.notes.append(note)
    return None


def open_table(
    blob: Blob, options: ReadOptions, store: Store, report: ReportBuilder, parts: dict[str, Blob] | None = None
) -> RawTable:
    """One unpacked file, in the format that its content shows."""
    file = InputFile(blob, options, store, report, parts or {})
    if not file.head.removeprefix(codecs.BOM_UTF8).strip() and blob.size <= len(file.head):
        raise NotDataError(f"{blob.name} is empty. Choose a file with rows.")
    refused.refuse_by_first_bytes(file)
    read = next((module.read for module in FORMATS if module.recognises(file)), _read_delimited)
    return _completed(read(file))


def _read_delimited(file: InputFile) -> RawTable:
    refused.refuse_by_text(file)
    blob = file.blob
    if blob.packed and not members.has_data_suffix(blob) and members.is_prose(file.text):
        raise NotDataError(f"{blob.name} is prose.")
    table = delimited_table(file.text, file.options, file.report)
    if members.has_structured_suffix(blob) and (table.sample.width < 2 or table.sample.is_empty()):
        raise TrailscopeError(
            f"{blob.name} is damaged: it is neither a {blob.suffix} file nor a table. Fetch it again."
        )
    return table


def _completed(table: RawTable) -> RawTable:
    """What holds for geometry in any format. Points in a row are the fixes of a track, never a road."""
    geometry = table.roles.get("geometry")
    if table.kind == "roads" and geometry in table.sample.columns and shapes.are_multipoints(table.sample[geometry]):
        table = replace(table, kind="tracks")
    return with_vertex_times(table)
