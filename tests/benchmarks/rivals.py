"""Print all our bundlers beside Tulip's and Graphviz's drawings: `python -m tests.benchmarks.rivals [GRAPH] [--write]`.

The graph is US Migrations from `TRAILSCOPE_REAL_DATA`, or else the sample `us-flights`. `--write` puts the table into
docs/rivals.md.
"""

import sys
from pathlib import Path

import polars as pl

import trailscope as ts
from tests.benchmarks import peers
from tests.benchmarks.bench_flows import migrations
from tests.benchmarks.harness import SkipError
from trailscope.api.scores import marked
from trailscope.methods.registry import BUNDLERS, bundler
from trailscope.samples.catalogue import load

DOC = Path(__file__).parents[2] / "docs" / "rivals.md"
START, END = "<!-- table: written by make rivals -->", "<!-- end of table -->"
PEERS = {"Winding Roads": peers.tulip, "mingle -m 1": peers.mingle}
SHOWN = ["method", "ink", "distortion", "ambiguity_1", "ambiguity_2", "bundles", "in_bundles", "crossings", "seconds"]
SIGNS = {"lower": " ↓", "higher": " ↑", "near 1": " → 1", None: ""}


def table(graph, methods):
    """In Markdown, the best of each column in bold. Seconds are processor time, summed over the cores."""
    drawn = {}
    for name, draw in PEERS.items():
        try:
            drawing = draw(graph)
            drawn[f"{drawing.version}, {name}"] = drawing
        except SkipError as reason:
            print(f"Skipped: {reason}.", file=sys.stderr)
    drawings = {name: graph.with_paths(drawing.paths) for name, drawing in drawn.items()}
    scores = ts.compare(graph, methods, drawings=drawings).scores
    seconds = {name: drawing.processor_seconds for name, drawing in drawn.items()}
    for method in methods:  # now that their kernels are loaded
        start = peers.clocks()
        ts.bundle(graph, method)
        seconds[bundler(method).title] = (peers.clocks() - start)[1]
    frame = scores.frame.with_columns(seconds=pl.col("method").replace_strict(seconds, default=None))
    shown = marked(frame.select(name for name in SHOWN if name in frame.columns), scores.may_be_best, graph.plane.unit)

    def cell(row, heading):
        return f"**{shown.text(row, heading)}**" if (row, heading) in shown.best else shown.text(row, heading)

    rows = [[heading + SIGNS[shown.better.get(heading)] for heading in shown.headings], ["---"] * len(shown.headings)]
    rows += [[cell(row, heading) for heading in shown.headings] for row in range(frame.height)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main(arguments):
    files = [argument for argument in arguments if argument != "--write"]
    try:
        graph = ts.read(files) if files else migrations()
    except SkipError as reason:
        if "--write" in arguments:
            return f"The manual's table is of US Migrations, but {reason}."
        print(f"Using the sample us-flights, because {reason}.", file=sys.stderr)
        graph = load("us-flights")
    text = table(graph, [name for name in BUNDLERS if bundler(name).needs != "roads"])
    print(text)
    if "--write" in arguments:
        page = DOC.read_text()
        DOC.write_text("\n".join([page[: page.index(START)] + START, text, page[page.index(END) :]]))
    return None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
