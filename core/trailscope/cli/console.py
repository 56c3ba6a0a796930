"""The terminal: characters that it lacks, and the file that takes tracebacks in its place."""

import codecs
import io
import logging
import sys
import tempfile
import unicodedata

import click

from trailscope import progress_bar

_SIGNS = {"≤": "<=", "≥": ">=", "−": "-", "→": "->", "×": "x", "²": "2", "“": '"', "”": '"', "’": "'", "…": "..."}


def spell_out_missing_characters() -> None:
    """A console in a legacy code page gets `epsilon` for ε, where printing would otherwise fail."""
    codecs.register_error("trailscope-spell", _spelled)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="trailscope-spell")


def _spelled(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK SMALL LETTER "):
        return name.split()[3].lower(), error.start + 1
    return _SIGNS.get(character) or character.encode("ascii", "backslashreplace").decode(), error.start + 1


class LogFile(logging.Handler):
    """Writes each record to a new temporary file, and says where. Without such a file, it prints the record."""

    @progress_bar.hidden()
    def emit(self, record: logging.LogRecord) -> None:
        try:
            with tempfile.NamedTemporaryFile(
                "w", encoding="utf-8", prefix="trailscope-", suffix=".log", delete=False
            ) as file:
                file.write(f"{self.format(record)}\n")
            click.echo(f"Note: This was not foreseen. The details are in {file.name}.", err=True)
        except OSError:
            click.echo(self.format(record), err=True)
