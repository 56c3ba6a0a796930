"""Writes docs/parameters.md from the declared parameters: `make docs`. A test keeps the page current."""

from pathlib import Path

from trailscope.api.simplify import SimplifyParams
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

Written by `make docs` from the declarations in the code. A name is a keyword in the library and, with hyphens, a flag
on the command line. Lengths marked m are in the data's own unit when it is planar. An automatic value follows from the
data, and a result's `params` holds the value that was used.
"""


def allowed(spec):
    if spec.choices:
        return ", ".join(f"`{choice}`" for choice in spec.choices)
    low, high = (None if edge is None else f"{edge:,.10g}" for edge in (spec.low, spec.high))
    span = f"{low} to {high}" if low and high else f"from {low}" if low else f"up to {high}" if high else ""
    return " ".join(filter(None, [span, spec.unit])) or {"bool": "true, false", "structure": "JSON"}.get(spec.kind, "")


def section(title, model):
    rows = [f"\n## {title}\n", "| Name | Default | Values | Meaning |", "|---|---|---|---|"]
    for spec in specs(model):
        default = "" if spec.kind == "structure" else "automatic" if spec.default is None else f"`{spec.default}`"
        name = f"`{spec.name}`" + (f" ({spec.symbol})" if spec.symbol not in ("", spec.name) else "")
        meaning = spec.help.replace("|", "\\|")
        rows.append(f"| {name} | {default} | {allowed(spec)} | {meaning} |")
    return "\n".join(rows) + "\n"


def page():
    models = {"`read`": ReadOptions, "`simplify`": SimplifyParams}
    models |= {f"`bundle`: `{name}`": bundler(name).params for name in BUNDLERS}
    models |= {"`match`": MatchParams, "`density`": DensityParams, "`star`": StarParams}
    models |= {"`lanes`": LanesParams, "`count`": CountParams}
    return INTRODUCTION + "".join(section(title, model) for title, model in models.items())


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
