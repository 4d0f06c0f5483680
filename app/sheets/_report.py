"""Gathers the problems of one reading."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from app.sheets.choices import Choices
from app.sheets.problems import Fix, Place, Problem, Severity

_MOST_OF_A_KIND = 12


@dataclass
class Report:
    choices: Choices
    tick: Callable[[], None]
    """Called often, so that the work can be cancelled."""
    _problems: list[Problem] = field(default_factory=list)

    def stop(self, code: str, text: str, place: Place | None = None, *fixes: Fix) -> None:
        self._problems.append(Problem(code, Severity.STOP, text, place, fixes))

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


def fix(label: str, edit: Callable[..., Choices], *arguments: Any, **fields: Any) -> Fix:
    """A fix that calls one of `edits`, or `dataclasses.replace`, on the choices."""
    return Fix(label, lambda choices: edit(choices, *arguments, **fields))


def quoted(text: str) -> str:
    return f"“{text if len(text) <= 60 else text[:57] + '…'}”"
