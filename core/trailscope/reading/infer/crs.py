"""Reference systems, from the user or from a file."""

import re
from functools import lru_cache

from trailscope.errors import TrailscopeError
from trailscope.model.china import BD09, GCJ02, SHIFTED
from trailscope.model.plane import LONLAT
from trailscope.reading.options import PLANAR

_LONLAT_NAMES = {"epsg:4326", "4326", "wgs84", "wgs 84", "lonlat", "crs84", "ogc:crs84"}
_SHIFTED_NAMES = {"gcj02": GCJ02, "bd09": BD09, "bd09ll": BD09}
_CODE = re.compile(r"(?:urn:ogc:def:crs:|https?://www\.opengis\.net/def/crs/)(\w+)[:/][\d.]*[:/](\w+)", re.IGNORECASE)
_PLAIN_PROJ = re.compile(r"(\s*\+\w+(=[\w.,+-]+)?)+\s*")
_NAMES_A_FILE = re.compile(r"\+(init|\w*grids?|\w*file|model)\b|pipeline", re.IGNORECASE)
_EMBEDS_PROJ = re.compile(r"=|parameterfile|extension|proj4|boundcrs|geoid_?model", re.IGNORECASE)


@lru_cache(maxsize=64)
def crs_named(text: str) -> str:
    """The canonical name of a code, PROJ string, WKT or PROJJSON. A definition that refers to a file is refused."""
    text = text.strip()
    if code := _CODE.fullmatch(text):
        text = f"{code[1]}:{code[2]}"
    if text.lower() in _LONLAT_NAMES:
        return LONLAT
    if text.lower() in (PLANAR, "none"):
        return PLANAR
    if shifted := _SHIFTED_NAMES.get(re.sub("[-_ ]", "", text.lower())):
        return shifted
    import pyproj

    unknown = TrailscopeError(f"{text[:80]!r} is not a known CRS. Give a code such as EPSG:32618, or {PLANAR}.")
    if text.startswith("+"):
        safe = bool(_PLAIN_PROJ.fullmatch(text)) and not _NAMES_A_FILE.search(text)
    elif text.startswith("{"):
        safe = not re.search(r"=|\\u00[0-7]|file|bound_?crs|geoid_?model", text, re.IGNORECASE)
    else:
        safe = bool(re.fullmatch(r"(\w+:)?\w+|\w+\s*\[.*\]", text, re.DOTALL)) and not _EMBEDS_PROJ.search(text)
    if not safe or len(text) > 50_000:
        raise unknown
    try:
        crs = pyproj.CRS(f"EPSG:{text}" if text.isdecimal() else text).to_2d()
        authority = crs.to_authority(min_confidence=70)
    except (pyproj.exceptions.ProjError, ValueError, RecursionError):
        raise unknown from None
    if crs.is_engineering:
        return PLANAR
    if not (crs.is_geographic or crs.is_projected) or (
        authority is None and not text.startswith(("+", "{")) and "[" not in text
    ):
        raise unknown
    name = ":".join(authority) if authority else text if text.startswith("+") else crs.to_wkt()
    return LONLAT if name.lower() in _LONLAT_NAMES else name


@lru_cache(maxsize=64)
def is_in_degrees(crs: str | None) -> bool:
    if crs is None or crs in (LONLAT, *SHIFTED):
        return crs is not None
    import pyproj

    return pyproj.CRS(crs).is_geographic
