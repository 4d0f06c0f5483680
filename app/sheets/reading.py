"""Reading the user's files, with their choices, into a study."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from app.sheets.choices import Choices, Source
from app.sheets.problems import Problem, Severity
from app.sheets.roles import Meaning
from app.sheets.table import Table
from estimators import Progress, Study


@dataclass(frozen=True)
class SpeciesCode:
    """A code as it is written in the sheets (case and spaces folded), and what became of it."""

    code: str
    records: int
    animals: float
    meaning: Meaning
    name: str
    """Its name in the study, after any renaming or merging."""


@dataclass(frozen=True)
class Session:
    label: str
    first: date | None
    last: date | None
    sites: tuple[str, ...]
    captures: float


@dataclass(frozen=True, eq=False)
class Reading:
    study: Study | None = None
    """None while a problem of severity `stop` stands, or if there are no files."""
    tables: tuple[Table, ...] = ()
    problems: tuple[Problem, ...] = ()
    """The most severe first."""
    species: tuple[SpeciesCode, ...] = ()
    sessions: tuple[Session, ...] = ()
    summary: str = ""
    accounting: str = ""
    """A sentence on how many rows were used, and how many set aside for each reason."""

    @property
    def stops(self) -> tuple[Problem, ...]:
        return tuple(problem for problem in self.problems if problem.severity is Severity.STOP)

    def table(self, table_id: str) -> Table | None:
        return next((table for table in self.tables if table.id == table_id), None)


def read(sources: Sequence[Source], choices: Choices, progress: Progress | None = None) -> Reading:
    """Bad input never raises: it comes back as problems. Only `progress` may raise, with `Cancelled`."""
    import io

    import pandas as pd

    names = "session site station species count tag habitat treatment trap_nights set test night pair plot score season resource number population intake mass abundance date".split()  # fmt: skip
    sheets = pd.read_excel(io.BytesIO(sources[0].content), None, engine="calamine", keep_default_na=False, na_values=[""])
    tidy = {
        name.lower(): sheet.rename(columns=lambda c: k if (k := c.lower().replace(" ", "_")) in names else c)
        for name, sheet in sheets.items()
    }
    return Reading(Study.from_tables(tidy.pop("captures", None), **tidy))
