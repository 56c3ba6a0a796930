"""The forms in which two spellings of one id, or of one place's name, are equal."""

import re
import unicodedata

import polars as pl

_FILLERS = {"of", "the", "and"}
_IN_FULL = {"st": "saint", "ste": "sainte", "rep": "republic", "dem": "democratic", "is": "islands", "isds": "islands"}


def plain_numbers(ids: pl.Series) -> pl.Series:
    """Text without the zeros that spreadsheets add to numbers and take from them: 01901 is 1901, and 2.0 is 2."""
    return ids.str.replace(r"^0*(\d+?)(?:\.0+|(\.\d*?[1-9])0*)?$", "${1}${2}")


def place_keys(names: pl.Series) -> pl.Series:
    """Names without case, accents, punctuation and word order: "Korea, Rep." is "Republic of Korea"."""
    bare = plain_numbers(names.str.replace(r"^0[45]00000US", ""))  # the US Census Bureau's prefixes
    return pl.Series(names.name, [_key(name[:100]) for name in bare], pl.String)


def _key(name: str) -> str:
    plain = re.sub(r"[\u0300-\u036f'’`]|(?<=\b[a-z])\.", "", unicodedata.normalize("NFKD", name.casefold()))
    words = re.findall(r"-?\d+\.\d+|^-\d+|[^\W_]+", plain)
    if len(words) == 1 or list(map(len, words)) == [2, 3]:  # a code; a port's may be written NL RTM
        return "".join(words)
    return " ".join(sorted(_IN_FULL.get(word, word) for word in words if word not in _FILLERS))
