"""The one kind of result that every method returns."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import StrEnum
from itertools import islice, product
from typing import Any

import pandas as pd

from estimators._text.words import counted
from estimators.figure import Figure
from estimators.study import Study


class Level(StrEnum):
    INFO = "info"
    CAUTION = "caution"


@dataclass(frozen=True)
class Note:
    """Something that the user should know. Programs and tests go by `code`, which never changes."""

    code: str
    text: str
    level: Level = Level.CAUTION
    competitor: str = ""
    """The species or group whose effects it concerns; blank if it concerns them all."""


@dataclass(frozen=True, eq=False)
class Table:
    """A table with readable headings and real numbers. A column named `p`, or starting `p `, holds p-values."""

    title: str
    rows: pd.DataFrame
    caption: str = ""


@dataclass(frozen=True)
class Action:
    """A further analysis that a page offers as a button."""

    label: str
    method: str
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Evidence:
    """What one analysis says about a pair, in a line. `choices` lead to that pair in the views of its `result`."""

    title: str
    text: str
    result: "Result"
    choices: Mapping[str, str]
    _: KW_ONLY
    figure: Figure | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Page:
    """One screenful of a result. The reading starts with the answer, and `advice` says what to do next."""

    title: str
    reading: Sequence[str] = ()
    actions: Sequence[Action] = ()
    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()
    diagnostics: Sequence[Figure | Table] = ()
    notes: Sequence[Note] = ()
    evidence: Sequence[Evidence] = ()
    advice: Sequence[str] = ()
    field_sheets: Callable[[], Mapping[str, pd.DataFrame]] | None = None
    """For a planned study, the sheets of a blank workbook that can be filled in beforehand."""


@dataclass(frozen=True)
class Selector:
    """One way to step through a view, such as by session. It starts at `initial`, or else at its first value."""

    name: str
    label: str
    values: Sequence[str]
    initial: str | None = None


@dataclass(frozen=True, eq=False)
class View:
    """A family of pages, one for each choice of the selectors, each built only when it is asked for.

    `build` takes a keyword for each selector, and gives a page (if only a note) for every combination.
    `highlights` are the choices worth printing, best first; left out, they are all the combinations in order.
    """

    id: str
    title: str
    build: Callable[..., Page]
    selectors: Sequence[Selector] = ()
    _: KW_ONLY
    highlights: Sequence[Mapping[str, str]] | None = None

    def page(self, **choices: str) -> Page:
        return self.build(**{s.name: choices.get(s.name, s.initial or s.values[0]) for s in self.selectors})

    def pages(self, most: int | None = None) -> Iterator[Page]:
        """The highlighted pages, or the first so many of them."""
        names = [selector.name for selector in self.selectors]
        every = (dict(zip(names, values, strict=True)) for values in product(*(s.values for s in self.selectors)))
        for choices in islice(every if self.highlights is None else self.highlights, most):
            yield self.page(**choices)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """What an analysis found.

    estimates: a row for each combination of `method`, `quantity`, `focal`, `competitor`, `habitat` and `session`
        (None where one does not apply), with `value`, `se`, `low`, `high`, `p` and `n` (NaN likewise).
        Estimates of abundance also have a `site`.
    options: the options as really used, with automatic choices settled; running with them gives the same estimates.
    reading: the findings of the whole analysis, in a few plain sentences.
    description: a methods paragraph for a paper, written from the options really used.
    notes: what concerns the whole analysis, and all that could not be estimated. Pages may add their own.
    data: the table that the method really analysed, made when it is asked for.
    references: those that the description cites, where they are not its method's own.
    study: what was analysed: the selection, if there was one.
    about: that in words, with what was left out as unknown and the codes that were merged.
    verdicts: in an overview, a row for each ordered pair that was judged, with `focal`, `competitor`, `verdict` (harm,
        benefit, apart, together, small or unknown), `rests_on` (a method's id), `experimental`, and `declared` (the
        user said what the experiment was).
    """

    method: str
    estimates: pd.DataFrame
    options: Mapping[str, Any] = field(default_factory=dict)
    reading: Sequence[str] = ()
    description: str = ""
    views: Sequence[View] = ()
    notes: Sequence[Note] = ()
    data: Callable[[], pd.DataFrame] = pd.DataFrame
    study: Study | None = None
    about: str = ""
    verdicts: pd.DataFrame = field(default_factory=pd.DataFrame)
    references: Sequence[str] = ()

    def __repr__(self) -> str:
        sizes = {"estimate": self.estimates, "verdict": self.verdicts, "note": self.notes}
        parts = [counted(len(held), name) for name, held in sizes.items() if len(held)]
        return f"<Result of {self.method}: {', '.join(parts) or 'no estimates'}>"
