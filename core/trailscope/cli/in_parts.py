"""What `density`, `simplify` and `bundle` do with a scheduler, or with more input than suits memory."""

import os
import signal
import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import click

from trailscope import work
from trailscope.api.in_parts import Job
from trailscope.cli.common import Inputs
from trailscope.cli.outputs import finish
from trailscope.errors import TrailscopeError
from trailscope.partitioned.assembly import assembled
from trailscope.partitioned.clients import executor_for
from trailscope.partitioned.export import WRITERS
from trailscope.partitioned.files import Scan, UnsuitedError
from trailscope.write.files import extension

scheduler_flag = click.option(
    "--scheduler", metavar="ADDRESS", help="Work on the Dask cluster at this address; 'local' starts one here."
)


def ran_in_parts(
    job: Job,
    inputs: Inputs,
    scheduler: str | None,
    output: Path | None,
    as_json: bool,
    formats: Collection[str] = WRITERS,
) -> bool:
    """Do the whole command in bounded memory, unless it is for the in-memory path."""
    if inputs.sample and scheduler is None:
        return False
    try:
        files = Scan.of(inputs.files, inputs.options).selecting(inputs.selection)
        if inputs.nodes:
            raise UnsuitedError.of(inputs.files[0].name, "comes with a node table")
        if not files.is_large() and scheduler is None:
            return False
        if output:
            _check_output(output, formats)
        with (
            _ending_tidily(),
            _progress(),
            executor_for(scheduler) as executor,
            assembled(files, executor) as stored,
            closing(stored.scratch),
        ):
            finish(job(stored), output, as_json)
    except UnsuitedError:
        if scheduler is None:
            return False
        raise
    return True


def _check_output(output: Path, formats: Collection[str]) -> None:
    """Before hours of work, not after."""
    try:
        extension(output, dict.fromkeys(formats))
    except TrailscopeError:
        raise UnsuitedError(
            f"With a scheduler, {output.name} cannot be written. End it with .{', .'.join(formats)}."
        ) from None
    if output.is_dir() or not os.access(output.parent, os.W_OK):
        raise TrailscopeError(
            f"Cannot write {output}. Choose a file in a folder that exists and that you may write to."
        )


@contextmanager
def _ending_tidily() -> Iterator[None]:
    """A batch system ends a job with SIGTERM, which would leave the scratch folder behind."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


class _Line(work.Watcher):
    """One line of a terminal, which is blank between steps."""

    def progress(self, fraction: float, text: str) -> None:
        click.echo("\r\x1b[K" + (f"{text}: {fraction:.0%}" if fraction < 1 else ""), nl=False, err=True)


@contextmanager
def _progress() -> Iterator[None]:
    watcher = _Line() if sys.stderr.isatty() else work.Watcher()
    try:
        with work.watched_by(watcher):
            yield
    finally:
        watcher.progress(1, "")
