"""An Excel workbook's sheet as delimited text, so that titles and headers are found as in any CSV."""

import re
import zipfile
import zlib

import polars as pl

from trailscope.errors import TrailscopeError
from trailscope.reading import limits
from trailscope.reading.formats.csv.delimited import delimited_table
from trailscope.reading.formats.errors import UnreadFormatError
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.formats.layers import choose_layer
from trailscope.reading.input.blobs import BLOCK, Blob, Store
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.options import ReadOptions
from trailscope.reading.report_builder import ReportBuilder, listed

_MOST_SHEETS = 50
_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,7})(\d{1,10})["']""")


def recognises(file: InputFile) -> bool:
    return file.head.startswith(b"PK\x03\x04")


def read(file: InputFile) -> RawTable:
    text = _sheet_text(file.blob, file.options, file.store, file.report)
    return delimited_table(text, file.options.but(separator=","), file.report)


def _sheet_text(blob: Blob, options: ReadOptions, store: Store, report: ReportBuilder) -> Blob:
    import fastexcel

    try:
        _check_size(blob, store)
        from_1904 = _counts_from_1904(blob)
        book = fastexcel.read_excel(blob.read())
        sheets = {
            name: book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            for name in ([options.layer] if options.layer in book.sheet_names else book.sheet_names[:_MOST_SHEETS])
        }
        if options.layer is None and (rest := book.sheet_names[_MOST_SHEETS:]):
            report.notes.append(f"The last sheets of {blob.name} were passed over: {listed(rest)}.")
        used = sorted(
            (name for name in sheets if sheets[name].height), key=lambda name: -sheets[name].height * sheets[name].width
        )
        cells = sheets[choose_layer(blob.name, used, options, report)].to_polars()
    except TrailscopeError:
        raise
    except (
        fastexcel.FastExcelError,
        zipfile.BadZipFile,
        zlib.error,
        OSError,
        EOFError,
        ValueError,
        RuntimeError,
    ) as error:
        raise TrailscopeError(
            f"{blob.name} is not a sound workbook ({str(error)[:80]}). Save it again, or as CSV."
        ) from None
    cells = cells.cast(pl.String)
    if from_1904:  # a bare time of day comes with the calendar's first day, which is known by that of 1900
        cells = cells.select(pl.all().str.replace(r"^1904-01-01 (\d\d:)", "1899-12-31 $1"))
    return Blob.of(blob.name, cells.write_csv(include_header=False).encode())


def _counts_from_1904(blob: Blob) -> bool:
    with zipfile.ZipFile(blob.open()) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise UnreadFormatError(
                f"{blob.name} is an office document, but no .xlsx workbook. Save it as one, or as CSV."
            )
        return bool(re.search(rb"""date1904\s*=\s*["'](1|true)""", archive.read("xl/workbook.xml")))


def _check_size(blob: Blob, store: Store) -> None:
    """The parser fills the whole rectangle up to the last cell, however empty it is."""
    with zipfile.ZipFile(blob.open()) as archive:
        entries = archive.infolist()
        limits.MEMBERS.check(len(entries))
        limits.DOCUMENT_BYTES.check(sum(entry.file_size for entry in entries))
        store.check(sum(entry.file_size for entry in entries))
        for entry in entries:
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("unknown compression")
            rows, letters, tail = 0, {b""}, b""
            with archive.open(entry) as file:
                while block := file.read(BLOCK):
                    if b"<!ENTITY" in tail + block:
                        raise TrailscopeError(
                            f"{blob.name} declares XML entities, which are never read. Save it again."
                        )
                    found = _CELL.findall(tail + block)
                    rows = max([rows, *map(int, {row for _, row in found})])
                    letters |= {column.upper() for column, _ in found}
                    tail = block[-100:]
            last = max(letters, key=lambda column: (len(column), column))
            limits.SHEET_CELLS.check(rows * sum((letter - 64) * 26**at for at, letter in enumerate(reversed(last))))
