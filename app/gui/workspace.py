"""The open project and all that follows from it. Every edit comes through here, and every tab redraws from here."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer, Signal

from app.gui.worker import Progress, Worker
from app.home import log_fault
from app.project.assignments import Assignments
from app.project.checking import awaits_check
from app.project.file import Saved
from app.project.history import History
from app.project.model import Analysis, Data, Project
from app.project.writing import FileError
from app.sheets.choices import Choices
from app.sheets.problems import SheetError

if TYPE_CHECKING:
    from app.gui.widgets.notice import Offer
    from app.project.outcomes import Outcome
    from app.project.prepared import Prepared
    from estimators import Result

OVERVIEW = ""
"""Stands for the overview wherever an analysis is named."""
_NOTHING_COMPARED: tuple[object, ...] = ([], None, None)


@dataclass(frozen=True)
class Place:
    """A page among the results. A blank view is the first."""

    analysis: str = OVERVIEW
    view: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)


class Workspace(QObject):
    changed = Signal()
    told = Signal(str, str, object)
    """A message for the top of the window: its text, its tone and its offers."""
    begun = Signal()
    """Another project has taken the place of the last."""
    check_wanted = Signal()
    """A run waits until the user has checked the study."""
    result_wanted = Signal(Place)
    """The user has asked for this page, and will want to see it."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.history, self.saved = History(), Saved()
        self.prepared: Prepared | None = None
        self.outcomes: dict[str, Outcome] = {}
        self.overview: Result | None = None
        self.waiting: list[str] = []
        """The analyses still to run, in order."""
        self.workers: list[Worker] = []
        self._worker = self.new_worker(self.cancel)
        self._working_on: object = None
        self._compared: tuple[object, ...] = _NOTHING_COMPARED
        self._after_check: Callable[[], None] | None = None
        self._interim: deque[Outcome] = deque(maxlen=1)
        self._watch = QTimer(self, interval=200)
        self._watch.timeout.connect(self._take_interim)

    @property
    def project(self) -> Project:
        return self.history.project

    @property
    def name(self) -> str:
        path, sources = self.saved.path, self.project.data.sources
        return path.stem if path else PurePath(sources[0].name).stem if sources else "Untitled"

    @property
    def is_unsaved(self) -> bool:
        return self.project != self.saved.project

    @property
    def is_busy(self) -> bool:
        return any(worker.job for worker in self.workers)

    @property
    def is_computing(self) -> bool:
        return self._working_on is not None

    @property
    def results(self) -> list[Outcome]:
        """The outcomes of the project's analyses, up to date or not."""
        return [self.outcomes[analysis.id] for analysis in self.project.chosen if analysis.id in self.outcomes]

    def new_worker(self, on_cancel: Callable[[], None] | None = None) -> Worker:
        worker = Worker(self, on_cancel)
        worker.failed.connect(self.report)
        self.workers.append(worker)
        return worker

    def tell(self, text: str, tone: str = "info", offers: Iterable[Offer] = ()) -> None:
        self.told.emit(text, tone, tuple(offers))

    def report(self, error: BaseException) -> None:
        expected = isinstance(error, FileError | SheetError)
        self.tell(str(error) if expected else f"{log_fault(error)} Your work is still open.", "stop")

    def begin(self, saved: Saved, project: Project | None = None) -> None:
        """Start afresh on what a file holds or, after a recovery, on a later `project`."""
        self.history, self.saved = History(project or saved.project), saved
        self.prepared, self.outcomes, self.overview, self._compared = None, {}, None, _NOTHING_COMPARED
        self._working_on = self._after_check = None
        self.begun.emit()
        self.resume()

    def edit(self, label: str, project: Project) -> None:
        """`label` completes "Undo …"."""
        self._move_to(self.history.edited(label, project))

    def edit_data(self, label: str, data: Data) -> None:
        self.edit(label, replace(self.project, data=data))

    def edit_choices(self, label: str, change: Callable[[Choices], Choices]) -> None:
        self.edit_data(label, replace(self.project.data, choices=change(self.project.data.choices)))

    def edit_assignments(self, label: str, change: Callable[[Assignments], Assignments]) -> None:
        self.edit_data(label, replace(self.project.data, assignments=change(self.project.data.assignments)))

    def undo(self) -> None:
        self._move_to(self.history.undone())

    def redo(self) -> None:
        self._move_to(self.history.redone())

    def run(
        self, analyses: Sequence[Analysis], show: Place | None, label: str = "running the analysis", **changes: Any
    ) -> None:
        """`changes` are made to the project in the same step."""
        if awaits_check(self.project):
            self._after_check = partial(self.run, analyses, show, label, **changes)
            self.check_wanted.emit()
            return
        from app.project.asking import with_attempts

        project = with_attempts(replace(self.project, **changes), analyses)
        for analysis in analyses:
            project = project.with_analysis(replace(analysis, chosen=True))
            if analysis.id in self.outcomes and not self.outcomes[analysis.id].result:
                del self.outcomes[analysis.id]  # a failure is worth another try
        self.waiting += [analysis.id for analysis in analyses if analysis.id not in self.waiting]
        self.edit(label, project)
        if show:
            self.result_wanted.emit(show)

    def run_again(self) -> None:
        """Bring every result up to date, which may put the question to a new selection."""
        if self.outcomes:
            from app.project.asking import with_attempts

            self.history = self.history.amended(with_attempts(self.project, self.project.chosen))
        self.resume()

    def resume(self) -> None:
        self.waiting = [analysis.id for analysis in self.project.chosen]
        self._advance()

    def keep_copy(self, identity: str, name: str) -> None:
        project = self.project.with_copy(identity, name)
        copy = project.analyses[-1]
        if (outcome := self.outcomes.get(identity)) and outcome.is_current(self.project):
            self.outcomes[copy.id] = replace(outcome, analysis=copy)
        self.edit("keeping a copy", project)

    def cancel(self) -> None:
        """Stop the analyses. If the sheets are still being read, go back to the data as they were before."""
        self._keep_interim()
        self.waiting = []
        self._worker.cancel()
        self._working_on = None
        read = self.prepared.data if self.prepared else Data()
        history = self.history
        while history.project.data != read and history.past:
            history = history.undone()
        if history.project.data != read and not self.prepared:
            self.begin(Saved())
        else:
            self._move_to(history if history.project.data == read else self.history)

    def _move_to(self, history: History) -> None:
        self.history = history
        self._advance()

    def _advance(self) -> None:
        """Start whatever comes next: the reading, then each analysis, then the overview."""
        project, prepared, compared = self.project, self.prepared, self._to_compare
        if self._after_check and not awaits_check(project):
            QTimer.singleShot(0, self, self._after_check)
            self._after_check = None
        self.waiting = [identity for identity in self.waiting if self._needs_running(identity)]
        if prepared is None or prepared.data != project.data:
            self._start(
                project.data,
                "Reading the sheets" if project.data.sources else "",
                partial(_prepare, project.data, prepared),
                self._take_data,
            )
        elif self.waiting and not prepared.reading.stops:
            analysis = project.analysis(self.waiting[0])
            work = partial(_compute, analysis, prepared, self.saved, self._interim.append)
            self._watch.start()
            self._start((prepared, analysis), "Computing", work, self._take_outcome)
        elif compared != self._compared:
            self._start(
                compared, "Comparing the methods", partial(_compare, self.results, project), self._take_overview
            )
        else:
            self._worker.cancel()
            self._working_on = None
        self.changed.emit()

    @property
    def _to_compare(self) -> tuple[object, ...]:
        return self.results, self.project.question, self.project.tried

    def _needs_running(self, identity: str) -> bool:
        outcome = self.outcomes.get(identity)
        return self.project.analysis(identity).chosen and not (outcome and outcome.is_current(self.project))

    def _start(
        self, subject: object, doing: str, work: Callable[[Progress], object], take: Callable[..., None]
    ) -> None:
        def done(value: object) -> None:
            self._working_on = None
            take(value)
            self._advance()

        if subject != self._working_on:
            self._working_on = subject
            self._worker.start(doing, work, done)

    def _take_data(self, prepared: Prepared) -> None:
        self.prepared = prepared

    def _take_outcome(self, outcome: Outcome) -> None:
        self.outcomes[outcome.analysis.id] = outcome

    def _take_interim(self) -> None:
        if not self.waiting:
            self._watch.stop()
        if self._interim and (outcome := self._interim.pop()) and self._working_on == (self.prepared, outcome.analysis):
            self._take_outcome(outcome)
            self.changed.emit()

    def _keep_interim(self) -> None:
        """An interim result is the whole result of the options that it reports, so it is kept under those."""
        for outcome in self.results:
            if outcome.result and outcome.is_interim and self._working_on == (self.prepared, outcome.analysis):
                options = {name: value for name, value in outcome.result.options.items() if value is not None}
                analysis = replace(outcome.analysis, options=options)
                self._take_outcome(replace(outcome, analysis=analysis, is_interim=False))
                self.history = self.history.edited("stopping early", self.project.with_analysis(analysis))

    def _take_overview(self, overview: Result | BaseException | None) -> None:
        if isinstance(overview, BaseException):
            self.report(overview)
        self.overview = None if isinstance(overview, BaseException) else overview
        self._compared = self._to_compare


# These run in the worker's thread, which has the science loaded. A fault comes back as a value, so that the
# workspace moves on and never tries the same thing again and again.


def _prepare(data: Data, earlier: Prepared | None, progress: Progress) -> Prepared:
    from app.project.prepared import prepare, unreadable
    from estimators import Cancelled

    try:
        return prepare(data, progress, earlier)
    except Cancelled:
        raise
    except Exception as error:
        return unreadable(data, f"{log_fault(error)} Undo your last change (Ctrl+Z) to go on.")


def _compute(
    analysis: Analysis, prepared: Prepared, saved: Saved, interim: Callable[[Outcome], object], progress: Progress
) -> Outcome:
    from app.project.outcomes import Outcome, compute
    from estimators import Cancelled

    try:
        return compute(analysis, prepared, progress, saved.recorded_for(prepared.data, analysis), interim)
    except Cancelled:
        raise
    except Exception as error:
        return Outcome(analysis, prepared.data, None, log_fault(error))


def _compare(outcomes: Sequence[Outcome], project: Project, progress: Progress) -> Result | BaseException | None:
    from app.project.outcomes import overview

    try:
        return overview(outcomes, project)
    except Exception as error:
        return error
