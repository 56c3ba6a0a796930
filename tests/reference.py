"""Writes docs/parameters.md from the declared parameters: `make docs`. A test keeps the page current."""

from collections import defaultdict
from pathlib import Path

from tests import signatures
from trailscope.api.simplify import SimplifyParams
from trailscope.draw.film.params import FilmParams
from trailscope.methods.density.params import DensityParams
from trailscope.methods.gates.params import CountParams
from trailscope.methods.lanes.params import LanesParams
from trailscope.methods.registry import BUNDLERS, bundler
from trailscope.methods.routes.matching.matcher import MatchParams
from trailscope.methods.star.params import StarParams
from trailscope.params import specs
from trailscope.reading.options import ReadOptions

PAGE = Path(__file__).parents[1] / "docs" / "parameters.md"
INTRODUCTION = """# Parameters

A name is a keyword in the library and, with hyphens, a flag on the command line. A symbol in brackets is the paper's.
Lengths marked m are in the data's own unit when it is planar. An automatic value follows from the data, and a result's
`params` holds the one used. The [glossary](glossary.md) explains the terms. `make docs` writes this page from the code.
"""


def allowed(spec):
    if spec.choices:
        return ", ".join(f"`{choice}`" for choice in spec.choices)
    low, high = (None if edge is None else f"{edge:,.10g}" for edge in (spec.low, spec.high))
    span = f"{low} to {high}" if low and high else f"from {low}" if low else f"up to {high}" if high else ""
    return " ".join(filter(None, [span, spec.unit])) or {"bool": "true, false", "structure": "JSON"}.get(spec.kind, "")


def row(spec):
    default = "" if spec.kind == "structure" else "automatic" if spec.default is None else f"`{spec.default}`"
    name = f"`{spec.name}`" + (f" ({spec.symbol})" if spec.symbol not in ("", spec.name) else "")
    meaning = spec.help.replace("|", "\\|")
    return f"| {name} | {default} | {allowed(spec)} | {meaning} |"


def section(title, model, first_in):
    """A row stands once. `first_in` has the section of each row so far, and gains this section's."""
    rows, shared = [], defaultdict(list)
    for spec in specs(model):
        home = first_in.setdefault(row(spec), title)
        if home == title:
            rows.append(row(spec))
        else:
            shared[home].append(f"`{spec.name}`")
    parts = [f"## `{title}`"]
    if shared:
        parts.append(" ".join(f"As for [`{home}`](#{home}): {', '.join(names)}." for home, names in shared.items()))
    if rows:
        parts.append("\n".join(["| Name | Default | Values | Meaning |", "|---|---|---|---|", *rows]))
    return "".join(f"\n{part}\n" for part in parts)


def page():
    models = {"read": ReadOptions, "simplify": SimplifyParams, "match": MatchParams}
    models |= {name: bundler(name).params for name in BUNDLERS}
    models |= {"density": DensityParams, "star": StarParams, "lanes": LanesParams, "count": CountParams}
    models |= {"animate": FilmParams}
    first_in = {}
    return INTRODUCTION + "".join(section(title, model, first_in) for title, model in models.items())


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
    signatures.write()
