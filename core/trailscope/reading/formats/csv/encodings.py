"""Which encoding a text is in."""

import codecs
import re

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LEGACY = ["cp1252", "gb18030", "cp932", "cp949", "big5", "cp1251", "cp1250", "cp1253", "cp1254", "cp1256"]
_COORDINATE_WORDS = {"gb18030": "经度", "big5": "經度", "cp932": "経度", "cp949": "경도", "cp1251": "олгота"}
_GB2312 = re.compile(rb"([\xa1-\xf7][\xa1-\xfe])+")
_HANGUL = re.compile(rb"([\xa1-\xc8][\xa1-\xfe])+")
_HIGH_RUN = re.compile(rb"[\x80-\xff]+")


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that the zero bytes of UTF-16 give away."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0:2000:2].count(0), head[1:2000:2].count(0)
    if max(even, odd) > 0.3 * len(head[:2000]) and min(even, odd) < 0.05 * max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def guess_encoding(lines: bytes) -> tuple[str, str]:
    """The encoding of some whole lines that bear no mark, and the doubt about it."""
    if lines.isascii():
        return "utf-8", ""
    telling = b"\n".join(line for line in lines.splitlines() if not line.isascii())[:100_000]
    text = telling.decode("utf-8", "replace").removesuffix("\ufffd" if len(telling) == 100_000 else "")
    broken = text.count("\ufffd")
    if not broken:
        return "utf-8", ""
    for encoding, word in _COORDINATE_WORDS.items():
        if word.encode(encoding) in telling:
            return encoding, ""
    runs = _HIGH_RUN.findall(telling)
    if sum(not character.isascii() for character in text) >= 3 * broken:
        encoding = "utf-8"
    elif sum(map(len, runs)) < 1.5 * len(runs):  # accents among plain letters
        encoding = "cp1252"
    else:
        from charset_normalizer import from_bytes

        best = from_bytes(telling, cp_isolation=_LEGACY).best()
        encoding = best.encoding if best else "cp1252"
        if (
            encoding in ("cp949", "big5")
            and all(map(_GB2312.fullmatch, runs))
            and not all(map(_HANGUL.fullmatch, runs))
        ):
            encoding = "gb18030"
    example = next(
        (word for word in re.split(r"[,;\t\n|]", telling.decode(encoding, "replace")) if not word.isascii()), ""
    )
    return (
        encoding,
        f"The text is not valid UTF-8 and was read as {encoding}. If {example[:40]!r} looks wrong, set the encoding.",
    )
