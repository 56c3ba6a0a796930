"""Raw AIS: a fix for each position report, with what the vessel's static messages say. pyais decodes the payloads."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import polars as pl

from trailscope import work
from trailscope.model.plane import LONLAT
from trailscope.reading import limits
from trailscope.reading.formats import nmea
from trailscope.reading.formats.input_file import InputFile
from trailscope.reading.input.blobs import Blob
from trailscope.reading.input.raw_table import SAMPLE_ROWS, ColumnDtypes, RawTable
from trailscope.reading.report_builder import LINE, REASON

_BATCH_ROWS = 200_000
# A payload's first character is its message type: 1 to 3, 9, 18, 19 and 27; then 5, 19 and 24; then 4, 11 and 21.
_POSITIONS, _STATICS, _STATIONS = "1239BCK", "5CH", "4;E"
_MAY_BE_STATIC = re.compile(rf"VD[MO],(?:[2-9]|1,1,\d*,\w?,[{_STATICS}])")
_FEWEST_CHARACTERS = {"1": 23, "2": 23, "3": 23, "9": 22, "B": 23, "C": 51, "K": 16, "5": 70, "H": 26}
_NO_SPEED = {"9": 1023, "K": 63}
_FIX = {"mmsi": pl.String, "time": pl.String, "lon": pl.Float64, "lat": pl.Float64, "sog": pl.Float64}
_FIX |= {"cog": pl.Float64, "heading": pl.Float64, "status": pl.Float64}
_STATIC = {"name": pl.String, "type": pl.Float64, "length": pl.Float64, "width": pl.Float64, "draught": pl.Float64}
_STATIC |= {"imo": pl.String, "callsign": pl.String, "destination": pl.String}
_ROLES = {"id": "mmsi", "lon": "lon", "lat": "lat", "speed": "sog", "heading": "cog"}

Vessels = dict[int, dict[str, Any]]


def recognises(file: InputFile) -> bool:
    if not nmea.SENTENCE.search(file.first_text) or file.names_coordinates:
        return False
    lines = [line for line in file.first_text.split("\n") if line.strip() and not line.startswith("#")]
    return sum(bool(re.search(r"[!$][A-Z]{4,5},", line)) for line in lines) >= len(lines) / 4


def read(file: InputFile) -> RawTable:
    text, report = file.text, file.report
    vessels = _first_statics(text)
    schema = _FIX | (_STATIC if vessels else {})
    sample = _frame(list(islice((row for row in _rows(text, vessels) if "mmsi" in row), SAMPLE_ROWS)))
    timed = sample["time"].count() >= sample.height / 2
    if not timed:
        report.notes.append(f"Most or all sentences of {file.name} bear no time, so its fixes keep the file's order.")
    columns = [name for name in schema if name != "time" or timed or sample["time"].count()]

    def batches(_: ColumnDtypes) -> Iterator[pl.DataFrame]:
        rows = _rows(text, vessels)
        while some := list(islice(rows, _BATCH_ROWS)):
            frame = _frame(some)
            static = frame[REASON].is_null() & frame["mmsi"].is_null()
            report.tally("Static AIS messages, which describe the vessels", int(static.sum()))
            yield frame.filter(~static).select(LINE, REASON, *columns)

    roles = _ROLES | {"time": "time" if timed else ""}
    return RawTable(file.name, sample.select(columns), batches, roles=roles, crs=LONLAT, speed_unit="kn")


def _lines(text: Blob) -> Iterator[str]:
    rest, done = b"", 0
    for block in text.blocks():
        work.progress(done / text.size, f"Decoding {text.name}")
        done += len(block)
        whole, line_feed, rest = (rest + block).rpartition(b"\n")
        limits.LINE_BYTES.check(len(rest))
        if line_feed:
            yield from whole.decode("latin-1").split("\n")
    yield rest.decode("latin-1")


def _decoded(message: nmea.Message) -> Any:
    """None if a checksum is wrong or the payload is too short for its type."""
    import pyais
    from pyais.exceptions import AISBaseException

    if len(message.payload) < _FEWEST_CHARACTERS[message.payload[0]]:
        return None
    try:
        return pyais.decode(*message.sentences, error_if_checksum_invalid=True)
    except (AISBaseException, ValueError):
        return None


def _static_values(decoded: Any) -> dict[str, Any]:
    """Those that the message holds and does not mark as unknown."""

    def total(*names: str) -> int:
        return sum(int(getattr(decoded, name, None) or 0) for name in names)

    found = {
        "name": getattr(decoded, "shipname", None),
        "type": total("ship_type"),
        "length": total("to_bow", "to_stern"),
        "width": total("to_port", "to_starboard"),
        "draught": getattr(decoded, "draught", None),
        "imo": str(total("imo") or ""),
        "callsign": getattr(decoded, "callsign", None),
        "destination": getattr(decoded, "destination", None),
    }
    return {name: value for name, value in found.items() if value}


def _first_statics(text: Blob) -> Vessels:
    """What each vessel first says of itself. That holds also for its fixes from before then."""
    vessels: Vessels = {}
    for message in nmea.messages(filter(_MAY_BE_STATIC.search, _lines(text))):
        if message.payload and message.payload[0] in _STATICS and (decoded := _decoded(message)):
            vessels[decoded.mmsi] = _static_values(decoded) | vessels.get(decoded.mmsi, {})
    return vessels


def _rows(text: Blob, first_statics: Vessels) -> Iterator[dict[str, Any]]:
    """A row for each message: a fix, the reason why it is dropped, or for a static message neither."""
    vessels = dict(first_statics)
    for message in nmea.messages(_lines(text)):
        kind = message.payload[:1]
        if message.fault or not kind:
            yield {LINE: message.line, REASON: message.fault or nmea.DAMAGED}
        elif kind in _STATIONS:
            yield {LINE: message.line, REASON: "base station or aid to navigation"}
        elif kind not in _FEWEST_CHARACTERS:
            yield {LINE: message.line, REASON: "AIS message of a type with no vessel's position"}
        elif (decoded := _decoded(message)) is None:
            yield {LINE: message.line, REASON: nmea.DAMAGED}
        else:
            if kind in _STATICS:
                vessels[decoded.mmsi] = vessels.get(decoded.mmsi, {}) | _static_values(decoded)
            yield _fix(message, decoded) | vessels.get(decoded.mmsi, {}) if kind in _POSITIONS else {LINE: message.line}


def _fix(message: nmea.Message, decoded: Any) -> dict[str, Any]:
    status = getattr(decoded, "status", None)
    return {
        LINE: message.line,
        "mmsi": f"{decoded.mmsi:09}",
        "time": message.time,
        "lon": decoded.lon,
        "lat": decoded.lat,
        "sog": None if decoded.speed == _NO_SPEED.get(message.payload[0]) else decoded.speed,
        "cog": decoded.course,
        "heading": getattr(decoded, "heading", None),
        "status": None if status is None else int(status),
    }


def _frame(rows: list[dict[str, Any]]) -> pl.DataFrame:
    schema = {LINE: pl.UInt32, REASON: pl.String} | _FIX | _STATIC
    return pl.DataFrame(
        [pl.Series(name, [row.get(name) for row in rows], dtype, strict=False) for name, dtype in schema.items()]
    )
