"""What `density`, `simplify` and `bundle` do with a scheduler, or with more input than suits memory."""

import os
import signal
import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import click

from trailscope import progress_bar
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
        with _ending_tidily(), ExitStack() as opened:
            with progress_bar.shown("Working in parts"):
                stored = opened.enter_context(assembled(files, opened.enter_context(executor_for(scheduler))))
                opened.enter_context(closing(stored.scratch))
                result = job(stored)
            finish(result, output, as_json)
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
