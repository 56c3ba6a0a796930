"""What reading guessed, kept and dropped."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Report:
    """`rows_read` is `rows_kept` plus the sum of `dropped`."""

    files: tuple[str, ...] = ()
    digest: str = ""
    """SHA-256 over the input's bytes. Recipes store it."""
    rows_read: int = 0
    rows_kept: int = 0
    dropped: dict[str, int] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    """Role to the column's name in the input."""
    notes: tuple[str, ...] = ()
