"""Starting the window, with the guards that keep it alive and responsive."""

import gc
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from app import __version__
from app.gui.theme import apply_theme
from app.gui.window import MainWindow
from app.gui.worker import science_is_loaded


class Collector(QObject):
    """Collects garbage on the GUI thread only: a Qt object freed by a worker's collection can crash the program."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        self._frozen = False
        timer = QTimer(self, interval=500)
        timer.timeout.connect(self._collect)
        timer.start()

    def _collect(self) -> None:
        if self._frozen:
            young, middle, old = gc.get_count()
            if young > 2000:
                gc.collect(2 if old > 10 else 1 if middle > 10 else 0)
        elif science_is_loaded():
            gc.freeze()  # the libraries' own objects are never garbage, and looking through them takes long
            self._frozen = True


class _Opener(QObject):
    """macOS hands over a double-clicked project as an event, not as an argument."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self._window.filing.open([Path(event.file())])
        return False


def start(application: QApplication) -> MainWindow:
    application.setApplicationName("Sympatry")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("sympatry")
    apply_theme(application)
    sys.setswitchinterval(0.0002)  # Qt calls let go of the interpreter, and after each the window waits this long
    Collector(application)
    window = MainWindow()
    sys.excepthook = lambda kind, error, trace: window.workspace.report(error)
    if sys.platform == "darwin":
        application.installEventFilter(_Opener(window))
    window.show()
    return window


def run_window(paths: Sequence[Path]) -> int:
    application = QApplication(sys.argv[:1])
    window = start(application)
    window.filing.open(paths)
    return application.exec()
