"""Files that are known and not read. Each is refused by the name of its format, with a way to convert it."""

import re

from trailscope.reading.formats.errors import NotDataError, UnreadFormatError
from trailscope.reading.formats.input_file import InputFile


def _by_gpsbabel(code: str) -> str:
    return f"Convert it to GPX: gpsbabel -t -i {code} -f FILE -o gpx -F out.gpx"


_BY_OGR = "Convert it with QGIS, or: ogr2ogr out.gpkg FILE"
_BY_NETWORKX = "Save it as GraphML with Gephi or NetworkX"
_BY_SAVING = "Save it as Parquet or CSV"

_NOT_DATA = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": "a picture, not data. Choose a CSV or another data file",
    rb"%PDF-": "a PDF document. Copy its table into a CSV",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!DOCTYPE\s+html|html[\s>])": "a web page (<html> XML). Download the data file itself",
}
_BY_FIRST_BYTES = {
    rb"\xd0\xcf\x11\xe0": "an old or locked Office file. Save it as .xlsx or CSV, with no password",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive. Unpack it, or use zip",
    rb"\x80[\x02-\x05]": f"a Python pickle, which is never read. {_BY_SAVING}",
    rb"[\x0c\x0e].{7}\.FIT": f"a Garmin FIT file. {_by_gpsbabel('garmin_fit')}",
    rb"\x89HDF\r\n|CDF\x05": "a NetCDF-4, CDF-5 or HDF5 file. Save it as CSV with xarray, or: nccopy -3 FILE out.nc",
    rb"fgb\x03fgb": f"a FlatGeobuf file. {_BY_OGR}",
    rb"MATLAB \d\.\d MAT-file": f"a MATLAB file. {_BY_SAVING}",
    rb"\x93NUMPY": f"a NumPy array. {_BY_SAVING}",
    rb"RD[XA][23]\n|X\n\0\0\0[\x02\x03]": f"an R data file. {_BY_SAVING}",
}
_BY_LINES = {
    r"^[^\n$]{0,60}\$(?:G[A-Z](?:RMC|GGA|GLL|GNS),\d|[A-Z]{5},.*\*[0-9A-F]{2}\s*$)": (
        f"a GPS log in NMEA 0183, with no AIS. {_by_gpsbabel('nmea')}"
    ),
    r"^B\d{13}[NS]\d{8}[EW][AV]|\AA\w{3}.*\n(?:.*\n){0,20}?H[FO]DTE": f"an IGC flight log. {_by_gpsbabel('igc')}",
    r'^"?[A-Z]{2}\d{6}"?,[^,\n]*, *\d+[, \r]*\n\d{8}, *\d{1,4},': (
        "in the HURDAT2 format. Take the same storms as CSV from IBTrACS, or convert it with the package tropycal"
    ),
    r"\A\s*@stboundedby": "OGC Moving Features in its CSV encoding. Export it as MF-JSON, or with a fix in each row",
    r"(?i)^\*(?:vertices\s+\d+|arcs|edges)[\d \t\r]*$": f"a Pajek network. {_BY_NETWORKX}",
    r"(?i)^[ \t]*(?:strict\s+)?(?:di)?graph\b[^\n{,;]{0,80}\n?\{": f"a Graphviz DOT file. {_BY_NETWORKX}",
}
_BY_XML_ROOT = {
    "TrainingCenterDatabase": f"a Garmin TCX file. {_by_gpsbabel('gtrnctr')}",
    "MovingFeatures": "OGC Moving Features in its XML encoding. Export it as MF-JSON, or with a fix in each row",
}
_GEOGRAPHY_ML = f"GML (Geography Markup Language), which can refer to other files and so is not read. {_BY_OGR}"


def refuse_by_first_bytes(file: InputFile) -> None:
    for patterns, error in (_NOT_DATA, NotDataError), (_BY_FIRST_BYTES, UnreadFormatError):
        for pattern, what in patterns.items():
            if re.match(pattern, file.head, re.DOTALL):
                raise error(f"{file.name} is {what}.")


def refuse_by_text(file: InputFile) -> None:
    """Text that no format has recognised, and that must not pass as a table."""
    if file.xml_root in _BY_XML_ROOT:
        raise UnreadFormatError(f"{file.name} is {_BY_XML_ROOT[file.xml_root]}.")
    if file.xml_root and "opengis.net/gml" in file.first_text:
        raise UnreadFormatError(f"{file.name} is {_GEOGRAPHY_ML}.")
    if file.xml_root:
        raise NotDataError(f"{file.name} is <{file.xml_root[:30]}> XML. Give GPX, KML, GraphML, GEXF, OSM or CSV.")
    if file.names_coordinates:
        return
    for pattern, what in _BY_LINES.items():
        if re.search(pattern, file.first_text[:16_000], re.MULTILINE):
            raise UnreadFormatError(f"{file.name} is {what}.")


def refuse_by_json(file: InputFile) -> None:
    """Documents whose lines would be lost if they were read as records."""
    document = file.json if isinstance(file.json, dict) else {}
    if document.get("type") == "Topology":
        raise UnreadFormatError(f"{file.name} is TopoJSON. {_BY_OGR}.")
    if document.get("geometryType") in ("esriGeometryPolyline", "esriGeometryMultipoint"):
        raise UnreadFormatError(f"{file.name} is Esri JSON. Ask the server for f=geojson. {_BY_OGR}.")
