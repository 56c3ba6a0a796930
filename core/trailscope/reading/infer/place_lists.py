"""Which list of known places, if any, the ends of flows name. Codes collide, so one list serves all of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
import polars as pl

from trailscope.reading.column_names import keys, words
from trailscope.reading.input.raw_table import RawTable
from trailscope.reading.parse import values
from trailscope.reading.parse.place_names import place_keys
from trailscope.resources import APP_ROOT

TITLES = {
    "countries": "countries",
    "airports": "airports",
    "ports": "ports",
    "us-states": "US states",
    "us-counties": "US counties",
}
_HEADER_WORDS = {
    "countries": {"country", "ctry", "nation", "iso", "m49", "reporter", "partner", "exporter", "importer"},
    "airports": {"airport", "iata", "icao", "adep", "ades"},
    "ports": {"port", "seaport", "harbour", "harbor", "locode", "unlocode", "pol", "pod"},
    "us-states": {"state", "statefips", "fips", "geoid"},
    "us-counties": {"county", "countyfips", "cty", "fips", "geoid"},
}
_SOURCE_WORDS = {
    "y1",
    "origin",
    "orig",
    "from",
    "source",
    "exporter",
    "departure",
    "dep",
    "o",
    "previous",
    "birth",
    "pol",
}
_TARGET_WORDS = {
    "y2",
    "destination",
    "dest",
    "to",
    "target",
    "importer",
    "arrival",
    "arr",
    "d",
    "current",
    "asylum",
    "pod",
}

# Evidence is the logarithm of how much likelier a value is if the list is meant than if it is not. Nearly half of all
# three-letter codes are an airport's, and over a third of two-letter codes a country's, so those say little.
_CODE_EVIDENCE = {
    "iata": 0.35,
    "alpha-2": 0.9,
    "iata hub": 2.0,
    "postal": 2.4,
    "icao": 3.0,
    "alpha-3": 3.5,
    "locode": 3.5,
}
_NAME_EVIDENCE = 3.5
_HEADER_EVIDENCE = 3.0
_ORIGIN_EVIDENCE = 1.5  # abstract graphs have a source, and flows between places an origin
_UNKNOWN_COST = 2.0
_NUMBERS_COST = 6.0  # most numbers that name nodes are no place's code
_ENOUGH = 1.0
FAIR = 2.5
"""What it takes where no name says that the values are the ends of flows."""
_SURE = 4.0
_FIRST_LOOK = 200


@dataclass(frozen=True)
class ListFit:
    name: str
    found: pl.DataFrame
    """A row for each value that the list has: `id` as typed, the `form` of that spelling, `place`, `name`, `x`, `y`."""
    share: float
    """Of the distinct values."""
    evidence: float
    is_in_header: bool

    @property
    def title(self) -> str:
        return TITLES[self.name]


@cache
def _spellings() -> pl.DataFrame:
    return pl.read_parquet(APP_ROOT / "data" / "places.parquet").rename({"lon": "x", "lat": "y"})


def fitting_lists(ids: pl.Series, headers: Sequence[str], asked: str | None, least: float = _ENOUGH) -> list[ListFit]:
    """The lists that these ids may name, the best first. `asked` is the user's choice, which needs no evidence."""
    ids = ids.drop_nulls().unique(maintain_order=True)
    if asked == "none" or not len(ids):
        return []
    known = pl.DataFrame({"id": ids, "key": place_keys(ids)}).join(_spellings(), on="key", maintain_order="left")
    said = {form for header in headers for word in words(header) for form in (word, word.rstrip("123"))}
    fits = []
    for name in [asked] if asked else TITLES:
        is_in_header = not said.isdisjoint(_HEADER_WORDS[name])
        found = known.filter(list=name)
        if not (asked or is_in_header):  # most ports bear the name of a town
            found = found.filter(pl.col("form") != "port name")
        if found.height and (asked or found.height >= len(ids) / 2):
            evidence = math.inf if asked else _evidence(name, found, ids, is_in_header)
            evidence += _ORIGIN_EVIDENCE if "origin" in said and evidence >= _ENOUGH else 0
            fits.append(ListFit(name, found.drop("list", "key"), found.height / len(ids), evidence, is_in_header))
    fits = [fit for fit in fits if fit.evidence >= least]
    return sorted(fits, key=lambda fit: (fit.share + 0.1 * fit.is_in_header, fit.evidence), reverse=True)


def _evidence(name: str, found: pl.DataFrame, ids: pl.Series, is_in_header: bool) -> float:
    if _are_placeholders(ids, is_in_header):
        return -math.inf
    total = _HEADER_EVIDENCE * is_in_header - _UNKNOWN_COST * (len(ids) - found.height)
    for typed, form in found.filter(pl.col("form") != "number").select("id", "form").iter_rows():
        if form not in _CODE_EVIDENCE:
            total += _NAME_EVIDENCE
        elif typed.isupper():
            total += _CODE_EVIDENCE[form]
        elif typed.islower():  # Bob and Ann are people
            total += _CODE_EVIDENCE[form] / 4
    numbers = found.filter(form="number")["key"].cast(pl.Int64).unique()
    if len(numbers):
        total += _number_evidence(name, numbers)
    if len(numbers) > found.height / 2 and not is_in_header:
        total -= _NUMBERS_COST
    return total


def _are_placeholders(ids: pl.Series, is_in_header: bool) -> bool:
    """1, 2, 3; or, unless a header names the list, 10, 20, 30 and AAA, BBB, CCC."""
    numbers = ids.cast(pl.Float64, strict=False)
    if numbers.has_nulls():
        return not is_in_header and all(len(set(text)) == 1 for text in ids)
    steps = numbers.unique().sort().diff().drop_nulls().unique().to_list()
    return steps == [1] or (len(steps) == 1 and not is_in_header)


def _number_evidence(name: str, numbers: pl.Series) -> float:
    """Against the chance that as many numbers, drawn from the same range, are all in the list."""
    low, high = numbers.sort()[[0, -1]]
    codes = _spellings().filter(list=name, form="number")["key"].cast(pl.Int64)
    drawn = np.arange(len(numbers))
    in_range = int(codes.is_between(low, high).sum())
    return float(np.log((high - low + 1 - drawn) / (in_range - drawn)).sum())


def doubt_about(fits: list[ListFit]) -> str:
    """Why the first of the fitting lists may be the wrong one; empty if nothing speaks against it."""
    best = fits[0]
    examples = ", ".join(typed[:40] for typed in best.found["id"].head(3))
    opening = f"The nodes, such as {examples}, were read as {best.title}"
    for other in fits[1:]:
        if other.share >= 0.9 * best.share and other.is_in_header >= best.is_in_header:
            return f"{opening}, but fit {other.title} too. If that is what they are, set places to {other.name}."
    is_by_header_alone = best.is_in_header and (best.found["form"] == "number").all()
    if best.evidence < (_SURE + _HEADER_EVIDENCE if is_by_header_alone else _SURE):
        return f"{opening}, but so few could fit by chance. If they are not, add a node table or set places to none."
    return ""


def pair_fit(table: RawTable, source: str, target: str, asked: str | None, least: float = _ENOUGH) -> ListFit | None:
    """The best list for two columns, if it has most of the values of each."""
    ends = [values.text(table.sample[name]).drop_nulls() for name in (source, target)]
    fits = fitting_lists(pl.concat(ends), [source, target], asked, least)
    if fits and (asked or all(end.is_in(fits[0].found["id"].implode()).sum() >= len(end) / 2 for end in ends)):
        return fits[0]
    return None


def place_columns(table: RawTable, asked: str | None) -> tuple[str, str] | None:
    """Source and target among columns that no name marks as such: two that name different places of one list."""
    scores = {}
    names = [name for name in table.sample.columns[:40] if _may_name_places(table.sample[name], asked)]
    for pair in combinations(names[:8], 2):
        fit = pair_fit(table, *pair, asked, FAIR)
        if fit is None:
            continue
        ids, places = fit.found["id"], fit.found["place"]
        start, end = (values.text(table.sample[name]).replace_strict(ids, places, default=None) for name in pair)
        moving = (start != end).sum() / table.sample.height
        if moving > 0.4:
            scores[pair] = round(moving, 2), _are_alike(*pair)
    if not scores:
        return None
    return in_direction(*max(scores, key=scores.__getitem__))


def in_direction(first: str, second: str) -> tuple[str, str]:
    """Two columns as source and target: in the order of the file, unless their names say otherwise."""
    is_reversed = _TARGET_WORDS.intersection(words(first)) or _SOURCE_WORDS.intersection(words(second))
    return (second, first) if is_reversed else (first, second)


def _may_name_places(column: pl.Series, asked: str | None) -> bool:
    """A quick look at the first values. Numbers count only where the header names a list, or the user does."""
    if column.dtype.is_nested() or column.dtype.is_temporal() or column.dtype in (pl.Binary, pl.Boolean):
        return False
    cells = values.text(column.drop_nulls().head(_FIRST_LOOK)).drop_nulls().unique()
    if values.share(values.numbers(cells)) > 0.5:
        is_named = any(word in keys(column.name)[0] for known in _HEADER_WORDS.values() for word in known)
        if not (is_named or asked):
            return False
    return len(cells) > 0 and place_keys(cells).is_in(_spellings()["key"].implode()).sum() >= len(cells) / 2


def _are_alike(first: str, second: str) -> int:
    """`origin_code` goes with `dest_code` rather than with `dest_name`."""
    return len(set(words(first)) & set(words(second)))
