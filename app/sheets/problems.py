"""What the reader has to tell the user, where it is, and what would put it right."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum

from app.sheets.choices import Choices
from app.sheets.roles import Role


class SheetError(Exception):
    """A file cannot be opened. The message names the file, the cause and the remedy."""


class Severity(StrEnum):
    STOP = "stop"
    CAUTION = "caution"
    INFO = "info"


def column_letters(column: int) -> str:
    """The letters of a sheet's column, counting from 0."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


@dataclass(frozen=True)
class Place:
    """A file, a table in it, or a row or cell of that table."""

    file: str
    sheet: str = ""
    table: str = ""
    """A `Table.id`."""
    row: int | None = None
    column: int | None = None
    """Indices into the table, as `Table.text` takes them."""
    address: str = ""
    """As the spreadsheet shows it: `D3`, or `3` for a row."""

    @property
    def within(self) -> str:
        """The row or cell, in words; blank for a whole table."""
        return f"{'row' if self.address.isdigit() else 'cell'} {self.address}" if self.address else ""

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.file, f"sheet “{self.sheet}”" if self.sheet else "", self.within]))


@dataclass(frozen=True)
class Fix:
    label: str
    apply: Callable[[Choices], Choices] = field(compare=False)
    id: str = ""
    """For an answer to a question: its name on the command line."""


@dataclass(frozen=True)
class Question:
    """What makes a problem one that the user is asked about. The problem's fixes are the answers."""

    id: str
    assumed: str | None
    """The id of the answer in force; None if the reader cannot go on without one."""
    columns: tuple[int, ...] = ()
    """The columns whose cells to show."""
    role: Role | None = None
    """The role that any other column may be given by way of an answer."""
    versus: Place | None = None
    """A row of another table, to show beside the problem's own."""
    consequences: tuple[str, ...] = ()
    """What each answer does, where it changes no count that a second reading could show."""


@dataclass(frozen=True)
class Problem:
    code: str
    severity: Severity
    text: str
    """The cause and the remedy."""
    place: Place | None = None
    fixes: tuple[Fix, ...] = ()
    question: Question | None = None

    @property
    def message(self) -> str:
        """The text, led by the file, sheet and cell."""
        return f"{self.place}: {self.text}" if self.place else self.text

    @property
    def assumed(self) -> Fix | None:
        """For a question, the answer in force."""
        return next((fix for fix in self.fixes if self.question and fix.id == self.question.assumed), None)
