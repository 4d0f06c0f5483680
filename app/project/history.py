"""Undo and redo, which an immutable project makes a matter of keeping the old values."""

from dataclasses import dataclass, field, replace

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

    def amended(self, project: Project) -> "History":
        """With a change that is no step of its own."""
        return replace(self, project=project)

    def undone(self) -> "History":
        if not self.past:
            return self
        step = self.past[-1]
        return History(
            self._with_attempts(step.project), self.past[:-1], (*self.future, Step(step.label, self.project))
        )

    def redone(self) -> "History":
        if not self.future:
            return self
        step = self.future[-1]
        return History(
            self._with_attempts(step.project), (*self.past, Step(step.label, self.project)), self.future[:-1]
        )

    def _with_attempts(self, project: Project) -> Project:
        """An answer that has been seen cannot be unseen, for as long as its data are open."""
        attempts = max(self.project.attempts, project.attempts, key=len)
        return replace(project, attempts=attempts) if project.data.sources else project
