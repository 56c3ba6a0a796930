"""Runs the examples of the manual's pages: `python examples.py FOLDER PAGE...`. Each page gets an empty folder there.

It imports nothing from the tests, so that the Python of an installed wheel can run it.

    python   The blocks of a page run in order, and share their names.
    sh       Each line is one `trailscope` command, or a step of setting up, which is skipped (`_SETUP`).
    output   Each line must have been printed by the block before it. "..." stands for lines that are left out.

A block in any other language is no example. The README's and the tutorial's commands go through a real shell. The
others are handed to the command line's `main` in this process, which saves two seconds of start-up each.
"""

import io
import re
import shlex
import subprocess
import sys
import traceback
import warnings
from contextlib import chdir, redirect_stdout
from pathlib import Path
from typing import NamedTuple

_FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_SETUP = re.compile(r"make \w+|source \S+/activate|python -m (pip|venv) .+|(python -m )?trailscope( prepare)?")
_THROUGH_A_SHELL = ("README.md", "tutorial.md")


class Block(NamedTuple):
    language: str
    text: str
    line: int


def blocks(page):
    text = page.read_text("utf-8")
    return [Block(*found.groups(), text.count("\n", 0, found.start(2))) for found in _FENCED.finditer(text)]


def commands(block):
    """The lines of a shell block, without comments and without the steps of setting up."""
    lines = (line.partition("  #")[0].strip() for line in block.text.splitlines())
    return [line for line in lines if line and not _SETUP.fullmatch(line)]


def _run_command(line, through_shell):
    program, *arguments = shlex.split(line)
    assert program == "trailscope", f"neither a trailscope command nor a step of setting up: {line}"
    if through_shell:
        print(subprocess.run(line, shell=True, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout)
    else:
        from trailscope.cli import main

        assert main(arguments) == 0, line


def run_page(page, folder):
    """Leaves in `folder` the files that the examples write."""
    names, printed = {"__name__": "example"}, io.StringIO()
    folder.mkdir()
    for block in blocks(page):
        if block.language == "output":
            shown = {line.rstrip() for line in block.text.splitlines()} - {"..."}
            missing = shown - {line.rstrip() for line in printed.getvalue().splitlines()}
            assert not missing, f"{page.name}:{block.line} shows {missing}, but it printed:\n{printed.getvalue()}"
        with chdir(folder), redirect_stdout(printed := io.StringIO()):
            if block.language == "python":
                exec(compile("\n" * block.line + block.text, page, "exec"), names)
            elif block.language == "sh":
                for line in commands(block):
                    _run_command(line, page.name in _THROUGH_A_SHELL)


def main(folder, pages):
    """The number of pages that failed. An example must not make Trailscope warn of a guess."""
    import trailscope

    warnings.simplefilter("error", trailscope.GuessWarning)
    failed = 0
    for page in pages:
        try:
            run_page(page, folder / page.stem)
        except Exception:
            print(f"An example of {page.name} failed:\n{traceback.format_exc()}", file=sys.stderr)
            failed += 1
    return failed


if __name__ == "__main__":
    into, *asked = (Path(argument).resolve() for argument in sys.argv[1:])
    sys.exit(main(into, asked))
