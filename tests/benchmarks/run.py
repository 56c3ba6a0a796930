"""Run benchmarks and write docs/benchmarks.md: `python -m tests.benchmarks.run [FILE[:CASE] ...]`.

With no argument every case runs. A partial run prints its rows, and rewrites the table only with `--write`, taking
the other rows from the last run on this machine.
"""

import ast
import json
import os
import platform
import subprocess
import sys
from dataclasses import asdict
from importlib import import_module, metadata
from pathlib import Path

from tests.benchmarks.harness import SkipError

ROOT = Path(__file__).parents[2]
SAVED = ROOT / ".benchmarks"
DOC = ROOT / "docs" / "benchmarks.md"
START, END = "<!-- table: written by make bench -->", "<!-- end of table -->"
PACKAGES = "numba numpy polars streamlit distributed shapely fastrdp netgraph networkx datashader fastmm pandas"


def cases():
    """(file, title, case) for every case, found without importing any peer."""
    for path in sorted(Path(__file__).parent.glob("bench_*.py")):
        body = ast.parse(path.read_text()).body
        title = next(n.value.value for n in body if isinstance(n, ast.Assign) and n.targets[0].id == "TITLE")
        for node in body:
            if isinstance(node, ast.FunctionDef) and node.name.startswith("case_"):
                yield path.stem.removeprefix("bench_"), title, node.name.removeprefix("case_")


def run_here(file, case):
    try:
        rows = [asdict(row) for row in getattr(import_module(f"tests.benchmarks.bench_{file}"), f"case_{case}")()]
    except SkipError as reason:
        rows = [{"job": case.replace("_", " "), "measured": f"skipped: {reason}", "target": "", "met": None}]
    SAVED.mkdir(exist_ok=True)
    (SAVED / f"{file}.{case}.json").write_text(json.dumps(rows, default=bool))
    print(*map(line, rows), sep="\n", flush=True)


def line(row):
    verdict = {True: "met", False: "**missed**", None: ""}[row["met"]]
    return f"| {row['job']} | {row['measured']} | {row['target']} | {verdict} |"


def machine():
    info = Path("/proc/cpuinfo")
    names = [row for row in info.read_text().splitlines() if row.startswith("model name")] if info.exists() else []
    processor = names[0].split(":")[1].strip() if names else platform.processor()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in PACKAGES.split())
    return (
        f"{processor}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}, no GPU. "
        f"Python {platform.python_version()}, {versions}."
    )


def write_table():
    lines, heading = [machine(), "", "| Job | Measured | Target | |", "|---|---|---|---|"], None
    for file, title, case in cases():
        if title != heading:
            heading = title
            lines.append(f"| **{title}** | | | |")
        lines += map(line, json.loads((SAVED / f"{file}.{case}.json").read_text()))
    text = DOC.read_text()
    DOC.write_text("\n".join([text[: text.index(START)] + START, *lines, text[text.index(END) :]]))


def main(arguments):
    if arguments[:1] == ["--here"]:
        return run_here(*arguments[1:])
    wanted = [argument for argument in arguments if argument != "--write"]
    # Some hosts pin OpenBLAS to an old kernel, which would slow the peers.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
    failed = []
    for file, _, case in cases():
        if not arguments or file in wanted or f"{file}:{case}" in wanted:
            command = [sys.executable, "-m", "tests.benchmarks.run", "--here", file, case]
            if subprocess.run(command, cwd=ROOT, env=environment, check=False).returncode:
                failed.append(f"{file}:{case}")
    if failed:
        return f"failed: {', '.join(failed)}"
    if not arguments or "--write" in arguments:
        write_table()
    return None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
