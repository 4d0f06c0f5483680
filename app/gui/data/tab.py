"""The Data tab: a welcome while there are no files, and the workbench once there are."""

from PySide6.QtWidgets import QStackedLayout, QWidget

from app.gui.data.welcome import Welcome
from app.gui.tab import Pane, TabContext
from app.gui.widgets.basic import STRETCH, Text, column, panel, row


class DataTab(Pane):
    manual_page = "data.md"

    def __init__(self, context: TabContext) -> None:
        super().__init__(context)
        self.welcome = Welcome(context)
        self.workbench: QWidget | None = None
        waiting = Text("Reading your sheets…", size=1.3, quiet=True, wrap=False)
        self._reading = panel(column(STRETCH, row(STRETCH, waiting, STRETCH), STRETCH))
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.welcome)
        self._stack.addWidget(self._reading)

    def refresh(self) -> None:
        prepared = self.workspace.prepared
        if prepared and self.workbench is None:  # usually before any file is opened, so that opening one is smooth
            from app.gui.data.workbench import Workbench  # needs the science, which has loaded by now

            self.workbench = Workbench(self.context)
            self._stack.addWidget(self.workbench)
            self.workbench.ensurePolished()
        if not self.workspace.project.data.sources:
            self._stack.setCurrentWidget(self.welcome)
        elif prepared and prepared.data.sources and self.workbench:
            self._stack.setCurrentWidget(self.workbench)
        else:
            self._stack.setCurrentWidget(self._reading)
