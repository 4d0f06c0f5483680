"""Undo and redo, which an immutable project makes a matter of keeping the old values."""

from dataclasses import dataclass, field

from app.project.model import Project

_MOST_STEPS = 500


@dataclass(frozen=True)
class Step:
    label: str
    project: Project


@dataclass(frozen=True)
class History:
    project: Project = field(default_factory=Project)
    past: tuple[Step, ...] = ()
    future: tuple[Step, ...] = ()

    def edited(self, label: str, project: Project) -> "History":
        if project == self.project:
            return self
        return History(project, (*self.past, Step(label, self.project))[-_MOST_STEPS:])

    def undone(self) -> "History":
        if not self.past:
            return self
        step = self.past[-1]
        return History(step.project, self.past[:-1], (*self.future, Step(step.label, self.project)))

    def redone(self) -> "History":
        if not self.future:
            return self
        step = self.future[-1]
        return History(step.project, (*self.past, Step(step.label, self.project)), self.future[:-1])
