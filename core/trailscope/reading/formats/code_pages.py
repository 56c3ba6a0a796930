"""The encoding of a Shapefile's attributes: that of its .cpg, else that of the language byte in its .dbf."""

import re

from trailscope.errors import TrailscopeError
from trailscope.reading.formats.csv.encodings import guess_encoding
from trailscope.reading.options import ReadOptions

_LANGUAGE_BYTES = {
    "cp437": "01 09 0b 0d 0f 11 15 18 19 1b",
    "cp850": "02 0a 0e 10 12 14 16 1a 1d 25 37",
    "cp1252": "03 57 58 59",
    "mac_roman": "04",
    "cp865": "08 17 66",
    "cp932": "13 7b",
    "cp863": "1c 6c",
    "cp852": "1f 22 23 40 64 87",
    "cp860": "24",
    "cp866": "26 65",
    "gb18030": "4d 7a",
    "cp949": "4e 79",
    "cp950": "4f 78",
    "cp874": "50 7c",
    "cp861": "67",
    "cp737": "6a 86",
    "cp857": "6b 88",
    "cp1255": "7d",
    "cp1256": "7e",
    "mac_cyrillic": "96",
    "mac_latin2": "97",
    "mac_greek": "98",
    "cp1250": "c8",
    "cp1251": "c9",
    "cp1254": "ca",
    "cp1253": "cb",
    "cp1257": "cc",
}
_BY_LANGUAGE = {code: encoding for encoding, codes in _LANGUAGE_BYTES.items() for code in bytes.fromhex(codes)}
_SYSTEM_DEFAULT = 0x57  # Western as a rule, but written under any language


def attribute_encoding(cpg: bytes, language: int, texts: bytes) -> tuple[str, str]:
    """The encoding of `texts`, the values that are not ASCII, and the doubt about it."""
    stated = _named(cpg.decode("ascii", "ignore").strip())
    if stated and _fits(texts, stated):
        return stated, ""
    if _fits(texts, "utf-8"):
        return "utf-8", ""
    runs = re.findall(rb"[\x80-\xff]+", texts)
    western = sum(map(len, runs)) < 3 * len(runs)
    declared = _BY_LANGUAGE.get(language) if western or language != _SYSTEM_DEFAULT else None
    return (declared, "") if declared and _fits(texts, declared) else guess_encoding(texts)


def _named(text: str) -> str | None:
    """Esri writes 1252, ANSI 1251, OEM 866, 88591 or 65001."""
    name = re.sub(r"(?i)^(ansi|oem|windows|cp)[ _-]*", "", text)
    if part := re.fullmatch(r"(?i)(?:iso)?[ _-]*8859[ _-]*(\d+)", name):
        name = f"iso8859-{part[1]}"
    try:
        return ReadOptions.of(encoding=f"cp{name}" if name.isdecimal() else name).encoding
    except TrailscopeError:
        return None


def _fits(texts: bytes, encoding: str) -> bool:
    """A field's width may have cut the last character of a value in two."""
    lines = [line.decode(encoding, "replace") for line in texts.split(b"\n")]
    whole = any(not line.removesuffix("\ufffd").isascii() for line in lines) or not texts
    return whole and not any("\ufffd" in line[:-1] for line in lines)
