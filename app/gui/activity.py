"""Progress and Cancel, in the status bar, for whatever is being worked on."""

from time import monotonic

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from app.gui.widgets.basic import STRETCH, Text, button, row
from app.gui.worker import Worker
from app.gui.workspace import Workspace
from app.project.waiting import time_left


class Activity(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._doing = Text(wrap=False)
        self._bar = QProgressBar(textVisible=False, maximum=1000)
        self._bar.setFixedSize(180, 14)
        self.cancel = button("Cancel", self._cancel)
        self.cancel.setProperty("small", True)
        self.setLayout(row(STRETCH, self._doing, self._bar, self.cancel))
        self.hide()
        self._was_busy = False
        timer = QTimer(self, interval=100)
        timer.timeout.connect(self._refresh)
        timer.start()

    def _busy(self) -> Worker | None:
        return next((worker for worker in self._workspace.workers if worker.job and worker.job.doing), None)

    def _refresh(self) -> None:
        worker = self._busy()
        self.setVisible(bool(worker) and self._was_busy)  # a job that is over in a blink is not shown
        self._was_busy = bool(worker)
        if worker and (job := worker.job):
            left = time_left(job.share, monotonic() - job.started)
            if left and worker.on_cancel == self._workspace.cancel and (more := len(self._workspace.waiting[1:])):
                left += f", then {more} more {'method' if more == 1 else 'methods'}"
            self._doing.setText(f"{job.doing[:80]}… {left}".strip())
            self._bar.setMaximum(1000 if job.share > 0 else 0)
            self._bar.setValue(round(job.share * 1000))
            self.cancel.setVisible(worker.on_cancel is not None)

    def _cancel(self) -> None:
        if (worker := self._busy()) and worker.on_cancel:
            worker.on_cancel()
