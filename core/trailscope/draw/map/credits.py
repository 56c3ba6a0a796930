"""Whose data the base map shows, and under which licences. `data/README.md` has the details."""

from dataclasses import dataclass

Link = tuple[str, str]
"""A text and its address, which may be empty."""


@dataclass(frozen=True)
class Source:
    name: str
    address: str = ""
    licence: str = ""
    terms: str = ""


STREETS = Source(
    "© OpenStreetMap contributors",
    "https://www.openstreetmap.org/copyright",
    "ODbL",
    "https://opendatacommons.org/licenses/odbl/1-0/",
)
BASE_MAP = (
    STREETS,
    Source("GeoNames", "https://www.geonames.org/", "CC BY 4.0", "https://creativecommons.org/licenses/by/4.0/"),
    Source("GSHHG", "", "LGPL", "https://www.gnu.org/licenses/lgpl-3.0"),
    Source("Natural Earth"),
    Source("NYC Planning"),
)


def credit(*sources: Source, written_out: bool = False) -> list[Link]:
    """Pieces to join with spaces. For paper, the licences' addresses can be `written_out`."""
    pieces: list[Link] = []
    for source in sources:
        pieces.append((source.name, source.address))
        if source.licence:
            short = source.terms.removeprefix("https://").removeprefix("www.").rstrip("/")
            pieces.append((f"({source.licence}, {short})" if written_out else f"({source.licence})", source.terms))
        pieces.append(("·", ""))
    return pieces[:-1]
