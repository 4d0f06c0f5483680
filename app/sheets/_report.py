"""Gathers the problems of one reading."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from app.sheets import edits
from app.sheets._parse.vocabulary import normalised
from app.sheets.choices import Choices
from app.sheets.problems import Fix, Place, Problem, Question, Severity
from app.sheets.roles import Role

_MOST_OF_A_KIND = 12
_MOST_ANSWERS = 6


@dataclass
class Report:
    choices: Choices
    tick: Callable[[], None]
    """Called often, so that the work can be cancelled."""
    _problems: list[Problem] = field(default_factory=list)

    def stop(self, code: str, text: str, place: Place | None = None, *fixes: Fix) -> None:
        """With fixes, it is a question that must be answered."""
        if fixes:
            self.ask(code, f"{place.table} {place.address}" if place else text, text, place, *fixes, assumed=None)
        else:
            self._problems.append(Problem(code, Severity.STOP, text, place))

    def ask(
        self,
        code: str,
        about: str,
        text: str,
        place: Place | None,
        *answers: Fix,
        assumed: Fix | str | None,
        columns: Sequence[int] = (),
        role: Role | None = None,
        topic: str = "",
        versus: Place | None = None,
        consequences: tuple[str, ...] = (),
    ) -> bool:
        """Put a question, unless the user has answered it; whether it is open.

        about: what it is about, such as a heading. With the code (or `topic`) it makes the id, so the next trip's
            sheet is not asked again, and like tables get one question between them.
        answers: each changes the choices so that the doubt is gone. Its id is its label up to any colon.
        assumed: the answer in force, or just its label. None stops the reading.
        """
        identity = _slug(f"{topic or code} {about}")
        if isinstance(assumed, str):
            if identity in self.choices.answers:
                return False
            assumed = fix(assumed, edits.note_answer, identity, answer_in_words(text, assumed))
        fixes = _named([*answers[: _MOST_ANSWERS - bool(assumed)], *([assumed] if assumed else [])])
        question = Question(identity, fixes[-1].id if assumed else None, tuple(columns), role, versus, consequences)
        problem = Problem(code, Severity.CAUTION if assumed else Severity.STOP, text, place, fixes, question)
        for at, other in enumerate(self._problems):
            if other.question and other.question.id == identity:
                self._problems[at] = replace(other, fixes=tuple(_joined(each, fixes) for each in other.fixes))
                return True
        self._problems.append(problem)
        return True

    def caution(self, code: str, text: str, place: Place | None = None, *fixes: Fix) -> None:
        self._problems.append(Problem(code, Severity.CAUTION, text, place, fixes))

    def info(self, code: str, text: str, place: Place | None = None, *fixes: Fix) -> None:
        self._problems.append(Problem(code, Severity.INFO, text, place, fixes))

    @property
    def stopped(self) -> bool:
        return any(problem.severity is Severity.STOP for problem in self._problems)

    @property
    def problems(self) -> tuple[Problem, ...]:
        """The most severe first, and no more of one kind than a reader would go through."""
        kinds: dict[tuple[Severity, str], list[Problem]] = {}
        for problem in sorted(dict.fromkeys(self._problems), key=lambda each: list(Severity).index(each.severity)):
            kinds.setdefault((problem.severity, problem.code), []).append(problem)
        for same in kinds.values():
            if (more := len(same) - _MOST_OF_A_KIND) > 0:
                last = same[_MOST_OF_A_KIND - 1]
                same[_MOST_OF_A_KIND - 1 :] = [replace(last, text=f"{last.text} (And {more:,} more like this.)")]
        return tuple(problem for same in kinds.values() for problem in same)


def answer_in_words(question: str, answer: str) -> str:
    return f"{question.partition('? ')[0].removesuffix('?')}? {answer}"


def _slug(text: str) -> str:
    return "-".join(filter(None, map(normalised, re.split(r"[\s_./-]+", text))))


def _named(answers: Sequence[Fix]) -> tuple[Fix, ...]:
    named: dict[str, Fix] = {}
    for number, answer in enumerate(answers, 1):
        name = _slug(answer.label.partition(":")[0])
        name = name if name and name not in named else f"{name}-{number}".lstrip("-")
        named[name] = replace(answer, id=name)
    return tuple(named.values())


def _joined(answer: Fix, others: Sequence[Fix]) -> Fix:
    """One answer that serves two tables."""
    other = next((each for each in others if each.id == answer.id), None)
    return replace(answer, apply=lambda choices: other.apply(answer.apply(choices))) if other else answer


def fix(label: str, edit: Callable[..., Choices], *arguments: Any, **fields: Any) -> Fix:
    """A fix that calls one of `edits`, or `dataclasses.replace`, on the choices."""
    return Fix(label, lambda choices: edit(choices, *arguments, **fields))


def quoted(text: str) -> str:
    return f"“{text if len(text) <= 60 else text[:57] + '…'}”"
