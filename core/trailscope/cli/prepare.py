import sys
import time
from typing import TYPE_CHECKING

import click

from trailscope import log, threads
from trailscope.errors import TrailscopeError
from trailscope.preparing.exercises import EXERCISES

if TYPE_CHECKING:
    from trailscope.preparing.preparation import Preparation

_MOST_PROCESSES = 8  # each takes half a gigabyte, and repeats some of the others' work


@click.command("prepare")
def command() -> None:
    """Compile every kernel now, so that no page or command waits for it later.

    Run it after installing or upgrading: in an image, or before a demonstration. The dashboard does the same in the
    background, unless TRAILSCOPE_PREPARE is 0.
    """
    from trailscope.preparing import records
    from trailscope.preparing.preparation import Preparation

    preparation, start = Preparation(), time.monotonic()
    if not preparation.total:
        click.echo("Every kernel is compiled already.")
        return
    records.check_writable()
    try:
        preparation.start(min(threads.count(), _MOST_PROCESSES))
        _follow(preparation)
    finally:
        preparation.stop()
    for name, fault in preparation.faults.items():
        log.unexpected(f"Compiling for {EXERCISES[name].title} failed.", RuntimeError(fault))
    if undone := [exercise.title for name, exercise in EXERCISES.items() if not records.is_done(name)]:
        raise TrailscopeError(f"Some kernels were not compiled, for: {', '.join(undone)}. Run this again.")
    click.echo(f"Every kernel is compiled. It took {time.monotonic() - start:.0f} s.")


def _follow(preparation: "Preparation") -> None:
    """One line that changes in a terminal, and a line for each exercise in a log."""
    terminal, announced = sys.stderr.isatty(), set()
    while not preparation.wait(0.1):
        running = [EXERCISES[name].title for name in list(preparation.running)]
        done = f"[{preparation.total - preparation.left}/{preparation.total}] Compiling:"
        if terminal:
            click.echo(f"\r\x1b[K{done} {', '.join(running)}"[:80], nl=False, err=True)
            continue
        for title in running:
            if title not in announced:
                announced.add(title)
                click.echo(f"{done} {title}", err=True)
    if terminal:
        click.echo("\r\x1b[K", nl=False, err=True)
