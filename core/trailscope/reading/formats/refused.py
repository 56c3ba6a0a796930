"""Files that are known and not read. Each is refused by its name, with what to do."""

from trailscope.errors import TrailscopeError
from trailscope.reading.formats.input_file import InputFile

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


def refuse_binary(file: InputFile) -> None:
    for magic, what in _NOT_DATA.items():
        if file.head.startswith(magic):
            raise TrailscopeError(f"{file.name} is {what}.")


def refuse_text(file: InputFile) -> None:
    if file.xml_root:
        raise TrailscopeError(f"{file.name} is <{file.xml_root[:30]}> XML. Give GPX, KML, GraphML, GEXF, OSM or CSV.")
