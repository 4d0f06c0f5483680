"""The project as one immutable value.

These values are saved, so a field is never renamed or removed without a migration, and a new one has a default.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import PurePath
from typing import Any

from app.project.assignments import Assignments
from app.project.outline import STANDARD, Outline
from app.sheets.choices import Choices, Source
from resources.examples import EXAMPLES, Example


@dataclass(frozen=True)
class Data:
    """All that decides the study. A result is out of date when this differs from what it was computed from."""

    sources: tuple[Source, ...] = ()
    choices: Choices = field(default_factory=Choices)
    assignments: Assignments = field(default_factory=Assignments)
    selection: tuple[str, ...] = ()
    """The conditions of an `estimators.Selection`."""

    def seen_by(self, analysis: "Analysis") -> "Data":
        """A kept copy keeps its own selection."""
        return replace(self, selection=analysis.selection) if analysis.is_copy else self

    @property
    def example(self) -> Example | None:
        """The bundled, simulated example that is among the files."""
        held = {source.name: source.content for source in self.sources}
        return next((e for e in EXAMPLES if e.path.name in held and e.holds(held[e.path.name])), None)

    def with_sources(self, sources: Iterable[Source]) -> "Data":
        """Add files. One that is already here, by its path or its contents, is reloaded and keeps its choices."""
        held = {source.name: source for source in self.sources}
        for source in sources:
            name = _name_for(source, held)
            held[name] = replace(source, name=name)
        return replace(self, sources=tuple(held.values()))

    def with_replacement(self, name: str, source: Source) -> "Data":
        """Read another file in the place of this one, under the same choices."""
        return replace(self, sources=tuple(replace(source, name=name) if s.name == name else s for s in self.sources))

    def without_source(self, name: str) -> "Data":
        return replace(self, sources=tuple(source for source in self.sources if source.name != name))


def _name_for(source: Source, held: Mapping[str, Source]) -> str:
    for other in held.values():
        if (source.path and other.path == source.path) or (other.name, other.content) == (source.name, source.content):
            return other.name
    if source.name not in held:
        return source.name
    path = PurePath(source.name)
    return next(name for number in count(2) if (name := f"{path.stem} ({number}){path.suffix}") not in held)


@dataclass(frozen=True)
class Analysis:
    """A method with its options. The one that a method's form edits has the method's id; kept copies have others."""

    id: str
    method: str
    options: Mapping[str, Any] = field(default_factory=dict)
    chosen: bool = True
    """False while its options have been touched but it has not been run."""
    name: str = ""
    selection: tuple[str, ...] = ()
    """For a kept copy, the selection at the time."""

    @property
    def is_copy(self) -> bool:
        return self.id != self.method

    def __post_init__(self) -> None:
        """JSON has one kind of sequence, and a project must equal itself when it is opened again."""
        options = {name: tuple(held) if isinstance(held, list) else held for name, held in self.options.items()}
        object.__setattr__(self, "options", options)


@dataclass(frozen=True)
class Attempt:
    """A question that has been put to the data."""

    species: tuple[str, ...]
    """A pair, in alphabetical order; none for a scan."""
    selection: tuple[str, ...] = ()


@dataclass(frozen=True)
class Project:
    data: Data = field(default_factory=Data)
    analyses: tuple[Analysis, ...] = ()
    question: tuple[str, str] | None = None
    """The pair of species that the user asked about. None is a scan of the whole community."""
    outline: Outline = STANDARD
    checked: str = ""
    """A digest of the sources that the user passed in “Check your study”."""
    attempts: tuple[Attempt, ...] = ()
    """Every different one, the first first."""

    @property
    def tried(self) -> tuple[int | None, int] | None:
        """As `estimators.compare` takes it: None while the question is the first that was asked."""
        now = Attempt(tuple(sorted(self.question or ())), tuple(sorted(self.data.selection)))
        attempts = self.attempts
        pairs, selections = {each.species for each in attempts}, {each.selection for each in attempts}
        # A scan allows for every pair, so only other selections are more than it has counted.
        scanned_alike = () in pairs and not self.question and len(selections) == 1
        if len(attempts) < 2 or scanned_alike or (self.question and attempts[0] == now):
            return None
        return None if () in pairs else len(pairs), len(selections)

    @property
    def chosen(self) -> tuple[Analysis, ...]:
        return tuple(analysis for analysis in self.analyses if analysis.chosen)

    def analysis(self, identity: str) -> Analysis:
        """A kept copy, or a method's own analysis, which exists whether or not it has been touched."""
        return next((a for a in self.analyses if a.id == identity), Analysis(identity, identity, chosen=False))

    def would_repeat(self, analysis: Analysis, data: Data) -> bool:
        """Whether its own analysis of that id has these options, and sees these data."""
        own = self.analysis(analysis.id)
        return own.options == analysis.options and self.data.seen_by(own) == data.seen_by(analysis)

    def with_outline(self, outline: Outline) -> "Project":
        return replace(self, outline=outline)

    def with_analysis(self, analysis: Analysis) -> "Project":
        return replace(self, analyses=tuple(({a.id: a for a in self.analyses} | {analysis.id: analysis}).values()))

    def with_option(self, identity: str, name: str, value: Any) -> "Project":
        """Set an option; None leaves it to the method."""
        analysis = self.analysis(identity)
        options = {key: held for key, held in {**analysis.options, name: value}.items() if held is not None}
        return self.with_analysis(replace(analysis, options=options))

    def with_copy(self, identity: str, name: str) -> "Project":
        """Keep an analysis as it is, so that the method can be run again with other options. The copy comes last."""
        analysis, taken = self.analysis(identity), {a.id for a in self.analyses}
        free = next(copy for number in count(2) if (copy := f"{analysis.method}-{number}") not in taken)
        return self.with_analysis(
            replace(analysis, id=free, name=name, selection=self.data.seen_by(analysis).selection)
        )

    def without_result(self, identity: str) -> "Project":
        analysis = self.analysis(identity)
        if not analysis.is_copy:
            return self.with_analysis(replace(analysis, chosen=False))
        return replace(self, analyses=tuple(a for a in self.analyses if a.id != identity))
