"""Work off the GUI thread. Threads never touch a widget or draw: the window looks in on them by a timer."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache, partial
from importlib import import_module
from time import monotonic
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from app.gui.turns import when_idle

_Value = TypeVar("_Value")
Progress = Callable[[float, str], None]

# All that takes long to import. It loads behind the first screen, in one thread, since imports do not share well.
_SCIENCE = (
    "app.project.outcomes",
    "app.export.report",
    "app.gui.data.workbench",
    "app.gui.habitats.tab",
    "app.gui.methods.tab",
    "app.gui.results.tab",
    "statsmodels.regression.linear_model",
)


@cache
def science() -> Future[Any]:
    """Start loading the science, once."""
    return ThreadPoolExecutor(1).submit(lambda: [import_module(name) for name in _SCIENCE])


def science_is_loaded() -> bool:
    return science.cache_info().currsize > 0 and science().done()


@dataclass(eq=False)
class _Job:
    doing: str
    share: float = 0.0
    started: float = field(default_factory=monotonic)
    stopped: threading.Event = field(default_factory=threading.Event)

    def run(self, work: Callable[[Progress], Any]) -> Any:
        science().result()
        self.progress(self.share, self.doing)
        return work(self.progress)

    def progress(self, share: float, doing: str) -> None:
        if self.stopped.is_set():
            raise import_module("estimators").Cancelled
        if not share:
            self.started = monotonic()  # preparations say nothing of the pace
        self.share, self.doing = share, doing or self.doing


class Worker(QObject):
    """One job at a time; a new one cancels the one before it. `work` must hold no widget."""

    failed = Signal(object)
    """An exception that the job's own `failed` did not take."""

    def __init__(self, parent: QObject, on_cancel: Callable[[], None] | None = None) -> None:
        """`on_cancel` is what the Cancel button does; without it, the jobs cannot be cancelled by the user."""
        super().__init__(parent)
        self.on_cancel = on_cancel
        self.job: _Job | None = None
        self._thread = ThreadPoolExecutor(1)
        self._future: Future[Any] = Future()
        self._done: Callable[[Any], object] = id
        self._failed: Callable[[BaseException], object] = self.failed.emit
        self._timer = QTimer(self, interval=5)
        self._timer.timeout.connect(self._look_in)

    def start(
        self,
        doing: str,
        work: Callable[[Progress], _Value],
        done: Callable[[_Value], object],
        failed: Callable[[BaseException], object] | None = None,
        *,
        share: float = 0.0,
    ) -> None:
        """A job with no `doing` is not shown in the status bar."""
        self.cancel()
        science()
        self.job, self._done, self._failed = _Job(doing, share), done, failed or self.failed.emit
        # A redraw takes three times as long when it must share the interpreter, so it goes first.
        when_idle(self, partial(self._submit, self.job, work))

    def after_redraw(self, action: Callable[[], object]) -> None:
        """A job for the GUI thread: the rest of a change that would hold up the window if it were made at once."""

        def act() -> None:
            if job is self.job:
                self.job = None
                action()

        self.cancel()
        self.job = job = _Job("")
        when_idle(self, act)

    def cancel(self) -> None:
        if self.job:
            self.job.stopped.set()
        self.job = None
        self._timer.stop()

    def finish(self) -> None:
        """Stop for good, waiting for a job that cannot be interrupted, such as the writing of a file."""
        self.cancel()
        self._thread.shutdown(wait=self.on_cancel is None)

    def _submit(self, job: _Job, work: Callable[[Progress], object]) -> None:
        if job is self.job:
            self._future = self._thread.submit(job.run, work)
            self._timer.start()

    def _look_in(self) -> None:
        if not self._future.done():
            return
        self.cancel()
        if error := self._future.exception():
            self._failed(error)
        else:
            self._done(self._future.result())
