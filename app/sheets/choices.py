"""What the user gave and decided: the files, and every choice about how to read them.

These values are saved in projects, so a field is never renamed or removed, and a new one has a default. They are
keyed by names and addresses, never by list positions, so that they carry over when a file is reloaded.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Source:
    """A file as it was when it was opened. `name` is unique in a project; `path` is only a hint for reloading."""

    name: str
    content: bytes = field(repr=False)
    path: str = ""


@dataclass(frozen=True)
class Choices:
    """Field types are limited to what JSON holds: str, int, float, bool, None, tuple, Mapping[str, …], dataclass."""

    mapped: Mapping[str, str] = field(default_factory=dict)
    """Role to column name, in whichever tables have such a column (the command line's --map)."""
    sheets: tuple[str, ...] = ()
    """Only these sheets, if any are named (--sheet)."""
    dates: str | None = None
    """`day-first` or `month-first` (--dates)."""
